"""A result's working: each formula in symbols, and with its numbers."""

import re
from collections.abc import Mapping, Sequence

from reportlab.platypus import Flowable

from methods.figures import subject_of
from methods.paperwork import AnyWork
from methods.results import Derivation
from reports import declared, numbers
from reports.listing import Listing
from reports.pdf import tables
from reports.pdf.blocks import Section
from reports.pdf.text import Markup, escaped, markup, symbol


def calculation(work: AnyWork, given: Sequence[Listing], *between: Section) -> list[Section]:
    """The sections of a plain calculation: inputs, working and results."""
    return [
        ("Исходные данные", tables.titled(given)),
        *between,
        ("Обработка результатов", working(work)),
        ("Результаты", tables.titled(declared.results(work))),
    ]


def working(work: AnyWork, part: slice = slice(None)) -> list[Flowable]:
    rows = [
        (
            f"{step.formula} {work.say(subject_of(work.result, step.key))}".strip(),
            markup("{} = {} = {}", symbol(step.symbol), in_symbols(step), _in_numbers(step)),
            f"{_digits(step.value, 7)} {work.say(step.unit)}",
        )
        for step in work.result.working[part]
    ]
    head = ("Формула, величина", "Расчёт", "Значение")
    return [tables.table(head, rows, (21, 62, 17), left=(0, 1))] if rows else []


def in_symbols(step: Derivation) -> Markup:
    return filled(step, {name: symbol(name) for name in step.operands})


def filled(step: Derivation, operands: Mapping[str, str]) -> Markup:
    """The right-hand side with these operands. A negative one is put in brackets."""
    expression = re.sub(r"(?<=\d)\.(?=\d)", ",", step.expression).replace("-", numbers.MINUS)
    shown = {
        name: f"({value})" if value.startswith(numbers.MINUS) else value for name, value in operands.items()
    }
    return Markup(escaped(expression).format_map(shown))


def _in_numbers(step: Derivation) -> Markup:
    return filled(step, {name: _digits(value, 9) for name, value in step.operands.items()})


def _digits(value: float, count: int) -> str:
    return numbers.raw(float(f"{value:.{count}g}"))
