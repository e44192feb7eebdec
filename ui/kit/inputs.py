"""Fields to type in: numbers with their unit, dates, and choices."""

from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QColor, QPainter, QPaintEvent, QWheelEvent
from PyQt6.QtWidgets import QComboBox, QLineEdit

from methods.inputs import Plausible, to_number
from methods.messages import Message
from station.i18n import _, localise_number, say
from ui.kit.theme import colours

_UNIT_GAP = 8


def words(text: Message | str) -> str:
    return text if isinstance(text, str) else say(text)


def shown(value: object) -> str:
    """A value as the operator would type it: every digit, no exponent, the language's decimal sign."""
    match value:
        case None:
            return ""
        case float():
            return localise_number(format(Decimal(repr(value)).normalize(), "f"))
        case Decimal():
            return localise_number(format(value, "f"))
        case date():
            return _("{value}", value=value)
        case Message():
            return say(value)
    return str(value)


class NumberField(QLineEdit):
    """Takes a comma or a point, and shows its unit inside its right edge."""

    def __init__(self, unit: Message | str = "", bounds: Plausible | None = None) -> None:
        super().__init__()
        self._bounds = bounds
        self.set_unit(unit or (bounds.unit if bounds else ""))
        self.setMaxLength(32)

    def set_unit(self, unit: Message | str) -> None:
        self.unit = words(unit)
        self.setAccessibleDescription(self.unit)
        self.update()

    def value(self) -> float:
        """Raises an `InputError` that says what is wrong with the text."""
        return self._bounds.check(self.text()) if self._bounds else to_number(self.text())

    def set_value(self, value: float | None) -> None:
        self.setText(shown(value))

    def paintEvent(self, event: QPaintEvent | None) -> None:
        margin = self.fontMetrics().horizontalAdvance(self.unit) + _UNIT_GAP if self.unit else 0
        if self.textMargins().right() != margin:
            self.setTextMargins(0, 0, margin, 0)
        super().paintEvent(event)
        with QPainter(self) as painter:
            painter.setPen(QColor(colours().muted))
            where = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
            painter.drawText(self.rect().adjusted(0, 0, -_UNIT_GAP, 0), where, self.unit)


class DateField(QLineEdit):
    """Typed, as 31.12.2026 or 2026-12-31, and may stay empty."""

    def __init__(self) -> None:
        super().__init__()
        self.setPlaceholderText(_("yyyy-mm-dd"))
        self.setMaxLength(16)

    def value(self) -> date | None:
        from methods.paperwork import to_date

        return to_date(self.text()) if self.text().strip() else None


class Chooser(QComboBox):
    """One of several values. The mouse wheel scrolls the page past it and never changes the choice."""

    def __init__(
        self, choices: Mapping[Any, Message | str] | None = None, name: str = "", characters: int = 12
    ) -> None:
        """`name` is for screen readers; `characters` is the least width."""
        super().__init__()
        self.setAccessibleName(name)
        self._values: list[Any] = []
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(characters)
        self.offer(choices or {})

    def offer(self, choices: Mapping[Any, Message | str]) -> None:
        """Replace the choices, keeping the present one if it is among them."""
        before = self.value()
        self.blockSignals(True)
        self.clear()
        self._values = list(choices)
        self.addItems(map(words, choices.values()))
        self.set_value(before)
        self.blockSignals(False)
        if self.value() != before:
            self.currentIndexChanged.emit(self.currentIndex())

    def value(self) -> Any:
        return self._values[self.currentIndex()] if self.currentIndex() >= 0 else None

    def set_value(self, value: object) -> None:
        if value in self._values:
            self.setCurrentIndex(self._values.index(value))

    def wheelEvent(self, event: QWheelEvent | None) -> None:
        if event:
            event.ignore()


class Suggester(Chooser):
    """Any text, with earlier ones on offer."""

    def __init__(self) -> None:
        super().__init__()
        self.setEditable(True)
        self.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)

    def suggest(self, texts: Iterable[str]) -> None:
        typed = self.currentText()
        self.offer({text: text for text in texts})
        self.setEditText(typed)
