"""A calibration table and a train list, as they are shown before they are taken."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import pyqtgraph as pg

from methods.tanks.table import MAX_STEP_CM, Row, Rows
from station.i18n import _, say
from station.lab.entry_text import in_words
from station.tables import columns
from ui.kit.plots import SERIES, Plot
from ui.kit.table import Column, Table
from ui.kit.widgets import Part, column, label, row


def table_preview(rows: Rows) -> list[Part]:
    """The second plot shows a wrong digit that is too small to make the volume fall."""
    level, volume = _("Level, cm"), _("Volume, dm³")
    table = Table[Row](
        [Column(level, lambda one: one[0], numeric=True), Column(volume, lambda one: one[1], numeric=True)],
        name=_("Calibration table"),
    )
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


def train_preview(tanks: Sequence[Mapping[str, Any]], listed: Sequence[columns.Column]) -> list[Part]:
    """With a bar for each tank's level or mass."""

    def title(one: columns.Column) -> str:
        unit = columns.UNITS[one.units[0]].title if one.units else ""
        return _("{label}, {unit}", label=one.title, unit=unit) if unit else say(one.title)

    def cell(one: columns.Column, tank: Mapping[str, Any]) -> object:
        return in_words(tank.get(one.key)) if one.flag else tank.get(one.key)

    given = [one for one in reversed(listed) if any(one.key in tank for tank in tanks)]
    table = Table[Mapping[str, Any]](
        [Column(title(one), partial(cell, one), numeric=one.numeric) for one in given], name=_("Train list")
    )
    table.show_items(tanks)
    plotted = next(one for one in given if one.units)
    plot, heights = Plot("", title(plotted)), [tank[plotted.key] for tank in tanks]
    plot.addItem(pg.BarGraphItem(x=range(1, len(tanks) + 1), height=heights, width=0.7, brush=SERIES[0]))
    return [label(_("Tanks in the list: {count}", count=len(tanks))), (table, 2), (plot, 1)]
