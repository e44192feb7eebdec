"""A QR code, as vectors."""

from itertools import groupby

import segno
from reportlab.graphics.shapes import Drawing, Path

from reports.pdf import text

#: The clear margin that ISO/IEC 18004 asks for, in modules.
_QUIET = 4


def qr_code(content: str, side: float) -> Drawing:
    """`side` is in points, and includes the margin. One path, so that no seams show between modules."""
    rows = segno.make_qr(content, error="m").matrix
    module = side / (len(rows) + 2 * _QUIET)
    path = Path(fillColor=text.INK, strokeColor=None)
    for line, row in enumerate(rows):
        top, left = side - (_QUIET + line) * module, _QUIET * module
        for dark, run in groupby(row):
            right = left + len(list(run)) * module
            if dark:
                path.moveTo(left, top)
                for corner in ((right, top), (right, top - module), (left, top - module)):
                    path.lineTo(*corner)
                path.closePath()
            left = right
    drawing = Drawing(side, side, initialFontName=text.BODY.fontName)
    drawing.add(path)
    return drawing
