"""The bench as the window sees it. One thread owns the ports: it works a run, or checks the instruments."""

from __future__ import annotations

import operator
import threading
import time
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING

from PyQt6.QtCore import QObject

from instruments.roles import Role
from methods.messages import Message, refuse
from station.lab.folder import Lab
from ui.kit.background import Refusal, from_any_thread, signal

if TYPE_CHECKING:
    from instruments.clock import Clock
    from station.models.journal import Record
    from station.models.runs import Measured
    from station.runs.events import Answer, Event, Progress, Prompt, RoleState, Waiting
    from station.runs.runner import Runner
    from station.runs.session import Session
    from station.store.runs import Run

#: How many readings of a role, and how many lines of traffic, are kept for the screens.
KEPT = 1500


class RunController(QObject):
    """Keeps the run's state as its events arrive, so that a screen built mid-run shows all of it."""

    #: Each event of the run, after the state below has taken it in.
    heard = signal(object)
    started = signal()
    #: The run is over (True), or paused (False); and the refusal or error that ended it, if any.
    ended = signal(bool, object)
    #: The lab's data has changed.
    changed = signal()

    def __init__(self, lab: Lab) -> None:
        super().__init__()
        self._lab = lab
        #: The only thread that may open the bench's ports.
        self.ports = ThreadPoolExecutor(1, "window-bench")
        #: A demo lab's clock, in place of the usual fast one, and the speed of the usual one.
        self.clock: Clock | None = None
        self.speed: float | None = None

        self.run_id: int | None = None
        #: The run at the bench, or the last one there, as it was when that sitting began.
        self.latest: Run | None = None
        #: Whether that sitting finished the run, and the refusal or error that ended it, if any.
        self.finished = False
        self.failure: Exception | None = None
        self.session: Session | None = None
        self.progress: Progress | None = None
        #: The question that is open, or what the run waits for.
        self.status: Prompt | Waiting | None = None
        #: Those of earlier sittings too.
        self.records: list[Record] = []
        self.states: dict[Role, RoleState] = {}
        self.readings: dict[Role, deque[Measured]] = {role: deque(maxlen=KEPT) for role in Role}
        #: When each role's last reading came, by `time.monotonic`.
        self.heard_at: dict[Role, float] = {}
        #: The time, the role, ">" or "<", and the bytes. Filled from the ports' threads.
        self.traffic: deque[tuple[float, Role, str, bytes]] = deque(maxlen=KEPT)

        #: How the last sitting left the bath.
        self.bath_state: Message | None = None

        self._stop = threading.Event()
        self._runner: Runner | None = None
        self._post = from_any_thread(self, operator.call)

    @property
    def active(self) -> bool:
        return self.run_id is not None

    @property
    def prompt(self) -> Prompt | None:
        """The question that is open."""
        if self.status is None:
            return None
        from station.runs.events import Prompt

        return self.status if isinstance(self.status, Prompt) else None

    def now(self) -> float:
        """The time by the clock that stamps the readings."""
        return self.session.clock.now() if self.session else time.time()

    def tap(self, role: Role, direction: str, data: bytes) -> None:
        self.traffic.append((time.time(), role, direction, data))

    def require_free(self) -> None:
        if self.active:
            raise refuse("", Message("Another run is at the bench; pause it first"))

    def start(self, run_id: int) -> None:
        """Start or resume a run."""
        if self.run_id == run_id:
            return
        self.require_free()
        self.run_id, self.progress, self.status, self.records = run_id, None, None, []
        self.latest, self.finished, self.failure = None, False, None
        self.states.clear()
        for kept in self.readings.values():
            kept.clear()
        self._stop.clear()
        self.ports.submit(self._work, run_id)
        self.started.emit()

    def answer(self, answer: Answer) -> None:
        """Answer the open question. A second answer to it, as from a bouncing switch, is dropped."""
        if self.session and (prompt := self.prompt):
            self.status = None
            self.session.runner.answer(prompt.id, answer)

    def pause(self) -> None:
        self._stop.set()
        if runner := self._runner:
            runner.stop()

    def close(self) -> None:
        self.pause()
        self.ports.shutdown()

    def _work(self, run_id: int) -> None:
        from station.runs.session import DEMO_SPEED, open_session

        def show(event: Event) -> None:
            self._post(self._take, event)

        finished, failure = False, None
        try:
            run, records = self._lab.runs.get(run_id), self._lab.records.of_run(run_id)
            self._post(self._begin, run, records)
            speed = self.speed or DEMO_SPEED
            with open_session(
                self._lab, run_id, show, tap=self.tap, speed=speed, clock=self.clock
            ) as session:
                self._runner = session.runner
                self._post(setattr, self, "session", session)
                finished = not self._stop.is_set() and session.runner.run()
        except Exception as error:
            failure = error
        self._runner = None
        self._post(self._end, finished, failure)

    def _begin(self, run: Run, records: list[Record]) -> None:
        self.latest, self.records = run, records

    def _take(self, event: Event) -> None:
        from station.models.runs import Measured
        from station.runs.events import Progress, Prompt, Recorded, RoleState, Waiting

        match event:
            case Progress():
                self.progress, self.status = event, None
            case Prompt() | Waiting():
                self.status = event
            case Measured():
                self.readings[event.role].append(event)
                self.heard_at[event.role] = time.monotonic()
            case RoleState():
                self.states[event.role] = event
            case Recorded():
                self.records.append(event.record)
                self.changed.emit()
        self.heard.emit(event)

    def _end(self, finished: bool, failure: Exception | None) -> None:
        self.bath_state = self.session.runner.bath_state if self.session else None
        self.run_id = self.session = self.status = None
        self.finished, self.failure = finished, failure
        self.ended.emit(finished, failure)
        self.changed.emit()
        if failure and not isinstance(failure, Refusal):
            raise failure
