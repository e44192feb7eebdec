"""What is read in a hydrostatic weighing: the liquid, the hydrometer in air, and each of its marks."""

from typing import Annotated

from methods.fields import Label
from methods.hydrometers.ranges import Hydrometer
from methods.inputs import Model, Number, Plausible, Text
from methods.messages import MISSING, refuse
from methods.physics.meniscus import meniscus_mass_g
from methods.quantities import (
    CUBIC_CENTIMETRE,
    GRAM,
    KG_M3,
    Air,
    BalanceReading,
    Gravity,
    SurfaceTension,
    Temperature,
)

WEIGHT_IN_AIR = Plausible(5, 1000, GRAM)


class DensityStandard(Model):
    """The solid density standard of the bench, from its certificate."""

    mass_g: Annotated[float, Plausible(5, 5000, GRAM), Label("Mass")]
    volume_cm3: Annotated[float, Plausible(1, 2000, CUBIC_CENTIMETRE), Label("Volume")]


class LiquidWeighing(Model):
    reading_g: Annotated[BalanceReading, Label("Balance reading")]
    temperature_c: Annotated[Temperature, Label("Temperature")]
    surface_tension_mn_m: Annotated[SurfaceTension, Label("Surface tension")]
    air: Annotated[Air, Label("Air")]


class AirWeighing(Model):
    reading_g: Annotated[float, WEIGHT_IN_AIR, Label("Balance reading")]
    air: Annotated[Air, Label("Air")]
    liquid_temperature_c: Annotated[Temperature | None, Label("Liquid temperature")] = None


class MarkWeighing(Model):
    nominal_kg_m3: Annotated[Number, Label("Nominal density", unit=KG_M3)]
    reading_g: Annotated[BalanceReading, Label("Balance reading")]
    liquid_temperature_c: Annotated[Temperature, Label("Liquid temperature")]
    service_surface_tension_mn_m: Annotated[SurfaceTension, Label("Tension of the service liquid")]
    air: Annotated[Air, Label("Air")]


class TensionOrigin(Model):
    """Where σ and σ′ come from. `estimated` marks the program's own, non-normative values."""

    liquid_origin: Annotated[Text, Label("Source of the value")] = ""
    liquid_estimated: Annotated[bool, Label("Estimated for the verification liquid")] = False
    service_origin: Annotated[Text, Label("Source of the table")] = ""
    service_estimated: Annotated[bool, Label("Estimated for the service liquid")] = False


class Bath(Model):
    """What the marks of one hydrometer are weighed against."""

    gravity_m_s2: Annotated[Gravity, Label("Local gravity")]
    hydrometer: Annotated[Hydrometer, Label("Hydrometer")]
    density_standard: Annotated[DensityStandard, Label("Density standard")]
    liquid: Annotated[LiquidWeighing, Label("Verification liquid")]
    in_air: Annotated[AirWeighing, Label("Weighing in air")]

    @property
    def stem_diameter_mm(self) -> float:
        if self.hydrometer.stem_diameter_mm is None:
            raise refuse("hydrometer.stem_diameter_mm", MISSING)
        return self.hydrometer.stem_diameter_mm

    @property
    def meniscus_g(self) -> float:
        return meniscus_mass_g(self.stem_diameter_mm, self.liquid.surface_tension_mn_m, self.gravity_m_s2)
