"""Receiving a whole list of instruments from a file."""

from collections.abc import Callable

from station.i18n import _
from station.models.jobs import Item, Job
from station.registers import InstrumentType
from station.tables.intake import read_intake
from ui.importing import import_file
from ui.kit.table import Column, Table
from ui.kit.widgets import Part, label
from ui.screen import Screen


def _preview(items: list[Item]) -> list[Part]:
    table = Table[Item](
        [
            Column(_("Serial number"), lambda item: item.serial),
            Column(_("Model"), lambda item: item.model),
            Column(_("Range, kg/m³"), lambda item: item.span),
            Column(_("Type number"), lambda item: item.type_number),
            Column(_("Owner"), lambda item: item.owner, stretch=True),
        ],
        _("To be received"),
    )
    table.show_items(items)
    note = _("Instruments: {count}. Check that no number has lost its leading zeros.", count=len(items))
    return [label(note, wrap=True), (table, 1)]


def receive_list(screen: Screen, owner: str, work: str, done: Callable[[list[Job]], object]) -> None:
    lab = screen.desk.lab
    import_file(
        screen,
        _("List of instruments"),
        lambda path, _units: read_intake(path, lab.registers.all(InstrumentType), owner, work),
        _preview,
        lambda items: screen.change(lambda: lab.jobs.receive(items), done),
    )
