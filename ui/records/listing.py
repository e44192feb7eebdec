"""The journal's table: it holds only the rows that were scrolled to."""

from collections.abc import Sequence
from dataclasses import replace

from PyQt6.QtCore import QItemSelection, QItemSelectionModel, Qt
from PyQt6.QtGui import QResizeEvent

from station.i18n import _
from station.models.journal import Summary
from ui.kit.background import signal
from ui.kit.table import Table
from ui.records.wording import record_columns

#: The next page is asked for this many rows before the end.
_AHEAD = 40
#: In a table narrower than this, the column gives its room to the owner.
_NEEDS_PX = {"method": 1250, "span": 1000}
_SORTS = ("number", "date", "serial", "model", "span", "verdict", "stage", "owner", "method")


class Listing(Table[Summary]):
    order_changed = signal()
    more_wanted = signal()

    def __init__(self) -> None:
        columns, serial = record_columns(*_SORTS), _SORTS.index("serial")
        columns[serial] = replace(columns[serial], title=_("Serial No."))  # Shorter, in a crowded table.
        super().__init__(columns, _("Journal"), several=True)
        #: Select All was the last choice, so the rows not yet loaded are chosen too.
        self.everything = False
        self.head.setSectionsClickable(True)
        self.head.setSortIndicatorShown(True)
        self.head.setSortIndicator(0, Qt.SortOrder.DescendingOrder)
        self.head.sortIndicatorChanged.connect(self.order_changed)
        if bar := self.verticalScrollBar():
            bar.valueChanged.connect(self._scrolled)

    @property
    def order(self) -> tuple[str, bool]:
        """What to sort by, and whether descending."""
        descending = self.head.sortIndicatorOrder() is Qt.SortOrder.DescendingOrder
        return _SORTS[self.head.sortIndicatorSection()], descending

    def sort_by_current_column(self) -> None:
        """What a click on the heading does, for the keyboard."""
        section = max(self.currentIndex().column(), 0)
        reverse = section == self.head.sortIndicatorSection() and not self.order[1]
        self.head.setSortIndicator(
            section, Qt.SortOrder.DescendingOrder if reverse else Qt.SortOrder.AscendingOrder
        )

    def selectAll(self) -> None:
        super().selectAll()
        self.everything = bool(self.items)
        self.selection_changed.emit()

    def selectionChanged(self, selected: QItemSelection, deselected: QItemSelection) -> None:
        self.everything = False
        super().selectionChanged(selected, deselected)

    def show_found(self, found: Sequence[Summary]) -> None:
        """Replace the rows, keeping the selected ones and the column that the keyboard is in."""
        section = max(self.currentIndex().column(), 0)
        self.everything = False
        self.show_items(found, key=lambda record: record.id)
        if found and not self.selected():
            self.select(lambda record: record is found[0])
        cell = self.currentIndex().siblingAtColumn(section)
        self._selection.setCurrentIndex(cell, QItemSelectionModel.SelectionFlag.NoUpdate)

    def add_page(self, page: Sequence[Summary]) -> None:
        """A record made since the last page shifts the offsets, and would repeat a row."""
        known = {record.id for record in self.items}
        self.add_items([record for record in page if record.id not in known])
        if self.everything:
            self.selectAll()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        for name, width in _NEEDS_PX.items():
            self.setColumnHidden(_SORTS.index(name), self.width() < width)
        super().resizeEvent(event)

    def _scrolled(self, position: int) -> None:
        if (bar := self.verticalScrollBar()) and position >= bar.maximum() - _AHEAD:
            self.more_wanted.emit()
