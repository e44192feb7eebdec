"""The head and the closing that every document of a record shares."""

from collections.abc import Callable, Sequence

from reportlab.platypus import Flowable, KeepTogether

from reports import wording
from reports.paperwork import Paperwork
from reports.pdf import blocks, page, text
from reports.pdf.text import or_blank, paragraph


def render(paper: Paperwork, story: Callable[[], Sequence[Flowable]], title: str) -> bytes:
    """The PDF, with «ПРОЕКТ» and «ДЕМО» across each page where they are due."""
    return page.render(story, title=title, author=paper.lab.name, demo=paper.simulated, draft=paper.draft)


def head(paper: Paperwork, title: str, *lines: str, why_draft: str = wording.UNAPPROVED) -> list[Flowable]:
    """The letterhead, the title with `lines` under it, what the document replaces, and its warnings."""
    warnings = [why_draft] * paper.draft + [wording.SIMULATED] * paper.simulated
    return [
        *blocks.letterhead(paper.lab),
        paragraph(title, text.TITLE),
        *(paragraph(line, text.CENTRED) for line in (*lines, wording.replacing(paper)) if line),
        *(paragraph(warning, text.WARNING) for warning in warnings),
    ]


def closing(paper: Paperwork, *above: Flowable, role: str = "Поверитель", approves: str = "") -> Flowable:
    """`above` on one page with the signatures and the software. `approves` is the approver's post."""
    parts = [*above, blocks.signature(role, paper.verifier)]
    if paper.approver or approves:
        parts.append(blocks.signature(approves or "Утвердил", paper.approver))
    parts.append(paragraph(f"Программное обеспечение: {or_blank(paper.software, 30)}", text.NOTE))
    return KeepTogether(parts)
