"""The screen for work on hydrometers and density meters that was done on paper, and its tools."""

from collections.abc import Callable, Sequence
from typing import Any

from methods.messages import Message
from methods.meters.plan import Requirements
from station.i18n import _, say
from station.registers import PURPOSES, InstrumentType, Purpose, Standard
from ui.desk import Desk
from ui.kit.background import background
from ui.kit.dialogs import choose, inform
from ui.worksheets.editor import WorksheetEditor
from ui.worksheets.screen import PagedScreen, worksheet_pages


class InstrumentsScreen(PagedScreen):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk, _("Work done on paper"), worksheet_pages(desk, "instruments"))


def take_bench(editor: WorksheetEditor) -> None:
    gravity = editor.desk.lab.settings.gravity_m_s2

    def keys(bench: Standard) -> dict[str, Any]:
        standard = {"density_standard": bench.as_density_standard().model_dump()}
        return standard | ({"gravity_m_s2": gravity} if gravity else {})

    _take_standard(editor, Purpose.DENSITY_STANDARD, keys)


def take_reference(editor: WorksheetEditor) -> None:
    _take_standard(
        editor, Purpose.REFERENCE_HYDROMETER, lambda one: {"reference": one.as_reference().model_dump()}
    )


def take_procedure(editor: WorksheetEditor) -> None:
    def take(kind: InstrumentType) -> None:
        assert kind.meter
        requirements = kind.meter.model_dump(include=set(Requirements.model_fields))
        editor.merge({"requirements": requirements}, {"type_number": kind.number})

    def ask(known: Sequence[InstrumentType]) -> None:
        lines = [(one, f"{one.number} {one.title}") for one in known if one.meter]
        _offer(editor, _("Type of the density meter"), lines, take)

    background(editor, lambda: editor.desk.lab.registers.all(InstrumentType), ask, editor.notice.refuse)


def _take_standard(
    editor: WorksheetEditor, purpose: Purpose, keys: Callable[[Standard], dict[str, Any]]
) -> None:
    """The chosen standard gives its certificate's values to the form, and is cited in place of its like."""

    def ask(known: Sequence[Standard]) -> None:
        alike = {one.key for one in known if one.purpose is purpose}

        def take(chosen: Standard) -> None:
            others = [key for key in editor.cited if key not in alike]
            editor.merge(keys(chosen), {"standards": [*others, chosen.key]})

        lines = [(one, one.name) for one in known if one.in_use and one.purpose is purpose]
        _offer(editor, say(PURPOSES[purpose]), lines, take)

    background(editor, lambda: editor.desk.lab.registers.all(Standard), ask, editor.notice.refuse)


def _offer(
    editor: WorksheetEditor,
    title: str,
    lines: Sequence[tuple[Any, Message | str]],
    take: Callable[[Any], object],
) -> None:
    if lines:
        offered = {place: line for place, (_entry, line) in enumerate(lines)}
        choose(editor, title, {_("From the register"): offered}, lambda place: take(lines[place][0]))
    else:
        inform(editor, title, _("The register has no such entry."))
