"""Today: unfinished runs, the queue, what falls due, and the bench's state."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from instruments.errors import InstrumentError
from methods.inputs import brief
from methods.messages import InputError
from station.catalog import HYDROMETER, WORKS
from station.i18n import _, say
from station.words import local_time
from ui.bench.state import BenchCard
from ui.kit.background import Refusal, after_drawing
from ui.kit.dialogs import confirm
from ui.kit.table import Column, Table
from ui.kit.theme import Tone
from ui.kit.widgets import button, card, column, row, scrolled
from ui.readiness import FirstSteps, worded
from ui.screen import Screen
from ui.today.due import DueCard
from ui.today.runs import RunsCard

if TYPE_CHECKING:
    from station.models.jobs import Job
    from station.store.runs import Run
    from ui.desk import Desk


_WORK_COLUMN = 3


class TodayScreen(Screen):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._wanted: Sequence[int] = ()
        self._runs, self.due = RunsCard(self), DueCard(self)
        self.queue: Table[Job] = Table(
            [
                Column(_("Serial number"), lambda job: job.serial),
                Column(_("Model"), lambda job: job.model),
                Column(_("Range, kg/m³"), lambda job: job.span),
                Column(_("Kind of work"), lambda job: WORKS[job.work].title),
                Column(_("Owner"), lambda job: job.owner, stretch=True),
                Column(_("Received"), lambda job: local_time(job.received_at).date()),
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
        self._take_off = button(_("Take off…"), self._cancel)
        queue = card(
            _("Queue"), (self.queue, 1), row(*(each for _name, each in self._starts), None, self._take_off)
        )
        self.bench = BenchCard(desk)
        self._first_steps = FirstSteps(desk)
        cards = column(self._runs, self._first_steps, (queue, 1), self.due, self.bench)
        receive = button(_("Receive instruments"), lambda: desk.go("intake"))
        self.lay_out(_("Today"), (scrolled(cards), 1), tools=(receive,))
        self.focus_on(self.queue)
        self.queue.selection_changed.connect(self._enable)
        self._enable()

    def enter(self, jobs: Sequence[int] = (), **arguments: object) -> None:
        """`jobs` are to be selected: those just received."""
        self._wanted = jobs
        self.notice.tell()

    def refresh(self) -> None:
        self.load(lambda: self.desk.lab.jobs.queued(), self._show)
        self.bench.refresh()

    def _show(self, jobs: list[Job]) -> None:
        self.queue.show_items(jobs, key=lambda job: job.id)
        self.queue.setColumnHidden(_WORK_COLUMN, all(job.work == HYDROMETER for job in jobs))
        wanted, self._wanted = self._wanted, ()
        if wanted:
            self.queue.select(lambda job: job.id in wanted)
        elif jobs and not self.queue.selected():
            # The oldest box: the hydrometers that came together, and can share a cylinder.
            self.queue.select(lambda job: job.kin == jobs[0].kin)
        after_drawing(self, self._refresh_cards)

    def _refresh_cards(self) -> None:
        """At the start these load most of the program, so the queue goes first."""
        self.load(lambda: self.desk.lab.runs.unfinished(), self._runs.show_runs, "runs")
        self.due.refresh()
        self._first_steps.refresh()

    def _enable(self) -> None:
        chosen = self.queue.selected()
        self._take_off.setEnabled(bool(chosen))
        for work, each in self._starts:
            each.setVisible(work == (chosen[0].work if chosen else HYDROMETER))
            each.setEnabled(bool(chosen))

    def _start(self, method: str) -> None:
        lab, jobs = self.desk.lab, self.queue.selected()
        self.desk.run.require_free()

        def start() -> Run:
            from station.lab.folder import lab_time
            from station.runs.session import start_run

            return start_run(lab, method, jobs, lab_time(lab))

        def refused(error: Refusal) -> None:
            if isinstance(error, InstrumentError) or type(error) is not InputError:
                self.notice.refuse(error)
                return
            self.desk.refused_run = method, [job.id for job in jobs]
            text, ways = worded(self.desk, error.problems)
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
