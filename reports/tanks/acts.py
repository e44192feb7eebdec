"""What the acts of both annual checks share: their readings as a table, and their spreadsheet."""

from collections.abc import Sequence
from decimal import Decimal

from reports import declared, numbers, wording
from reports.declared import Declared, Listing
from reports.pdf.declared import findings
from reports.work import AnyWork


def with_points(work: AnyWork, points: Sequence[Sequence[float]], title: str) -> Declared:
    """The inputs, with a row of readings for each point of the hatch."""
    width = max([2, *map(len, points)])
    rows: list[list[str | Decimal]] = [
        [str(place), *(Decimal(f"{one:.12g}") for one in readings), *["—"] * (width - len(readings))]
        for place, readings in enumerate(points, 1)
    ]
    heads = ["Точка", *(f"Отсчёт {place}, мм" for place in range(1, width + 1))]
    return Declared(declared.inputs(work).values, [Listing("points", title, heads, rows)])


def act_xlsx(work: AnyWork, title: str, given: Declared, conclusion: Sequence[str]) -> bytes:
    from reports.spreadsheet import Page, workbook

    paper = work.paperwork
    notes = [
        *[wording.UNAPPROVED] * paper.draft,
        f"Дата: {numbers.day(paper.date)}. Методика: {work.result.standard}. Исполнитель: {paper.verifier}",
        *filter(None, [wording.replacing(paper)]),
        *conclusion,
        *findings(work),
    ]
    title = f"{title} № {paper.number}"
    values = [*given.values, *declared.results(work).values]
    pages = [Page("Акт", title, ("Величина", "Значение"), dict.fromkeys(values), notes, (55, 45))]
    pages += [Page(listing.title, title, listing.heads, listing.rows) for listing in given.listings]
    return workbook(pages, demo=paper.simulated)
