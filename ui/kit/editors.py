"""One editor for each kind of field. They hand over text as typed; the model decides what it means."""

import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from pydantic import BaseModel
from PyQt6.QtCore import QObject
from PyQt6.QtWidgets import QCheckBox, QLineEdit, QWidget

from methods.fields import FieldSpec, Kind
from methods.inputs import MAX_TEXT
from station.i18n import _, say
from ui.kit.grid import Grid
from ui.kit.inputs import Chooser, DateField, NumberField, shown, words
from ui.kit.signals import signal
from ui.kit.widgets import column, literal, panel

_SHORT_PX = 220
_CELL = re.compile(r"\[(?P<row>\d+)\](\[(?P<column>\d+)\]|\.(?P<key>[\w.]+))?.*")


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
        return self.line.text().strip()

    def set_data(self, value: Any) -> None:
        self.line.setText(shown(value))
        self.line.setCursorPosition(0)


def _split(text: str) -> list[str]:
    return [part for part in re.split(r"\s*;\s*|,?\s+", text.strip()) if part]


class _Numbers(_Line):
    def __init__(self, spec: FieldSpec) -> None:
        super().__init__(spec)
        self.line.setMaxLength(10_000)
        self.line.setMaximumWidth(2 * _SHORT_PX)
        self.line.setPlaceholderText("; ".join(map(say, spec.label.columns)) or _("numbers, parted by ;"))

    def data(self) -> Any:
        return _split(self.line.text())

    def set_data(self, value: Any) -> None:
        self.line.setText("; ".join(map(shown, value or ())))


class _Flag(Editor):
    def __init__(self, spec: FieldSpec) -> None:
        super().__init__(spec)
        self.widget = self._box = QCheckBox(literal(say(spec.label.text)))
        self._box.toggled.connect(self.edited)

    def data(self) -> Any:
        return self._box.isChecked()

    def set_data(self, value: Any) -> None:
        self._box.setChecked(bool(value))

    def is_blank(self) -> bool:
        return self._box.isChecked() == bool(self.spec.default)


class _Choice(Editor):
    def __init__(self, spec: FieldSpec) -> None:
        super().__init__(spec)
        # With no default the operator must choose: the first of a list is no answer.
        self.widget = self._chooser = Chooser(
            {**({None: "—"} if spec.default is None else {}), **spec.choices}
        )
        self._chooser.currentIndexChanged.connect(self.edited)

    def data(self) -> Any:
        return self._chooser.value()

    def set_data(self, value: Any) -> None:
        self._chooser.set_value(value)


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
            box.setChecked(each in (value or ()))


class _NumberRows(Editor):
    def __init__(self, spec: FieldSpec) -> None:
        super().__init__(spec)
        self.heads = self._heads()
        self.widget = self.grid = Grid(
            [textwrap.fill(head, 18, break_long_words=False) for head in self.heads]
        )
        self.grid.edited.connect(self.edited)

    def _heads(self) -> list[str]:
        return [say(head) for head in self.spec.label.columns]

    def data(self) -> Any:
        return self.grid.rows()

    def set_data(self, value: Any) -> None:
        self.grid.set_rows([[shown(cell) for cell in cells] for cells in value or ()])

    def _section(self, cell: re.Match[str]) -> int | None:
        return int(cell["column"]) - 1 if cell["column"] else None

    def point_at(self, rest: str, cause: str) -> str:
        if (cell := _CELL.fullmatch(rest)) is None:
            return cause
        section = self._section(cell)
        self.grid.point_at(int(cell["row"]), section or 0)
        if section is not None:
            cause = _("{label}: {cause}", label=self.heads[section], cause=cause)
        return _("row {number}: {cause}", number=cell["row"], cause=cause)


def _leaves(
    specs: Sequence[FieldSpec], above: tuple[str, ...] = ()
) -> Iterator[tuple[tuple[str, ...], FieldSpec]]:
    for spec in specs:
        if spec.kind is Kind.GROUP:
            yield from _leaves(spec.fields, (*above, spec.key))
        else:
            yield (*above, spec.key), spec


class _ModelRows(_NumberRows):
    """A row for each model, and a column for each of its fields."""

    def _heads(self) -> list[str]:
        self._columns = list(_leaves(self.spec.fields))
        parts = ((say(spec.label.text), words(spec.unit)) for _path, spec in self._columns)
        return [", ".join(filter(None, part)) for part in parts]

    def data(self) -> Any:
        rows = []
        for texts in self.grid.rows():
            keys: dict[str, Any] = {}
            for (path, spec), text in zip(self._columns, texts, strict=True):
                if text:
                    table = keys
                    for key in path[:-1]:
                        table = table.setdefault(key, {})
                    table[spec.key] = _split(text) if spec.kind is Kind.NUMBERS else text
            rows.append(keys)
        return rows

    def set_data(self, value: Any) -> None:
        rows = [each.model_dump() if isinstance(each, BaseModel) else each for each in value or ()]
        self.grid.set_rows([[_cell_text(keys, path) for path, _spec in self._columns] for keys in rows])

    def _section(self, cell: re.Match[str]) -> int | None:
        paths = [".".join(path) for path, _spec in self._columns]
        return paths.index(cell["key"]) if cell["key"] in paths else None


def _cell_text(keys: Any, path: Sequence[str]) -> str:
    for key in path:
        keys = keys.get(key) if isinstance(keys, Mapping) else None
    return "; ".join(map(shown, keys)) if isinstance(keys, list | tuple) else shown(keys)


_EDITORS: Mapping[Kind, type[Editor]] = {
    Kind.NUMBERS: _Numbers,
    Kind.FLAG: _Flag,
    Kind.CHOICE: _Choice,
    Kind.CHOICES: _Choices,
    Kind.GRID: _NumberRows,
    Kind.ROWS: _ModelRows,
}


def editor_for(spec: FieldSpec) -> Editor:
    return _EDITORS.get(spec.kind, _Line)(spec)
