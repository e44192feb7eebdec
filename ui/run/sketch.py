"""Glassware and fittings, drawn on a sheet of `WIDTH` by `HEIGHT`."""

from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter, QPainterPath, QPen, QPolygonF

from ui.kit.theme import colours

WIDTH, HEIGHT = 220, 240


class Sketch:
    def __init__(self, painter: QPainter) -> None:
        self.painter = painter
        palette = colours()
        self.ink, self.accent, self.glass = palette.muted, palette.accent, palette.card
        self.metal, self.liquid, self.brass = palette.line, palette.info_fill, palette.warning_fill

    def _use(self, ink: str = "", fill: str = "", width: float = 1.4) -> None:
        pen = QPen(QColor(ink or self.ink), width)
        pen.setCapStyle(Qt.PenCapStyle.RoundCap)
        pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
        self.painter.setPen(pen)
        self.painter.setBrush(QColor(fill) if fill else Qt.BrushStyle.NoBrush)

    def line(self, *xy: float, ink: str = "", width: float = 1.4) -> None:
        self._use(ink, width=width)
        self.painter.drawPolyline(QPolygonF(map(QPointF, xy[::2], xy[1::2])))

    def box(self, x: float, y: float, w: float, h: float, fill: str = "", radius: float = 2) -> None:
        self._use(fill=fill)
        self.painter.drawRoundedRect(QRectF(x, y, w, h), radius, radius)

    def circle(self, x: float, y: float, radius: float, fill: str = "", ink: str = "") -> None:
        self._use(ink, fill)
        self.painter.drawEllipse(QPointF(x, y), radius, radius)

    def text(self, x: float, y: float, text: str, size: int = 11, ink: str = "") -> None:
        """Centred on the point."""
        font = self.painter.font()
        font.setPixelSize(size)
        font.setBold(size > 12)
        self.painter.setFont(font)
        self._use(ink)
        self.painter.drawText(QRectF(x - 110, y - 20, 220, 40), Qt.AlignmentFlag.AlignCenter, text)

    def vessel(self, x: float, top: float, w: float, level: float, bottom: float = 230) -> None:
        self.painter.fillRect(QRectF(x, level, w, bottom - level), QColor(self.liquid))
        self.line(x, level, x + w, level, ink=self.accent, width=1)
        self.line(x - 3, top - 3, x, top, x, bottom, x + w, bottom, x + w, top, x + w + 3, top - 3)
        self.box(x - 8, bottom, w + 16, 5, self.metal)

    def balance(self, x: float, reach: float) -> None:
        """The balance, with its chain down to `reach`."""
        for y in range(26, round(reach) - 3, 5):
            self.box(x - 1.3, y, 2.6, 5, radius=1.3)
        self.box(x - 38, 2, 76, 22, self.metal, 4)
        self.box(x - 28, 7, 38, 11, self.glass)
        self.circle(x + 24, 12.5, 3, self.glass)
        self.line(x - 52, 26, x + 52, 26, width=2)

    def holder(self, x: float, y: float) -> None:
        self.box(x - 6, y - 5, 12, 10, self.ink)

    def weight(self, x: float, y: float) -> None:
        """The added weight, a ring."""
        self._use(colours().warning, self.brass, 1.8)
        self.painter.drawRoundedRect(QRectF(x - 15, y - 5, 30, 10), 3, 3)

    def hydrometer(self, x: float, top: float, length: float, ink: str = "") -> None:
        """The scale runs from 0.08 to 0.44 of the length, and the shoulder is at 0.55."""
        self.painter.save()
        self.painter.translate(x, top)
        self.painter.scale(length / 160, length / 160)
        glass = QPainterPath(QPointF(-3.5, 3))
        glass.quadTo(0, -3, 3.5, 3)
        glass.lineTo(3.5, 78)
        glass.cubicTo(3.5, 88, 11, 86, 11, 98)
        glass.lineTo(11, 144)
        glass.cubicTo(11, 165, -11, 165, -11, 144)
        glass.lineTo(-11, 98)
        glass.cubicTo(-11, 86, -3.5, 88, -3.5, 78)
        glass.closeSubpath()
        self._use(ink, self.glass, 1.6)
        self.painter.drawPath(glass)
        for n in range(15):
            self.line(-3, 13 + 4 * n, 2 if n % 7 == 0 else -0.5, 13 + 4 * n, ink=ink, width=0.8)
        for shot in ((-5, 143), (0, 143), (5, 143), (-3, 148), (3, 148), (0, 153)):
            self.circle(*shot, 1.5, self.ink)
        self.painter.restore()

    def thermometer(self, x: float, top: float, bottom: float) -> None:
        self.box(x - 3.5, top, 7, bottom - top, self.glass, 3.5)
        self.line(x, (top + bottom) / 2, x, bottom, ink=colours().bad, width=2)
        self.circle(x, bottom, 5.5, colours().bad)

    def meniscus(self, x: float, y: float, at_mark: bool, radius: float = 47) -> None:
        """A close-up of the stem. The dashes are the line of sight, along the bottom of the meniscus."""
        lens = QPainterPath()
        lens.addEllipse(QPointF(0, 0), radius, radius)
        self.painter.save()
        self.painter.translate(x, y)
        self.painter.setClipPath(lens)
        self.painter.fillPath(lens, QColor(self.glass))
        surface = QPainterPath(QPointF(-60, 0))
        surface.lineTo(-32, 0)
        surface.quadTo(-13, 0, -12, -13)
        surface.lineTo(12, -13)
        surface.quadTo(13, 0, 32, 0)
        for corner in ((60, 0), (60, 60), (-60, 60)):
            surface.lineTo(*corner)
        self._use(self.accent, self.liquid, 1)
        self.painter.drawPath(surface)
        self.box(-12, -60, 24, 120, self.glass)
        for n in range(-6, 7):
            level = 8 * n + (0 if at_mark else 3)
            self.line(-12, level, 6 if n % 5 == 0 else -2, level, width=1)
        for start in range(-48, 48, 8):
            self.line(start, 0, start + 4, 0, ink=self.accent, width=1.6)
        if at_mark:
            self.line(-12, 0, 12, 0, ink=self.accent, width=3)
        self.painter.restore()
        self.circle(x, y, radius)
