"""The papers of a 100-item order as one PDF, beside bare reportlab making as many pages.

The order is printed for the first time, so each certificate and one-page protocol is drawn, sealed and
bound. The peer is one platypus document in the same font, whose pages have a heading and a table of 80 cells,
as many as a certificate has. A canvas with plain lines and no layout is timed too. The records are simulated,
so the certificates have no QR code: one is drawn for each, and that time is added.
"""

import tempfile
import time
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path

from pypdf import PdfReader
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable, PageBreak, Paragraph, SimpleDocTemplate, Table

from benchmarks.figures import Figure, median_s
from reports.certificate import qr_code
from reports.pdf import text
from station.demo.lab import OWNER, TYPE_NUMBER, open_demo_lab, work_unattended
from station.fgis.queue import accept
from station.lab.folder import Lab
from station.models.jobs import Item
from station.models.orders import OrderDetails
from station.orders import bundle
from station.records.review import approve
from station.runs.session import start_run

ITEMS, TARGET = 100, 5
_IN_A_RUN = 10


def worked_order(lab: Lab, count: int) -> str:
    number = lab.orders.create(OrderDetails(owner=OWNER)).number
    items = [
        Item(owner=OWNER, model="АНТ-1", range_kg_m3=(830, 890), serial=f"{n:05}", type_number=TYPE_NUMBER)
        for n in range(1, count + 1)
    ]
    jobs = lab.orders.receive(number, items)
    for first in range(0, count, _IN_A_RUN):
        run = start_run(lab, "hydrometer-comparison", jobs[first : first + _IN_A_RUN], time.time())
        ids = [record.id for record in work_unattended(lab, run.id)]
        approve(lab, ids)
        for record_id in ids:
            accept(lab, record_id, str(100_000_000 + record_id))
    return number


def bare(pages: int) -> None:
    story: list[Flowable] = []
    style = [("FONT", (0, 0), (-1, -1), text.REGULAR, 8), ("GRID", (0, 0), (-1, -1), 0.4, text.RULE)]
    for page in range(pages):
        rows = [[f"Отметка {row}", *(f"{830 + page + row},{n}5" for n in range(3))] for row in range(20)]
        story += [Paragraph(f"Протокол поверки № {page}", text.TITLE), Table(rows, style=style), PageBreak()]
    SimpleDocTemplate(BytesIO()).build(story)


def plain(pages: int) -> None:
    canvas = Canvas(BytesIO())
    for page in range(pages):
        canvas.setFont(text.REGULAR, 9)
        for line in range(50):
            canvas.drawString(
                50, 790 - 15 * line, f"Протокол {page}, отметка {line}: погрешность в пределах нормы"
            )
        canvas.showPage()
    canvas.save()


def codes(count: int) -> None:
    canvas = Canvas(BytesIO())
    for n in range(count):
        qr_code(f"https://fgis.gost.ru/fundmetrology/cm/results/1-{100_000_000 + n}", 90).drawOn(canvas, 0, 0)


def measure(count: int = ITEMS) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder, open_demo_lab(Path(folder) / "lab") as lab:
        number, path = worked_order(lab, count), Path(folder) / "order.pdf"

        def print_order() -> None:
            bundle.write(bundle.of_order(lab, lab.orders.get(number)), path)

        first, again = median_s(print_order, 1), median_s(print_order, 3)
        pages = len(PdfReader(path).pages)
    first += median_s(lambda: codes(count), 1)
    peer, lines = median_s(lambda: bare(pages), 3), median_s(lambda: plain(pages), 3)
    yield Figure(
        f"The {pages} pages of a {count}-item order, printed for the first time, beside bare reportlab",
        f"{first:.2f} s and {peer:.2f} s: {first / peer:.1f}",
        f"≤ {TARGET}",
        first <= TARGET * peer,
    )
    yield Figure("The same beside plain lines on a canvas", f"{lines:.2f} s: {first / lines:.1f}")
    yield Figure("The same order printed again", f"{again:.2f} s: {again / peer:.1f}")
