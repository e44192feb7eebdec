"""A table to type in, or to paste into from a spreadsheet."""

from collections.abc import Sequence

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PyQt6.QtWidgets import QApplication, QHeaderView, QTableWidget, QTableWidgetItem

from ui.kit.signals import signal
from ui.kit.theme import Tone, colours

MAX_ROWS = 10_000
_ROW_PX = 28
_SHOWN_ROWS = 10


class Grid(QTableWidget):
    """Holds text. There is always one empty row at the end, and empty rows count for nothing."""

    edited = signal()

    def __init__(self, heads: Sequence[str]) -> None:
        super().__init__(1, len(heads))
        self.setHorizontalHeaderLabels(heads)
        head, side = self.horizontalHeader(), self.verticalHeader()
        assert head is not None and side is not None
        self._head = head
        head.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        head.setResizeContentsPrecision(30)
        head.setMinimumSectionSize(80)
        head.setStretchLastSection(True)
        side.setDefaultSectionSize(_ROW_PX)
        self.setTabKeyNavigation(False)
        self.itemChanged.connect(self._changed)
        self._fit()

    def _texts(self, place: int) -> list[str]:
        cells = (self.item(place, section) for section in range(self.columnCount()))
        return [cell.text().strip() if cell else "" for cell in cells]

    def _filled(self) -> list[int]:
        return [place for place in range(self.rowCount()) if any(self._texts(place))]

    def rows(self) -> list[list[str]]:
        return [self._texts(place) for place in self._filled()]

    def set_rows(self, rows: Sequence[Sequence[str]]) -> None:
        self.setRowCount(0)
        self._put(rows, 0, 0)

    def point_at(self, number: int, section: int) -> None:
        """Mark a cell of the `number`th filled row, counted from 1."""
        if 1 <= number <= len(filled := self._filled()):
            cell = self.item(filled[number - 1], section) or QTableWidgetItem()
            self.blockSignals(True)
            cell.setBackground(colours().fill(Tone.BAD))
            if cell.tableWidget() is None:
                self.setItem(filled[number - 1], section, cell)
            self.blockSignals(False)
            self.setCurrentItem(cell)

    def _put(self, rows: Sequence[Sequence[str]], top: int, left: int) -> None:
        self.blockSignals(True)
        self.setRowCount(max(self.rowCount(), top + len(rows)))
        for place, texts in enumerate(rows, top):
            for section, text in zip(range(left, self.columnCount()), texts, strict=False):
                self.setItem(place, section, QTableWidgetItem(text))
        self.blockSignals(False)
        self._fit()
        self.edited.emit()

    def _changed(self, cell: QTableWidgetItem) -> None:
        self.blockSignals(True)
        cell.setData(Qt.ItemDataRole.BackgroundRole, None)
        self.blockSignals(False)
        self._fit()
        self.edited.emit()

    def _fit(self) -> None:
        if not self.rowCount() or any(self._texts(self.rowCount() - 1)):
            self.insertRow(self.rowCount())
        rows = min(max(self.rowCount(), 2), _SHOWN_ROWS)
        self.setFixedHeight(self._head.sizeHint().height() + rows * _ROW_PX + 20)

    def _paste(self, text: str) -> None:
        rows = [line.split("\t") for line in text.splitlines()]
        top, left = max(self.currentRow(), 0), max(self.currentColumn(), 0)
        # A paste that does not fit is refused whole: cutting it short would lose readings unseen.
        if len(rows) > MAX_ROWS or any(any(texts[self.columnCount() - left :]) for texts in rows):
            QApplication.beep()
        else:
            self._put(rows, top, left)

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        if event and event.matches(QKeySequence.StandardKey.Paste) and (board := QGuiApplication.clipboard()):
            self._paste(board.text())
        elif event and event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            for cell in self.selectedItems():
                cell.setText("")
        elif event and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._advance()
        else:
            super().keyPressEvent(event)

    def _advance(self) -> None:
        """Enter goes along the row, then to the start of the next."""
        place, section = divmod(
            self.currentRow() * self.columnCount() + self.currentColumn() + 1, self.columnCount()
        )
        self.setFocus()  # Closes the cell's editor, which may add a row.
        self.setCurrentCell(min(place, self.rowCount() - 1), section)
