"""A work as a spreadsheet: a sheet for each listing, each under the same head."""

from collections.abc import Sequence

from methods.results import Verdict
from reports import wording
from reports.listing import Listing, printed
from reports.spreadsheet import Page, workbook
from reports.wording import or_blank
from reports.work import AnyWork

#: Of a column, in characters.
_NARROWEST, _WIDEST = 16, 70


def work_xlsx(
    work: AnyWork, title: str, listings: Sequence[Listing], conclusion: Sequence[str] = (), *, about: str = ""
) -> bytes:
    """The first sheet also has the conclusion and the findings. `about` names what was measured."""
    paper = work.paperwork
    head = [
        wording.UNAPPROVED * paper.draft,
        wording.replacing(paper),
        about,
        _line(Лаборатория=paper.lab.name, Владелец=paper.owner, Методика=work.result.standard),
        _line(Исполнитель=or_blank(paper.verifier), Утвердил=paper.approver),
        wording.VOID * (work.result.verdict is Verdict.VOID),
    ]
    ending = [*conclusion, *wording.findings(work), *wording.warnings(work), wording.sources(paper)]
    pages: list[Page] = []
    for one in [one for one in listings if one.rows] or listings[:1]:
        tab = one.tab or one.title
        tab += " (данные)" * any(page.name == tab for page in pages)
        notes = [*head, *(() if pages else ending), one.title * (one.title != tab), one.note]
        lengths = (
            max(len(printed(row[place])) for row in one.rows or [one.heads])
            for place in range(len(one.heads))
        )
        widths = [min(_WIDEST, max(_NARROWEST, length + 2)) for length in lengths]
        pages.append(
            Page(tab, wording.dated(title, paper), one.heads, one.rows, [*filter(None, notes)], widths)
        )
    return workbook(pages, software=paper.software, demo=paper.simulated)


def _line(**named: str) -> str:
    return ". ".join(f"{name}: {value}" for name, value in named.items() if value)
