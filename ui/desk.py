"""What all screens share: the lab, its bench, and the way to another screen."""

from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, Any

from PyQt6.QtCore import QObject

from ui.autobackup import AutoBackup
from ui.kit.signals import signal
from ui.preferences import Preferences
from ui.run.controller import RunController

if TYPE_CHECKING:
    from station.lab.folder import Lab


class Desk(QObject):
    #: The lab's data has changed.
    changed = signal()
    #: A screen's key and its arguments.
    screen_wanted = signal(str, dict)
    #: Another lab, already open, is to take this one's place in the window.
    lab_wanted = signal(object)
    #: The lab is to be closed for a restore, of this file or of None.
    restore_wanted = signal(object)
    preferences_changed = signal()

    def __init__(self, lab: "Lab", preferences: Preferences) -> None:
        super().__init__()
        self.lab = lab
        self.preferences = preferences
        #: Does the screens' writes in the order they were asked for.
        self.writer = ThreadPoolExecutor(1, "window-write")
        #: The method and the jobs' ids of the last run that would not start.
        self.refused_run: tuple[str, list[int]] | None = None
        self.run = RunController(lab)
        self.run.changed.connect(self.changed)
        self.backups = AutoBackup(lab)
        self.backups.tried.connect(self.changed)

    def go(self, screen: str, **arguments: Any) -> None:
        self.screen_wanted.emit(screen, arguments)

    def close(self, *, back_up: bool = True) -> None:
        """Blocks until the run has paused and the writes are done; so not for the window's thread."""
        self.run.close()
        self.writer.shutdown()
        self.lab.close()
        self.backups.finish(back_up=back_up)
