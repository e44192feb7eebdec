"""A hydrometer's errors as charts: those of one record, and their history over the years."""

from collections.abc import Sequence
from datetime import date

import pyqtgraph as pg
from PyQt6.QtCore import QSize
from PyQt6.QtWidgets import QWidget

from methods.hydrometers.verdict import HydrometerResult
from methods.results import Verdict
from station.i18n import _
from station.models.journal import Record
from ui.kit.inputs import shown
from ui.kit.plots import SERIES, Plot
from ui.kit.table import Column, Table
from ui.kit.theme import Tone, colours
from ui.kit.widgets import card, column, label
from ui.records.wording import error_against, record_columns

_SYMBOLS = ("o", "s", "t1", "d", "p", "star")
_MOST_TICKS = 10


class _LimitChart(Plot):
    def __init__(self, x_title: str) -> None:
        super().__init__(x_title, _("Error, kg/m³"))
        self.setMinimumHeight(150)

    def sizeHint(self) -> QSize:
        return QSize(300, 190)

    def frame(self, limit: float, errors: Sequence[float], tone: Tone, headroom: float = 1.3) -> None:
        self.clear()
        self.band(-limit, limit, tone)
        self.addLine(y=0, pen=colours().edge)
        reach = max([limit, *map(abs, errors)])
        self.setYRange(-1.3 * reach, headroom * reach, padding=0)

    def label_ticks(self, ticks: Sequence[tuple[float, str]]) -> None:
        self.getAxis("bottom").setTicks([ticks[:: len(ticks) // _MOST_TICKS + 1]])


class ErrorChart(_LimitChart):
    """Void work is drawn in grey: it is not held against the limit."""

    def __init__(self, result: HydrometerResult) -> None:
        super().__init__(_("Mark, kg/m³"))
        judged = result.verdict is not Verdict.VOID
        marks = sorted(result.marks, key=lambda mark: mark.nominal_kg_m3)
        places, errors = [mark.nominal_kg_m3 for mark in marks], [mark.error_15_kg_m3 for mark in marks]
        beyond = [judged and not mark.within_limit for mark in marks]
        ink = colours().ink(Tone.INFO if judged else Tone.PLAIN)
        self.frame(result.limit_kg_m3, errors, Tone.GOOD if judged else Tone.PLAIN)
        self.plot(
            places,
            errors,
            pen=pg.mkPen(ink, width=1.5),
            symbol=["x" if out else "o" for out in beyond],
            symbolBrush=[pg.mkBrush(colours().bad if out else ink) for out in beyond],
            symbolSize=[17 if out else 11 for out in beyond],
            symbolPen=None,
            antialias=True,
        )
        self.setXRange(places[0], places[-1], padding=0.1)
        self.label_ticks([(place, shown(place)) for place in places])


class HistoryChart(_LimitChart):
    """A line for each mark, from the errors as they were recorded."""

    def __init__(self) -> None:
        super().__init__("")
        self.addLegend(offset=(8, 1), colCount=6, labelTextColor=colours().text)

    def show_records(self, records: Sequence[Record]) -> None:
        """`records` are oldest first, and each has marks."""
        series: dict[float, list[tuple[int, float]]] = {}
        for record in records:
            for mark in record.result["marks"]:
                point = record.date.toordinal(), mark["error_15_kg_m3"]
                series.setdefault(mark["nominal_kg_m3"], []).append(point)
        errors = [error for points in series.values() for _day, error in points]
        self.frame(records[-1].result["limit_kg_m3"], errors, Tone.GOOD, headroom=1.9)
        for place, (nominal, points) in enumerate(sorted(series.items())):
            colour = SERIES[place % len(SERIES)]
            self.plot(
                *map(list, zip(*points, strict=True)),
                name=_("{value:g} kg/m³", value=nominal),
                pen=pg.mkPen(colour, width=2),
                symbol=_SYMBOLS[place % len(_SYMBOLS)],
                symbolBrush=colour,
                symbolPen=None,
                antialias=True,
            )
        first, last = records[0].date, records[-1].date
        if last.year - first.year > 1:
            ticks = {date(year, 1, 1): str(year) for year in range(first.year, last.year + 2)}
        else:
            ticks = {day: shown(day) for day in (first, last)}
        self.label_ticks([(day.toordinal(), text) for day, text in ticks.items()])
        self.setXRange(min(ticks).toordinal() - 1, max(ticks).toordinal() + 1, padding=0.08)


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
