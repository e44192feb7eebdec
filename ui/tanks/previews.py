"""A calibration table and a train list, as they are shown before they are taken."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import pyqtgraph as pg

from methods.tanks.table import MAX_STEP_CM, Row, Rows
from station.i18n import _, say
from station.tables.lists import TRAIN
from ui.kit.plots import SERIES, Plot
from ui.kit.table import Column, Table
from ui.kit.widgets import Part, column, label, row


def table_preview(rows: Rows) -> list[Part]:
    """The second plot shows a wrong digit that is too small to make the volume fall."""
    level, volume = _("Level, cm"), _("Volume, dm³")
    table = Table[Row](
        [Column(level, lambda one: one[0], numeric=True), Column(volume, lambda one: one[1], numeric=True)]
    )
    table.setAccessibleName(_("Calibration table"))
    table.show_items(rows)
    pen, steps = pg.mkPen(SERIES[0], width=2), list(pairwise(rows))
    whole, slope = Plot("", volume), Plot(level, _("dm³ per cm"))
    whole.plot(*map(list, zip(*rows, strict=True)), pen=pen)
    slope.plot(
        [(low[0] + high[0]) / 2 for low, high in steps],
        [(high[1] - low[1]) / (high[0] - low[0]) for low, high in steps],
        pen=pen,
    )
    for plot in (whole, slope):
        plot.setXRange(rows[0][0], rows[-1][0])
        plot.getAxis("left").setWidth(72)
    summary = _(
        "Rows: {count}, from {low:g} to {high:g} cm. A spike in the lower plot is a wrong digit.",
        count=len(rows),
        low=rows[0][0],
        high=rows[-1][0],
    )
    if gaps := sum(high[0] - low[0] > MAX_STEP_CM for low, high in steps):
        summary += " " + _("Gaps in which no volume will be read: {count}.", count=gaps)
    return [label(summary, wrap=True), (row((table, 2), (column(whole, slope), 3)), 1)]


def train_preview(tanks: Sequence[Mapping[str, Any]]) -> list[Part]:
    titles = {one.key: say(one.title) for one in TRAIN}

    def column_for(key: str) -> Column[Mapping[str, Any]]:
        title = _("{label}, {unit}", label=titles[key], unit=_("mm")) if key.endswith("_mm") else titles[key]
        return Column(title, lambda tank: tank.get(key), numeric=key not in ("number", "type"))

    order = ("number", "type", "level_mm", "water_level_mm", "temperature_c", "density_kg_m3")
    table = Table([column_for(key) for key in order if any(key in tank for tank in tanks)])
    table.setAccessibleName(_("Train list"))
    table.show_items(tanks)
    plot = Plot("", _("{label}, {unit}", label=titles["level_mm"], unit=_("mm")))
    levels = [tank["level_mm"] for tank in tanks]
    plot.addItem(pg.BarGraphItem(x=range(1, len(tanks) + 1), height=levels, width=0.7, brush=SERIES[0]))
    return [label(_("Tanks in the list: {count}", count=len(tanks))), (table, 2), (plot, 1)]
