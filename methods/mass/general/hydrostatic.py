"""The mass in a tank from the pressure of the product's column (5.7.3)."""

from functools import partial
from typing import Annotated

from methods.fields import Label
from methods.inputs import Model, Plausible
from methods.mass import limits, vessel
from methods.mass.general import formulas
from methods.mass.general.gauging import GaugedSheet, Level, gauged_error, settle
from methods.mass.general.outcome import Ballast, Mass, Measured
from methods.mass.general.product import ProductTemperature
from methods.mass.working import Log
from methods.messages import Message, refuse
from methods.petroleum.density import OIL_DENSITY
from methods.quantities import GRAVITY, KILOPASCAL, PERCENT, TONNE


class Column(Model):
    pressure_kpa: Annotated[
        float,
        Plausible(0.001, 350, KILOPASCAL),
        Label("Hydrostatic pressure", hint=Message("Of the whole column, from the table's zero")),
    ]
    level_mm: Level
    temperature_c: ProductTemperature


class ColumnErrors(Model):
    pressure_pct: Annotated[float, Plausible(0.001, 5, PERCENT), Label("Error of the pressure")]
    table_pct: limits.TableError
    level_mm: limits.LevelError
    processing_pct: limits.ProcessingError


class ColumnSheet(GaugedSheet):
    gravity_m_s2: Annotated[float, GRAVITY, Label("Local gravity")]
    before: Annotated[Column, vessel.BEFORE]
    after: Annotated[Column | None, vessel.AFTER] = None
    errors: Annotated[ColumnErrors, Label("Error limits")]
    quality: Ballast = None


def calculate(sheet: ColumnSheet) -> Mass:
    return settle(sheet, sheet.before, sheet.after, partial(_gauged, sheet), sheet.errors.processing_pct, 31)


def _gauged(sheet: ColumnSheet, column: Column, name: str, row: int, log: Log) -> tuple[Measured, float]:
    errors, key, gravity = sheet.errors, f"measurements[{row}]", sheet.gravity_m_s2
    volume, shape = sheet.at_level(column.level_mm, name, log)
    pressure, height = 1000 * column.pressure_kpa, column.level_mm / 1000
    density = pressure / (gravity * height)
    if not OIL_DENSITY.low <= density <= OIL_DENSITY.high:
        cause = Message(
            "with this level means a density of {density:.0f} kg/m³; check both units", density=density
        )
        raise refuse(f"{name}.pressure_kpa", cause)
    area = formulas.mean_area_m2(volume, height, column.temperature_c)
    equation = "S = {Vт}·[1 + 2·{αст}·({T} − 20)]/({H}/1000)"
    log.step(f"{key}.area_m2", 18, equation, area, Message("m²"), αст=vessel.STEEL, T=column.temperature_c)
    mass = formulas.hydrostatic_mass_kg(pressure, area, gravity) / 1000
    log.step(f"{key}.gross_t", 17, "m = {P}·{S}/{g}/1000", mass, TONNE, P=pressure, g=gravity)
    level_pct = 100 * errors.level_mm / column.level_mm
    log.known |= {"δP": errors.pressure_pct, "δK": errors.table_pct, "δH": level_pct}
    term = limits.hydrostatic_term_pct(errors.pressure_pct, errors.table_pct, shape, level_pct)
    log.step("", 29, "X = √({δP}² + {δK}² + ({Kф} − 1)²·{δH}²)", term, PERCENT)
    error = gauged_error(term, errors.processing_pct, row, 29, log)
    return Measured(table_volume_m3=volume, area_m2=area, gross_t=mass, gross_error_pct=error), term
