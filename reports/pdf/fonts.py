"""DejaVu Sans, from matplotlib's files: Cyrillic and Greek with no system font."""

from functools import cache
from importlib.util import find_spec
from itertools import accumulate
from pathlib import Path

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

REGULAR = "DejaVuSans"
BOLD = "DejaVuSans-Bold"
REPLACEMENT = "\ufffd"
#: The smallest type that is still legible, in points.
_SMALLEST = 5


@cache
def load() -> frozenset[int]:
    """Register both faces, and return the code points that both can print."""
    spec = find_spec("matplotlib")  # Importing it would take longer than a whole protocol.
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("matplotlib is not installed, and documents need its fonts")
    folder = Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf"
    regular, bold = (TTFont(name, str(folder / f"{name}.ttf")) for name in (REGULAR, BOLD))
    pdfmetrics.registerFont(regular)
    pdfmetrics.registerFont(bold)
    pdfmetrics.registerFontFamily(REGULAR, normal=REGULAR, bold=BOLD, italic=REGULAR, boldItalic=BOLD)
    return frozenset(code for code in regular.face.charToGlyph if code in bold.face.charToGlyph)


def printable(text: str) -> str:
    """One line, with a visible mark for each character that reportlab would drop in silence."""
    known = load()
    return "".join(
        char if ord(char) in known and " " <= char <= "\uffff" else " " if char.isspace() else REPLACEMENT
        for char in text
    )


def draw_line(
    canvas: Canvas, x: float, y: float, text: str, width: float, size: float, font: str = REGULAR
) -> None:
    """One line in `width` points. A longer one is set smaller, and only then cut with an ellipsis."""
    text = printable(text)
    size = max(_SMALLEST, min(size, width / (pdfmetrics.stringWidth(text, font, 1) + 0.01)))
    if pdfmetrics.stringWidth(text, font, size) > width:
        ends = accumulate(pdfmetrics.stringWidth(char, font, size) for char in "…" + text)
        text = text[: sum(end <= width for end in ends) - 1] + "…"
    canvas.setFont(font, size)
    canvas.drawString(x, y, text)
