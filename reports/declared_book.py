"""A work as a spreadsheet that follows from its declared fields."""

from collections.abc import Sequence

from reports import declared, numbers, wording
from reports.pdf.declared import findings
from reports.spreadsheet import Page, workbook
from reports.work import AnyWork


def declared_xlsx(work: AnyWork, title: str, conclusion: Sequence[str] = ()) -> bytes:
    """The results, then the inputs, with each list of rows on a sheet of its own."""
    paper = work.paperwork
    title = f"{title} № {paper.number or '___'} от {numbers.day(paper.date) or '___'}"
    notes = [
        *wording.standing(paper),
        f"Методика: {work.result.standard}. Исполнитель: {paper.verifier or '___'}",
        *conclusion,
        *findings(work),
    ]
    pages = []
    for name, content in (("Результаты", declared.results(work)), ("Исходные данные", declared.inputs(work))):
        pages.append(Page(name, title, ("Величина", "Значение"), content.values, notes, (70, 40)))
        for each in content.listings:
            again = any(page.name == each.title for page in pages)
            pages.append(
                Page(f"{each.title} (данные)" if again else each.title, title, each.heads, each.rows)
            )
    return workbook(pages, demo=paper.simulated)
