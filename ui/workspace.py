"""An open lab in the window: the rail, the strips that every screen shares, and the screens."""

import pkgutil
from functools import partial
from typing import Any

from PyQt6.QtGui import QKeySequence, QResizeEvent, QShortcut
from PyQt6.QtWidgets import QStackedWidget, QWidget

from station.i18n import _
from ui.desk import Desk
from ui.kit.background import background
from ui.kit.signals import signal
from ui.kit.theme import Tone
from ui.kit.widgets import Badge, column, row
from ui.rail import Rail
from ui.run.summons import Summons
from ui.screen import Screen
from ui.screens import SCREENS
from ui.signin import UserButton

_NARROW_BELOW_PX = 1180


class Workspace(QWidget):
    #: A screen has come to the front.
    shown = signal()

    def __init__(self, desk: Desk, first: str = "today", replaces: "Workspace | None" = None) -> None:
        super().__init__()
        self._drafts: dict[str, Any] = replaces.drafts() if replaces else {}
        self.desk = desk
        self.screens: dict[str, Screen] = {}
        self.key = ""
        self._stack = QStackedWidget()
        self._rail = Rail()
        self.user = UserButton(desk)
        self._rail.add_foot(self.user)
        self._summons = Summons(desk)
        strips: list[QWidget] = [self._summons]
        if desk.lab.settings.demo:
            demo = Badge(_("Demo lab: the readings are simulated"), Tone.WARNING)
            demo.setStyleSheet("border-radius: 0")
            strips.insert(0, demo)
        self.setLayout(row(self._rail, (column(*strips, (self._stack, 1), gap=0), 1), gap=0))

        self._rail.chosen.connect(desk.go)
        desk.screen_wanted.connect(self._open)
        desk.changed.connect(self._refresh)
        for number, key in enumerate(self._rail.keys[:9], 1):
            QShortcut(QKeySequence(f"Ctrl+{number}"), self, partial(desk.go, key))
        for keys, step in (("Ctrl+PgDown", 1), ("Ctrl+PgUp", -1)):
            QShortcut(QKeySequence(keys), self, partial(self._step, step))
        QShortcut(QKeySequence("F5"), self, self._refresh)
        self._open(first, {})
        if replaces:
            self.user.refresh()

    def drafts(self) -> dict[str, Any]:
        return self._drafts | {key: screen.draft() for key, screen in self.screens.items()}

    def _step(self, step: int) -> None:
        self.desk.go(self._rail.neighbour(step))

    def _open(self, key: str, arguments: dict[str, Any]) -> None:
        def bring_forward(kind: type[Screen]) -> None:
            if key not in self.screens:
                self.screens[key] = kind(self.desk)
                self._stack.addWidget(self.screens[key])
                if key in self._drafts:
                    self.screens[key].restore(self._drafts.pop(key))
            screen, self.key = self.screens[key], key
            self._stack.setCurrentWidget(screen)
            self._summons.set_watched(key == "run")
            screen.setFocus()
            screen.enter(**arguments)
            self.repaint()
            self.shown.emit()
            screen.refresh()

        self._rail.select(key)
        background(self, partial(pkgutil.resolve_name, SCREENS[key].target), bring_forward, newest="screen")

    def _refresh(self) -> None:
        if self.key:
            self.screens[self.key].refresh()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        for part in (self._rail, self.user):
            part.set_narrow(self.width() < _NARROW_BELOW_PX)
