"""Any result's labelled values and tables."""

from collections.abc import Sequence
from decimal import Decimal
from operator import itemgetter

from PyQt6.QtWidgets import QGridLayout, QWidget

from methods.figures import Figure, FigureTable, figure_tables, figures, titled
from methods.results import Result
from station.i18n import _, say, say_value
from ui.kit.table import Column, Table
from ui.kit.text import folded
from ui.kit.widgets import card, label, selectable

_ROWS_IN_SIGHT = 15
_HEAD_CHARACTERS = 16
_SCROLL_BAR_PX = 24


def figure_cards(result: Result) -> list[QWidget]:
    values = figures(result)
    steps = "\n".join(f"{place}) {say(step)}" for place, step in enumerate(result.instructions, 1))
    return [
        *([_values(values)] if values else []),
        *map(_table, figure_tables(result)),
        *([card(_("What to do"), label(steps, wrap=True))] if steps else []),
    ]


def _values(values: Sequence[Figure]) -> QWidget:
    grid = QGridLayout()
    grid.setColumnStretch(0, 1)
    grid.setColumnStretch(1, 1)
    for line, figure in enumerate(values):
        grid.addWidget(label(say(titled(figure.label)), "muted", wrap=True), line, 0)
        grid.addWidget(selectable(say_value(figure.value)), line, 1)
    return card("", grid)


def _table(figures: FigureTable) -> QWidget:
    table: Table[Sequence[str]] = Table(
        [
            Column(
                folded(say(titled(head)), _HEAD_CHARACTERS),
                itemgetter(place),
                numeric=bool(place) and any(isinstance(row[place], Decimal) for row in figures.rows),
            )
            for place, head in enumerate(figures.heads)
        ],
        say(figures.label.text),
    )
    table.head.setStretchLastSection(False)
    table.show_items([list(map(say_value, row)) for row in figures.rows])
    table.fit_rows(_ROWS_IN_SIGHT, _SCROLL_BAR_PX)
    return card(say(figures.label.text), table)
