"""Today: unfinished runs, the queue, what falls due, and the bench's state."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from instruments.errors import InstrumentError
from methods.inputs import brief
from methods.messages import InputError, Message
from station.due import Due, falling_due
from station.i18n import _, say
from station.words import local_date, local_time
from station.works import HYDROMETER, WORKS
from ui.bench.state import BenchCard
from ui.kit.dialogs import ask_reason, confirm
from ui.kit.table import Column, Table
from ui.kit.theme import Tone
from ui.kit.widgets import button, card, column, row, scrolled
from ui.readiness import FirstSteps, worded
from ui.screen import Screen

if TYPE_CHECKING:
    from station.intake import Job
    from station.store.runs import Run
    from ui.desk import Desk


_WORK_COLUMN = 3


def _serials(run: Run) -> str:
    return ", ".join(job.serial for job in run.open_jobs)


def _method(run: Run) -> Message:
    from station.catalog import METHODS

    return METHODS[run.method].title


def _fit_rows(table: Table[Any], most: int) -> None:
    table.setFixedHeight(table.head.sizeHint().height() + 30 * min(len(table.items), most) + 4)


class TodayScreen(Screen):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._wanted: Sequence[int] = ()
        self.runs: Table[Run] = Table(
            [
                Column(_("Started"), lambda run: local_time(run.started_at).date()),
                Column(_("Method"), _method),
                Column(_("Still to verify"), _serials, stretch=True),
                Column(_("State"), self._state),
            ]
        )
        self.runs.setAccessibleName(_("Unfinished runs"))
        self.runs.opened.connect(self._resume)
        self._abandon_button = button(_("Abandon…"), self._abandon)
        self._resume_button = button(_("Resume"), self._resume, primary=True)
        self._runs_card = card(
            _("Unfinished runs"), self.runs, row(self._resume_button, None, self._abandon_button)
        )

        self.queue: Table[Job] = Table(
            [
                Column(_("Serial number"), lambda job: job.serial),
                Column(_("Model"), lambda job: job.model),
                Column(_("Range, kg/m³"), lambda job: job.span),
                Column(_("Kind of work"), lambda job: WORKS[job.work].title),
                Column(_("Owner"), lambda job: job.owner, stretch=True),
                Column(_("Received"), lambda job: local_time(job.received_at).date()),
            ],
            empty=_("The queue is empty. Receive instruments to begin."),
            several=True,
        )
        self.queue.setAccessibleName(_("Queue"))
        self.queue.setMinimumHeight(150)
        self._starts = [
            (name, button(say(guided.button), partial(self._start, method), primary=not place))
            for name, work in WORKS.items()
            for place, (method, guided) in enumerate(work.runs.items())
        ]
        self._take_off = button(_("Take off…"), self._cancel)
        queue = card(
            _("Queue"), (self.queue, 1), row(*(each for _name, each in self._starts), None, self._take_off)
        )
        self._runs_card.hide()

        self._today = local_date()
        self.due: Table[Due] = Table(
            [
                Column(_("Date"), lambda due: due.date, tone=self._urgency),
                Column(_("State"), self._time_left, tone=self._urgency),
                Column(_("Falling due"), lambda due: due.text, stretch=True),
            ]
        )
        self.due.setAccessibleName(_("Falling due"))
        self.due.opened.connect(self._attend)
        self._due_card = card("", row((self.due, 1), column(button(_("Go to it"), self._attend), None)))
        self._due_card.hide()

        self.bench = BenchCard(desk)
        self._first_steps = FirstSteps(desk)
        self.cards = column(self._runs_card, self._first_steps, (queue, 1), self._due_card, self.bench)
        receive = button(_("Receive instruments"), lambda: desk.go("intake"))
        self.lay_out(_("Today"), (scrolled(self.cards), 1), tools=(receive,))
        self.focus_on(self.queue)
        self.queue.selection_changed.connect(self._enable)
        self.runs.selection_changed.connect(self._enable)
        self._enable()

    def enter(self, jobs: Sequence[int] = (), **arguments: object) -> None:
        """`jobs` are to be selected: those just received."""
        self._wanted = jobs
        self.notice.tell()

    def refresh(self) -> None:
        lab = self.desk.lab
        self.load(lambda: (lab.runs.unfinished(), lab.jobs.queued()), lambda found: self._show(*found))
        self._today = local_date()
        self.load(lambda: falling_due(lab, self._today), self._show_due, "due")
        self._first_steps.refresh()
        self.bench.refresh()

    def _show_due(self, found: list[Due]) -> None:
        self.due.show_items(found)
        _fit_rows(self.due, 4)
        self._due_card.setVisible(bool(found))

    def _attend(self, due: Due | None = None) -> None:
        if due := due or self.due.current() or next(iter(self.due.items), None):
            self.desk.go(due.screen)

    def _time_left(self, due: Due) -> Message:
        days = (due.date - self._today).days
        if days > 0:
            return Message("days left: {count}", count=days)
        return Message("overdue") if days else Message("today")

    def _urgency(self, due: Due) -> Tone | None:
        return Tone.BAD if due.date < self._today else Tone.WARNING if due.date == self._today else None

    def _show(self, runs: list[Run], jobs: list[Job]) -> None:
        self.runs.show_items(runs, key=lambda run: run.id)
        _fit_rows(self.runs, 3)
        self._runs_card.setVisible(bool(runs))
        if runs and not self.runs.current():
            self.runs.select(lambda run: run is runs[0])
        self.queue.show_items(jobs, key=lambda job: job.id)
        self.queue.setColumnHidden(_WORK_COLUMN, all(job.work == HYDROMETER for job in jobs))
        wanted, self._wanted = self._wanted, ()
        if wanted:
            self.queue.select(lambda job: job.id in wanted)
        elif jobs and not self.queue.selected():
            # The oldest box: the hydrometers that came together, and can share a cylinder.
            self.queue.select(lambda job: job.kin == jobs[0].kin)

    def _state(self, run: Run) -> Message:
        return Message("at the bench") if run.id == self.desk.run.run_id else Message("paused")

    def _enable(self) -> None:
        chosen = self.queue.selected()
        self._take_off.setEnabled(bool(chosen))
        for work, each in self._starts:
            each.setVisible(work == (chosen[0].work if chosen else HYDROMETER))
            each.setEnabled(bool(chosen))
        run = self.runs.current()
        self._resume_button.setEnabled(run is not None)
        self._abandon_button.setEnabled(run is not None and run.id != self.desk.run.run_id)

    def _start(self, method: str) -> None:
        lab, jobs = self.desk.lab, self.queue.selected()
        self.desk.run.require_free()

        def start() -> Run:
            from station.session import lab_time

            return lab.start_run(method, jobs, lab_time(lab))

        def refused(error: InputError | InstrumentError) -> None:
            if isinstance(error, InstrumentError) or type(error) is not InputError:
                self.notice.refuse(error)
                return
            self.desk.refused_run = method, [job.id for job in jobs]
            text, ways = worded(self.desk, error.problems)
            if any(not one.field for one in error.problems):
                ways.append((_("To the registers"), partial(self.desk.go, "registers", register="standards")))
            self.notice.tell(text, Tone.BAD, *ways)

        self.desk.refused_run = None
        self.change(start, self._resume, refused)

    def _resume(self, run: Run | None = None) -> None:
        if run := run or self.runs.current():
            self.desk.run.start(run.id)
            self.desk.go("run")

    def _abandon(self) -> None:
        lab, run = self.desk.lab, self.runs.current()

        def abandon(reason: str) -> None:
            from station.session import abandon_run

            assert run is not None
            abandon_run(lab, run.id, reason)

        title = _("End this run? Its hydrometers return to the queue, and its readings stay stored.")
        ask_reason(self, title, _("End the run"), lambda reason: self.change(lambda: abandon(reason)))

    def _cancel(self) -> None:
        lab, jobs = self.desk.lab, self.queue.selected()
        confirm(
            self,
            _("Take these off the queue, with no verification?"),
            brief(", ".join(brief(job.serial) for job in jobs), 500),
            _("Take off"),
            lambda: self.change(lambda: lab.jobs.cancel([job.id for job in jobs])),
        )
