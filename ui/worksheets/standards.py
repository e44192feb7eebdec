"""Choosing the entries of the register that a worksheet's record will cite."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from PyQt6.QtWidgets import QCheckBox, QWidget

from station.i18n import _, say
from station.registers import Standard
from ui.kit.background import background
from ui.kit.dialogs import Dialog
from ui.kit.widgets import column, label, literal, scrolled

if TYPE_CHECKING:
    from ui.worksheets.editor import WorksheetEditor


def cite_standards(editor: "WorksheetEditor") -> None:
    def ask(known: Sequence[Standard]) -> None:
        heading = editor.heading.data()
        boxes = {one.key: QCheckBox(literal(say(one.name))) for one in known if one.in_use}
        for key, box in boxes.items():
            box.setChecked(key in heading.get("standards", ()))

        def submit(dialog: Dialog) -> None:
            chosen = [key for key, box in boxes.items() if box.isChecked()]
            editor.set_keys(editor.keys(), heading | {"standards": chosen})
            dialog.accept()

        listed: list[QWidget] = [*boxes.values()] or [label(_("The register of standards is empty."))]
        area = scrolled(column(*listed, None))
        Dialog(editor, _("Instruments used"), (area, 1), action=_("Save"), submit=submit).open()

    background(editor, lambda: editor.desk.lab.registers.all(Standard), ask, editor.notice.refuse)
