"""The one key that advances a run: Enter, Space, or a foot switch that acts as either."""

import math
import time

from PyQt6.QtCore import QEvent, QObject, Qt
from PyQt6.QtGui import QKeyEvent
from PyQt6.QtWidgets import QAbstractButton, QApplication, QLineEdit, QWidget

from ui.kit.signals import signal

#: Nobody reads an instruction and carries it out in less time, and no switch bounces for longer.
GUARD_S = 0.5
_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Space)


class Pedal(QObject):
    """Hears the key wherever the focus is in `area`. Space is left to a text field or a tabbed-to button."""

    pressed = signal()

    def __init__(self, area: QWidget) -> None:
        super().__init__(area)  # type: ignore[arg-type]
        self.guard_s = GUARD_S
        self._area = area
        self._last = -math.inf
        application: object = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._follow)

    def hear(self, *others: QWidget) -> None:
        """Widgets outside the area where the key advances too."""
        for widget in others:
            widget.installEventFilter(self)  # type: ignore[arg-type]

    def _follow(self, old: QWidget | None, new: QWidget | None) -> None:
        if new is not None and self._area.isAncestorOf(new):
            new.installEventFilter(self)  # type: ignore[arg-type]

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        if not isinstance(event, QKeyEvent) or event.type() != QEvent.Type.KeyPress:
            return False
        if event.key() not in _KEYS:
            return False
        if event.key() == Qt.Key.Key_Space and isinstance(watched, QLineEdit | QAbstractButton):
            return False
        before, self._last = self._last, time.monotonic()
        if not event.isAutoRepeat() and self._last - before >= self.guard_s:
            self.pressed.emit()
        return True
