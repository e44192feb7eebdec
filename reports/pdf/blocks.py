"""What documents are laid out from, besides tables: letterhead, sections, fields, a frame, a signature."""

from collections.abc import Iterable, Sequence
from io import BytesIO

from reportlab.lib.units import mm
from reportlab.platypus import Flowable, HRFlowable, Image, Table

from methods.paperwork import Laboratory
from reports.pdf import tables, text
from reports.pdf.text import paragraph
from reports.wording import or_blank

#: A heading and its flowables.
Section = tuple[str, Sequence[Flowable]]


def letterhead(lab: Laboratory, logo: bytes | None = None) -> list[Flowable]:
    accreditation = f"Номер в реестре аккредитованных лиц: {or_blank(lab.accreditation, 24)}"
    lines: list[Flowable] = [
        paragraph(lab.name or f"Лаборатория {or_blank('', 40 if logo else 60)}", text.LETTERHEAD),
        paragraph(lab.address or f"Адрес: {or_blank('', 60 if logo else 80)}", text.CELL_CENTRED),
        paragraph(accreditation, text.CELL_CENTRED),
    ]
    if logo:
        picture = Image(BytesIO(logo), 30 * mm, 13 * mm, kind="proportional", hAlign="LEFT")
        style = ("VALIGN", (0, 0), (-1, -1), "MIDDLE"), ("LEFTPADDING", (0, 0), (0, 0), 0)
        lines = [tables.grid([[picture, lines, ""]], (18, 64, 18), *style, pad=0)]
    return [*lines, HRFlowable(width="100%", thickness=0.8, color=text.INK, spaceBefore=4)]


def numbered(sections: Iterable[Section]) -> list[list[Flowable]]:
    """Each section under its numbered heading. An empty one is left out."""
    return [
        [paragraph(f"{number}. {title}", text.HEADING), *content]
        for number, (title, content) in enumerate((each for each in sections if each[1]), 1)
    ]


def fields(pairs: Iterable[tuple[str, str]]) -> Table:
    """Labels and their values. An empty value is a line to fill in."""
    rows = [[paragraph(label, text.LABEL), paragraph(or_blank(value, 60))] for label, value in pairs]
    return tables.grid(rows, (29.5, 70.5), ("LEFTPADDING", (0, 0), (0, -1), 0), pad=0.5)


def together(*parts: Flowable) -> list[Flowable]:
    """Parts that share a page, with the heading above them too."""
    for part in parts[:-1]:
        part.keepWithNext = True
    return list(parts)


def framed(lines: Sequence[str]) -> Table:
    """The statement that a reader looks for first."""
    return tables.grid(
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
    return tables.grid(
        [[paragraph(role), "", "", paragraph(name, text.CENTRED)], captions],
        (26, 26, 4, 44),
        ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
        ("TOPPADDING", (0, 0), (-1, 0), 11),
        ("LEFTPADDING", (0, 0), (0, -1), 0),
        ("LINEBELOW", (1, 0), (1, 0), 0.5, text.INK),
        ("LINEBELOW", (3, 0), (3, 0), 0.5, text.INK),
    )
