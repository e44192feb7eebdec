"""The log of batches, and the work that each one served."""

import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from PyQt6.QtCore import QTimer
from PyQt6.QtWidgets import QWidget

from station.batches import Batch, next_number
from station.entry_text import LINES
from station.i18n import _, say
from station.liquids import USES, Use, uses_of
from station.words import local_time
from ui.kit.dialogs import confirm
from ui.kit.form import Form, edit_in_dialog
from ui.kit.table import Column, Table
from ui.kit.theme import Tone
from ui.kit.widgets import button, column, label, row
from ui.screen import Screen
from ui.tracing import columns_of, show_history

_TICK_MS = 60_000


class BatchLog(QWidget):
    def __init__(self, screen: Screen, proposed: Callable[[], Mapping[str, Any]]) -> None:
        super().__init__()
        self._screen, self._proposed, self._lab = screen, proposed, screen.desk.lab
        self._standing: Sequence[Batch] = ()
        self._wanted = ""
        state = Column[Batch](_("State"), self._state, tone=self._tone)
        self.table = Table[Batch](
            [*(Column(say(cell.title), cell.value) for cell in LINES[Batch][:-1]), state],
            empty=_("Log each liquid when it is made, and comparisons will offer it."),
        )
        self.table.setAccessibleName(_("Log of batches"))
        self.uses = Table[Use](columns_of(USES), empty=_("No run has used the selected batch."))
        self.uses.setAccessibleName(_("Runs that used the batch"))
        self._history = button(
            _("History…"), self._on_current(lambda one: show_history(self, screen.desk, one))
        )
        self._change = button(_("Edit…"), self._on_current(self._edit))
        self._retire = button(_("Write off…"), self._on_current(self._write_off))
        add = button(_("Add…"), self._add, primary=True)
        buttons = row(add, self._change, self._history, None, self._retire)
        heading = label(_("Runs that used the batch"), "heading")
        self.setLayout(column((self.table, 3), buttons, heading, (self.uses, 2)))
        self.table.opened.connect(self._edit)
        self.table.selection_changed.connect(self._selected)
        self.uses.opened.connect(self._open_record)
        ticker = QTimer(self)
        ticker.timeout.connect(lambda: self.refresh() if self.isVisible() else None)
        ticker.start(_TICK_MS)

    def _on_current(self, action: Callable[[Batch], object]) -> Callable[[], object]:
        return lambda: action(batch) if (batch := self.table.current()) else None

    def _state(self, batch: Batch) -> str:
        if batch not in self._standing:
            return _("written off")
        if batch.ready.timestamp() <= time.time():
            return _("ready for use")
        return _("rests until {until}", until=batch.ready_text)

    def _tone(self, batch: Batch) -> Tone | None:
        if batch not in self._standing:
            return None
        return Tone.GOOD if batch.ready.timestamp() <= time.time() else Tone.WARNING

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
        self._history.setEnabled(batch is not None)
        for each in (self._change, self._retire):
            each.setEnabled(batch in self._standing)
        self._screen.load(lambda: uses_of(self._lab, batch) if batch else [], self.uses.show_items, "uses")

    def _open_record(self, use: Use) -> None:
        if use.record:
            self._screen.desk.go("result", record_id=use.record.id)

    def _add(self) -> None:
        now = local_time(time.time())
        fresh = {"number": next_number(self.table.items), "made_on": now.date(), "made_at": f"{now:%H:%M}"}
        self._ask(None, {**self._proposed(), **fresh})

    def _edit(self, batch: Batch) -> None:
        if batch in self._standing:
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
