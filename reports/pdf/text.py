"""Fonts, styles and paragraphs. A plain `str` is always text; only `Markup` is read as markup.

The font is DejaVu Sans, from matplotlib's files: Cyrillic and Greek with no system font.
"""

import re
from functools import cache, lru_cache
from importlib.util import find_spec
from itertools import accumulate
from pathlib import Path
from xml.sax.saxutils import escape

from reportlab import rl_config
from reportlab.lib.colors import Color
from reportlab.lib.enums import TA_CENTER
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable, Paragraph

REGULAR = "DejaVuSans"
BOLD = "DejaVuSans-Bold"
REPLACEMENT = "\ufffd"
#: The smallest type that is still legible, in points.
_SMALLEST = 5
#: How many texts keep their measurements. Documents of one form share most of their words.
_REMEMBERED = 1024

# ASCII85 is encoded in Python, slowly, and only makes each stream a quarter longer.
rl_config.useA85 = 0


def _font(name: str, path: Path) -> TTFont:
    """Documents of one form mostly embed the same letters, so the last subsets are remembered."""
    font = TTFont(name, str(path))
    subset = lru_cache(32)(font.face.makeSubset)
    font.face.makeSubset = lambda codes: subset(tuple(codes))  # type: ignore[method-assign, assignment]
    return font


@cache
def load_fonts() -> frozenset[int]:
    """Register both faces, and return the code points that both can print."""
    spec = find_spec("matplotlib")  # Importing it would take longer than a whole protocol.
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("matplotlib is not installed, and documents need its fonts")
    folder = Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf"
    regular, bold = (_font(name, folder / f"{name}.ttf") for name in (REGULAR, BOLD))
    pdfmetrics.registerFont(regular)
    pdfmetrics.registerFont(bold)
    pdfmetrics.registerFontFamily(REGULAR, normal=REGULAR, bold=BOLD, italic=REGULAR, boldItalic=BOLD)
    return frozenset(code for code in regular.face.charToGlyph if code in bold.face.charToGlyph)


@lru_cache(_REMEMBERED)
def printable(text: str) -> str:
    """One line, with a visible mark for each character that reportlab would drop in silence."""
    known = load_fonts()
    return "".join(
        char if ord(char) in known and " " <= char <= "\uffff" else " " if char.isspace() else REPLACEMENT
        for char in text
    )


@lru_cache(_REMEMBERED)
def width_of(line: str, style: ParagraphStyle) -> float:
    return pdfmetrics.stringWidth(printable(line), style.fontName, style.fontSize)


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


INK = Color(0, 0, 0)
MUTED = Color(0.3, 0.3, 0.3)
RULE = Color(0.55, 0.55, 0.55)
SHADE = Color(0.94, 0.94, 0.94)
ALERT = Color(0.7, 0.08, 0.08)

BODY = ParagraphStyle("body", fontName=REGULAR, bulletFontName=REGULAR, fontSize=8.5, leading=11)
CENTRED = ParagraphStyle("centred", BODY, alignment=TA_CENTER)
LABEL = ParagraphStyle("label", BODY, textColor=MUTED)
TITLE = ParagraphStyle("title", CENTRED, fontName=BOLD, fontSize=13, leading=16, spaceBefore=7, spaceAfter=2)
LETTERHEAD = ParagraphStyle("letterhead", CENTRED, fontName=BOLD, fontSize=10, leading=13)
HEADING = ParagraphStyle(
    "heading", BODY, fontName=BOLD, fontSize=9, spaceBefore=8, spaceAfter=3, keepWithNext=True
)
WARNING = ParagraphStyle("warning", CENTRED, fontName=BOLD, textColor=ALERT, spaceBefore=2, spaceAfter=2)
CELL = ParagraphStyle("cell", BODY, fontSize=7.5, leading=9.5)
CELL_CENTRED = ParagraphStyle("cell-centred", CELL, alignment=TA_CENTER)
NOTE = ParagraphStyle("note", CELL, spaceBefore=3)
TABLE_TITLE = ParagraphStyle("table-title", BODY, spaceBefore=6, spaceAfter=2, keepWithNext=True)
FORMULA = ParagraphStyle("formula", BODY, fontSize=7, leading=9.5)
CAPTION = ParagraphStyle("caption", CENTRED, fontSize=6.5, leading=8, textColor=MUTED)

_TIE = re.compile(r"(?<=\d) (?=°C|%|кг/м³|гПа|мм\b|т\b)|(?<=,) (?=°C|%|г$|т$|мм$)|(?<=№) |(?<=\bп\.) ")


class Markup(str):
    """Paragraph markup whose text is already escaped."""


@lru_cache(_REMEMBERED)
def _broken(words: Markup, style: ParagraphStyle, width: float) -> Paragraph:
    """Parsed and broken into lines. It is shared between documents, so it is only measured and drawn."""
    lines = Paragraph(words, style)
    lines.wrap(width, 0)
    return lines


class _Paragraph(Flowable):
    """A paragraph whose lines are found once, however many times and documents ask for them."""

    def __init__(self, words: Markup, style: ParagraphStyle) -> None:
        super().__init__()
        self._words, self.style = words, style

    def wrap(self, width: float, height: float) -> tuple[float, float]:
        self._lines = _broken(self._words, self.style, width)
        self.width, self.height = width, self._lines.height
        return self.width, self.height

    def split(self, width: float, height: float) -> list[Flowable]:
        own = Paragraph(self._words, self.style)
        # A table offers its column's whole width here, but draws in that less the padding.
        own.wrap(self.width or width, height)
        return list(own.split(width, height))

    def draw(self) -> None:
        self._lines.canv = self.canv
        try:
            self._lines.draw()
        finally:
            del self._lines.canv


@lru_cache(_REMEMBERED)
def tied(text: str) -> str:
    """With no line break between a number and its unit, or after «№» and «п.»."""
    return _TIE.sub("\N{NO-BREAK SPACE}", text)


def escaped(text: str) -> Markup:
    return text if isinstance(text, Markup) else Markup(escape(tied(printable(text))))


def markup(template: str, *values: str, **named: str) -> Markup:
    """Fill the program's own template; the values stay text."""
    return Markup(template.format(*map(escaped, values), **{k: escaped(v) for k, v in named.items()}))


def bold(text: str) -> Markup:
    return markup("<b>{}</b>", text)


def symbol(name: str, unit: str = "") -> Markup:
    """A quantity's symbol, with its ending of Cyrillic letters or digits as a subscript: Mав, ρж, V15."""
    lowered = re.sub("(?<=.)[а-я0-9]+$", r'<sub rise="1.5" size="6">\g<0></sub>', escaped(name))
    return markup("{}, {}", Markup(lowered), unit) if unit else Markup(lowered)


def paragraph(text: str, style: ParagraphStyle = BODY) -> Flowable:
    return _Paragraph(escaped(text), style)
