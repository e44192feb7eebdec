"""A result's uncertainty: every point's U, and the budget of the largest as a table with its bar chart."""

from reportlab.graphics.shapes import Drawing
from reportlab.platypus import Flowable

from methods.paperwork import AnyWork
from methods.uncertainty import shown
from methods.uncertainty.budget import Budget, estimates_in
from reports import declared
from reports.listing import printed
from reports.pdf import blocks, charts, fonts, tables, text
from reports.pdf.page import WIDTH
from reports.pdf.text import paragraph

_TITLE = "Неопределённость измерений"
_SHARES = (46, 11, 12, 10, 21)
_BAR_WIDTH = WIDTH * _SHARES[-1] / sum(_SHARES) - 6


def uncertainty(work: AnyWork, *notes: str) -> blocks.Section:
    """Empty for a result that has no budgets."""
    if not (found := work.result.budgets):
        return _TITLE, []
    [summary] = tables.listed(declared.worded(work, shown.summary(found)))
    story = blocks.together(summary, paragraph(work.say(shown.COVERAGE_NOTE), text.NOTE))
    if (largest := shown.largest(found)).lines:
        which = " с наибольшей U" if found[1:] else ""
        title = paragraph(f"Бюджет неопределённости{which}. {work.say(largest.title)}", text.TABLE_TITLE)
        starred = [paragraph(work.say(shown.ESTIMATES_NOTE), text.NOTE)] if estimates_in([largest]) else []
        story += blocks.together(title, _with_bars(work, largest), *starred)
    return _TITLE, [*story, *(paragraph(note, text.NOTE) for note in notes)]


def _with_bars(work: AnyWork, budget: Budget) -> Flowable:
    """An estimate's bar is hollow, so the chart needs no colour."""
    sources = declared.worded(work, shown.sources(budget))
    rows: list[list[str | Flowable]] = []
    for line, cells in zip(budget.lines, sources.rows, strict=True):
        bar = Drawing(_BAR_WIDTH, 8, initialFontName=fonts.REGULAR)
        width = _BAR_WIDTH * shown.share_of_largest(budget, line)
        bar.add(charts.box(0, 0, width, 6, None if line.estimated else text.MUTED, text.MUTED))
        rows.append([*map(printed, cells), bar])
    return tables.table([*sources.heads, "Диаграмма вкладов"], rows, _SHARES, pad=0.5)
