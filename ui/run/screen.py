"""The guided run. Events only mark the screen as stale; timers draw it from the controller's state."""

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QResizeEvent

from instruments.roles import Role
from methods.hydrometers import comparison
from station.catalog import METHODS
from station.i18n import _, say
from station.models.runs import Measured
from station.runs.events import Event, Notice, Progress, Prompt
from ui.desk import Desk
from ui.kit.background import timer
from ui.kit.theme import Tone
from ui.kit.widgets import button, column, panel, row
from ui.run.gauges import BalanceCard, ConditionsCard
from ui.run.hydrometers import ComparisonGrid, name_of
from ui.run.instruction import Instruction
from ui.run.outcome import NoRun, Verdicts
from ui.run.question import Pedal
from ui.run.steps import Steps, choose_with_reason, describe
from ui.screen import Screen

_REDRAW_MS, _GAUGES_MS, _NOTICE_MS = 40, 250, 30_000
#: Below either, the plots give up their room to the instruction.
_ROOMY_PX = (1080, 620)


class RunScreen(Screen):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._run = run = desk.run
        self._progress: Progress | None = None
        self._compact = False
        self._work = panel(layout := row())
        self.pedal = Pedal(self._work)
        self.steps, self._verdicts = Steps(), Verdicts(desk, full=False)
        self.instruction = Instruction(run, self.pedal)
        self.balance, self.grid, self.conditions = BalanceCard(run), ComparisonGrid(), ConditionsCard(run)
        self._side = panel(column((self.steps, 1), self._verdicts))
        self._gauges = panel(row((self.balance, 1), (self.grid, 1), self.conditions))
        layout.addWidget(self._side)
        layout.addLayout(column((self.instruction, 1), self._gauges), 1)
        self._no_run = NoRun(desk)
        self._tools = (
            button(_("Repeat a step…"), self._repeat, key="F6"),
            button(_("Set aside…"), self._set_aside, key="F7"),
            button(_("Pause"), run.pause, key="F8"),
        )
        for tool in self._tools:
            tool.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.lay_out(_("Verification"), (self._work, 1), (self._no_run, 1), tools=self._tools)
        self.pedal.hear(*self._tools)

        self._redraw = timer(self, self._draw, once=True)
        self._notice_timer = timer(self, self.notice.hide, once=True)
        timer(self, self._draw_gauges).start(_GAUGES_MS)
        self.steps.opened.connect(self._repeat)
        run.heard.connect(self._hear)
        run.started.connect(self.refresh)
        run.started.connect(self.notice.hide)
        self._draw()

    def enter(self, **arguments: object) -> None:
        self._draw()
        self.instruction.question.take_focus()

    def refresh(self) -> None:
        self._draw()
        if not self._run.active:
            self.load(self.desk.lab.runs.unfinished, self._no_run.refresh)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self._compact = self.width() < _ROOMY_PX[0] or self.height() < _ROOMY_PX[1]
        self._side.setFixedWidth(204 if self._compact else 240)
        self.conditions.setMinimumWidth(0 if self._compact else 390)
        self.instruction.set_compact(self._compact)
        self._draw()

    def _hear(self, event: Event) -> None:
        if isinstance(event, Notice):
            self.notice.tell(say(event.text), Tone.WARNING)
            self._notice_timer.start(_NOTICE_MS)
        elif not isinstance(event, Measured) and not self._redraw.isActive() and self.isVisible():
            self._redraw.start(_REDRAW_MS)

    def _draw(self) -> None:
        run, progress = self._run, self._run.progress
        for widget in (self._work, *self._tools):
            widget.setVisible(run.active)
        self._no_run.setVisible(not run.active)
        method = run.latest.method if run.active and run.latest else None
        self.heading.setText(
            say(METHODS[method].title) if method and not self._compact else _("Verification")
        )
        if not run.active:
            return
        self._arrange(method == comparison.NAME)
        if progress is not self._progress:
            self._progress = progress
            if progress is None:
                self.steps.show_items(())
            else:
                self.steps.show_progress(progress)
                if method == comparison.NAME:
                    self.grid.show_progress(progress)
        self._tools[0].setEnabled(progress is not None and any(task.repeatable for task in progress.tasks))
        self._tools[1].setEnabled(progress is not None)
        self._verdicts.show_records(run.records)
        self.instruction.refresh()

    def _arrange(self, compared: bool) -> None:
        """Show the parts that this run has, and that there is room for."""
        session, status = self._run.session, self._run.status
        roles = session.runner.roles if session else ()
        if status is not None:
            listing = isinstance(status, Prompt) and bool(status.ticks)
            crowded = isinstance(status, Prompt) and self._compact and len(status.choices) > 2
            plotted = not (self._compact or listing)
            self._gauges.setVisible(not listing and not (crowded and not compared))
            self._gauges.setFixedHeight(270 if plotted else 136)
            self.balance.trend.setVisible(plotted)
            self.conditions.trend.setVisible(plotted and Role.THERMOMETER in roles)
        elif self._run.progress is None:
            self._gauges.hide()
        self.balance.setVisible(Role.BALANCE in roles)
        self.grid.setVisible(compared)

    def _draw_gauges(self) -> None:
        run = self._run
        if self._gauges.isVisible() and run.session and run.latest:
            self.conditions.refresh(run.session.runner.roles, run.session.runner.conditions)
            if self.balance.isVisible():
                self.balance.refresh(run.latest.setup.settings.settled_within_g)

    def _repeat(self, *_clicked: object) -> None:
        tasks = {task.key: describe(task) for task in self.steps.items if task.repeatable}
        if tasks and (session := self._run.session):
            chosen = self.steps.current()
            offered = chosen.key if chosen and chosen.repeatable else [*tasks][-1]
            title = _("Repeat a step? Its earlier reading stays in the record, with the reason.")
            choose_with_reason(self, title, _("Step"), tasks, offered, _("Repeat"), session.runner.repeat)

    def _set_aside(self) -> None:
        if (session := self._run.session) and (progress := self._run.progress):
            jobs = {job.id: name_of(job) for job in progress.jobs}
            offered = progress.task.job.id if progress.task.job else None
            title = _("Set it aside? It returns to the queue with no record.")
            choose_with_reason(
                self, title, _("Instrument"), jobs, offered, _("Set aside"), session.runner.set_aside
            )
