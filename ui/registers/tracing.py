"""Looking back from a register: an entry's versions, and the work that relied on a standard."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from PyQt6.QtWidgets import QWidget

from methods.messages import InputError
from station.i18n import _, say
from station.lab.entry_text import CHANGE, RELYING, Cell, Change, changes
from station.models.journal import Summary
from station.registers import Standard
from station.registers.entries import Entry
from ui.kit.background import Refusal, background
from ui.kit.dialogs import Dialog
from ui.kit.inputs import DateField
from ui.kit.table import Column, Table
from ui.kit.widgets import label, row

if TYPE_CHECKING:
    from ui.desk import Desk

_WIDE_PX = 1100, 560


def columns_of(cells: Sequence[Cell]) -> list[Column[Any]]:
    return [Column(say(cell.title), cell.value, stretch=cell.wide) for cell in cells]


def show_history(parent: QWidget, desk: "Desk", entry: Entry) -> None:
    table = Table[Change](columns_of(CHANGE))
    table.setAccessibleName(_("History of the entry"))
    dialog = Dialog(parent, _("History of the entry"), (table, 1))
    dialog.fit(*_WIDE_PX).open()

    def show(found: list[Change]) -> None:
        table.show_items(found)
        table.scrollToBottom()

    registers = desk.lab.registers
    background(
        dialog, lambda: list(changes(registers.versions(type(entry), entry.key))), show, dialog.notice.refuse
    )


def show_relying(parent: QWidget, desk: "Desk", standard: Standard) -> None:
    table = Table[Summary](columns_of(RELYING), empty=_("No record of these dates cites it."))
    table.setAccessibleName(_("Records"))
    since, until, count = DateField(), DateField(), label("", "muted")
    since.setAccessibleName(_("From"))
    until.setAccessibleName(_("To"))
    span = row(label(_("From")), since, label(_("To")), until, None, count)
    dialog = Dialog(parent, _("Work that relied on {name}", name=standard.name), span, (table, 1))

    def show(lines: list[Summary]) -> None:
        dialog.notice.tell()
        table.show_items(lines, key=lambda line: line.id)
        count.setText(_("Records: {count}", count=len(lines)))

    def refused(error: Refusal) -> None:
        show([])
        dialog.notice.refuse(error)

    def load() -> None:
        try:
            first, last = since.value(), until.value()
        except InputError as error:
            refused(error)
        else:
            background(
                dialog, lambda: desk.lab.relying_on(standard, first, last), show, refused, newest="span"
            )

    def open_record(line: Summary) -> None:
        dialog.accept()
        desk.go("result", record_id=line.id)

    # Enter in a date applies it, and must not close the list.
    dialog.confirm.setDefault(False)
    dialog.confirm.setAutoDefault(False)
    for field in (since, until):
        field.setMaximumWidth(140)
        field.editingFinished.connect(load)
    table.opened.connect(open_record)
    dialog.fit(*_WIDE_PX).open()
    load()
