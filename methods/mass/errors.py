"""The error limits of what a mass is measured with, and how such limits add up."""

import math
from typing import Annotated

from methods.fields import Label
from methods.inputs import Model, Plausible
from methods.quantities import CELSIUS, KG_M3, MILLIMETRE, PERCENT

#: Independent limits add in quadrature, times this for a confidence of 0.95.
COVERAGE = 1.1


THERMOMETER = Plausible(0.01, 5, CELSIUS)
TableError = Annotated[float, Plausible(0.01, 5, PERCENT), Label("Error of the calibration table")]
LevelError = Annotated[float, Plausible(0.1, 50, MILLIMETRE), Label("Error of the level")]
TemperatureError = Annotated[float, THERMOMETER, Label("Error of the temperature")]
DensityError = Annotated[float, Plausible(0.01, 10, KG_M3), Label("Error of the density")]
ProcessingError = Annotated[float, Plausible(0, 1, PERCENT), Label("Error of the data processing")]


class Errors(Model):
    table_pct: TableError
    level_mm: LevelError
    temperature_c: TemperatureError
    density_kg_m3: DensityError
    processing_pct: ProcessingError


def combined(*limits: float) -> float:
    """Independent error limits δᵢ together, δ = 1.1·√Σδᵢ², in their unit. As in ГОСТ Р 8.595, 5.8."""
    return COVERAGE * math.hypot(*limits)
