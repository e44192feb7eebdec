"""A work as a spreadsheet: a sheet for each listing, each under the same head."""

from collections.abc import Sequence

from methods.paperwork import AnyWork
from methods.results import Verdict
from reports import wording
from reports.listing import Listing, printed
from reports.spreadsheet import Page, workbook

#: Of a column, in characters.
_NARROWEST, _WIDEST = 16, 70
#: A longer conclusion would push the first table out of view.
_LINES_ABOVE = 6


def work_xlsx(
    work: AnyWork, title: str, listings: Sequence[Listing], conclusion: Sequence[str] = (), *, about: str = ""
) -> bytes:
    """The conclusion and the findings head the first sheet, or fill a last one. `about` names the object."""
    paper = work.paperwork
    head = [
        wording.UNAPPROVED * paper.draft,
        wording.replacing(paper),
        about,
        _line({"Лаборатория": paper.lab.name, "Владелец": paper.owner, "Методика": work.result.standard}),
        _line({"Исполнитель": wording.or_blank(paper.verifier), "Утвердил": paper.approver}),
        wording.VOID * (work.result.verdict is Verdict.VOID),
    ]
    ending = [*conclusion, *wording.findings(work), *wording.warnings(work)]
    shown = [one for one in listings if one.rows] or [*listings[:1]]
    if len(ending) > _LINES_ABOVE:
        shown.append(Listing("Заключение", ["Заключение"], [[line] for line in ending]))
        ending = ["Заключение и замечания — на последнем листе."]
    pages: list[Page] = []
    for one in shown:
        tab = one.tab or one.title
        tab += " (данные)" * any(page.name == tab for page in pages)
        first = [] if pages else [*ending, wording.sources(paper)]
        notes = [line for line in (*head, *first, one.title * (one.title != tab), one.note) if line]
        pages.append(Page(tab, wording.dated(title, paper), one.heads, one.rows, notes, _widths(one)))
    return workbook(pages, software=paper.software, demo=paper.simulated)


def _widths(listing: Listing) -> list[int]:
    longest = (max(len(printed(cell)) for cell in column) for column in zip(*listing.rows, strict=True))
    return [min(_WIDEST, max(_NARROWEST, length + 2)) for length in longest]


def _line(named: dict[str, str]) -> str:
    return ". ".join(f"{name}: {value}" for name, value in named.items() if value)
