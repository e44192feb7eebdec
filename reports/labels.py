"""Labels for cases, on A4 sheets of 3 × 8, each 70 × 37 mm. A label is no verification mark."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from reportlab.lib.pagesizes import A4
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas

from methods.messages import Message, refuse
from reports import numbers, wording
from reports.certificate import Certificate, qr_code
from reports.pdf import page, text
from reports.wording import public_address

ACROSS, DOWN = 3, 8
WIDTH, HEIGHT = 70 * mm, 37 * mm
#: The labels reach the sheet's edges, where printers leave some 4 mm blank.
PAD = 5 * mm
_QR_SIDE = 20 * mm

T = TypeVar("T")


def labels_pdf(certificates: Sequence[Certificate], skip: int = 0) -> bytes:
    """A label for each. `skip` places of the first sheet are left alone, so a used sheet can go in again."""
    return sheets(certificates, _label, skip, title="Этикетки")


def sheets(things: Sequence[T], label: Callable[[Canvas, T], None], skip: int, *, title: str) -> bytes:
    """`label` draws each thing in its place, from that place's lower left corner."""
    if not 0 <= skip < ACROSS * DOWN:
        raise refuse("skip", Message("must be from 0 to {most}", most=ACROSS * DOWN - 1))

    def draw(canvas: Canvas) -> None:
        for place, thing in enumerate(things, skip):
            line, column = divmod(place % (ACROSS * DOWN), ACROSS)
            if place > skip and line == column == 0:
                canvas.showPage()
            canvas.saveState()
            canvas.translate(column * WIDTH, (A4[1] + DOWN * HEIGHT) / 2 - (line + 1) * HEIGHT)
            label(canvas, thing)
            canvas.restoreState()

    return page.drawn(draw, title=title)


def _label(canvas: Canvas, certificate: Certificate) -> None:
    paper, address = certificate.paper, public_address(certificate.paper)
    whole = WIDTH - 2 * PAD
    beside = whole - (_QR_SIDE - 2 * mm if address or paper.simulated else 0)
    if address:
        qr_code(address, _QR_SIDE).drawOn(canvas, WIDTH - PAD - _QR_SIDE + 2 * mm, 9.5 * mm)
    if paper.simulated:
        canvas.setFont(text.BOLD, 13)
        canvas.setFillColor(text.ALERT)
        canvas.drawRightString(WIDTH - PAD, 17 * mm, "ДЕМО")
        canvas.setFillColor(text.INK)
    valid = f"Действует до {numbers.day(paper.valid_until)}" if paper.valid_until else ""
    origin = "Результат программой не рассчитывался" if paper.subject.not_computed else ""
    if wording.is_invented(paper):
        origin = f"{wording.INVENTED} {origin}".strip()
    lines = (
        (30.5, paper.lab.name, text.REGULAR, 6.5, whole),
        (26, "ПОВЕРЕНО" if certificate.fit else "НЕПРИГОДНО", text.BOLD, 11, beside),
        (22.5, paper.subject.model, text.REGULAR, 8, beside),
        (
            19.2,
            f"{wording.number_sign(paper.serial_is_inventory)} {paper.subject.serial}",
            text.BOLD,
            8,
            beside,
        ),
        (15.7, f"Дата поверки {numbers.day(paper.date)}", text.REGULAR, 7.5, beside),
        (12.4, valid if certificate.fit else "", text.BOLD, 7.5, beside),
        (10.1, origin, text.REGULAR, 5.5, beside),
        (
            7.6,
            f"Протокол № {wording.protocol_number(paper)}" if paper.draft else certificate.number,
            text.REGULAR,
            7,
            whole,
        ),
        (4.8, paper.software, text.REGULAR, 5.5, whole),
    )
    for height_mm, line, font, size, width in lines:
        text.draw_line(canvas, PAD, height_mm * mm, line, width, size, font)
