"""Time for the bench: real, fast, or advanced only by sleeping."""

import threading
import time
from typing import Protocol, runtime_checkable


class Clock(Protocol):
    def now(self) -> float:
        """Seconds since the Unix epoch. Never runs back."""

    def sleep(self, seconds: float, wake: threading.Event) -> None:
        """Let `seconds` of this clock's time pass, or less if `wake` is set."""


@runtime_checkable
class WallClock(Protocol):
    """A clock that was set by the computer's, which may since have been changed or have slept."""

    def slip_s(self) -> float:
        """How far the computer's clock has moved ahead of this one; negative if it went back."""

    def catch_up(self) -> None:
        """Follow the computer's clock, but only forward."""


class RunningClock:
    """Wall time at the start, then the monotonic clock: setting the PC's time cannot cut a wait short."""

    def __init__(self, speed: float = 1.0, start: float | None = None) -> None:
        self._speed = speed
        self._start = time.time() if start is None else start
        self._origin = time.monotonic()
        self._wall_origin = time.time()

    def now(self) -> float:
        return self._start + (time.monotonic() - self._origin) * self._speed

    def sleep(self, seconds: float, wake: threading.Event) -> None:
        wake.wait(seconds / self._speed)

    def slip_s(self) -> float:
        return (time.time() - self._wall_origin) - (time.monotonic() - self._origin)

    def catch_up(self) -> None:
        ahead_s = max(0.0, self.slip_s())
        self._start += ahead_s
        self._wall_origin += ahead_s


class SteppedClock:
    """Stands still until someone sleeps, so an hour on the virtual bench takes no waiting at all."""

    def __init__(self, start: float | None = None) -> None:
        self._now = time.time() if start is None else start

    def now(self) -> float:
        return self._now

    def sleep(self, seconds: float, wake: threading.Event) -> None:
        if not wake.is_set():
            self._now += seconds


class HurriedClock:
    """Real time, but a sleep on the bench's account passes `speed` times fast.

    Only sleeps are hurried: a slow PC makes the demo slower, and leaves no gap between its readings.
    """

    def __init__(self, speed: float, start: float) -> None:
        self._speed = speed
        self._clock = RunningClock(1, start)
        self._skipped_s = 0.0
        self._hurrying = False

    def hurry(self, hurrying: bool) -> None:
        self._hurrying = hurrying

    def now(self) -> float:
        return self._clock.now() + self._skipped_s

    def sleep(self, seconds: float, wake: threading.Event) -> None:
        real_s = seconds / self._speed if self._hurrying else seconds
        if not wake.wait(real_s):
            self._skipped_s += seconds - real_s

    def slip_s(self) -> float:
        return self._clock.slip_s()

    def catch_up(self) -> None:
        self._clock.catch_up()
