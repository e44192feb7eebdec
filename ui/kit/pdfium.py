"""PDF pages as pictures, for the screen and for the printer."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from PyQt6.QtCore import QRectF, QSizeF, Qt
from PyQt6.QtGui import QImage, QPainter
from PyQt6.QtPrintSupport import QPrinter

from methods.messages import Message, refuse

#: Neither PDFium nor reportlab's fonts are thread-safe, so PDFs are made and read on this thread alone.
PDF_THREAD = ThreadPoolExecutor(1, "window-pdf")
POINTS_PER_INCH = 72
_PRINT_DPI = 300


def page_sizes(content: bytes) -> list[QSizeF]:
    """In points. For `PDF_THREAD`."""
    import pypdfium2

    try:
        with closing(pypdfium2.PdfDocument(content)) as document:
            return [QSizeF(*document.get_page_size(index)) for index in range(len(document))]
    except pypdfium2.PdfiumError:
        raise refuse("", Message("The document is not a readable PDF")) from None


def render(content: bytes, index: int, width_px: int) -> QImage:
    """For `PDF_THREAD`. Everything is closed here, or the garbage collector would do it on another thread."""
    import pypdfium2

    with closing(pypdfium2.PdfDocument(content)) as document, closing(document[index]) as page:
        scale = (width_px - 0.01) / page.get_width()  # PDFium rounds the size up.
        with closing(page.render(scale=scale, prefer_bgrx=True)) as bitmap:
            pixels = bytes(bitmap.buffer)
            return QImage(
                pixels, bitmap.width, bitmap.height, bitmap.stride, QImage.Format.Format_RGB32
            ).copy()


def print_pages(content: bytes, sizes: Sequence[QSizeF], printer: QPrinter) -> None:
    """Print the pages chosen in `printer`. Not for `PDF_THREAD`, which a slow printer must not hold up."""
    chosen = printer.pageRanges()
    pages = [index for index in range(len(sizes)) if chosen.isEmpty() or chosen.contains(index + 1)]
    if not pages:
        raise refuse("", Message("The document has none of the chosen pages"))
    copies = 1 if printer.supportsMultipleCopies() else printer.copyCount()
    failure = refuse("", Message("The printer did not take the document; check that it is on and connected"))
    printer.setFullPage(True)
    painter = QPainter()
    if not painter.begin(printer):
        raise failure
    try:
        paper = printer.paperRect(QPrinter.Unit.DevicePixel)
        for sheet, index in enumerate(pages * copies):
            if sheet and not printer.newPage():
                raise failure
            width_px = round(sizes[index].width() / POINTS_PER_INCH * _PRINT_DPI)
            picture = PDF_THREAD.submit(render, content, index, width_px).result()
            size = sizes[index].scaled(paper.size(), Qt.AspectRatioMode.KeepAspectRatio)
            painter.drawImage(QRectF(paper.topLeft(), size), picture)
    finally:
        ended = painter.end()
    if not ended:
        raise failure
