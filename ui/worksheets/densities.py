"""Filling in a worksheet with a recorded lab density, or with an instrument that the lab has verified."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from methods.fields import describe
from methods.messages import Message
from station.catalog import METHODS
from station.i18n import _, say
from station.models.journal import Record
from station.records import densities, own_instruments
from station.words import local_date
from ui.kit.background import background
from ui.kit.dialogs import choose, inform

if TYPE_CHECKING:
    from ui.worksheets.editor import WorksheetEditor


def take_density(editor: "WorksheetEditor") -> None:
    title, keys = _("Lab density"), editor.keys()
    places = dict(densities.places(describe(METHODS[editor.method].worksheet), keys))

    def ask(records: Sequence[Record]) -> None:
        if not records or not places:
            lack = _("The journal has no lab density yet.")
            inform(editor, title, _("Add a row that takes a density first.") if records else lack)
            return
        lists: dict[str, dict[Any, Any]] = {
            _("Record"): {row: _density_line(one) for row, one in enumerate(records)},
            _("Put it in"): {place: " · ".join(map(say, way)) for place, way in places.items()},
        }

        def take(row: int, place: Any) -> None:
            editor.merge(densities.with_table(editor.keys(), place, densities.citing(records[row])))

        choose(editor, title, lists, take)

    background(editor, lambda: densities.recorded(editor.desk.lab), ask, editor.notice.refuse)


def take_instrument(editor: "WorksheetEditor") -> None:
    title, today = _("Verified instrument"), local_date()

    def ask(found: Sequence[own_instruments.Own]) -> None:
        if not found:
            inform(editor, title, _("The journal has no approved verification that is valid today."))
            return
        lines = {row: one.line for row, one in enumerate(found)}
        note = _("Only instruments whose verification is approved and valid today are listed.")
        choose(editor, title, {title: lines}, lambda row: editor.merge(found[row].keys), note)

    background(editor, lambda: own_instruments.usable(editor.desk.lab, today), ask, editor.notice.refuse)


def _density_line(record: Record) -> Message:
    return Message(
        "{number} of {date}, sample {sample}: {density:.1f} kg/m³ at 15 °C",
        number=record.number,
        date=record.date,
        sample=record.serial or "—",
        density=record.result["density_15_kg_m3"],
    )
