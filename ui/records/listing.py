"""The journal's table: it holds only the rows that were scrolled to."""

from collections.abc import Sequence

from PyQt6.QtCore import QItemSelection, QItemSelectionModel, Qt
from PyQt6.QtGui import QResizeEvent

from station.catalog import METHODS
from station.i18n import _
from station.journal import STAGES, Summary
from ui.kit.signals import signal
from ui.kit.table import Column, Table
from ui.kit.widgets import VERDICT_TONES
from ui.records.wording import STAGE_TONES, span_of, verdict_of

#: The next page is asked for this many rows before the end.
_AHEAD = 40
#: In a table narrower than this, the column gives its room to the owner.
_NEEDS_PX = {"method": 1250, "span": 1000}


def _columns() -> dict[str, Column[Summary]]:
    """By the `Search.sort` of each."""
    return {
        "number": Column(_("Number"), lambda record: record.number),
        "date": Column(_("Date"), lambda record: record.date),
        "serial": Column(_("Serial No."), lambda record: record.serial),
        "model": Column(_("Model"), lambda record: record.model),
        "span": Column(_("Range"), span_of),
        "verdict": Column(_("Verdict"), verdict_of, lambda record: VERDICT_TONES[record.verdict]),
        "stage": Column(
            _("Stage"), lambda record: STAGES[record.stage], lambda record: STAGE_TONES[record.stage]
        ),
        "owner": Column(_("Owner"), lambda record: record.owner, stretch=True),
        "method": Column(_("Method"), lambda record: METHODS[record.method].title, stretch=True),
    }


class Listing(Table[Summary]):
    order_changed = signal()
    more_wanted = signal()

    def __init__(self) -> None:
        columns = _columns()
        super().__init__(list(columns.values()), several=True)
        #: Select All was the last choice, so the rows not yet loaded are chosen too.
        self.everything = False
        self._sorts = list(columns)
        self.setAccessibleName(_("Journal"))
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
        return self._sorts[self.head.sortIndicatorSection()], descending

    def sort_by_current_column(self) -> None:
        """What a click on the heading does, for the keyboard."""
        section = max(self.currentIndex().column(), 0)
        reverse = section == self.head.sortIndicatorSection() and not self.order[1]
        self.head.setSortIndicator(
            section, Qt.SortOrder.DescendingOrder if reverse else Qt.SortOrder.AscendingOrder
        )

    def set_empty_text(self, text: str) -> None:
        self._empty = text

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
            self.setColumnHidden(self._sorts.index(name), self.width() < width)
        super().resizeEvent(event)

    def _scrolled(self, position: int) -> None:
        if (bar := self.verticalScrollBar()) and position >= bar.maximum() - _AHEAD:
            self.more_wanted.emit()
