"""The project's look for pyqtgraph. Slow to import, so only screens' modules import it."""

from collections.abc import Sequence
from html import escape
from typing import Any

import pyqtgraph as pg
from PyQt6.QtCore import Qt

from station.i18n import localise_number
from ui.kit.theme import Tone, colours

#: For series side by side; told apart by colour-blind eyes, on light and on dark.
SERIES = ("#2f86d6", "#e08a1e", "#2fa58a", "#c061b8", "#8c8c8c")


class _Axis(pg.AxisItem):  # type: ignore[misc]
    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        places = next(
            (count for count in range(7) if abs(round(spacing, count) - spacing) < spacing / 1e3), 7
        )
        texts = (f"{round(value, places) + 0.0:.{places}f}" for value in values)
        return [localise_number(text).replace("-", "−") for text in texts]


class Plot(pg.PlotWidget):  # type: ignore[misc]
    """A chart to look at: it takes no focus, wheel or drag."""

    def __init__(self, x_title: str = "", y_title: str = "") -> None:
        axes = {side: _Axis(side) for side in ("left", "bottom")}
        super().__init__(background=colours().card, axisItems=axes, enableMenu=False)
        for axis in axes.values():
            axis.enableAutoSIPrefix(False)
            axis.setPen(colours().edge)
            axis.setTextPen(colours().muted)
            axis.setStyle(maxTickLevel=1, maxTextLevel=1)
        self.setMouseEnabled(False, False)
        self.hideButtons()
        self.setAntialiasing(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setMinimumHeight(110)
        self.name_axes(x_title, y_title)

    def name_axes(self, x_title: str, y_title: str) -> None:
        for side, title in (("bottom", x_title), ("left", y_title)):
            if title:
                self.getAxis(side).setLabel(escape(title), color=colours().muted)
        self.setAccessibleName(y_title)

    def band(self, low: float, high: float, tone: Tone = Tone.GOOD) -> Any:
        """A horizontal tolerance band; move it with `setRegion`."""
        edge = pg.mkPen(colours().ink(tone), style=Qt.PenStyle.DashLine)
        region = pg.LinearRegionItem((low, high), "horizontal", colours().fill(tone), edge, movable=False)
        region.setZValue(-10)
        self.addItem(region)
        return region

    def wheelEvent(self, event: Any) -> None:
        event.ignore()
