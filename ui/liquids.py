"""The Liquids screen: recipes, the plan of the day, and the log of batches with the work that each served."""

import time
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from PyQt6.QtWidgets import QWidget

from methods.messages import Message
from mixtures import recipes
from station.i18n import _, say
from station.lab.entry_text import LINES
from station.registers.batches import Batch, next_number
from station.registers.entries import Entry
from station.words import local_time
from station.worksheets.liquids import USES, Use, uses_of
from ui.desk import Desk
from ui.kit.background import timer
from ui.kit.dialogs import confirm
from ui.kit.table import Column, Table, state_column
from ui.kit.theme import Tone
from ui.kit.widgets import button, column, label, row
from ui.registers.editing import REGISTERS, columns_of, edit_entry, show_history
from ui.screen import Screen
from ui.worksheets.screen import PagedScreen, worksheet_pages

_TICK_MS = 60_000


class BatchLog(QWidget):
    def __init__(self, screen: Screen, proposed: Callable[[], Mapping[str, Any]]) -> None:
        super().__init__()
        self._screen, self._proposed, self._lab = screen, proposed, screen.desk.lab
        self._in_force: Sequence[Batch] = ()
        spec, columns = REGISTERS[Batch], [Column(say(cell.title), cell.value) for cell in LINES[Batch][:-1]]
        self.table = Table[Batch](
            [*columns, state_column(self._state)], say(spec.title), empty=say(spec.empty)
        )
        self.uses = Table[Use](
            columns_of(USES),
            empty=_("No run has used the selected batch."),
            name=_("Runs that used the batch"),
        )
        history = self.table.button(_("History…"), lambda one: show_history(self, screen.desk, one))
        change = self.table.button(_("Edit…"), self._ask, self._is_in_force)
        retire = self.table.button(_("Write off…"), self._write_off, self._is_in_force)
        buttons = row(button(_("Add…"), self._add, primary=True), change, history, None, retire)
        heading = label(_("Runs that used the batch"), "heading")
        self.setLayout(column((self.table, 3), buttons, heading, (self.uses, 2)))
        self.table.opened.connect(change.click)
        self.table.selection_changed.connect(self._selected)
        self.uses.opened.connect(self._open_record)
        timer(self, lambda: self.refresh() if self.isVisible() else None).start(_TICK_MS)

    def _is_in_force(self, batch: Batch) -> bool:
        return batch in self._in_force

    def _state(self, batch: Batch) -> tuple[str, Tone | None]:
        if not self._is_in_force(batch):
            return _("written off"), None
        if batch.ready.timestamp() <= time.time():
            return _("ready for use"), Tone.GOOD
        return _("rests until {until}", until=batch.ready_text), Tone.WARNING

    def refresh(self) -> None:
        def show(found: tuple[list[Batch], list[Batch]]) -> None:
            self._in_force = found[0]
            self.table.show_items([*found[0][::-1], *found[1][::-1]], key=lambda batch: batch.key)
            if not self.table.current():
                self.table.select(lambda batch: batch is self.table.items[0])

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

    def _ask(self, old: Batch | None, keys: Mapping[str, Any] | None = None) -> None:
        def saved(batch: Entry) -> None:
            self.table.expected = [batch.key]

        edit_entry(self, self._screen.desk, Batch, old, saved, keys)

    def _write_off(self, batch: Batch) -> None:
        confirm(
            self,
            _("Write off batch {number}?", number=batch.number),
            _("Comparisons will no longer offer it. It stays in the log, with the runs that used it."),
            _("Write off"),
            lambda: self._screen.change(lambda: self._lab.registers.save([], retiring=[batch])),
        )


class LiquidsScreen(PagedScreen):
    def __init__(self, desk: Desk) -> None:
        log = (Message("Log of batches"), partial(BatchLog, self, self._last_recipe))
        super().__init__(desk, _("Liquids"), worksheet_pages(desk, "liquids") | {"batches": log})

    def _last_recipe(self) -> dict[str, Any]:
        """What a new batch takes from the recipe that stands calculated, if one does."""
        if (page := self.built.get(recipes.NAME)) is None or (work := page.work) is None:
            return {}
        recipe = work.result
        return {
            "kind": recipe.kind,
            "density_kg_m3": round(recipe.density_kg_m3, 2),
            "temperature_c": recipe.temperature_c,
            "volume_ml": work.sheet.volume_ml,
            "note": say(recipe.mark) if recipe.mark else "",
        }
