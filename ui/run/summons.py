"""Calls the operator to the bench: a sound, and a strip on every screen but the run's."""

import time

from PyQt6.QtWidgets import QApplication, QWidget

from station.i18n import _, say
from ui.desk import Desk
from ui.kit.theme import Tone
from ui.kit.widgets import Notice, button, row

#: After a shorter wait the operator is still at the bench, and a sound would only annoy.
AWAY_AFTER_S = 3.0


class Summons(QWidget):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self._watched = False
        self._waiting_since: float | None = None
        self._notice = Notice()
        layout = row((self._notice, 1), button(_("To the run"), lambda: desk.go("run"), key="F2"))
        layout.setContentsMargins(16, 8, 16, 0)
        self.setLayout(layout)
        desk.run.heard.connect(self._hear)
        desk.run.ended.connect(self._end)
        self._show()

    def set_watched(self, watched: bool) -> None:
        """Whether the run's own screen is in front."""
        self._watched = watched
        self._show()

    def _hear(self, event: object) -> None:
        from station.runs.events import Prompt, Waiting

        if isinstance(event, Waiting):
            self._waiting_since = self._waiting_since or time.monotonic()
            self._show()
        elif isinstance(event, Prompt):
            away = self._waiting_since and time.monotonic() - self._waiting_since >= AWAY_AFTER_S
            self._waiting_since = None
            if away or event.warning:
                self._call()
            self._show()

    def _end(self, finished: bool, failure: Exception | None) -> None:
        self._show()
        if failure:
            self._call()
            self._notice.tell(_("The run has stopped. Nothing is lost, and it can be resumed."), Tone.BAD)
            self.setVisible(not self._watched)

    def _call(self) -> None:
        from ui.run.sound import chime

        QApplication.alert(self)
        if self._desk.preferences.sound:
            chime()

    def _show(self) -> None:
        status = self._desk.run.status
        self.setVisible(status is not None and not self._watched)
        if prompt := self._desk.run.prompt:
            self._notice.tell(_("The run needs you: {text}", text=prompt.text), Tone.WARNING)
        elif status and not self._watched:
            self._notice.tell(say(status.text), Tone.INFO)
