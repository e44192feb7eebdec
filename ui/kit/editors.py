"""One editor for each kind of field. They hand over text as typed; the model decides what it means."""

import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from pydantic import BaseModel
from PyQt6.QtCore import QObject, QSignalBlocker
from PyQt6.QtWidgets import QCheckBox, QLineEdit, QWidget

from methods.fields import FieldSpec, Kind
from methods.inputs import MAX_TEXT
from methods.messages import Message
from station.i18n import _, say
from ui.kit.dialogs import Dialog
from ui.kit.grid import Grid
from ui.kit.inputs import Chooser, DateField, NumberField, shown, words
from ui.kit.signals import signal
from ui.kit.widgets import column, literal, panel

_SHORT_PX = 220
_TABLES = (Kind.GRID, Kind.ROWS)
_END = r"[-−+]?\d+(?:[.,]\d+)?"
#: A range as certificates print it. A hyphen with a space on one side only is the next number's sign.
_RANGE = re.compile(rf"(?:от|from)?\s*({_END})(?:-|\s+-\s+|\s*(?:[–—…÷]|\.{{2,3}}|до|to)\s*)({_END})", re.I)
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
        return _unsigned(self.line.text().strip(), self.spec.label.text)

    def set_data(self, value: Any) -> None:
        self.line.setText(shown(value))
        self.line.setCursorPosition(0)


def _unsigned(text: str, caption: Message) -> str:
    """Where the caption has a ±, the number may have it too."""
    return re.sub(r"^(±|\+/?-)\s*", "", text) if "±" in caption.template else text


def _split(text: str) -> list[str]:
    return [part for part in re.split(r"\s*;\s*|,?\s+", text.strip()) if part]


def _listed(value: Any) -> Sequence[Any]:
    """A file may have one value where a list belongs."""
    return value if isinstance(value, list | tuple) else () if value is None else (value,)


class _Numbers(_Line):
    def __init__(self, spec: FieldSpec) -> None:
        super().__init__(spec)
        self.line.setMaxLength(10_000)
        self.line.setMaximumWidth(2 * _SHORT_PX)
        self.line.setPlaceholderText("; ".join(map(say, spec.label.columns)) or _("numbers, parted by ;"))

    def data(self) -> Any:
        is_range = [head.template for head in self.spec.label.columns] == ["lowest", "highest"]
        ends = _RANGE.fullmatch(self.line.text().strip()) if is_range else None
        return list(ends.groups()) if ends else _split(self.line.text())

    def set_data(self, value: Any) -> None:
        self.line.setText("; ".join(map(shown, _listed(value))))


class _Flag(Editor):
    def __init__(self, spec: FieldSpec) -> None:
        super().__init__(spec)
        self.widget = self._box = QCheckBox(literal(say(spec.label.text)))
        self._box.toggled.connect(self.edited)

    def data(self) -> Any:
        return self._box.isChecked()

    def set_data(self, value: Any) -> None:
        self._box.setChecked(_meant(self.spec, value) is not False and bool(value))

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
        meant = self.spec.default if value is None else _meant(self.spec, value)
        self._chooser.offer(self._offered | {meant: self._offered.get(meant, shown(meant))})
        self._chooser.set_value(meant)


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
            box.setChecked(each in [_meant(self.spec, given) for given in _listed(value)])


class _NumberRows(Editor):
    def __init__(self, spec: FieldSpec) -> None:
        super().__init__(spec)
        self.heads = self._heads()
        self.widget = self.grid = Grid(
            [textwrap.fill(head, 18, break_long_words=False) for head in self.heads]
        )
        self.grid.edited.connect(self._grid_edited)

    def _grid_edited(self) -> None:
        self.edited.emit()

    def _heads(self) -> list[str]:
        return [say(head) for head in self.spec.label.columns]

    def data(self) -> Any:
        heads = self.spec.label.columns
        return [list(map(_unsigned, texts, heads)) for texts in self.grid.rows()]

    def set_data(self, value: Any) -> None:
        self.grid.set_rows([[shown(cell) for cell in _listed(cells)] for cells in _listed(value)])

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
    """A row for each model, and a column for each of its fields.

    A row carries its unlabelled keys, and its own tables, whose cells give their length and open a dialog.
    """

    def __init__(self, spec: FieldSpec) -> None:
        super().__init__(spec)
        for section, (_path, leaf) in enumerate(self._columns):
            if leaf.kind in _TABLES:
                self.grid.edit_elsewhere(section)
            elif leaf.kind in (Kind.CHOICE, Kind.FLAG):
                self.grid.offer(section, list(_names(leaf).values()))
        self.grid.opened.connect(self._open)

    def _grid_edited(self) -> None:
        for section, (path, spec) in enumerate(self._columns):
            owners = [
                (at, key) for at, (key, leaf) in enumerate(self._columns) if leaf.key in spec.label.owned_by
            ]
            for place in self.grid.carried if owners else ():
                if [key for at, key in owners if self._replaced(place, at, key)]:
                    self.grid.carried[place] = _with(self.grid.carried[place], path, None)
                    if cell := self.grid.item(place, section):
                        with QSignalBlocker(self.grid):
                            cell.setText("")
        super()._grid_edited()

    def _replaced(self, place: int, section: int, path: Sequence[str]) -> bool:
        """Note a cell's text in what its row carries, and tell whether it takes the place of another."""
        cell, keys = self.grid.item(place, section), self.grid.carried[place]
        before, now = shown(_at(keys, path)).strip(), cell.text().strip() if cell else ""
        if now in ("", before):
            return False
        self.grid.carried[place] = _with(keys, path, now)
        return bool(before)

    def _heads(self) -> list[str]:
        self._columns = list(_leaves(self.spec.fields))
        titles = [say(spec.label.text) for _path, spec in self._columns]
        groups = {spec.key: say(spec.label.text) for spec in self.spec.fields}
        return [
            f"{groups[path[0]]}: " * (len(path) > 1 and titles.count(title) > 1)
            + ", ".join(filter(None, (title, words(spec.unit))))
            for title, (path, spec) in zip(titles, self._columns, strict=True)
        ]

    def data(self) -> Any:
        rows = []
        for place, texts in zip(self.grid.filled(), self.grid.rows(), strict=True):
            keys = self.grid.carried.get(place, {})
            for (path, spec), text in zip(self._columns, texts, strict=True):
                keys = _with(keys, path, _cell_value(spec, text, _at(keys, path)) if text else None)
            rows.append(keys)
        return rows

    def set_data(self, value: Any) -> None:
        given = [each.model_dump() if isinstance(each, BaseModel) else each for each in _listed(value)]
        rows = [keys if isinstance(keys, Mapping) else _with({}, self._columns[0][0], keys) for keys in given]
        self.grid.set_rows(
            [[_cell_text(spec, _at(keys, path)) for path, spec in self._columns] for keys in rows], rows
        )

    def _open(self, place: int, section: int) -> None:
        path, spec = self._columns[section]
        keys, inner, cell = self.grid.carried.get(place, {}), editor_for(spec), self.grid.item(place, section)
        inner.set_data(_at(keys, path) if cell and cell.text() else None)

        def submit(dialog: Dialog) -> None:
            self.grid.carried[place] = _with(keys, path, inner.data())
            self.grid.set_text(place, section, _cell_text(spec, inner.data()))
            dialog.accept()

        Dialog(self.grid, say(spec.label.text), inner.widget, action=_("Save"), submit=submit).open()

    def point_at(self, rest: str, cause: str) -> str:
        """A pasted choice is refused in the words of the list, not in the keys of a file."""
        if (cell := _CELL.fullmatch(rest)) and (section := self._section(cell)) is not None:
            path, spec = self._columns[section]
            typed = [_at(keys, path) for keys in self.data()[int(cell["row"]) - 1 :][:1]]
            if spec.kind is Kind.CHOICE and typed and typed[0] not in spec.choices:
                cause = _("must be one of: {names}", names="; ".join(_names(spec).values()))
        return super().point_at(rest, cause)

    def _section(self, cell: re.Match[str]) -> int | None:
        paths = [".".join(path) for path, _spec in self._columns]
        return paths.index(cell["key"]) if cell["key"] in paths else None


def _at(keys: Any, path: Sequence[str]) -> Any:
    for key in path:
        keys = keys.get(key) if isinstance(keys, Mapping) else None
    return keys


def _with(keys: Any, path: Sequence[str], value: Any) -> dict[str, Any]:
    """A copy of `keys` with `value` at `path`. None takes the key out, and any group that is left empty."""
    copy = dict(keys) if isinstance(keys, Mapping) else {}
    copy[path[0]] = (_with(copy.get(path[0]), path[1:], value) or None) if path[1:] else value
    return {key: inner for key, inner in copy.items() if inner is not None}


def _names(spec: FieldSpec) -> dict[Any, str]:
    if spec.kind is Kind.FLAG:
        return {True: _("yes"), False: _("no")}
    return {value: words(name) for value, name in spec.choices.items()}


def _meant(spec: FieldSpec, given: Any) -> Any:
    """The choice with this key or name, in any case. Anything else stays, for the model to refuse."""
    text = shown(given).strip().casefold()
    matching = (
        value for value, name in _names(spec).items() if text in (shown(value).casefold(), name.casefold())
    )
    return next(matching, shown(given))


def _cell_text(spec: FieldSpec, value: Any) -> str:
    if spec.kind in _TABLES:
        return _("rows: {count}", count=len(_listed(value))) if value else ""
    names = _names(spec)
    return "; ".join(names.get(_meant(spec, each), shown(each)) for each in _listed(value))


def _cell_value(spec: FieldSpec, text: str, carried: Any) -> Any:
    if spec.kind in _TABLES:
        return carried or text
    if spec.kind is Kind.CHOICES:
        return [_meant(spec, part) for part in text.split(";")]
    return _split(text) if spec.kind is Kind.NUMBERS else _meant(spec, _unsigned(text, spec.label.text))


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
