"""The records that the run has made, each with the way to its result."""

from collections.abc import Sequence

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QWidget

from station.i18n import _
from station.models.journal import Record
from ui.desk import Desk
from ui.kit.table import Column, Table
from ui.kit.widgets import VERDICT_TONES, button, column, row
from ui.records.wording import verdict_of


class Verdicts(QWidget):
    def __init__(self, desk: Desk, *, full: bool) -> None:
        """The short form stands under the list of steps."""
        super().__init__()
        self._desk = desk
        columns: list[Column[Record]] = [
            Column(_("Serial number"), lambda record: record.serial, stretch=True),
            Column(_("Verdict"), verdict_of, lambda record: VERDICT_TONES[record.verdict]),
        ]
        if full:
            columns[:0] = (
                Column(_("Record"), lambda one: one.number),
                Column(_("Model"), lambda one: one.model),
            )
        self.table = Table(columns)
        self.table.setAccessibleName(_("Verdicts"))
        self.table.opened.connect(self._open)
        opener = button(_("Open the result"), self._open, primary=full)
        opener.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setLayout(column(self.table, row(opener, None) if full else opener, gap=6))
        if not full:
            self.table.head.hide()
            self.table.setFixedHeight(64)
        self.hide()

    def show_records(self, records: Sequence[Record]) -> None:
        if [one.id for one in records] != [one.id for one in self.table.items]:
            self.table.show_items(records, key=lambda record: record.id)
            self.table.select(lambda record: record is records[-1])
            self.table.scrollToBottom()
        self.setVisible(bool(records))

    def _open(self, record: Record | None = None) -> None:
        if record := record or self.table.current():
            self._desk.go("result", record_id=record.id)
