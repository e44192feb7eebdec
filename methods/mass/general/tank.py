"""The indirect static method in a tank with a calibration table (5.7.2)."""

from enum import StrEnum
from functools import partial
from typing import Annotated

from methods.fields import Label
from methods.inputs import Keyword, Model
from methods.mass import limits, vessel
from methods.mass.general import product
from methods.mass.general.gauging import GaugedSheet, Level, gauged_error, settle
from methods.mass.general.outcome import Ballast, Mass, Measured
from methods.mass.working import Log
from methods.messages import Message
from methods.quantities import PERCENT


class Wall(StrEnum):
    STEEL = "steel"
    CONCRETE = "concrete"


class Gauge(StrEnum):
    STEEL = "steel"
    ALUMINIUM = "aluminium"
    #: Its reading is already corrected for temperature.
    CORRECTED = "corrected"


_WALL = {Wall.STEEL: vessel.STEEL, Wall.CONCRETE: vessel.CONCRETE}
_GAUGE = {Gauge.STEEL: vessel.STEEL, Gauge.ALUMINIUM: vessel.ALUMINIUM, Gauge.CORRECTED: 0.0}


class Gauging(Model):
    level_mm: Level
    temperature_c: product.ProductTemperature
    density: product.Density


class TankSheet(GaugedSheet):
    wall: Annotated[
        Wall,
        Keyword,
        Label("Wall of the tank", choices={Wall.STEEL: Message("Steel"), Wall.CONCRETE: Message("Concrete")}),
    ] = Wall.STEEL
    gauge: Annotated[
        Gauge,
        Keyword,
        Label(
            "Tape, dipstick or gauge",
            choices={
                Gauge.STEEL: Message("Stainless steel"),
                Gauge.ALUMINIUM: Message("Aluminium"),
                Gauge.CORRECTED: Message("Level corrected for temperature"),
            },
        ),
    ] = Gauge.STEEL
    route: product.RouteField = product.Route.STANDARD
    before: Annotated[Gauging, vessel.BEFORE]
    after: Annotated[Gauging | None, vessel.AFTER] = None
    errors: Annotated[product.TankErrors, Label("Error limits")]
    quality: Ballast = None


def calculate(sheet: TankSheet) -> Mass:
    return settle(sheet, sheet.before, sheet.after, partial(_gauged, sheet), sheet.errors.processing_pct, 30)


def _gauged(sheet: TankSheet, gauging: Gauging, name: str, row: int, log: Log) -> tuple[Measured, float]:
    errors = sheet.errors
    volume, shape = sheet.at_level(gauging.level_mm, name, log)
    found = product.product(
        sheet.liquid, gauging.density, gauging.temperature_c, log, 12, f"{name}.density", row
    )
    mass, reduced = product.in_vessel(found, volume, _WALL[sheet.wall], _GAUGE[sheet.gauge], sheet.route)
    level_pct = 100 * errors.level_mm / gauging.level_mm
    term = limits.static_term_pct(errors.table_pct, shape, level_pct, found.terms(errors))
    equation = "X = √({δK}² + ({Kф}·{δH})² + " + product.TERMS + ")"
    log.step("", 26, equation, term, PERCENT, δK=errors.table_pct, δH=level_pct)
    error = gauged_error(term, errors.processing_pct, row, 26, log)
    return Measured(table_volume_m3=volume, reduced=reduced, gross_t=mass, gross_error_pct=error), term
