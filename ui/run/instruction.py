"""The one thing to do now: its diagram, its words, and a countdown or the way to answer."""

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QFrame, QProgressBar

from station.i18n import _, say
from station.runs.events import Progress, Prompt, Waiting
from station.words import duration
from ui.kit.theme import Tone, colours
from ui.kit.widgets import Badge, column, elided, label, panel, row, scrolled
from ui.run.controller import RunController
from ui.run.diagram import Diagram
from ui.run.hydrometers import name_of, tension_note
from ui.run.question import Pedal, Question

_BAR_STEPS = 1000


class Instruction(QFrame):
    def __init__(self, run: RunController, pedal: Pedal) -> None:
        super().__init__()
        self._run = run
        self._warned = False
        self._progress: Progress | None = None
        self.setProperty("role", "card")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName(_("Instruction"))
        self.question = Question(self, run, pedal)
        self.question.choices.hide()
        self.diagram = Diagram()
        self.text = label("", "instruction", wrap=True)
        self._state, self._step = Badge(), label("", "muted", wrap=True)
        self._tension = label("", "muted", wrap=True)
        self._left, self._bar = label(), QProgressBar()
        self._left.setStyleSheet("font-size: 34pt; font-weight: 600")
        self._bar.setRange(0, _BAR_STEPS)
        self._bar.setTextVisible(False)
        self._countdown = panel(row(self._left, (self._bar, 1), gap=16))
        words = column(self.text, self.question.inputs, self._countdown, None, self._tension, gap=6)
        area = scrolled(words)
        area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        right = column(row(self._state, (self._step, 1)), (area, 1), gap=6)
        self.setLayout(
            column((row(self.diagram, (right, 1), gap=16), 1), self.question.choices, gap=6, margin=12)
        )

    def set_compact(self, compact: bool) -> None:
        self.diagram.setFixedWidth(130 if compact else 230)
        self.text.setStyleSheet(f"font-size: {13 if compact else 18}pt")

    def refresh(self) -> None:
        progress, status = self._run.progress, self._run.status
        # Between an answer and the run's reply nothing changes: a refusal must find what was typed.
        if status is None and self.question.prompt and progress is self._progress:
            return
        self._progress = progress
        self.diagram.show_scene(progress.scene if progress else None)
        self._step.setText(_where(progress) if progress else "")
        said = status or progress
        self.text.setText(elided(say(said.text), 320) if said else _("Connecting to the instruments…"))
        self._tension.setText(tension_note(self._run.latest, progress.scene) if progress else "")
        self._tension.setVisible(bool(self._tension.text()))
        self.question.ask(status if isinstance(status, Prompt) else None)
        self._show_state(status)

    def _show_state(self, status: Prompt | Waiting | None) -> None:
        warned = isinstance(status, Prompt) and status.warning
        if warned:
            self._state.tell(_("Check this"), Tone.WARNING)
        elif isinstance(status, Prompt):
            self._state.tell(_("Your turn"), Tone.INFO)
        else:
            self._state.tell(_("Wait"), Tone.PLAIN)
        if warned != self._warned:
            self._warned = warned
            self.setStyleSheet(
                f"QFrame[role=card] {{ border: 3px solid {colours().warning}; }}" if warned else ""
            )
        if isinstance(status, Waiting) and status.remaining_s is not None and status.total_s:
            self._left.setText(duration(status.remaining_s))
            self._bar.setValue(round(_BAR_STEPS * (1 - status.remaining_s / status.total_s)))
            self._countdown.show()
        else:
            self._countdown.hide()


def _where(progress: Progress) -> str:
    task, job = progress.task, progress.scene.job or progress.task.job
    clause = [_("clause {clause}", clause=task.clause)] if task.clause else []
    return " · ".join([*([name_of(job)] if job else []), say(task.title), *clause])
