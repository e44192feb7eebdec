"""The buttons that fill a mass worksheet from files."""

from functools import partial
from typing import TYPE_CHECKING, Any

from methods.inputs import brief
from methods.tanks.table import Rows
from station.i18n import _
from station.tables.calibration import read_table
from station.tables.lists import TRAIN, WEIGHED_TRAIN, read_train
from ui.importing import import_file
from ui.kit.inputs import Chooser
from ui.kit.theme import Tone
from ui.kit.widgets import Part, label, row
from ui.tanks.previews import table_preview, train_preview

if TYPE_CHECKING:
    from ui.worksheets.editor import WorksheetEditor


def take_train(editor: "WorksheetEditor") -> None:
    columns = WEIGHED_TRAIN if editor.method == "rail-weighing" else TRAIN

    def preview(tanks: list[dict[str, Any]]) -> list[Part]:
        note = label(_("It replaces the tanks that are typed."), "hint", wrap=True)
        return [*train_preview(tanks, columns), *([note] if editor.keys().get("tanks") else [])]

    read = partial(read_train, columns=columns)
    import_file(editor, _("Train list"), read, preview, lambda tanks: editor.merge({"tanks": tanks}))


def take_table(editor: "WorksheetEditor") -> None:
    """For a worksheet with one `[tank]`."""

    def take(rows: Rows) -> None:
        editor.merge({"tank": {**editor.keys().get("tank", {}), "table_cm_dm3": [*map(list, rows)]}})

    import_file(editor, _("Calibration table"), read_table, table_preview, take)


def take_table_for_some(editor: "WorksheetEditor") -> None:
    """For a worksheet with `[[tanks]]`: the table goes to one tank, or to all of a type."""
    tanks = editor.keys().get("tanks", [])
    if not tanks:
        editor.notice.tell(_("Enter the tanks first"), Tone.WARNING)
        return
    choices = {
        (key, tank[key]): text.format(brief(tank[key]))
        for key, text in (("type", _("All tanks of type {number}", number="{}")), ("number", "№ {}"))
        for tank in tanks
        if tank.get(key)
    }
    chosen: list[tuple[str, str]] = []

    def preview(rows: Rows) -> list[Part]:
        chooser = Chooser(choices or {("number", None): "—"})
        chooser.setAccessibleName(_("The table of"))
        chosen.append(chooser.value())
        chooser.currentIndexChanged.connect(lambda: chosen.append(chooser.value()))
        return [row(label(chooser.accessibleName()), (chooser, 1)), *table_preview(rows)]

    def take(rows: Rows) -> None:
        (key, value), table = chosen[-1], {"table_cm_dm3": [*map(list, rows)]}
        editor.merge({"tanks": [tank | table if tank.get(key) == value else tank for tank in tanks]})

    import_file(editor, _("Calibration table"), read_table, preview, take)
