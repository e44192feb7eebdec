"""Each dose against the type's nominal shape, as volume per millimetre: there a slip stands out."""

import pyqtgraph as pg

from methods.tank_calibration.doses import queries, read_volumes_dm3, steps
from methods.tank_calibration.sheet import CalibrationSheet
from station.i18n import _
from ui.kit.plots import SERIES, Plot
from ui.kit.theme import Tone, colours

_STEP_MM = 10


class ShapeChart(Plot):
    def __init__(self) -> None:
        super().__init__(_("Level, mm"), _("dm³/mm"))
        self.addLegend(offset=(-1, 1), labelTextColor=colours().muted, colCount=3)
        self.nominal = self.plot(pen=pg.mkPen(SERIES[4], width=2), name=_("By type"))
        self.doses, self.queried = (
            self.plot(pen=None, symbol=symbol, symbolSize=size, symbolPen=None, symbolBrush=ink, name=name)
            for symbol, size, ink, name in (
                ("o", 6, SERIES[0], _("Doses")),
                ("x", 12, colours().ink(Tone.BAD), _("Queried")),
            )
        )

    def show_run(self, sheet: CalibrationSheet) -> None:
        shape, odd = sheet.tank.shape, queries(sheet)
        levels = range(0, int(sheet.tank.limit_level_mm) + _STEP_MM, _STEP_MM)
        sections = [shape.nominal_dm3(mm + 0.5) - shape.nominal_dm3(mm - 0.5) for mm in levels]
        self.nominal.setData(list(levels), sections)
        points = [
            ((low + high) / 2, volume / (high - low))
            for (low, high), volume in zip(steps(sheet), read_volumes_dm3(sheet), strict=True)
        ]
        for series, queried in ((self.doses, False), (self.queried, True)):
            chosen = [point for row, point in enumerate(points, 1) if (row in odd) is queried]
            series.setData([mm for mm, _section in chosen], [section for _mm, section in chosen])
        self.setYRange(0, 1.25 * max(*sections, *(section for _mm, section in points)))
