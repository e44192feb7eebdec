"""Any result's labelled values and tables."""

from collections.abc import Sequence
from operator import itemgetter

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QGridLayout, QWidget

from methods.figures import Figure, FigureTable, figure_tables, figures, titled
from methods.results import Result
from station.i18n import say, say_value
from ui.kit.table import Column, Table
from ui.kit.widgets import card, label

_ROWS_IN_SIGHT = 10


def figure_cards(result: Result) -> list[QWidget]:
    values = figures(result)
    return [*([_values(values)] if values else []), *map(_table, figure_tables(result))]


def _values(values: Sequence[Figure]) -> QWidget:
    grid = QGridLayout()
    grid.setColumnStretch(0, 1)
    grid.setColumnStretch(1, 1)
    for line, figure in enumerate(values):
        grid.addWidget(label(say(titled(figure.label)), "muted", wrap=True), line, 0)
        value = label(say_value(figure.value), wrap=True)
        value.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        grid.addWidget(value, line, 1)
    return card("", grid)


def _table(figures: FigureTable) -> QWidget:
    table: Table[Sequence[str]] = Table(
        [
            Column(say(titled(head)), itemgetter(place), numeric=bool(head.unit), stretch=not place)
            for place, head in enumerate(figures.heads)
        ]
    )
    table.setAccessibleName(say(figures.label.text))
    table.show_items([list(map(say_value, row)) for row in figures.rows])
    table.setMinimumHeight(table.rowHeight(0) * (min(len(figures.rows), _ROWS_IN_SIGHT) + 2))
    return card(say(figures.label.text), table)
