"""A result's working: each value with its formula, in symbols and with the numbers put in."""

from collections.abc import Callable, Sequence
from decimal import Decimal

from PyQt6.QtWidgets import QWidget

from methods.results import Derivation
from station.i18n import _, localise_number, say
from ui.kit.inputs import shown
from ui.kit.table import Column, Table
from ui.kit.widgets import card, column, row, scrolled, selectable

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
