"""The log of batches, and the work that each one served."""

import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from PyQt6.QtCore import QTimer
from PyQt6.QtWidgets import QWidget

from station.i18n import _, say
from station.lab.entry_text import LINES
from station.registers.batches import Batch, next_number
from station.words import local_time
from station.worksheets.liquids import USES, Use, uses_of
from ui.kit.dialogs import confirm
from ui.kit.form import Form, edit_in_dialog
from ui.kit.table import Column, Table, state_column
from ui.kit.theme import Tone
from ui.kit.widgets import button, column, label, row
from ui.registers.tracing import columns_of, show_history
from ui.screen import Screen

_TICK_MS = 60_000


class BatchLog(QWidget):
    def __init__(self, screen: Screen, proposed: Callable[[], Mapping[str, Any]]) -> None:
        super().__init__()
        self._screen, self._proposed, self._lab = screen, proposed, screen.desk.lab
        self._standing: Sequence[Batch] = ()
        self._wanted = ""
        state = state_column(self._state)
        self.table = Table[Batch](
            [*(Column(say(cell.title), cell.value) for cell in LINES[Batch][:-1]), state],
            empty=_("Log each liquid when it is made, and comparisons will offer it."),
        )
        self.table.setAccessibleName(_("Log of batches"))
        self.uses = Table[Use](columns_of(USES), empty=_("No run has used the selected batch."))
        self.uses.setAccessibleName(_("Runs that used the batch"))
        history = self.table.button(_("History…"), lambda one: show_history(self, screen.desk, one))
        change = self.table.button(_("Edit…"), self._edit, self._stands)
        retire = self.table.button(_("Write off…"), self._write_off, self._stands)
        add = button(_("Add…"), self._add, primary=True)
        buttons = row(add, change, history, None, retire)
        heading = label(_("Runs that used the batch"), "heading")
        self.setLayout(column((self.table, 3), buttons, heading, (self.uses, 2)))
        self.table.opened.connect(change.click)
        self.table.selection_changed.connect(self._selected)
        self.uses.opened.connect(self._open_record)
        ticker = QTimer(self)
        ticker.timeout.connect(lambda: self.refresh() if self.isVisible() else None)
        ticker.start(_TICK_MS)

    def _stands(self, batch: Batch) -> bool:
        return batch in self._standing

    def _state(self, batch: Batch) -> tuple[str, Tone | None]:
        if not self._stands(batch):
            return _("written off"), None
        if batch.ready.timestamp() <= time.time():
            return _("ready for use"), Tone.GOOD
        return _("rests until {until}", until=batch.ready_text), Tone.WARNING

    def refresh(self) -> None:
        def show(found: tuple[list[Batch], list[Batch]]) -> None:
            self._standing, wanted, self._wanted = found[0], self._wanted, ""
            self.table.show_items([*found[0][::-1], *found[1][::-1]], key=lambda batch: batch.key)
            if wanted or not self.table.current():
                self.table.select(lambda batch: batch.key == (wanted or self.table.items[0].key))

        registers = self._lab.registers
        self._screen.load(lambda: (registers.all(Batch), registers.retired(Batch)), show, "batches")

    def _selected(self) -> None:
        batch = self.table.current()
        self._screen.load(lambda: uses_of(self._lab, batch) if batch else [], self.uses.show_items, "uses")

    def _open_record(self, use: Use) -> None:
        if use.record:
            self._screen.desk.go("result", record_id=use.record.id)

    def _add(self) -> None:
        now = local_time(time.time())
        fresh = {"number": next_number(self.table.items), "made_on": now.date(), "made_at": f"{now:%H:%M}"}
        self._ask(None, {**self._proposed(), **fresh})

    def _edit(self, batch: Batch) -> None:
        self._ask(batch, batch.model_dump())

    def _ask(self, old: Batch | None, keys: Mapping[str, Any]) -> None:
        def save(batch: Batch) -> Batch:
            self._lab.registers.edit(old, batch)
            return batch

        def saved(batch: Batch) -> None:
            self._wanted = batch.key
            self._screen.desk.changed.emit()

        form = Form(Batch)
        form.set_data(keys)
        edit_in_dialog(self, _("A batch of test liquid"), form, save, saved)

    def _write_off(self, batch: Batch) -> None:
        confirm(
            self,
            _("Write off batch {number}?", number=batch.number),
            _("Comparisons will no longer offer it. It stays in the log, with the runs that used it."),
            _("Write off"),
            lambda: self._screen.change(lambda: self._lab.registers.save([], retiring=[batch])),
        )
