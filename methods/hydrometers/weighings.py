"""What is read in a hydrostatic weighing: the liquid, the hydrometer in air, and each of its marks."""

from typing import Annotated

from methods.fields import Label
from methods.hydrometers import adjustments, tensions
from methods.hydrometers.formulas import WEIGHING_C
from methods.hydrometers.procedure import ByWeighing
from methods.hydrometers.ranges import Mark, UnderProcedure
from methods.inputs import Model, Plausible, Text
from methods.messages import MISSING, Message, refuse
from methods.physics.meniscus import meniscus_mass_g
from methods.quantities import (
    CUBIC_CENTIMETRE,
    GRAM,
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
    temperature_c: Annotated[
        Temperature | None, Label("Temperature of that volume", hint=Message("If left empty, 20 °C"))
    ] = None
    expansion_ppm_per_c: Annotated[
        Annotated[float, Plausible(-1, 100, Message("10⁻⁶/°C"))] | None,
        Label("Cubic expansion", hint=Message("For a bath at another temperature")),
    ] = None

    @property
    def certified_c(self) -> float:
        return WEIGHING_C if self.temperature_c is None else self.temperature_c

    def at(self, bath_c: float) -> "DensityStandard":
        """V = Vп·(1 + γ·(t − tп)), from the certificate's tп to the bath's t, °C, for an expansion of γ."""
        swelling = 1 + (self.expansion_ppm_per_c or 0) / 1e6 * (bath_c - self.certified_c)
        return self.model_copy(update={"volume_cm3": self.volume_cm3 * swelling, "temperature_c": bath_c})


class LiquidWeighing(Model):
    reading_g: Annotated[BalanceReading, Label("Balance reading")]
    temperature_c: Annotated[Temperature, Label("Temperature")]
    surface_tension_mn_m: Annotated[SurfaceTension, Label("Surface tension")]
    air: Annotated[Air, Label("Air")]


class AirWeighing(Model):
    reading_g: Annotated[float, WEIGHT_IN_AIR, Label("Balance reading")]
    air: Annotated[Air, Label("Air")]
    liquid_temperature_c: Annotated[Temperature | None, Label("Liquid temperature")] = None


class MarkWeighing(Mark):
    reading_g: Annotated[BalanceReading, Label("Balance reading")]
    liquid_temperature_c: Annotated[Temperature, Label("Liquid temperature")]
    service_surface_tension_mn_m: Annotated[SurfaceTension | None, Label("Tension of the service liquid")] = (
        None
    )
    air: Annotated[Air, Label("Air")]


class TensionOrigin(Model):
    """Where σ and σ′ come from. `estimated` marks the program's own, non-normative values."""

    liquid_origin: Annotated[Text, Label("Source of the value")] = ""
    liquid_estimated: Annotated[bool, Label("Estimated for the verification liquid")] = False
    service_origin: Annotated[Text, Label("Source of the table")] = ""
    service_estimated: Annotated[bool, Label("Estimated for the service liquid")] = False


class Bath(UnderProcedure):
    """What the marks of one hydrometer are weighed against."""

    gravity_m_s2: Annotated[Gravity, Label("Local gravity")]
    density_standard: Annotated[DensityStandard, Label("Density standard")]
    liquid: Annotated[LiquidWeighing, Label("Verification liquid")]
    in_air: Annotated[AirWeighing, Label("Weighing in air")]

    @property
    def operation(self) -> ByWeighing:
        return self.followed.by_weighing

    @property
    def immersed_standard(self) -> DensityStandard:
        return self.density_standard.at(self.operation.bath_c(self.liquid.temperature_c))

    def service_tension(self, mark: MarkWeighing, prefix: str = "") -> tensions.Tension:
        found = tensions.in_service(self.hydrometer.range, mark.nominal, mark.service_surface_tension_mn_m)
        if found is None:
            raise refuse(f"{prefix}service_surface_tension_mn_m", MISSING)
        return found

    def chain(self, mark: MarkWeighing) -> adjustments.Chain:
        """What follows formula (4), which has the capillary correction in it."""
        known = {
            "M": self.in_air.reading_g,
            "d": self.stem_diameter_mm,
            "σ′": self.service_tension(mark).mn_m,
        }
        plain, scale = adjustments.Chain((), known), self.hydrometer.range
        return adjustments.with_top(plain, scale.curve.density(mark.nominal)) if scale.read_at_top else plain

    @property
    def stem_diameter_mm(self) -> float:
        if self.hydrometer.stem_diameter_mm is None:
            raise refuse("hydrometer.stem_diameter_mm", MISSING)
        return self.hydrometer.stem_diameter_mm

    @property
    def meniscus_g(self) -> float:
        return meniscus_mass_g(self.stem_diameter_mm, self.liquid.surface_tension_mn_m, self.gravity_m_s2)
