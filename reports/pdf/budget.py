"""A result's uncertainty: every point's U, and the budget of the largest as a table with its bar chart."""

from reportlab.graphics.shapes import Drawing
from reportlab.platypus import Flowable, Table

from methods.figures import FigureTable, Value, titled
from methods.messages import Message
from methods.uncertainty import shown
from methods.uncertainty.budget import Budget, estimates_in
from reports import numbers
from reports.pdf import blocks, charts, fonts, text
from reports.pdf.page import WIDTH
from reports.pdf.text import paragraph
from reports.work import AnyWork

_SHARES = (47, 10, 12, 10, 21)
_BAR_WIDTH = WIDTH * _SHARES[-1] / sum(_SHARES) - 6


def budgets(work: AnyWork) -> list[Flowable]:
    """Empty for a result that has none."""
    if not (found := work.result.budgets):
        return []
    head, *rows = _words(work, shown.summary(found))
    story = blocks.together(
        blocks.table(head, rows, (32, 19, 14, 15, 20)), paragraph(work.say(shown.COVERAGE_NOTE), text.NOTE)
    )
    if not (largest := shown.largest(found)).lines:
        return story
    which = " с наибольшей U" if found[1:] else ""
    title = paragraph(text.bold(f"Бюджет неопределённости{which}. {work.say(largest.title)}"), text.NOTE)
    notes = [paragraph(work.say(shown.ESTIMATES_NOTE), text.NOTE)] if estimates_in([largest]) else []
    return story + blocks.together(title, _with_bars(work, largest), *notes)


def _words(work: AnyWork, table: FigureTable) -> list[list[str]]:
    def cell(value: Value) -> str:
        if isinstance(value, Message):
            return work.say(value)
        return value if isinstance(value, str) else numbers.decimal(value)

    return [[*map(cell, row)] for row in (tuple(map(titled, table.heads)), *table.rows)]


def _with_bars(work: AnyWork, budget: Budget) -> Table:
    """An estimate's bar is hollow, so the chart needs no colour."""
    bars: list[Flowable] = [paragraph("Диаграмма вкладов", text.CELL_CENTRED)]
    for line in budget.lines:
        bar = Drawing(_BAR_WIDTH, 8, initialFontName=fonts.REGULAR)
        fill, width = (
            None if line.estimated else text.MUTED,
            _BAR_WIDTH * shown.share_of_largest(budget, line),
        )
        bar.add(charts.box(0, 1, width, 7, fill, text.MUTED))
        bars.append(bar)
    rows = [
        [paragraph(name, text.CELL), *(paragraph(cell, text.CELL_CENTRED) for cell in cells), bar]
        for (name, *cells), bar in zip(_words(work, shown.sources(budget)), bars, strict=True)
    ]
    return blocks.grid(
        rows,
        _SHARES,
        ("GRID", (0, 0), (-2, -1), 0.4, text.RULE),
        ("BOX", (0, 0), (-1, -1), 0.4, text.RULE),
        ("BACKGROUND", (0, 0), (-1, 0), text.SHADE),
        ("VALIGN", (0, 0), (-1, -1), "MIDDLE"),
        repeat=1,
        pad=0.5,
    )
