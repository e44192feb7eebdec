"""Line icons, drawn on a grid of 24."""

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QIcon, QPainter, QPixmap
from PyQt6.QtSvg import QSvgRenderer

_PATHS = {
    "today": "M4 6h16v14H4zM4 10h16M8 3v5M16 3v5M8 14h3v3H8z",
    "box": "M3 13h5l2 3h4l2-3h5v7H3zM12 3v9M8.5 8.5L12 12l3.5-3.5",
    "hydrometer": "M11 2h2v9l2 2v6l-3 3l-3-3v-6l2-2zM3 8h5M16 8h5M9 18h6",
    "book": "M5 3h14v18H5zM9 8h6M9 12h6M9 16h4",
    "balance": "M12 4v16M7 20h10M5 7h14M5 7l-3 7h6zM19 7l-3 7h6z",
    "list": "M4 6h2M4 12h2M4 18h2M9 6h11M9 12h11M9 18h11",
    "sliders": "M3 7h10M17 7h4M13 4h4v6h-4zM3 17h4M11 17h10M7 14h4v6H7z",
    "send": "M21 3L3 10l7 4l4 7zM21 3L10 14",
    "flask": "M9 3h6M10 3v6L4 20h16L14 9V3M7 15h10",
    "gauge": "M3 17a9 9 0 0 1 18 0zM12 17l4-6",
    "tank": "M7 8h10a4 4 0 0 1 0 9H7a4 4 0 0 1 0-9zM10 8V5h4v3M5 21h14",
    "ruler": "M8 2h8v20H8zM8 6h4M8 10h3M8 14h4M8 18h3",
    "sum": "M18 5H6l6 7l-6 7h12",
    "shield": "M12 3l8 3v6c0 5-4 8-8 9c-4-1-8-4-8-9V6zM8.5 12l2.5 2.5l4.5-5",
}


def icon(name: str, colour: str) -> QIcon:
    drawing = (
        f'<svg viewBox="0 0 24 24"><path d="{_PATHS[name]}" fill="none" stroke="{colour}" '
        'stroke-width="1.6" stroke-linecap="round" stroke-linejoin="round"/></svg>'
    )
    picture = QPixmap(88, 88)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        QSvgRenderer(drawing.encode("ascii")).render(painter)
    made = QIcon(picture)
    made.addPixmap(picture, QIcon.Mode.Selected)
    return made
