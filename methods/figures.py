"""A result's values as people see them. The terminal, the window and spreadsheets follow from this."""

import dataclasses
import functools
import re
import typing
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from methods.fields import Label
from methods.messages import Message
from methods.rounding import deciding, half_up

#: A number comes rounded for print.
Value = Decimal | Message | str
#: The unit of a column that is in its result's own `unit`.
OWN_UNIT = Message("the scale's unit")


@dataclasses.dataclass(frozen=True)
class Places:
    """How many decimals are printed: `Annotated[float, Label("Gross mass", unit=TONNE), Places(3)]`."""

    count: int
    #: The sibling field with this value's upper limit. Past it, the digit that decides is printed too.
    limit: str = ""


@dataclasses.dataclass(frozen=True)
class Figure:
    key: str
    label: Label
    value: Value


@dataclasses.dataclass(frozen=True)
class FigureTable:
    key: str
    label: Label
    heads: tuple[Label, ...]
    rows: tuple[tuple[Value, ...], ...]


def figures(result: Any) -> list[Figure]:
    """The labelled single values that a result has. A labelled part of it gives its own."""
    found = []
    for key, (label, places) in _labelled(type(result)).items():  # type: ignore[arg-type]
        value = getattr(result, key)
        if dataclasses.is_dataclass(value) and not isinstance(value, Message):
            found += [dataclasses.replace(one, key=f"{key}.{one.key}") for one in figures(value)]
        elif value is not None and not isinstance(value, tuple):
            if places.limit:
                value = deciding(value, 0, getattr(result, places.limit), places.count)
            found.append(Figure(key, label, _shown(value, label, places.count)))
    return found


def figure_tables(result: Any) -> list[FigureTable]:
    """The labelled lists of rows that a result has. A column that is empty throughout is left out."""
    tables = []
    for key, (label, _) in _labelled(type(result)).items():  # type: ignore[arg-type]
        if isinstance(rows := getattr(result, key), tuple) and rows:
            cells = [{figure.key: figure for figure in figures(row)} for row in rows]
            heads = {name: _in_unit_of(result, figure.label) for row in cells for name, figure in row.items()}
            values = tuple(tuple(row[name].value if name in row else "" for name in heads) for row in cells)
            tables.append(FigureTable(key, label, tuple(heads.values()), values))
    return tables


def _in_unit_of(result: Any, label: Label) -> Label:
    return label.in_unit(result.unit) if label.unit is OWN_UNIT else label


def path_of(result: Any, key: str) -> Iterator[tuple[str, str, Label | None]]:
    """Each name in a key such as `tanks[2].mass_t`, with its row's number and its label, if it has them."""
    whole = result
    for name, number in re.findall(r"(\w+)(?:\[(\d+)\])?", key):
        labels = _labelled(type(result)) if dataclasses.is_dataclass(result) else {}  # type: ignore[arg-type]
        yield name, number, _in_unit_of(whole, labels[name][0]) if name in labels else None
        result = getattr(result, name, None)
        if number and result:
            result = result[int(number) - 1]


def subject_of(result: Any, key: str) -> Message:
    """The label and row of the value at a key; empty if it has no label."""
    row, label = "", None
    for _, number, its_label in path_of(result, key):
        row, label = f" [{number}]" if number else row, its_label
    return Message("{value}{row}", value=label.text if label else "", row=row if label else "")


def titled(label: Label) -> Message:
    return Message("{label}, {unit}", label=label.text, unit=label.unit) if label.unit else label.text


@functools.cache
def _labelled(kind: type) -> Mapping[str, tuple[Label, Places]]:
    found = {}
    for key, hint in typing.get_type_hints(kind, include_extras=True).items():
        notes = getattr(hint, "__metadata__", ())
        if label := next((note for note in notes if isinstance(note, Label)), None):
            found[key] = label, next((note for note in notes if isinstance(note, Places)), Places(0))
    return found


def _shown(value: Any, label: Label, places: int) -> Value:
    if label.choices:
        return label.choices[value]
    if isinstance(value, bool):
        return Message("yes") if value else Message("no")
    if isinstance(value, int | float):
        return half_up(value, places)
    return value if isinstance(value, Decimal | Message) else str(value)
