"""The editors of single values. They hand over text as typed; the model decides what it means."""

import re
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from PyQt6.QtCore import QObject
from PyQt6.QtWidgets import QCheckBox, QLineEdit, QWidget

from methods.fields import ENDS, FieldSpec, Kind
from methods.figures import OWN_UNIT
from methods.inputs import MAX_TEXT, RANGE
from methods.messages import Message
from station.files import as_typed
from station.i18n import _, say
from ui.kit.background import signal
from ui.kit.dialogs import pick_file
from ui.kit.inputs import Chooser, DateField, NumberField, shown, words
from ui.kit.widgets import button, column, literal, panel, row


def unsigned(text: str, caption: Message) -> str:
    """Where the caption has a ±, the number may have it too."""
    return re.sub(r"^(±|\+/?-)\s*", "", text) if "±" in caption.template else text


def split_numbers(text: str) -> list[str]:
    return [part for part in re.split(r"\s*;\s*|,?\s+", text.strip()) if part]


def listed(value: Any) -> Sequence[Any]:
    """A file may have one value where a list belongs."""
    return value if isinstance(value, list | tuple) else () if value is None else (value,)


def names_of(spec: FieldSpec) -> dict[Any, str]:
    if spec.kind is Kind.FLAG:
        return {True: _("yes"), False: _("no")}
    return {value: words(name) for value, name in spec.choices.items()}


def matching_choice(spec: FieldSpec, given: Any) -> Any:
    """The choice with this key or name, in any case. Anything else stays, for the model to refuse."""
    text = shown(given).strip().casefold()
    matching = (
        value for value, name in names_of(spec).items() if text in (shown(value).casefold(), name.casefold())
    )
    return next(matching, shown(given))


def split_range(text: str) -> list[str]:
    return list(ends.groups()) if (ends := RANGE.fullmatch(text.strip())) else split_numbers(text)


def numbers_in(spec: FieldSpec, text: str) -> list[str]:
    return (split_range if spec.label.columns == ENDS else split_numbers)(text)


_SHORT_PX = 220


class Editor(QObject):
    edited = signal()
    widget: QWidget

    def __init__(self, spec: FieldSpec) -> None:
        super().__init__()
        self.spec = spec

    def data(self) -> Any:
        raise NotImplementedError

    def set_data(self, value: Any) -> None:
        raise NotImplementedError

    def is_blank(self) -> bool:
        """Whether it is as a new form shows it."""
        return self.data() in (None, "", [], self.spec.default, shown(self.spec.default))

    def point_at(self, rest: str, cause: str) -> str:
        """Mark the part that `rest` names, such as `[2].level_mm`, and return the cause with its place."""
        return cause

    def set_own_unit(self, unit: Message) -> None:
        """Name the unit of what is labelled with `OWN_UNIT`."""

    def put_away(self, paths: Collection[str]) -> None:
        """Hide these of its parts while they are empty."""


class _Line(Editor):
    def __init__(self, spec: FieldSpec) -> None:
        super().__init__(spec)
        if spec.kind is Kind.TEXT:
            self.line = QLineEdit()
            self.line.setMaxLength(MAX_TEXT + 1)  # One more, so that a longer paste is refused and not cut.
        else:
            self.line = DateField() if spec.kind is Kind.DATE else NumberField(spec.unit)
            self.line.setMaximumWidth(_SHORT_PX)
        self.widget = self.line
        self.line.textChanged.connect(self.edited)

    def data(self) -> Any:
        return unsigned(self.line.text().strip(), self.spec.label.text)

    def set_data(self, value: Any) -> None:
        self.line.setText(shown(value))
        self.line.setCursorPosition(0)

    def set_own_unit(self, unit: Message) -> None:
        if self.spec.unit is OWN_UNIT and isinstance(self.line, NumberField):
            self.line.set_unit(unit)


class _Numbers(_Line):
    def __init__(self, spec: FieldSpec) -> None:
        super().__init__(spec)
        self.line.setMaxLength(10_000)
        self.line.setMaximumWidth(2 * _SHORT_PX)
        self.line.setPlaceholderText("; ".join(map(say, spec.label.columns)) or _("numbers, parted by ;"))

    def data(self) -> Any:
        return numbers_in(self.spec, self.line.text())

    def set_data(self, value: Any) -> None:
        self.line.setText("; ".join(map(shown, listed(value))))


class _File(Editor):
    """The path of a file to attach: picked, typed or pasted."""

    def __init__(self, spec: FieldSpec) -> None:
        super().__init__(spec)
        self._line, title = QLineEdit(), say(spec.label.text)
        self._line.setAccessibleName(title)
        self._line.textChanged.connect(self.edited)
        pick = button(_("Choose a file…"), lambda: pick_file(self.widget, title, "*", self._take))
        self.widget = panel(row((self._line, 1), pick))
        QWidget.setFocusProxy(self.widget, self._line)

    def _take(self, path: Path) -> None:
        self._line.setText(as_typed(str(path)))

    def data(self) -> Any:
        return self._line.text().strip()

    def set_data(self, value: Any) -> None:
        self._line.setText(shown(value))


class _Flag(Editor):
    def __init__(self, spec: FieldSpec) -> None:
        super().__init__(spec)
        self.widget = self._box = QCheckBox(literal(say(spec.label.text)))
        self._box.toggled.connect(self.edited)

    def data(self) -> Any:
        return self._box.isChecked()

    def set_data(self, value: Any) -> None:
        self._box.setChecked(matching_choice(self.spec, value) is not False and bool(value))

    def is_blank(self) -> bool:
        return self._box.isChecked() == bool(self.spec.default)


class _Choice(Editor):
    def __init__(self, spec: FieldSpec) -> None:
        super().__init__(spec)
        # With no default the operator must choose: the first of a list is no answer.
        self._offered = {**({None: "—"} if spec.default is None else {}), **spec.choices}
        self.widget = self._chooser = Chooser(self._offered)
        self._chooser.currentIndexChanged.connect(self.edited)

    def data(self) -> Any:
        return self._chooser.value()

    def set_data(self, value: Any) -> None:
        """A value that is not a choice is shown as it is, so that no other takes its place unseen."""
        chosen = self.spec.default if value is None else matching_choice(self.spec, value)
        self._chooser.offer(self._offered | {chosen: self._offered.get(chosen, shown(chosen))})
        self._chooser.set_value(chosen)


class _Choices(Editor):
    def __init__(self, spec: FieldSpec) -> None:
        super().__init__(spec)
        self._boxes = {value: QCheckBox(literal(words(name))) for value, name in spec.choices.items()}
        self.widget = panel(column(*self._boxes.values(), gap=0))
        for box in self._boxes.values():
            box.toggled.connect(self.edited)

    def data(self) -> Any:
        return [value for value, box in self._boxes.items() if box.isChecked()]

    def set_data(self, value: Any) -> None:
        for each, box in self._boxes.items():
            box.setChecked(each in [matching_choice(self.spec, given) for given in listed(value)])


class _StatedChoices(_Choices):
    """No tick states nothing. That none of the choices applies is a tick of its own."""

    def __init__(self, spec: FieldSpec, if_empty: Message) -> None:
        super().__init__(spec)
        self._none = QCheckBox(literal(say(if_empty)))
        self.widget = panel(column(self._none, self.widget, gap=6))
        self._none.toggled.connect(self._none_toggled)
        for box in self._boxes.values():
            box.toggled.connect(self._choice_toggled)

    def _none_toggled(self, ticked: bool) -> None:
        if ticked:
            super().set_data(())
        self.edited.emit()

    def _choice_toggled(self, ticked: bool) -> None:
        if ticked:
            self._none.setChecked(False)

    def data(self) -> Any:
        return super().data() or ([] if self._none.isChecked() else None)

    def set_data(self, value: Any) -> None:
        super().set_data(value)
        self._none.setChecked(value in ([], ()))

    def is_blank(self) -> bool:
        return self.data() is None


_EDITORS: Mapping[Kind, type[Editor]] = {
    Kind.NUMBERS: _Numbers,
    Kind.FILE: _File,
    Kind.FLAG: _Flag,
    Kind.CHOICE: _Choice,
    Kind.CHOICES: _Choices,
}


def editor_for(spec: FieldSpec) -> Editor:
    if spec.label.if_empty:
        return _StatedChoices(spec, spec.label.if_empty)
    return _EDITORS.get(spec.kind, _Line)(spec)
