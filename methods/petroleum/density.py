"""A measured density as the worksheets of conversion and of mass take it."""

from enum import StrEnum
from typing import Annotated, Self

from pydantic import model_validator

from methods.fields import Label
from methods.inputs import Keyword, Model, Plausible, Text
from methods.messages import Message, blamed_on, missing, refuse, refuse_any
from methods.physics import petroleum
from methods.physics.petroleum import Liquid
from methods.quantities import CELSIUS, KG_M3, MEGAPASCAL

PER_CELSIUS = Message("1/°C")
OIL_DENSITY = Plausible(450, 1250, KG_M3)
OIL_TEMPERATURE = Plausible(petroleum.LOWEST_C, petroleum.HIGHEST_C, CELSIUS)
GAUGE_PRESSURE = Plausible(0, petroleum.HIGHEST_MPA, MEGAPASCAL)


class Instrument(StrEnum):
    HYDROMETER_15 = "hydrometer-15"
    HYDROMETER_20 = "hydrometer-20"
    DENSITY_METER = "density-meter"

    def glass_factor(self, temperature_c: float) -> float:
        """The glass factor K of `petroleum.glass_factor`; 1 for a density meter."""
        if self is Instrument.DENSITY_METER:
            return 1.0
        return float(petroleum.glass_factor(15 if self is Instrument.HYDROMETER_15 else 20, temperature_c))


LIQUID = Label(
    "Liquid",
    choices={
        Liquid.CRUDE: Message("Crude oil"),
        Liquid.PRODUCT: Message("Petroleum product"),
        Liquid.LUBRICANT: Message("Lubricating oil"),
        Liquid.MAZUT: Message("Mazut"),
    },
)
MEASURED_WITH = Label(
    "Measured with",
    choices={
        Instrument.HYDROMETER_15: Message("Hydrometer graduated at 15 °C"),
        Instrument.HYDROMETER_20: Message("Hydrometer graduated at 20 °C"),
        Instrument.DENSITY_METER: Message("Density meter"),
    },
)
AT_15, AT_20 = Label("Density at 15 °C", unit=KG_M3), Label("Density at 20 °C", unit=KG_M3)
LiquidField = Annotated[Liquid, Keyword, LIQUID]


class DensityReading(Model):
    """A reading with its temperature and instrument, or else the density at 15 °C."""

    reading_kg_m3: Annotated[Annotated[float, OIL_DENSITY] | None, Label("Density as read")] = None
    temperature_c: Annotated[
        Annotated[float, OIL_TEMPERATURE] | None, Label("Temperature at the reading")
    ] = None
    pressure_mpa: Annotated[float, GAUGE_PRESSURE, Label("Gauge pressure at the reading")] = 0
    instrument: Annotated[Annotated[Instrument, Keyword] | None, MEASURED_WITH] = None
    density_15_kg_m3: Annotated[
        Annotated[float, OIL_DENSITY] | None, Label("Density at 15 °C", hint=Message("In place of a reading"))
    ] = None
    record: Annotated[
        Text, Label("Record of the lab density", hint=Message("Its number; the density is taken from it"))
    ] = ""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.density_15_kg_m3 is not None:
            if self.reading_kg_m3 is not None:
                raise refuse("reading_kg_m3", Message("give a reading or the density at 15 °C, not both"))
            return self
        if self.record:
            raise refuse("record", Message("a record's density can be taken only in the lab that holds it"))
        refuse_any(missing(self, ("reading_kg_m3", "temperature_c", "instrument")))
        if self.pressure_mpa and self.instrument is not Instrument.DENSITY_METER:
            raise refuse("pressure_mpa", Message("must be 0: a hydrometer is read in an open cylinder"))
        return self

    @property
    def measured_at_c(self) -> float:
        return 15.0 if self.temperature_c is None else self.temperature_c

    @property
    def glass_factor(self) -> float:
        if self.reading_kg_m3 is None or self.instrument is None:
            return 1.0
        return self.instrument.glass_factor(self.measured_at_c)

    def measured(self, liquid: Liquid) -> float:
        """The density at `measured_at_c` and the reading's pressure, corrected for a hydrometer's glass."""
        if self.reading_kg_m3 is not None:
            return self.reading_kg_m3 * self.glass_factor
        return petroleum.density_at(liquid, self.at_15(liquid), self.measured_at_c, self.pressure_mpa)

    def at_15(self, liquid: Liquid, field: str = "density") -> float:
        """Density at 15 °C, ρ₁₅ = `measured`/(CTL·CPL), kg/m³. ГОСТ Р 8.595 (2), (7), (12).

        `field` is this table's key, for the refusal of a density outside the liquid's range.
        """
        if self.density_15_kg_m3 is not None:
            with blamed_on(f"{field}.density_15_kg_m3"):
                petroleum.group_of(liquid, self.density_15_kg_m3)
            return self.density_15_kg_m3
        with blamed_on(f"{field}.reading_kg_m3"):
            return petroleum.density_15(liquid, self.measured(liquid), self.measured_at_c, self.pressure_mpa)
