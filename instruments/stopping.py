"""Breaking off an exchange from another thread, whatever driver is in the middle of it."""

import threading
from collections.abc import Callable
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

_signal: ContextVar[threading.Event | None] = ContextVar("stop_signal", default=None)


def heeding(signal: threading.Event, action: Callable[..., T], *arguments: object) -> T:
    """Call `action`. Once `signal` is set, any link that it waits on raises `StoppedError`."""
    token = _signal.set(signal)
    try:
        return action(*arguments)
    finally:
        _signal.reset(token)


def is_stopped() -> bool:
    signal = _signal.get()
    return signal is not None and signal.is_set()
