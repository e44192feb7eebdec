"""Registers. Adding one is an `Entry` with labelled fields and a line in `REGISTERS`."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PyQt6.QtWidgets import QTabWidget, QWidget

from methods.fields import describe
from methods.inputs import brief
from methods.messages import Message, refuse
from station.entries import Entry
from station.i18n import _, say
from station.procedures.setup import local_time
from station.registers import PURPOSES, InstrumentType, Standard
from ui.kit.dialogs import confirm, pick_file
from ui.kit.form import Form, edit_in_dialog
from ui.kit.table import Column, Table
from ui.kit.theme import Tone
from ui.kit.widgets import button, column, row
from ui.screen import Screen

if TYPE_CHECKING:
    from ui.desk import Desk

_EXPIRES_SOON = timedelta(days=30)


def _state(standard: Standard) -> tuple[Message, Tone]:
    today = local_time(time.time()).date()
    if not standard.in_use:
        return Message("not in use"), Tone.PLAIN
    if standard.valid_until and standard.valid_until < today:
        return Message("expired"), Tone.BAD
    if standard.valid_until and standard.valid_until < today + _EXPIRES_SOON:
        return Message("expires soon"), Tone.WARNING
    return Message("in use"), Tone.GOOD


def _standard_columns() -> list[Column[Standard]]:
    return [
        Column(_("Title"), lambda one: one.title, stretch=True),
        Column(_("Purpose"), lambda one: PURPOSES[one.purpose], stretch=True),
        Column(_("Serial number"), lambda one: one.serial),
        Column(_("Valid until"), lambda one: one.valid_until),
        Column(_("State"), lambda one: _state(one)[0], tone=lambda one: _state(one)[1]),
    ]


def _type_columns() -> list[Column[InstrumentType]]:
    return [
        Column(_("Type number"), lambda one: one.number),
        Column(_("Title"), lambda one: one.title, stretch=True),
        Column(_("Interval, months"), lambda one: one.interval_months or _("primary only"), numeric=True),
    ]


@dataclass(frozen=True)
class RegisterSpec:
    title: Message
    #: The title of one entry's form.
    entry: Message
    empty: Message
    columns: Callable[[], Sequence[Column[Any]]]
    #: The fields that go first in the form.
    first: tuple[str, ...] = ()


REGISTERS: Mapping[type[Entry], RegisterSpec] = {
    Standard: RegisterSpec(
        Message("Standards and equipment"),
        Message("A standard or a piece of equipment"),
        Message("Add the standards and the equipment that protocols cite, from their certificates."),
        _standard_columns,
        first=("purpose",),
    ),
    InstrumentType: RegisterSpec(
        Message("Instrument types"),
        Message("Instrument type"),
        Message("Add the types that the lab verifies, from their type approvals."),
        _type_columns,
    ),
}


def edit_entry(
    parent: QWidget, desk: "Desk", kind: type[Entry], old: Entry | None, done: Callable[[Entry], object]
) -> None:
    """The dialog that changes `old`, or with none adds an entry."""
    spec, registers = REGISTERS[kind], desk.lab.registers
    form = Form(kind, only=list(dict.fromkeys([*spec.first, *(field.key for field in describe(kind))])))
    form.set_data(old)

    def save(entry: Entry) -> Entry:
        same = old is not None and old.key == entry.key
        if not same and any(other.key == entry.key for other in registers.all(kind)):
            raise refuse("", Message("The register has this entry already; edit that one"))
        registers.save([entry], retiring=[old] if old and not same else [])
        return entry

    def saved(entry: Entry) -> None:
        done(entry)
        desk.changed.emit()

    edit_in_dialog(parent, say(spec.entry), form, save, saved)


class _Page(QWidget):
    def __init__(self, screen: Screen, kind: type[Entry]) -> None:
        super().__init__()
        self._screen, self._kind = screen, kind
        self._wanted = ""
        spec = REGISTERS[kind]
        self.table = Table[Entry](spec.columns(), empty=say(spec.empty))
        self.table.setAccessibleName(say(spec.title))
        add = button(_("Add…"), lambda: self._edit(None), primary=True)
        self._for_selected = (
            button(_("Edit…"), lambda: self._edit(self.table.current())),
            button(_("Retire…"), self._retire),
        )
        edit, retire = self._for_selected
        layout = column((self.table, 1), row(add, edit, None, retire))
        layout.setContentsMargins(0, 10, 0, 0)
        self.setLayout(layout)
        self.table.opened.connect(self._edit)
        self.table.selection_changed.connect(self._enable)
        self._enable()

    def refresh(self) -> None:
        registers = self._screen.desk.lab.registers
        self._screen.load(lambda: registers.all(self._kind), self._show, self._kind.register)

    def _show(self, entries: Sequence[Entry]) -> None:
        self.table.show_items(entries, key=lambda entry: entry.key)
        wanted, self._wanted = self._wanted, ""
        if wanted:
            self.table.select(lambda entry: entry.key == wanted)

    def _enable(self) -> None:
        for each in self._for_selected:
            each.setEnabled(self.table.current() is not None)

    def _edit(self, old: Entry | None) -> None:
        def saved(entry: Entry) -> None:
            self._wanted = entry.key

        self._screen.notice.tell()
        edit_entry(self, self._screen.desk, self._kind, old, saved)

    def _retire(self) -> None:
        if (entry := self.table.current()) is None:
            return
        screen, cells = self._screen, [each.cell(entry) for each in REGISTERS[self._kind].columns()]
        confirm(
            self,
            _("Take this off the register? The records that cite it stay as they are."),
            " · ".join(brief(cell) for cell in cells if cell and isinstance(cell, str)),
            _("Retire"),
            lambda: screen.change(lambda: screen.desk.lab.registers.save([], retiring=[entry])),
        )


class RegistersScreen(Screen):
    def __init__(self, desk: "Desk") -> None:
        super().__init__(desk)
        self.tabs = QTabWidget()
        self.pages = {kind: _Page(self, kind) for kind in REGISTERS}
        for kind, page in self.pages.items():
            self.tabs.addTab(page, say(REGISTERS[kind].title))
        load = button(_("Import a file…"), lambda: pick_file(self, _("Registers"), "*.toml", self._import))
        self.lay_out(_("Registers"), (self.tabs, 1), tools=(load,))
        self.focus_on(self.tabs)

    def refresh(self) -> None:
        for page in self.pages.values():
            page.refresh()

    def _import(self, path: Path) -> None:
        lab = self.desk.lab

        def report(entries: Sequence[Entry]) -> None:
            tone = Tone.GOOD if entries else Tone.WARNING
            self.notice.tell(_("Entries saved: {count}", count=len(entries)), tone)

        self.change(lambda: lab.import_registers(path), report)
