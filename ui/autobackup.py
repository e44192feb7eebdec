"""Backups while the window is open, and one on closing. Neither keeps the window waiting."""

import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from PyQt6.QtCore import QObject, QTimer

from station.lab.folder import Lab
from ui.kit.background import background
from ui.kit.signals import signal

_LOOK_EVERY_MS = 60_000
#: Apart from the window's own threads, which a long backup would otherwise hold up.
BACKUP_THREAD = ThreadPoolExecutor(1, "backup")


def _back_up(folder: Path, closing: bool) -> bool:
    from station.lab.backups import back_up_folder

    return back_up_folder(folder, closing=closing)[0]


class AutoBackup(QObject):
    #: A backup was made, or has failed.
    tried = signal()

    def __init__(self, lab: Lab) -> None:
        super().__init__()
        self._folder = lab.folder
        self._active = not lab.settings.demo
        self.timer = QTimer(self)
        self.timer.timeout.connect(self._look)
        self.timer.start(_LOOK_EVERY_MS)

    def _look(self) -> None:
        def done(tried: bool) -> None:
            if tried:
                self.tried.emit()

        if self._active:
            background(self, lambda: _back_up(self._folder, False), done, on=BACKUP_THREAD)

    def finish(self, *, back_up: bool) -> None:
        """From any thread. The program outlives its window until this last backup is done."""
        active, self._active = self._active, False
        if active and back_up:
            threading.Thread(
                target=_back_up, args=(self._folder, True), name="last-backup", daemon=False
            ).start()
