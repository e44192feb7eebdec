"""The bench's state, as Today shows it."""

import textwrap
from typing import TYPE_CHECKING

from PyQt6.QtCore import QTimer
from PyQt6.QtWidgets import QWidget

from instruments.roles import Role
from methods.inputs import brief
from station.i18n import _, say
from station.models.settings import KEYBOARD
from station.words import ROLE_TITLES
from ui.bench.status import Monitor
from ui.kit.widgets import Badge, Notice, button, card, column, label, row

if TYPE_CHECKING:
    from ui.desk import Desk

_LIVE_MS = 1000
#: The Bench screen has the whole text.
_DETAIL_CHARACTERS = 80


class BenchCard(QWidget):
    def __init__(self, desk: "Desk") -> None:
        super().__init__()
        self._desk = desk
        self._monitor = Monitor.of(desk)
        self._notice = Notice()
        self._badges = {role: Badge() for role in Role}
        self._details = {role: label("", "hint", wrap=True) for role in Role}
        self._test_button = button(_("Test all connections"), self._test)
        head = row(label(_("Bench"), "heading"), None, self._test_button)
        tiles = (
            column(
                label(say(ROLE_TITLES[role])), row(self._badges[role], None), self._details[role], None, gap=4
            )
            for role in Role
        )
        self.setLayout(column(card("", head, self._notice, row(*((tile, 1) for tile in tiles)))))
        self._timer = QTimer(self)
        self._timer.setInterval(_LIVE_MS)
        self._timer.timeout.connect(self.refresh)
        self._monitor.changed.connect(self.refresh)
        self._monitor.refused.connect(self._notice.refuse)
        self.refresh()

    def refresh(self) -> None:
        saved, demo = self._monitor.saved(), self._desk.lab.settings.demo
        for role, connection in saved.items():
            status = self._monitor.status(role, connection)
            wired = connection.driver != KEYBOARD
            source = _("virtual bench") if demo else brief(connection.resource) if wired else ""
            self._badges[role].tell(status.word, status.tone)
            self._details[role].setText(
                textwrap.shorten(status.detail, _DETAIL_CHARACTERS, placeholder="…") or source
            )
        self._test_button.setText(_("Test all connections") if self._wired() else _("Connect instruments"))
        self._test_button.setEnabled(self._monitor.can_test)
        if self._desk.run.active:
            self._timer.start()
        else:
            self._timer.stop()

    def _wired(self) -> bool:
        settings = self._desk.lab.settings
        return settings.demo or any(each.driver != KEYBOARD for each in settings.bench.values())

    def _test(self) -> None:
        self._notice.tell()
        if self._wired():
            self._monitor.test(self._monitor.saved())
        else:
            self._desk.go("bench")
