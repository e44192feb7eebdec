"""A work's inputs and results as rows of cells, from its declared fields, for PDFs and spreadsheets."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from methods.fields import FieldSpec, Kind, describe
from methods.figures import Value, figure_tables, figures, titled
from methods.messages import Message
from reports import numbers
from reports.work import AnyWork

Cell = str | Decimal


@dataclass(frozen=True)
class Listing:
    key: str
    title: str
    heads: Sequence[str]
    rows: Sequence[Sequence[Cell]]


@dataclass(frozen=True)
class Declared:
    values: Sequence[tuple[str, Cell]]
    listings: Sequence[Listing]


def printed(cell: Cell) -> str:
    return numbers.decimal(cell) if isinstance(cell, Decimal) else cell


def results(work: AnyWork) -> Declared:
    def cell(value: Value) -> Cell:
        return work.say(value) if isinstance(value, Message) else value

    return Declared(
        [(work.say(titled(one.label)), cell(one.value)) for one in figures(work.result)],
        [
            Listing(
                table.key,
                work.say(table.label.text),
                [work.say(titled(head)) for head in table.heads],
                [[cell(value) for value in row] for row in table.rows],
            )
            for table in figure_tables(work.result)
        ],
    )


def inputs(work: AnyWork) -> Declared:
    """Empty fields, and those that do not apply, are left out."""
    values, listings = [], []
    for key, above, spec, value in _given(work, describe(type(work.sheet)), work.sheet):
        if spec.kind is Kind.GRID:
            heads = [work.say(head) for head in spec.label.columns]
            rows = [[_cell(work, spec, each) for each in row] for row in value]
            listings.append(Listing(key, _name(work, above, spec), heads, rows))
        elif spec.kind is Kind.ROWS:
            named = [
                {
                    _name(work, *found[1:3]): _cell(work, *found[2:])
                    for found in _given(work, spec.fields, row)
                    if found[2].kind not in (Kind.GRID, Kind.ROWS)
                }
                for row in value
            ]
            heads = list(dict.fromkeys(head for row in named for head in row))
            listings.append(
                Listing(
                    key,
                    _name(work, above, spec),
                    heads,
                    [[row.get(head, "") for head in heads] for row in named],
                )
            )
        else:
            values.append((_name(work, above, spec), _cell(work, spec, value)))
    return Declared(values, listings)


def _given(
    work: AnyWork, specs: Sequence[FieldSpec], model: Any, path: str = "", above: str = ""
) -> Iterator[tuple[str, str, FieldSpec, Any]]:
    """Each field's key, the titles of the groups that it lies in, its declaration and its value."""
    for spec in specs:
        value = getattr(model, spec.key)
        if value in (None, "", ()) or not spec.applies(vars(model)):
            continue
        if spec.kind is Kind.GROUP:
            inside = f"{above}{work.say(spec.label.text)} · "
            yield from _given(work, spec.fields, value, f"{path}{spec.key}.", inside)
        else:
            yield path + spec.key, above, spec, value


def _name(work: AnyWork, above: str, spec: FieldSpec) -> str:
    return above + work.say(
        Message("{label}, {unit}", label=spec.label.text, unit=spec.unit) if spec.unit else spec.label.text
    )


def _cell(work: AnyWork, spec: FieldSpec, value: Any) -> Cell:
    match value:
        case tuple():
            return "; ".join(printed(_cell(work, spec, each)) for each in value)
        case _ if value in spec.choices:
            return work.say(Message("{value}", value=spec.choices[value]))
        case bool():
            return "да" if value else "нет"
        case int() | float():
            return Decimal(f"{value:.12g}")
        case date():
            return numbers.day(value)
    return str(value)
