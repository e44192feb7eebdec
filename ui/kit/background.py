"""Work off the window's thread, and the signals and timers that bring it back. Every query goes here."""

import contextlib
import functools
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from typing import ParamSpec, TypeVar

from PyQt6 import sip
from PyQt6.QtCore import QCoreApplication, QObject, Qt, QTimer, pyqtSignal

from instruments.errors import InstrumentError
from methods.messages import InputError


def signal(*types: type) -> pyqtSignal:
    """`pyqtSignal`, whose type stub wrongly demands an `arguments` keyword."""
    return pyqtSignal(*types)  # type: ignore[call-arg]


T = TypeVar("T")
P = ParamSpec("P")
#: An error that the user is told of in its own words.
Refusal = InputError | InstrumentError
Refused = Callable[[Refusal], object]

_POOL = ThreadPoolExecutor(3, "window-work")
_pending: set[object] = set()


class UiDispatcher(QObject):
    """Runs on the window's thread whatever any thread posts to it."""

    posted = signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.posted.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def _deliver(self, action: Callable[[], object]) -> None:
        action()


@functools.cache
def _dispatcher() -> UiDispatcher:
    return UiDispatcher()


def background(
    owner: QObject,
    work: Callable[[], T],
    done: Callable[[T], object] = lambda result: None,
    refused: Refused | None = None,
    *,
    newest: str = "",
    busy: Callable[[bool], object] = lambda busy: None,
    on: Executor = _POOL,
) -> None:
    """Run `work` on another thread, then `done` or `refused` on the window's, if `owner` still exists.

    `work` must touch no widget. Of an owner's calls with one `newest` name, only the last one's outcome is
    delivered. An error with no taker goes to the program's error dialog. `busy`, such as a button's
    `setDisabled`, gets True now and False just before the outcome, whatever that is.
    """
    busy(True)
    dispatcher, future = _dispatcher(), on.submit(work)
    _pending.add(future)
    if newest:
        owner.setProperty(f"newest-{newest}", str(id(future)))

    def deliver() -> None:
        try:
            error, gone = future.exception(), sip.isdeleted(owner)
            if not gone and newest and owner.property(f"newest-{newest}") != str(id(future)):
                return
            if not gone:
                busy(False)
            if error is None:
                if not gone:
                    done(future.result())
            elif refused and not gone and isinstance(error, Refusal):
                refused(error)
            else:
                sys.excepthook(type(error), error, error.__traceback__)
        finally:
            _pending.discard(future)

    future.add_done_callback(lambda _: dispatcher.posted.emit(deliver))


def timer(owner: QObject, action: Callable[[], object], *, once: bool = False) -> QTimer:
    """Not yet started. It ends with `owner`."""
    made = QTimer(owner)
    made.setSingleShot(once)
    made.timeout.connect(action)
    return made


@contextlib.contextmanager
def on_refusal(refused: Callable[[InputError], object]) -> Iterator[None]:
    """An `InputError` ends the block and goes to `refused`, as it would from `background`."""
    try:
        yield
    except InputError as error:
        refused(error)


def after_drawing(owner: QObject, action: Callable[[], object]) -> None:
    """Do `action` once the window has drawn what has just changed, if `owner` still exists."""

    def act() -> None:
        _pending.discard(act)
        if not sip.isdeleted(owner):
            action()

    _pending.add(act)
    QTimer.singleShot(1, act)  # With 0 Qt posts it at once, ahead of the painting.


def from_any_thread(owner: QObject, action: Callable[P, object]) -> Callable[P, None]:
    """For work to tell its progress: `action` is done on the window's thread, if `owner` still exists."""
    dispatcher = _dispatcher()

    def post(*arguments: P.args, **named: P.kwargs) -> None:
        dispatcher.posted.emit(lambda: sip.isdeleted(owner) or action(*arguments, **named))

    return post


def stop_signal(owner: QObject) -> threading.Event:
    """For long work to watch. It is also set when `owner` or the program ends."""
    stop = threading.Event()
    owner.destroyed.connect(lambda: stop.set())
    application: QCoreApplication | None = QCoreApplication.instance()
    if application:
        application.aboutToQuit.connect(lambda: stop.set())
    return stop


def is_idle() -> bool:
    """Whether all work is done and delivered."""
    return not _pending
