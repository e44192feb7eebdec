"""Tables of cells that a work's PDF and spreadsheet share, and those that follow from its fields."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from methods.fields import FieldSpec, Kind, describe
from methods.figures import FigureTable, Value, figure_tables, figures, titled
from methods.messages import Message
from methods.paperwork import AnyWork
from reports import numbers

#: A number comes rounded for print, and stays a number in a spreadsheet.
Cell = str | Decimal

#: The heads of a listing of single values.
VALUES = ("Величина", "Значение")


@dataclass(frozen=True)
class Listing:
    title: str
    heads: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    #: Of its sheet in a spreadsheet, where the title is too long for one.
    tab: str = ""


def printed(cell: Cell) -> str:
    return numbers.decimal(cell) if isinstance(cell, Decimal) else cell


_TABLES = (Kind.GRID, Kind.ROWS)


def results(work: AnyWork) -> list[Listing]:
    """The single values, then each list of rows."""
    values = [(work.say(titled(one.label)), _figure(work, one.value)) for one in figures(work.result)]
    tables = [worded(work, table) for table in figure_tables(work.result)]
    return [Listing("Результаты", VALUES, values), *tables]


def worded(work: AnyWork, table: FigureTable) -> Listing:
    heads = [work.say(titled(head)) for head in table.heads]
    rows = [[_figure(work, value) for value in row] for row in table.rows]
    return Listing(work.say(table.label.text), heads, rows)


def inputs(work: AnyWork, without: Collection[str] = ()) -> list[Listing]:
    """The single values, then each table. Left out are the keys in `without`, and what does not apply."""
    values, tables = [], []
    for key, name, spec, value in _given(work, describe(type(work.sheet)), work.sheet):
        if key in without:
            continue
        if spec.kind is Kind.GRID:
            heads = [work.say(head) for head in spec.label.columns]
            tables.append(Listing(name, heads, [[_cell(work, spec, one) for one in row] for row in value]))
        elif spec.kind is Kind.ROWS:
            tables.append(_rows(work, name, spec, value))
        else:
            values.append((name, _cell(work, spec, value)))
    return [Listing("Исходные данные", VALUES, values), *tables]


def results_and_inputs(work: AnyWork) -> list[Listing]:
    """The sheets of a spreadsheet that has no prescribed form."""
    return [*results(work), *inputs(work)]


def _figure(work: AnyWork, value: Value) -> Cell:
    return work.say(value) if isinstance(value, Message) else value


def _rows(work: AnyWork, title: str, of: FieldSpec, rows: Sequence[Any]) -> Listing:
    named = [
        {
            name: _cell(work, spec, value)
            for _, name, spec, value in _given(work, of.fields, row)
            if spec.kind not in _TABLES
        }
        for row in rows
    ]
    heads = list(dict.fromkeys(head for row in named for head in row))
    return Listing(title, heads, [[row.get(head, "") for head in heads] for row in named])


def _given(
    work: AnyWork, specs: Sequence[FieldSpec], model: Any, path: str = "", above: str = ""
) -> Iterator[tuple[str, str, FieldSpec, Any]]:
    """Each filled field's key, its name after those of its groups, its declaration and its value."""
    for spec in specs:
        value = getattr(model, spec.name)
        if value in (None, "", ()) or not spec.applies(vars(model)):
            continue
        name = above + work.say(spec.label.text)
        if spec.kind is Kind.GROUP:
            yield from _given(work, spec.fields, value, f"{path}{spec.key}.", f"{name} · ")
        else:
            unit = f", {_figure(work, spec.unit)}" if spec.unit else ""
            yield path + spec.key, name + unit, spec, value


def _cell(work: AnyWork, spec: FieldSpec, value: Any) -> Cell:
    match value:
        case tuple():
            return "; ".join(printed(_cell(work, spec, each)) for each in value)
        case _ if value in spec.choices:
            return _figure(work, spec.choices[value])
        case bool():
            return "да" if value else "нет"
        case int() | float():
            return numbers.exact(value)
        case date():
            return numbers.day(value)
    return str(value)


def at_points(title: str, points: Sequence[Sequence[float]]) -> Listing:
    """A row of readings for each point of the hatch."""
    width = max([2, *map(len, points)])
    rows: list[list[Cell]] = [
        [str(place), *map(numbers.exact, readings), *["—"] * (width - len(readings))]
        for place, readings in enumerate(points, 1)
    ]
    return Listing(title, ["Точка", *(f"Отсчёт {place}, мм" for place in range(1, width + 1))], rows)
