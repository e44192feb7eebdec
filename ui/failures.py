"""What happens to an error that nothing caught: a log entry and a plain dialog."""

import contextlib
import sys
from pathlib import Path
from types import TracebackType

from platformdirs import user_log_path
from PyQt6.QtWidgets import QMainWindow

from station import __version__
from station.i18n import _, explain
from ui.kit.background import Refusal
from ui.kit.dialogs import Dialog, inform


def log_path() -> Path:
    return user_log_path("areolab", appauthor=False) / "areolab.log"


def _write(error: BaseException) -> None:
    import logging.handlers

    log = logging.getLogger("areolab")
    with contextlib.suppress(OSError):
        log_path().parent.mkdir(parents=True, exist_ok=True)
        handler = logging.handlers.RotatingFileHandler(log_path(), "a", 1_000_000, 3, encoding="utf-8")
        handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
        log.addHandler(handler)
        try:
            log.error("Areolab %s: unexpected error", __version__, exc_info=error)
        finally:
            log.removeHandler(handler)
            handler.close()


def catch_failures(window: QMainWindow) -> None:
    """Without this hook PyQt ends the program on any error in a slot."""

    def hook(kind: type[BaseException], error: BaseException, traceback: TracebackType | None) -> None:
        if isinstance(error, KeyboardInterrupt):
            window.close()
            return
        if isinstance(error, Refusal):
            inform(window, _("That cannot be done"), explain(error))
            return
        _write(error)
        title = _("Something unexpected went wrong")
        # An error in a timer or a paint comes again and again; one dialog is enough.
        if not any(dialog.isVisible() and dialog.title == title for dialog in window.findChildren(Dialog)):
            text = _(
                "Every reading shown so far is saved, and an unfinished run can be resumed from Today. "
                "The details for the developers are in {path}",
                path=log_path(),
            )
            inform(window, title, text)

    sys.excepthook = hook
