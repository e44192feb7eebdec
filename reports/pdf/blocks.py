"""What documents are laid out from: letterhead, fields, tables, a framed statement, a signature."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any

from reportlab.platypus import Flowable, HRFlowable, Table

from reports import numbers
from reports.paperwork import Laboratory, Means, MeansKind
from reports.pdf import text
from reports.pdf.page import WIDTH
from reports.pdf.text import or_blank, paragraph

#: A heading and its flowables.
Section = tuple[str, Sequence[Flowable]]


def grid(
    rows: Sequence[list[Any]], shares: Sequence[float], *commands: Any, repeat: int = 0, pad: float = 1.5
) -> Table:
    """A full-width table. It breaks between rows, and inside one that is taller than a page."""
    style = [
        ("FONTNAME", (0, 0), (-1, -1), text.BODY.fontName),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ("LEFTPADDING", (0, 0), (-1, -1), 3),
        ("RIGHTPADDING", (0, 0), (-1, -1), 3),
        ("TOPPADDING", (0, 0), (-1, -1), pad),
        ("BOTTOMPADDING", (0, 0), (-1, -1), pad + 0.5),
        *commands,
    ]
    widths = [WIDTH * share / sum(shares) for share in shares]
    return Table(rows, widths, style=style, repeatRows=repeat, splitInRow=30)


def letterhead(lab: Laboratory) -> list[Flowable]:
    accreditation = f"Номер в реестре аккредитованных лиц: {or_blank(lab.accreditation, 24)}"
    return [
        paragraph(lab.name or f"Лаборатория {or_blank('', 60)}", text.LETTERHEAD),
        paragraph(lab.address or f"Адрес: {or_blank('', 80)}", text.CELL_CENTRED),
        paragraph(accreditation, text.CELL_CENTRED),
        HRFlowable(width="100%", thickness=0.8, color=text.INK, spaceBefore=4),
    ]


def numbered(sections: Iterable[Section]) -> list[Flowable]:
    """Sections under numbered headings. An empty one is left out."""
    story: list[Flowable] = []
    for number, (title, content) in enumerate((each for each in sections if each[1]), 1):
        story += [paragraph(f"{number}. {title}", text.HEADING), *content]
    return story


def fields(pairs: Iterable[tuple[str, str]]) -> Table:
    """Labels and their values. An empty value is a line to fill in."""
    rows = [[paragraph(label, text.LABEL), paragraph(or_blank(value, 60))] for label, value in pairs]
    return grid(rows, (28.5, 71.5), ("LEFTPADDING", (0, 0), (0, -1), 0), pad=0.5)


def table(
    head: Sequence[str], rows: Iterable[Sequence[str]], shares: Sequence[float], left: Collection[int] = (0,)
) -> Table:
    """A ruled table whose head repeats on each page. Columns not in `left` are centred."""
    cells = [[paragraph(title, text.CELL_CENTRED) for title in head]]
    cells += [
        [paragraph(cell, text.CELL if place in left else text.CELL_CENTRED) for place, cell in enumerate(row)]
        for row in rows
    ]
    return grid(
        cells,
        shares,
        ("GRID", (0, 0), (-1, -1), 0.4, text.RULE),
        ("BACKGROUND", (0, 0), (-1, 0), text.SHADE),
        ("VALIGN", (0, 0), (-1, 0), "MIDDLE"),
        repeat=1,
    )


def means(used: tuple[Means, ...]) -> Table:
    """Empty cells are left to fill in by hand."""
    rows = [
        (
            f"{each.title}, {each.rank}" if each.rank else each.title,
            each.serial or ("" if each.kind is MeansKind.MI else "—"),
            each.registry_number,
            each.certificate,
            numbers.day(each.valid_until),
        )
        for each in used
    ]
    head = ("Наименование", "Заводской №", "Рег. №", "Свидетельство", "Действует до")
    return table(head, rows or [("\N{NO-BREAK SPACE}",) * 5] * 3, (32, 13, 21, 21, 13))


def together(*parts: Flowable) -> list[Flowable]:
    """Parts that share a page, with the heading above them too."""
    for part in parts[:-1]:
        part.keepWithNext = True
    return list(parts)


def framed(lines: Sequence[str]) -> Table:
    """The statement that a reader looks for first."""
    return grid(
        [[paragraph(line)] for line in lines],
        (1,),
        ("BOX", (0, 0), (-1, -1), 0.9, text.INK),
        ("LEFTPADDING", (0, 0), (-1, -1), 7),
        ("RIGHTPADDING", (0, 0), (-1, -1), 7),
        ("TOPPADDING", (0, 0), (-1, 0), 5),
        ("BOTTOMPADDING", (0, -1), (-1, -1), 6),
        pad=1,
    )


def signature(role: str, name: str) -> Table:
    captions = [paragraph(caption, text.CAPTION) for caption in ("", "подпись", "", "фамилия, инициалы")]
    return grid(
        [[paragraph(role), "", "", paragraph(name, text.CENTRED)], captions],
        (26, 26, 4, 44),
        ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
        ("TOPPADDING", (0, 0), (-1, 0), 16),
        ("LEFTPADDING", (0, 0), (0, -1), 0),
        ("LINEBELOW", (1, 0), (1, 0), 0.5, text.INK),
        ("LINEBELOW", (3, 0), (3, 0), 0.5, text.INK),
    )
