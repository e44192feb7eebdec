"""How a result came about: each formula in symbols and with its numbers, and the uncertainty budget."""

import re
from collections.abc import Mapping, Sequence

from reportlab.graphics.shapes import Drawing
from reportlab.platypus import Flowable

from methods.figures import subject_of
from methods.paperwork import AnyWork
from methods.results import Derivation
from methods.uncertainty import shown
from methods.uncertainty.budget import Budget, estimates_in
from reports import listing, numbers
from reports.pdf import blocks, charts, page, tables, text
from reports.pdf.blocks import Section
from reports.pdf.text import Markup, escaped, markup, paragraph, symbol


def calculation(work: AnyWork, given: Sequence[listing.Listing], *between: Section) -> list[Section]:
    """The sections of a plain calculation: inputs, working and results."""
    return [
        ("Исходные данные", tables.titled(given)),
        *between,
        ("Обработка результатов", working(work)),
        ("Результаты", tables.titled(listing.results(work))),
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


_TITLE = "Неопределённость измерений"
_SHARES = (46, 11, 12, 10, 21)
_BAR_WIDTH = page.WIDTH * _SHARES[-1] / sum(_SHARES) - 6


def uncertainty(work: AnyWork, *notes: str) -> blocks.Section:
    """Empty for a result that has no budgets."""
    if not (found := work.result.budgets):
        return _TITLE, []
    [summary] = tables.listed(listing.worded(work, shown.summary(found)))
    story = blocks.together(summary, paragraph(work.say(shown.COVERAGE_NOTE), text.NOTE))
    if (largest := shown.largest(found)).lines:
        which = " с наибольшей U" if found[1:] else ""
        title = paragraph(f"Бюджет неопределённости{which}. {work.say(largest.title)}", text.TABLE_TITLE)
        starred = [paragraph(work.say(shown.ESTIMATES_NOTE), text.NOTE)] if estimates_in([largest]) else []
        story += blocks.together(title, _with_bars(work, largest), *starred)
    return _TITLE, [*story, *(paragraph(note, text.NOTE) for note in notes)]


def _with_bars(work: AnyWork, budget: Budget) -> Flowable:
    """An estimate's bar is hollow, so the chart needs no colour."""
    sources = listing.worded(work, shown.sources(budget))
    rows: list[list[str | Flowable]] = []
    for line, cells in zip(budget.lines, sources.rows, strict=True):
        bar = Drawing(_BAR_WIDTH, 8, initialFontName=text.REGULAR)
        width = _BAR_WIDTH * shown.share_of_largest(budget, line)
        bar.add(charts.box(0, 0, width, 6, None if line.estimated else text.MUTED, text.MUTED))
        rows.append([*map(listing.printed, cells), bar])
    return tables.table([*sources.heads, "Диаграмма вкладов"], rows, _SHARES, pad=0.5)
