"""How the bench should look at each step. A new `Picture` is a function and a line in `DRAWINGS`."""

from collections.abc import Callable, Mapping

from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter, QPainterPath, QPaintEvent, QPen, QPolygonF
from PyQt6.QtWidgets import QWidget

from station.i18n import _
from station.runs.events import Picture, Scene
from ui.kit.theme import colours

WIDTH, HEIGHT = 220, 240


class Sketch:
    def __init__(self, painter: QPainter, unit: str = "") -> None:
        """`unit` is that of the marks."""
        self.painter, self.unit = painter, unit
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


def _inspection(s: Sketch, scene: Scene) -> None:
    s.hydrometer(75, 8, 224)
    s.line(163, 108, 196, 146, width=8)
    s.circle(135, 76, 43, s.liquid)
    s.box(123, 38, 24, 76, s.glass, 0)
    for n in range(9):
        s.line(123, 44 + 8 * n, 141 if n % 4 == 0 else 133, 44 + 8 * n)
    s.circle(135, 76, 40)


def _room(s: Sketch, scene: Scene) -> None:
    s.thermometer(42, 45, 170)
    s.text(42, 200, "°C", 15)
    for y, unit, lean in ((72, _("hPa"), 14), (166, "%", -12)):
        s.circle(140, y, 40, s.metal)
        s.circle(140, y, 34, s.glass)
        for dx, dy in ((-28, 0), (-20, -20), (0, -28), (20, -20), (28, 0)):
            s.line(140 + dx, y + dy, 140 + dx * 0.87, y + dy * 0.87)
        s.line(140, y, 140 + lean, y - 19, ink=s.accent, width=2.5)
        s.text(140, y + 17, unit, 13)


def _wash(s: Sketch, scene: Scene) -> None:
    s.hydrometer(125, 16, 200)
    s.line(25, 70, 62, 70, 76, 82, width=9)
    for x, y in ((84, 100), (96, 112), (84, 122), (100, 136), (88, 148), (102, 164), (148, 180), (146, 206)):
        s.circle(x, y, 3.2, s.liquid, s.accent)
    for side in (-1, 1):
        s.line(125 + side * 32, 24, 125 + side * 10, 24, ink=s.accent, width=2)
        s.line(125 + side * 16, 19, 125 + side * 10, 24, 125 + side * 16, 29, ink=s.accent, width=2)


def _bath(s: Sketch, scene: Scene) -> None:
    s.vessel(25, 85, 170, 110)
    s.vessel(105, 55, 60, 95, 215)
    s.thermometer(135, 20, 175)
    s.line(50, 75, 50, 190, 76, 182, 50, 174, 76, 166, 50, 158, 76, 150, 76, 75, width=2)
    s.box(32, 38, 62, 42, s.metal, 4)
    s.box(41, 46, 44, 22, s.glass)
    s.text(63, 57, "°C", 13, s.accent)


def _standard(s: Sketch, scene: Scene) -> None:
    s.vessel(70, 85, 80, 108)
    s.balance(110, 72)
    s.line(110, 68, 110, 124, 107, 127, 113, 131, 107, 135, 110, 138, 110, 148, 106, 152, 102, 147)
    if scene.picture is Picture.STANDARD:
        s.circle(107, 155, 5, ink=s.accent)
        s.box(92, 160, 30, 54, s.metal, 12)


def _caliper(s: Sketch, scene: Scene) -> None:
    s.hydrometer(62, 8, 224)
    s.box(44, 44, 166, 14, s.metal)
    for x in range(120, 206, 6):
        s.line(x, 44, x, 49, width=0.8)
    s.box(44, 44, 12, 46, s.metal)
    s.box(68, 44, 12, 46, s.metal)
    s.box(68, 38, 46, 26, s.metal, 3)
    s.box(75, 44, 32, 14, s.glass)
    s.text(135, 88, "Ø, " + _("mm"), 16, s.accent)


def _holder(s: Sketch, scene: Scene) -> None:
    """Empty or with the hydrometer, clear of the liquid. The added weight hangs in it."""
    s.vessel(70, 180, 80, 194)
    s.balance(110, 42)
    if scene.added_weight:
        s.line(110, 42, 134, 52, 134, 204, 110, 214, width=1)
        s.weight(110, 214)
    if scene.picture is Picture.IN_AIR:
        s.hydrometer(110, 44, 128, s.accent)
    s.holder(110, 44)


def _close_up(s: Sketch, x: float, level: float, at_mark: bool) -> None:
    s.circle(x, level, 9, ink=s.accent)
    s.line(x + 9, level, 124, level, ink=s.accent, width=0.8)
    s.meniscus(170, level, at_mark)


def _mark(s: Sketch, scene: Scene, y: float) -> None:
    if scene.mark_kg_m3 is not None:
        s.text(170, y, _("{value:g}", value=scene.mark_kg_m3), 28, s.accent)
        s.text(170, y + 24, s.unit, 12)


def _at_mark(s: Sketch, scene: Scene) -> None:
    s.vessel(24, 72, 64, 98)
    s.balance(56, 52)
    s.hydrometer(56, 54, 165)
    s.holder(56, 54)
    if scene.added_weight:
        s.weight(56, 146)
    _close_up(s, 56, 98, True)
    _mark(s, scene, 172)


def _liquid(s: Sketch, scene: Scene) -> None:
    s.vessel(24, 50, 76, 85)
    s.line(62, 10, 62, 200, width=2.5)
    s.box(40, 198, 44, 6, s.metal)
    s.line(118, 30, 118, 78, ink=s.accent, width=2)
    for tip, back in ((30, 37), (78, 71)):
        s.line(112, back, 118, tip, 124, back, ink=s.accent, width=2)
    _mark(s, scene, 135)


def _cylinder(s: Sketch, scene: Scene) -> None:
    """Two hydrometers and the reference, which is the longest. The one to read is picked out."""
    reading = scene.picture is Picture.READ
    s.vessel(10, 62, 102, 84)
    s.hydrometer(29, 44, 150)
    s.hydrometer(60, 44, 150, s.accent if reading and scene.job else "")
    s.hydrometer(92, 24, 190, s.accent if reading and not scene.job else "")
    if reading:
        _close_up(s, 60 if scene.job else 92, 84, False)
    else:
        _mark(s, scene, 135)


def _cell(s: Sketch, scene: Scene) -> None:
    s.box(24, 90, 150, 120, s.glass, 8)
    s.box(40, 104, 84, 36, radius=3)
    s.text(82, 122, "ρ, t", 16, s.accent)
    s.line(174, 160, 60, 160, 52, 170, 60, 180, 174, 180, ink=s.accent, width=4)
    s.line(174, 160, 196, 160, 196, 96, ink=s.metal, width=3)
    s.box(186, 46, 20, 50, s.glass)
    s.line(196, 46, 196, 24, width=3)


def _sample(s: Sketch, scene: Scene) -> None:
    s.vessel(30, 110, 160, 128)
    s.vessel(76, 62, 68, 84, 222)
    s.hydrometer(98, 34, 170, s.accent)
    s.thermometer(128, 24, 190)


def _finish(s: Sketch, scene: Scene) -> None:
    s.hydrometer(45, 20, 200)
    s.box(88, 48, 112, 146, s.glass, 4)
    s.line(112, 70, 176, 70, width=3)
    for y in range(92, 150, 14):
        s.line(102, y, 186, y, ink=s.metal, width=3)
    s.line(140, 174, 150, 160, 153, 176, 163, 166, 168, 173, 186, 170, ink=s.accent)


DRAWINGS: Mapping[Picture, Callable[[Sketch, Scene], None]] = {
    Picture.INSPECTION: _inspection,
    Picture.ROOM: _room,
    Picture.WASH: _wash,
    Picture.BATH: _bath,
    Picture.SUSPENSION: _standard,
    Picture.STANDARD: _standard,
    Picture.CALIPER: _caliper,
    Picture.HOLDER: _holder,
    Picture.IN_AIR: _holder,
    Picture.AT_MARK: _at_mark,
    Picture.LIQUID: _liquid,
    Picture.CYLINDER: _cylinder,
    Picture.READ: _cylinder,
    Picture.CELL: _cell,
    Picture.SAMPLE: _sample,
    Picture.FINISH: _finish,
}


class Diagram(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.scene: Scene | None = None
        self.unit = ""

    def show_scene(self, scene: Scene | None, unit: str = "") -> None:
        if (scene, unit) != (self.scene, self.unit):
            self.scene, self.unit = scene, unit
            self.update()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        if self.scene is None or self.scene.picture not in DRAWINGS:
            return
        scale = min(self.width() / WIDTH, self.height() / HEIGHT)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate((self.width() - WIDTH * scale) / 2, (self.height() - HEIGHT * scale) / 2)
            painter.scale(scale, scale)
            DRAWINGS[self.scene.picture](Sketch(painter, self.unit), self.scene)
