"""A work as a spreadsheet that follows from its declared fields."""

from collections.abc import Iterator

from reports import declared, numbers
from reports.declared import Declared
from reports.spreadsheet import Page, workbook
from reports.wording import UNAPPROVED
from reports.work import AnyWork


def declared_xlsx(work: AnyWork, title: str) -> bytes:
    """The results, then the inputs, with each list of rows on a sheet of its own."""
    paper, result = work.paperwork, work.result
    notes = [
        *([UNAPPROVED] if paper.draft else []),
        f"Дата: {numbers.day(paper.date) or '—'}. Методика: {result.standard}",
        *(f"Результат недействителен: {work.say(one.message)}" for one in result.violations),
        *(work.say(one.message) for one in (*result.reasons, *result.warnings)),
    ]
    heading = f"{title} № {paper.number}" if paper.number else title

    def pages(name: str, content: Declared) -> Iterator[Page]:
        yield Page(name, heading, ("Величина", "Значение"), content.values, notes, (58, 34))
        for one in content.listings:
            yield Page(one.title, f"{name}: {one.title}", one.heads, one.rows)

    return workbook(
        [*pages("Результаты", declared.results(work)), *pages("Исходные данные", declared.inputs(work))],
        demo=paper.simulated,
    )
