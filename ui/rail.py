"""The list of screens at the window's left."""

from PyQt6.QtCore import QSize, Qt
from PyQt6.QtGui import QResizeEvent
from PyQt6.QtWidgets import QFrame, QListWidget, QListWidgetItem, QWidget

from station.i18n import say
from ui.kit.icons import icon
from ui.kit.signals import signal
from ui.kit.theme import RAIL_TEXT
from ui.kit.widgets import column, label
from ui.screens import SCREENS

_WIDE_PX, _NARROW_PX = 184, 52
_TALL_PX, _LOW_PX = 38, 28


class Rail(QFrame):
    chosen = signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("rail")
        self.keys = [key for key, spec in SCREENS.items() if spec.icon]
        self._name = label("Areolab", "title")
        self._name.setContentsMargins(14, 14, 0, 6)
        self._list = QListWidget()
        self._list.setIconSize(QSize(22, 22))
        self._list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._list.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._items = [
            QListWidgetItem(icon(SCREENS[key].icon, RAIL_TEXT), "", self._list) for key in self.keys
        ]
        for number, (key, item) in enumerate(zip(self.keys, self._items, strict=True), 1):
            title = say(SCREENS[key].title)
            item.setToolTip(f"{title}  Ctrl+{number}" if number < 10 else title)
            item.setData(Qt.ItemDataRole.AccessibleTextRole, title)
        for picked in (self._list.itemClicked, self._list.itemActivated):
            picked.connect(lambda item: self.chosen.emit(self.keys[self._list.row(item)]))
        self._parts = column(self._name, self._list, gap=4)
        self.setLayout(self._parts)
        self.set_narrow(False)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        """The entries close up in a low window, so that all stay in sight."""
        height = max(_LOW_PX, min(_TALL_PX, self._list.height() // len(self._items)))
        for item in self._items:
            item.setSizeHint(QSize(_NARROW_PX, height))

    def add_foot(self, widget: QWidget) -> None:
        self._parts.addWidget(widget)

    def select(self, key: str) -> None:
        self._list.setCurrentRow(self.keys.index(SCREENS[key].under or key))

    def neighbour(self, step: int) -> str:
        return self.keys[(self._list.currentRow() + step) % len(self.keys)]

    def set_narrow(self, narrow: bool) -> None:
        """On a small screen only the icons are shown."""
        self.setFixedWidth(_NARROW_PX if narrow else _WIDE_PX)
        self._name.setVisible(not narrow)
        for key, item in zip(self.keys, self._items, strict=True):
            item.setText("" if narrow else f" {say(SCREENS[key].title)}")
