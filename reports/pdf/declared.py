"""Sections, and a whole document, that follow from a method's declared fields."""

from collections.abc import Collection, Sequence

from reportlab.platypus import Flowable

from methods.results import Finding, Verdict
from reports import declared, numbers
from reports.declared import Declared, printed
from reports.pdf import blocks, record, text
from reports.pdf.blocks import Section
from reports.pdf.text import bold, or_blank, paragraph
from reports.work import AnyWork

#: A longer table starts where it stands, since no page would hold it whole.
_PAGE_ROWS = 50


def shown(content: Declared, without: Collection[str] = ()) -> list[Flowable]:
    """The values, then each listing whose key is not in `without`."""
    story: list[Flowable] = []
    if content.values:
        rows = [(name, printed(value)) for name, value in content.values]
        story.append(blocks.table(("Величина", "Значение"), rows, (66, 34)))
    for listing in content.listings:
        if listing.key not in without:
            cells = [[printed(cell) for cell in row] for row in listing.rows]
            columns = zip(listing.heads, *cells, strict=True)
            shares = [
                2 + min(14, max(len(word) for cell in column for word in [*cell.split(), ""]))
                for column in columns
            ]
            title = paragraph(listing.title, text.TABLE_TITLE)
            table = blocks.table(listing.heads, cells, shares, left=())
            story += blocks.together(title, table) if len(cells) <= _PAGE_ROWS else [title, table]
    return story


def working(work: AnyWork) -> list[Flowable]:
    """Each formula in symbols and in numbers."""
    rows = [
        (
            step.formula,
            f"{step.symbol} = {step.in_symbols()} = {step.in_numbers()}".replace(".", ",").replace("-", "−"),
            f"{numbers.raw(float(f'{step.value:.7g}'))} {work.say(step.unit)}",
        )
        for step in work.result.working
    ]
    return [blocks.table(("Формула", "Расчёт", "Значение"), rows, (11, 70, 19), left=(1,))] if rows else []


def findings(work: AnyWork) -> list[str]:
    """Why the work is void or the thing unfit, and the warnings."""

    def line(finding: Finding) -> str:
        return work.say(finding.message) + (
            f" (п.\N{NO-BREAK SPACE}{finding.clause})" if finding.clause else ""
        )

    result = work.result
    void = [bold("Требования методики не выполнены; результат недействителен.")] * (
        result.verdict is Verdict.VOID
    )
    return [*void, *map(line, (*(result.reasons or result.violations), *result.warnings))]


def document(
    work: AnyWork,
    title: str,
    sections: Sequence[Section] | None = None,
    conclusion: Sequence[str] = (),
    role: str = "Исполнитель",
    heading: str = "Заключение",
) -> bytes:
    """A Russian A4 document to sign. By default its sections are the inputs, the working and the results."""
    paper = work.paperwork
    day = or_blank(numbers.day(paper.date))

    def story() -> list[Flowable]:
        body = sections or (
            ("Исходные данные", shown(declared.inputs(work))),
            ("Обработка результатов", working(work)),
            ("Результаты", shown(declared.results(work))),
        )
        lines = [*conclusion, *findings(work)]
        ending = [paragraph(heading, text.HEADING), blocks.framed(lines)] if lines else []
        owner = [f"Владелец: {paper.owner}"] if paper.owner else []
        means = [blocks.means(paper.means)] if paper.means else []
        return [
            *record.head(
                paper,
                f"{title.upper()} № {or_blank(paper.number)}",
                f"Дата: {day}. Методика: {work.result.standard}",
                *owner,
            ),
            *blocks.numbered([("Средства измерений", means), *body]),
            record.closing(paper, *ending, role=role),
        ]

    return record.render(paper, story, f"{title} № {or_blank(paper.number)} от {day}")
