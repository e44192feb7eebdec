"""Any result on the screen: its values and tables, and each value's formula with the numbers put in."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from operator import itemgetter

from PyQt6.QtWidgets import QGridLayout, QWidget

from methods.figures import Figure, FigureTable, figure_tables, figures, titled
from methods.results import Derivation, Result
from station.i18n import _, localise_number, say, say_value
from ui.kit.inputs import shown
from ui.kit.table import Column, Table
from ui.kit.widgets import card, column, folded, label, row, scrolled, selectable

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


#: Says what a value is, such as "Air density, mark 860".
Describe = Callable[[Derivation], str]


def _minus(text: str) -> str:
    return text.replace("-", "−")


def _value(step: Derivation) -> str:
    """As many digits as the operands have, less the noise of binary arithmetic around zero."""
    digits = Decimal(f"{round(step.value, 12) + 0.0:.9g}")
    return f"{_minus(shown(digits))}\u00a0{say(step.unit)}".strip()


class Formula(QWidget):
    """One value's derivation. It can be selected and copied."""

    def __init__(self) -> None:
        super().__init__()
        self._subject, self._value = selectable(role="muted"), selectable(role="heading")
        self._symbols, self._numbers = selectable(), selectable()
        self.setLayout(column(self._subject, self._symbols, self._numbers, self._value, gap=6))

    def show_step(self, step: Derivation, subject: str = "") -> None:
        source = _("formula {number}", number=step.formula) if step.formula else ""
        self._subject.setText(" · ".join(filter(None, (subject, source))))
        self._symbols.setText(f"{step.symbol} = {localise_number(step.in_symbols())}")
        self._numbers.setText(f"{step.symbol} = {_minus(localise_number(step.in_numbers()))}")
        self._value.setText(f"{step.symbol} = {_value(step)}")


class Working(QWidget):
    """Every value of a result, beside the formula of the selected one."""

    def __init__(self) -> None:
        super().__init__()
        self._describe: Describe = lambda step: ""
        self.values: Table[Derivation] = Table(
            [
                Column(_("Quantity"), lambda step: self._describe(step) or step.formula, stretch=True),
                Column(_("Symbol"), lambda step: step.symbol),
                Column(_("Value"), _value, numeric=True),
            ],
            _("Calculated values"),
            empty=_("Nothing was calculated."),
        )
        self.values.setMinimumHeight(130)
        self.values.selection_changed.connect(self._follow)
        self._formula = Formula()
        self._side = scrolled(card("", self._formula, None))
        self.setLayout(row((self.values, 2), (self._side, 1)))
        QWidget.setFocusProxy(self, self.values)
        self._follow()

    def show_steps(self, steps: Sequence[Derivation], describe: Describe = lambda step: "") -> None:
        self._describe = describe
        self.values.show_items(steps, key=lambda step: step.key)
        if steps and not self.values.current():
            self.open(steps[0].key)

    def open(self, key: str) -> None:
        """Show the formula of the value with this `Derivation.key`."""
        self.values.select(lambda step: step.key == key)
        self.values.scrollTo(self.values.currentIndex())

    def _follow(self) -> None:
        step = self.values.current()
        self._side.setVisible(step is not None)
        if step:
            self._formula.show_step(step, self._describe(step))
