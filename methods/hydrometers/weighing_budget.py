"""The uncertainty of one mark's error by hydrostatic weighing, through formulas (1) to (6) themselves."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from methods.fields import label_of
from methods.hydrometers import formulas, uncertainty
from methods.hydrometers.adjustments import Chain
from methods.hydrometers.ranges import Range
from methods.hydrometers.weighings import Bath, MarkWeighing
from methods.messages import Message
from methods.physics.fluids import air_density_kg_m3
from methods.physics.meniscus import meniscus_mass_g
from methods.quantities import CELSIUS, Air
from methods.uncertainty.budget import Budget, Input, Measurand


def weighing_budget(
    bath: Bath, mark: MarkWeighing, stated: uncertainty.WeighingUncertainties, added_weight: bool = False
) -> Budget:
    inputs = _inputs(bath, mark, stated)
    if added_weight:
        inputs["added_weight"] = stated.input("added_weight_g", uncertainty.ESTIMATES)
    scale, chain = bath.range, bath.chain(mark)
    if scale.read_at_top:
        inputs["meniscus"] = stated.input("meniscus_height_mm", uncertainty.ESTIMATES)
    measurand = Measurand(inputs, partial(_error, bath, mark, scale, chain))
    return uncertainty.budget_of_mark(scale.curve, mark.nominal, mark.nominal, measurand)


def _inputs(bath: Bath, mark: MarkWeighing, stated: uncertainty.WeighingUncertainties) -> dict[str, Input]:
    def given(key: str, label: Message | None = None, **more: Any) -> Input:
        return stated.input(key, uncertainty.ESTIMATES, label, **more)

    standard, volume_u = bath.immersed_standard, stated.standard_volume_cm3 or 0
    mass = given("standard_mass_g", value=standard.mass_g)
    volume = label_of(uncertainty.WeighingUncertainties, "standard_volume_cm3")
    bench = given("liquid_density_kg_m3")
    inputs = {
        "standard_mass": replace(mass, u=0) if mass.estimated and not volume_u else mass,
        "standard_volume": Input(volume.text, standard.volume_cm3, volume_u, volume.unit),
        "bench": replace(bench, u=0) if volume_u and bench.estimated else bench,
        "sensitivity": given("balance_relative"),
        "tare": given("tare_g"),
        "air_t": given("air_temperature_c"),
        "air_p": given("air_pressure_hpa"),
        "air_h": given("air_humidity_pct"),
        "stem": given("stem_diameter_mm", value=bath.stem_diameter_mm),
        "tension": given("liquid_tension_mn_m", value=bath.liquid.surface_tension_mn_m),
        "service_tension": given("service_tension_mn_m", value=bath.service_tension(mark).mn_m),
        "temperature": given("liquid_temperature_c"),
        # Formula (4) does not correct for this drift, so its size counts as an uncertainty (GUM F.2.4.5).
        "drift": Input(
            Message("Liquid's change since its density was found"),
            0,
            abs(mark.liquid_temperature_c - bath.liquid.temperature_c),
            CELSIUS,
        ),
        "setting": given("mark_setting_mm"),
    }
    weighings = {
        "standard": Message("the density standard"),
        "in_air": Message("in air"),
        "at_mark": Message("at the mark"),
    }
    for key, name in weighings.items():
        inputs[key] = given("balance_g", Message("Balance: {weighing}", weighing=name))
        scatter = Message("Scatter: {weighing}", weighing=name)
        inputs[f"{key}_scatter"] = given("scatter_g", scatter, dof=stated.scatter_dof or math.inf)
    return inputs


def _error(bath: Bath, mark: MarkWeighing, scale: Range, chain: Chain, x: Mapping[str, Any]) -> Any:
    """The mark's error in kg/m³ by РТ-МП-387 (1) to (6), with each input of `_inputs` taken from `x`.

    Four terms are ours. A reading M, g, becomes M·(1 + s), for the balance's relative error s. The liquid's
    density becomes ρж·(1 − (βж − β)·Δt), with its own and the glass's expansion βж and β, 1/°C, and the error
    and drift Δt of its temperature, °C. A mark set h mm off adds 10⁻⁶·ρж·π·d²·h/4 g, for a stem of d mm.
    The added weight is tared on its hanger and then moved to the body: what it gains, g, adds to the reading.
    """

    def air(of: Air) -> Any:
        return air_density_kg_m3(
            of.temperature_c + x["air_t"], of.pressure_hpa + x["air_p"], of.humidity_pct + x["air_h"]
        )

    def weighed(key: str, reading_g: float) -> Any:
        return reading_g * (1 + x["sensitivity"]) + x[key] + x[f"{key}_scatter"]

    standard_g = weighed("standard", bath.liquid.reading_g)
    liquid = formulas.liquid_density_kg_m3(
        x["standard_mass"], x["standard_volume"], standard_g, air(bath.liquid.air)
    )
    liquid = (liquid + x["bench"]) * (
        1 - (uncertainty.LIQUID_EXPANSION_PER_C - scale.expansion_per_c) * (x["temperature"] + x["drift"])
    )
    too_deep_g = liquid * math.pi / 4 * bath.stem_diameter_mm**2 * x["setting"] / 1e6
    actual = formulas.actual_density_kg_m3(
        in_air_g=weighed("in_air", bath.in_air.reading_g) + x["tare"],
        in_liquid_g=weighed("at_mark", mark.reading_g) + x["tare"] + too_deep_g + x.get("added_weight", 0),
        meniscus_g=meniscus_mass_g(x["stem"], x["tension"], bath.gravity_m_s2),
        service_meniscus_g=meniscus_mass_g(x["stem"], x["service_tension"], bath.gravity_m_s2),
        liquid_kg_m3=liquid,
        air_in_air_kg_m3=air(bath.in_air.air),
        air_at_mark_kg_m3=air(mark.air),
    )
    nominal = scale.curve.density(mark.nominal)
    error = formulas.error_kg_m3(nominal, chain.applied(actual, {"h": x.get("meniscus", 0)}))
    return formulas.error_as_graduated_kg_m3(
        error, nominal, scale, bath.operation.bath_c(mark.liquid_temperature_c)
    )
