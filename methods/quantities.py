"""Units, and the quantities that several methods take as input."""

from typing import Annotated

from methods.fields import Label
from methods.inputs import Model, Plausible
from methods.messages import Message
from methods.usual import MOVED_POINT, Slip, Usual

GRAM = Message("g")
MILLIMETRE = Message("mm")
CUBIC_CENTIMETRE = Message("cm³")
KG_M3 = Message("kg/m³")
MN_M = Message("mN/m")
M_S2 = Message("m/s²")
HECTOPASCAL = Message("hPa")
CELSIUS = Message("°C")
PERCENT = Message("%")
TONNE = Message("t")
CUBIC_METRE = Message("m³")
KILOPASCAL = Message("kPa")
MEGAPASCAL = Message("MPa")
MM_HG = Message("mm Hg")
NO_UNIT = Message("{value}", value="")

_HPA_IN = {HECTOPASCAL: 1.0, MM_HG: 1.333224, KILOPASCAL: 10.0, Message("Pa"): 0.01}


def usual_pressure(unit: Message) -> Usual:
    """The air's, 820 to 1100 hPa, in `unit`. What a barometer in another unit shows lies outside it."""
    own = _HPA_IN[unit]
    slips = tuple(Slip(hpa / own, other) for other, hpa in _HPA_IN.items() if other != unit)
    return Usual(round(820 / own), round(1100 / own), unit, slips)


USUAL_PRESSURE = usual_pressure(HECTOPASCAL)
#: A reference hydrometer is seldom further out than the hydrometers that it verifies may be.
USUAL_CORRECTION = Usual(-0.5, 0.5, KG_M3, MOVED_POINT)

TEMPERATURE = Plausible(-10, 50, CELSIUS)
OUTDOORS = Plausible(-70, 70, CELSIUS)
PRESSURE = Plausible(500, 1200, HECTOPASCAL, USUAL_PRESSURE)
HUMIDITY = Plausible(0, 100, PERCENT)
DENSITY = Plausible(500, 2500, KG_M3)
#: A density meter also measures air.
METER_READING = Plausible(0, 3000, KG_M3)
BALANCE_READING = Plausible(-2000, 2000, GRAM)
STEM_DIAMETER = Plausible(1, 20, MILLIMETRE)
GRAVITY = Plausible(9.76, 9.84, M_S2)
SURFACE_TENSION = Plausible(10, 80, MN_M)
CORRECTION = Plausible(-5, 5, KG_M3, USUAL_CORRECTION)

Temperature = Annotated[float, TEMPERATURE]
Density = Annotated[float, DENSITY]
BalanceReading = Annotated[float, BALANCE_READING]
Gravity = Annotated[float, GRAVITY]
SurfaceTension = Annotated[float, SURFACE_TENSION]
Correction = Annotated[float, CORRECTION]


class Air(Model):
    temperature_c: Annotated[Temperature, Label("Temperature")]
    pressure_hpa: Annotated[float, PRESSURE, Label("Pressure")]
    humidity_pct: Annotated[float, HUMIDITY, Label("Humidity")]
