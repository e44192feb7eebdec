"""A hydrometer's errors as charts: those of one record, and their history over the years."""

from collections.abc import Sequence
from datetime import date
from html import escape

import pyqtgraph as pg
from PyQt6.QtCore import QSize
from PyQt6.QtWidgets import QWidget

from methods.hydrometers.verdict import HydrometerResult
from methods.messages import InputError
from methods.results import Verdict
from station.i18n import _
from station.models.journal import Record
from ui.kit.inputs import shown
from ui.kit.plots import SERIES, Plot
from ui.kit.table import Column, Table
from ui.kit.theme import Tone, colours
from ui.kit.widgets import card, column, label
from ui.records.wording import error_against, in_unit, record_columns, unit_of

_SYMBOLS = ("o", "s", "t1", "d", "p", "star")
_MOST_TICKS = 10


class _LimitChart(Plot):
    def __init__(self, x_title: str, unit: str) -> None:
        super().__init__(x_title, in_unit(_("Error"), unit))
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
        super().__init__(in_unit(_("Mark"), unit_of(result)), unit_of(result))
        judged = result.verdict is not Verdict.VOID
        marks = sorted(result.marks, key=lambda mark: mark.nominal)
        places, errors = [mark.nominal for mark in marks], [mark.error for mark in marks]
        beyond = [judged and not mark.within_limit for mark in marks]
        ink = colours().ink(Tone.INFO if judged else Tone.PLAIN)
        self.frame(result.limit, errors, Tone.GOOD if judged else Tone.PLAIN)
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
        super().__init__("", "")
        self.addLegend(offset=(8, 1), colCount=6, labelTextColor=colours().text)

    def show_results(self, results: Sequence[tuple[date, HydrometerResult]]) -> None:
        """They are oldest first and in one unit, and each has marks."""
        newest = results[-1][1]
        self.name_axes("", in_unit(_("Error"), unit_of(newest)))
        series: dict[float, list[tuple[int, float]]] = {}
        for day, result in results:
            for mark in result.marks:
                series.setdefault(mark.nominal, []).append((day.toordinal(), mark.error))
        errors = [error for points in series.values() for _day, error in points]
        self.frame(newest.limit, errors, Tone.GOOD, headroom=1.9)
        for place, (nominal, points) in enumerate(sorted(series.items())):
            colour = SERIES[place % len(SERIES)]
            self.plot(
                *map(list, zip(*points, strict=True)),
                name=escape(f"{shown(nominal)} {unit_of(newest)}"),
                pen=pg.mkPen(colour, width=2),
                symbol=_SYMBOLS[place % len(_SYMBOLS)],
                symbolBrush=colour,
                symbolPen=None,
                antialias=True,
            )
        first, last = results[0][0], results[-1][0]
        if last.year - first.year > 1:
            ticks = {date(year, 1, 1): str(year) for year in range(first.year, last.year + 2)}
        else:
            ticks = {day: shown(day) for day in (first, last)}
        self.label_ticks([(day.toordinal(), text) for day, text in ticks.items()])
        self.setXRange(min(ticks).toordinal() - 1, max(ticks).toordinal() + 1, padding=0.08)


def _measured(record: Record) -> HydrometerResult | None:
    """Void work says nothing about the instrument, and a failed inspection has no errors."""
    if record.verdict is Verdict.VOID or not record.result.get("marks"):
        return None
    try:
        result = record.as_sealed().result
    except InputError:  # Its own screen says what is wrong with it.
        return None
    return result if isinstance(result, HydrometerResult) else None


class History(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.chart = HistoryChart()
        self._measured: dict[int, HydrometerResult] = {}
        self._note = label(role="muted", wrap=True)
        self.table: Table[Record] = Table(
            [
                *record_columns("date", "number", "method"),
                Column(_("Largest error"), self._largest_error, numeric=True),
                *record_columns("verdict"),
            ],
            _("Verifications of this instrument"),
        )
        self.table.setMinimumHeight(130)
        self._card = card("", (self.chart, 1))
        self.setLayout(column(self._note, (self._card, 3), (self.table, 2)))

    def _largest_error(self, record: Record) -> str:
        if (result := self._measured.get(record.id)) is None:
            return "—"
        error = max((mark.error for mark in result.marks), key=abs)
        return f"{error_against(error, result.limit, result.basis.places)} {unit_of(result)}"

    def show_records(self, records: Sequence[Record], current_id: int) -> None:
        self._measured = {record.id: result for record in records if (result := _measured(record))}
        dated = [
            (record.date, self._measured[record.id]) for record in records if record.id in self._measured
        ]
        measured = [(day, result) for day, result in dated if unit_of(result) == unit_of(dated[-1][1])]
        self._card.setVisible(bool(measured))
        if measured:
            self.chart.show_results(measured)
        self._note.setText(
            _(
                "Errors at {t:g} °C of the hydrometer with this model, range, serial number and owner.",
                t=measured[-1][1].basis.graduated_c,
            )
            if len(measured) > 1
            else _("A trend needs two verifications with measured errors. Void ones do not count.")
        )
        self.table.show_items(records[::-1], key=lambda record: record.id)
        self.table.select(lambda record: record.id == current_id)
