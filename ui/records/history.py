"""One instrument's errors over the years."""

from collections.abc import Sequence

from PyQt6.QtWidgets import QWidget

from methods.results import Verdict
from station.i18n import _
from station.models.journal import Record
from ui.kit.table import Column, Table
from ui.kit.widgets import card, column, label
from ui.records.charts import HistoryChart
from ui.records.columns import record_columns
from ui.records.wording import error_against


def _is_measured(record: Record) -> bool:
    """Void work says nothing about the instrument, and a failed inspection has no errors."""
    return record.verdict is not Verdict.VOID and bool(record.result.get("marks"))


def _largest_error(record: Record) -> str:
    if not _is_measured(record):
        return "—"
    errors: list[float] = [mark["error_15_kg_m3"] for mark in record.result["marks"]]
    return error_against(max(errors, key=abs), record.result["limit_kg_m3"])


class History(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.chart = HistoryChart()
        self._note = label(role="muted", wrap=True)
        self.table: Table[Record] = Table(
            [
                *record_columns("date", "number", "method"),
                Column(_("Largest error, kg/m³"), _largest_error, numeric=True),
                *record_columns("verdict"),
            ],
            _("Verifications of this instrument"),
        )
        self.table.setMinimumHeight(130)
        self._card = card("", (self.chart, 1))
        self.setLayout(column(self._note, (self._card, 3), (self.table, 2)))

    def show_records(self, records: Sequence[Record], current_id: int) -> None:
        measured = [record for record in records if _is_measured(record)]
        self._card.setVisible(bool(measured))
        if measured:
            self.chart.show_records(measured)
        self._note.setText(
            _("Errors at 15 °C of the hydrometer with this model, range, serial number and owner.")
            if len(measured) > 1
            else _("A trend needs two verifications with measured errors. Void ones do not count.")
        )
        self.table.show_items(records[::-1], key=lambda record: record.id)
        self.table.select(lambda record: record.id == current_id)
