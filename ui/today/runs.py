"""The unfinished runs, to resume or to abandon."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PyQt6.QtWidgets import QWidget

from methods.messages import Message
from station.i18n import _
from station.words import local_time
from ui.kit.dialogs import ask_reason
from ui.kit.table import Column, Table
from ui.kit.widgets import card, column, row
from ui.screen import Screen

if TYPE_CHECKING:
    from station.store.runs import Run


def _serials(run: Run) -> str:
    return ", ".join(job.serial for job in run.open_jobs)


def _method(run: Run) -> Message:
    from station.catalog import METHODS

    return METHODS[run.method].title


class RunsCard(QWidget):
    def __init__(self, screen: Screen) -> None:
        super().__init__()
        self._screen, self._desk = screen, screen.desk
        self.table: Table[Run] = Table(
            [
                Column(_("Started"), lambda run: local_time(run.started_at).date()),
                Column(_("Method"), _method),
                Column(_("Still to verify"), _serials, stretch=True),
                Column(_("State"), self._state),
            ],
            _("Unfinished runs"),
        )
        self.table.opened.connect(self.resume)
        resume = self.table.button(_("Resume"), self.resume, primary=True)
        abandon = self.table.button(_("Abandon…"), self._abandon, lambda run: not self._at_bench(run))
        self.setLayout(column(card(_("Unfinished runs"), self.table, row(resume, None, abandon))))
        self.hide()

    def show_runs(self, runs: list[Run]) -> None:
        self.table.show_items(runs, key=lambda run: run.id)
        self.table.fit_rows(3)
        self.setVisible(bool(runs))
        if runs and not self.table.current():
            self.table.select(lambda run: run is runs[0])

    def resume(self, run: Run) -> None:
        self._desk.run.start(run.id)
        self._desk.go("run")

    def _at_bench(self, run: Run) -> bool:
        return run.id == self._desk.run.run_id

    def _state(self, run: Run) -> Message:
        return Message("at the bench") if self._at_bench(run) else Message("paused")

    def _abandon(self, run: Run) -> None:
        def abandon(reason: str) -> None:
            from station.runs.session import abandon_run

            abandon_run(self._desk.lab, run.id, reason)

        title = _("End this run? Its hydrometers return to the queue, and its readings stay stored.")
        ask_reason(self, title, _("End the run"), lambda reason: self._screen.change(lambda: abandon(reason)))
