"""What became of a record: its revisions, their events, and what each changed."""

from collections.abc import Sequence

from PyQt6.QtWidgets import QWidget

from methods.paperwork import AnyWork
from station.i18n import _
from station.records.review import Revision, Step
from ui.kit.table import Column, Table
from ui.kit.widgets import column, row
from ui.records.columns import record_columns
from ui.records.correction import Changes
from ui.records.wording import moment, portal_words


class Revisions(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._work: AnyWork | None = None
        self.table: Table[Revision] = Table(
            [
                Column(_("Revision"), lambda one: one.record.number),
                *record_columns("stage", of=lambda one: one.record),
            ],
            _("Revisions"),
        )
        self.changes = Changes()
        self.steps: Table[Step] = Table(
            [
                Column(_("Time"), lambda step: moment(step.at)),
                Column(_("Event"), lambda step: step.what),
                Column(_("Who"), lambda step: step.author),
                Column(_("Note"), lambda step: portal_words(step.note), stretch=True),
            ],
            _("Events"),
        )
        self.setLayout(column((row((self.table, 1), (self.changes, 2)), 1), (self.steps, 1)))
        self.table.selection_changed.connect(self._show_chosen)

    def show_revisions(self, revisions: Sequence[Revision], work: AnyWork, current_id: int) -> None:
        self._work = work
        self.table.show_items(revisions[::-1], key=lambda one: one.record.id)
        self.table.select(lambda one: one.record.id == current_id)

    def _show_chosen(self) -> None:
        if self._work and (chosen := self.table.current()):
            self.changes.show_changes(self._work, chosen.changes)
            self.steps.show_items(chosen.steps)
