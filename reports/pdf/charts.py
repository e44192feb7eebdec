"""Vector charts that stay readable in black and white."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from reportlab.graphics.shapes import Circle, Drawing, Line, Polygon, PolyLine, String
from reportlab.lib.colors import Color

from reports import numbers
from reports.pdf import page, text

_HEIGHT = 140
_LEFT, _RIGHT, _BOTTOM, _TOP = 30, page.WIDTH - 44, 23, _HEIGHT - 16
#: Of a digit in a label, in points.
_DIGIT_WIDTH = 4.5
#: With more points than this their labels would run together; the table beside the chart has them.
_MOST_LABELLED = 12


@dataclass(frozen=True)
class Point:
    x: float
    error: float
    within_limit: bool


def error_chart(
    points: Sequence[Point], limit: float, x_title: str, y_title: str, places: int = 2, x_places: int = 0
) -> Drawing:
    """Errors in the band of ±`limit`. A point outside it is a square, so colour is not needed.

    An error has `places` decimals, or as many as decide, and x at least `x_places`.
    """
    points = sorted(points, key=lambda point: point.x)
    first, last = points[0].x, points[-1].x
    margin = (last - first) * 0.08 or 1
    reach = 1.4 * max(limit, *(abs(point.error) for point in points))
    left = max(_LEFT, 10 + _DIGIT_WIDTH * len(numbers.raw(limit, 1)))
    drawing = Drawing(page.WIDTH, _HEIGHT, initialFontName=text.REGULAR)

    def x_of(value: float) -> float:
        return left + (value - first + margin) / (last - first + 2 * margin) * (_RIGHT - left)

    def y_of(value: float) -> float:
        return _BOTTOM + (value + reach) / (2 * reach) * (_TOP - _BOTTOM)

    def label(x: float, y: float, words: str, anchor: Literal["start", "middle", "end"] = "middle") -> None:
        drawing.add(String(x, y, text.printable(words), fontName=text.REGULAR, fontSize=7, textAnchor=anchor))

    drawing.add(box(left, y_of(-limit), _RIGHT, y_of(limit), fill=text.SHADE))
    drawing.add(box(left, _BOTTOM, _RIGHT, _TOP, stroke=text.RULE))
    drawing.add(Line(left, y_of(0), _RIGHT, y_of(0), strokeColor=text.RULE, strokeWidth=0.4))
    if y_of(limit) - y_of(0) > 8:
        label(left - 4, y_of(0) - 2.5, "0", "end")
    for sign in (-1, 1):
        y = y_of(sign * limit)
        drawing.add(Line(left, y, _RIGHT, y, strokeWidth=0.7, strokeDashArray=[4, 2]))
        clear_y = y_of(0) + sign * max(abs(y - y_of(0)), 4) - 2.5
        label(left - 4, clear_y, ("+" if sign > 0 else "") + numbers.raw(sign * limit, 1), "end")
        label(_RIGHT + 4, clear_y, "предел", "start")
    drawing.add(PolyLine([z for p in points for z in (x_of(p.x), y_of(p.error))], strokeWidth=0.7))
    for point in points:
        x, y = x_of(point.x), y_of(point.error)
        drawing.add(Line(x, _BOTTOM, x, _BOTTOM - 2.5, strokeColor=text.RULE, strokeWidth=0.4))
        if point.within_limit:
            drawing.add(Circle(x, y, 2.3, fillColor=text.INK, strokeColor=None))
        else:
            drawing.add(box(x - 3, y - 3, x + 3, y + 3, fill=text.ALERT))
        if len(points) <= _MOST_LABELLED or point.x in (first, last):
            label(x, _BOTTOM - 10, numbers.raw(point.x, x_places))
            baseline = _baseline(y, point.error >= 0, (y_of(-limit), y_of(limit)))
            label(x, baseline, numbers.against(point.error, limit, places))
    label(left, _TOP + 4, y_title, "start")
    label((left + _RIGHT) / 2, 2, x_title)
    return drawing


def _baseline(y: float, upward: bool, limits: tuple[float, float]) -> float:
    """Where a point's label goes: the nearest place clear of both limit lines, away from zero if it can."""
    above, below = (y + 5, limits[1] + 3), (y - 10, limits[0] - 8)
    outward, inward = (above, below) if upward else (below, above)
    places = (outward[0], inward[0], outward[1])
    return next(place for place in places if not any(place - 2.5 < line < place + 7.5 for line in limits))


def box(
    left: float, low: float, right: float, high: float, fill: Color | None = None, stroke: Color | None = None
) -> Polygon:
    corners = [left, low, right, low, right, high, left, high]
    return Polygon(corners, fillColor=fill, strokeColor=stroke, strokeWidth=0.4)
