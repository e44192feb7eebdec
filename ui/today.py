"""Today: unfinished runs, the queue, what falls due, and the bench's state.

It is the first screen up, so what the queue does not need is imported later, off the window's thread.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from PyQt6.QtWidgets import QWidget

from instruments.errors import InstrumentError
from methods.inputs import brief
from methods.messages import InputError, Message
from station.catalog import HYDROMETER, METHODS, WORKS
from station.i18n import _, say
from station.lab.folder import lab_time
from station.words import local_date, local_time
from ui.bench.status import BenchCard
from ui.clock import ClockNotice
from ui.desk import Desk
from ui.kit.background import Refusal, after_drawing
from ui.kit.dialogs import ask_reason, choose, confirm
from ui.kit.table import Column, Table, state_column
from ui.kit.theme import Tone
from ui.kit.widgets import Notice, brief_lines, button, card, column, row, scrolled
from ui.readiness import FirstSteps, explain_obstacles
from ui.screen import Screen

if TYPE_CHECKING:
    from station.agenda.due import Due
    from station.models.jobs import Job
    from station.store.runs import Run


class DueCard(QWidget):
    def __init__(self, screen: Screen) -> None:
        super().__init__()
        self._screen, self._today = screen, local_date()
        self.table: Table[Due] = Table(
            [
                Column(_("Date"), lambda due: due.date, tone=self._urgency),
                Column(_("State"), self._time_left, tone=self._urgency),
                Column(_("Falling due"), lambda due: due.text, stretch=True),
            ],
            _("Falling due"),
        )
        self.table.opened.connect(self._attend)
        self.setLayout(
            column(card("", row((self.table, 1), column(button(_("Go to it"), self._attend), None))))
        )
        self.hide()

    def refresh(self) -> None:
        def read() -> list[Due]:
            from station.agenda.due import falling_due

            return falling_due(self._screen.desk.lab, self._today)

        self._today = local_date()
        self._screen.load(read, self._show, "due")

    def _show(self, found: list[Due]) -> None:
        self.table.show_items(found)
        self.table.fit_rows(4)
        self.setVisible(bool(found))

    def _attend(self, due: Due | None = None) -> None:
        if due := due or self.table.current() or next(iter(self.table.items), None):
            self._screen.desk.go(due.screen, **due.arguments)

    def _time_left(self, due: Due) -> Message:
        days = (due.date - self._today).days
        if days > 0:
            return Message("days left: {count}", count=days)
        return Message("overdue") if days else Message("today")

    def _urgency(self, due: Due) -> Tone | None:
        return Tone.BAD if due.date < self._today else Tone.WARNING if due.date == self._today else None


def _serials(run: Run) -> str:
    return ", ".join(job.serial for job in run.open_jobs)


class RunsCard(QWidget):
    def __init__(self, screen: Screen) -> None:
        super().__init__()
        self._screen, self._desk = screen, screen.desk
        self.table: Table[Run] = Table(
            [
                Column(_("Started"), lambda run: local_time(run.started_at).date()),
                Column(_("Method"), lambda run: METHODS[run.method].title),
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


_WORK_COLUMN, _STATE_COLUMN = 3, 6


class TodayScreen(Screen):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._runs, self.due = RunsCard(self), DueCard(self)
        #: By job: why it cannot be verified yet.
        self._lacks: dict[int, list[Message]] = {}
        self._lacking = Notice()
        self.queue: Table[Job] = Table(
            [
                Column(_("Serial number"), lambda job: job.serial),
                Column(_("Model"), lambda job: job.model),
                Column(_("Range"), lambda job: job.span_with_unit),
                Column(_("Kind of work"), lambda job: WORKS[job.work].title),
                Column(_("Owner"), lambda job: job.owner, stretch=True),
                Column(_("Received"), lambda job: local_time(job.received_at).date()),
                state_column(self._state),
            ],
            _("Queue"),
            empty=_("The queue is empty. Receive instruments to begin."),
            several=True,
        )
        self.queue.setMinimumHeight(150)
        self._starts = [
            (name, button(say(guided.button), partial(self._start, method), primary=not place))
            for name, work in WORKS.items()
            for place, (method, guided) in enumerate(work.runs.items())
        ]
        self._starts += [
            (name, button(_("Record the work"), partial(self._type_in, work.typed), primary=True))
            for name, work in WORKS.items()
            if work.typed
        ]
        self._set_type = button(_("Choose the type…"), self._ask_type)
        self._take_off = button(_("Take off…"), self._cancel)
        queue = card(
            _("Queue"),
            (self.queue, 1),
            self._lacking,
            row(*(each for _name, each in self._starts), None, self._set_type, self._take_off),
        )
        self.bench = BenchCard(desk)
        self._first_steps = FirstSteps(desk)
        self.clock = ClockNotice(self)
        cards = column(self.clock, self._runs, self._first_steps, (queue, 1), self.due, self.bench)
        receive = button(_("Receive instruments"), lambda: desk.go("intake"))
        self.lay_out(_("Today"), (scrolled(cards), 1), tools=(receive,))
        self.focus_on(self.queue)
        self.queue.selection_changed.connect(self._enable)
        self._enable()

    def enter(self, jobs: Sequence[int] = (), glimpsed: Sequence[Job] = (), **arguments: object) -> None:
        """`jobs` are to be selected: those just received. The `glimpsed` queue stands until the lab opens."""
        if glimpsed:
            self._show_queue(glimpsed)
        self.queue.expected = jobs
        self.notice.tell()

    def refresh(self) -> None:
        def read() -> tuple[list[Job], dict[int, list[Message]]]:
            lab = self.desk.lab
            jobs, known = lab.jobs.queued(), lab.registers.types()
            return jobs, {job.id: lacks for job in jobs if (lacks := known.lacks(job, lab.settings.demo))}

        self.load(read, lambda found: self._show(*found))
        self.bench.refresh()

    def _state(self, job: Job) -> tuple[Message | str, Tone | None]:
        return (Message("waits for its type"), Tone.WARNING) if job.id in self._lacks else ("", None)

    def _show(self, jobs: list[Job], lacks: dict[int, list[Message]]) -> None:
        self._lacks = lacks
        self._show_queue(jobs)
        self._enable()
        after_drawing(self, self._refresh_cards)

    def _show_queue(self, jobs: Sequence[Job]) -> None:
        self.queue.show_items(jobs, key=lambda job: job.id)
        self.queue.setColumnHidden(_WORK_COLUMN, all(job.work == HYDROMETER for job in jobs))
        self.queue.setColumnHidden(_STATE_COLUMN, not self._lacks)
        if jobs and not self.queue.selected():
            # The oldest box: the hydrometers that came together, and can share a cylinder.
            self.queue.select(lambda job: job.kin == jobs[0].kin)

    def _refresh_cards(self) -> None:
        """At the start these load most of the program, so the queue goes first."""
        self.load(lambda: self.desk.lab.runs.unfinished(), self._runs.show_runs, "runs")
        self.clock.refresh()
        self.due.refresh()
        self._first_steps.refresh()

    def _enable(self) -> None:
        chosen = self.queue.selected()
        self._take_off.setEnabled(bool(chosen))
        for work, each in self._starts:
            each.setVisible(work == (chosen[0].work if chosen else HYDROMETER))
            each.setEnabled(bool(chosen))
        self._set_type.setVisible(bool(chosen) and all(job.work == HYDROMETER for job in chosen))
        lacks = dict.fromkeys(say(lack) for job in chosen for lack in self._lacks.get(job.id, ()))
        way = _("To the types"), partial(self.desk.go, "registers", register="types")
        self._lacking.tell(brief_lines("\n".join(lacks), 4), Tone.WARNING, *([way] if lacks else []))

    def _ask_type(self) -> None:
        lab, jobs = self.desk.lab, self.queue.selected()

        def fitting() -> dict[str, str]:
            known = lab.registers.types().of_hydrometers
            return {
                one.key: one.name for one in known if all(one.series.row(job.model, job.ends) for job in jobs)
            }

        def take(key: str) -> None:
            self.change(lambda: lab.jobs.set_type([job.id for job in jobs], key))

        def ask(types: dict[str, str]) -> None:
            if types:
                choose(self, _("Instrument type"), {_("From the register"): types}, take)
            else:
                self.notice.tell(
                    _("No type in the register has all the chosen models and ranges"), Tone.WARNING
                )

        self.load(fitting, ask, "types")

    def _type_in(self, method: str) -> None:
        self.desk.go(METHODS[method].family, page=method, job=self.queue.selected()[0])

    def _start(self, method: str) -> None:
        lab, jobs = self.desk.lab, self.queue.selected()
        self.desk.run.require_free()

        def start() -> Run:
            from station.runs.session import start_run

            return start_run(lab, method, jobs, lab_time(lab))

        def refused(error: Refusal) -> None:
            if isinstance(error, InstrumentError) or type(error) is not InputError:
                self.notice.refuse(error)
                return
            self.desk.refused_run = method, [job.id for job in jobs]
            text, ways = explain_obstacles(self.desk, error.problems)
            if any(not one.field for one in error.problems):
                ways.append((_("To the registers"), partial(self.desk.go, "registers", register="standards")))
            self.notice.tell(text, Tone.BAD, *ways)

        self.desk.refused_run = None
        self.change(start, self._runs.resume, refused)

    def _cancel(self) -> None:
        lab, jobs = self.desk.lab, self.queue.selected()
        confirm(
            self,
            _("Take these off the queue, with no verification?"),
            brief(", ".join(brief(job.serial) for job in jobs), 500),
            _("Take off"),
            lambda: self.change(lambda: lab.jobs.cancel([job.id for job in jobs])),
        )
