"""A tank's table goes with the tank: see `Label.owned_by`."""

from collections.abc import Sequence
from typing import Any

from PyQt6.QtCore import QObject
from PyQt6.QtWidgets import QLineEdit

from ui.kit.editors import Editor


class Ownership(QObject):
    """Empties a table while the fields that say whose it is name another. Typing them back returns it."""

    def __init__(self, table: Editor, owners: Sequence[Editor]) -> None:
        super().__init__()
        self._table, self._owners = table, owners
        #: The table as it was given, and what the owners said then. An empty one claims nothing.
        self._rows: Any = []
        self._whose: list[Any] = []
        self._switching = False
        table.edited.connect(self._table_edited)
        for owner in owners:
            owner.edited.connect(self._follow)
            if isinstance(owner.widget, QLineEdit):
                owner.widget.editingFinished.connect(self._adopt)

    def forget(self) -> None:
        """Before the whole form is filled anew; `note` follows."""
        self._rows, self._switching = [], True

    def note(self) -> None:
        self._switching = False
        self._rows, self._whose = self._table.data(), [owner.data() for owner in self._owners]

    def _table_edited(self) -> None:
        if not self._switching:
            self.note()

    def _adopt(self) -> None:
        """A number that is typed after its table becomes the table's once it is typed out."""
        if self._table.data():
            self._whose = [owner.data() or was for owner, was in zip(self._owners, self._whose, strict=True)]

    def _follow(self) -> None:
        if not self._rows:
            return
        pairs = zip((owner.data() for owner in self._owners), self._whose, strict=True)
        another = any(now and was and now != was for now, was in pairs)
        if another == bool(self._table.data()):
            self._switching = True
            self._table.set_data(None if another else self._rows)
            self._switching = False
