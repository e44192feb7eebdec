"""The uncertainty of an error found by comparison with a reference hydrometer."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from methods.hydrometers import adjustments, formulas
from methods.hydrometers.comparisons import Cylinder
from methods.hydrometers.uncertainty import (
    ESTIMATES,
    LIQUID_EXPANSION_PER_C,
    ComparisonUncertainties,
    budget_of_mark,
)
from methods.messages import Message
from methods.uncertainty.budget import Budget, Input, Measurand

#: The inputs that shift a symbol of the `adjustments`.
_SHIFTS = {"σ": "tension", "σ′": "service_tension", "σэ": "reference_tension", "h": "meniscus"}


def comparison_budget(cylinder: Cylinder, stated: ComparisonUncertainties) -> Budget:
    """Uncertainty of `comparison.compare_in`, by our own model, in kg/m³:

    Δρ = (ρа + r·q + κ)·(1 − δγ·(t − t₀)) − A(ρэ + c + d + λ)·(1 − (βж − γ)·Δt)·(1 + δγэ·(tэ − t₀)).

    r is the error of reading, in divisions of q kg/m³. κ is the capillary error that is not corrected for,
    d the reference's drift and λ the liquid's layering, kg/m³. A applies the adjustments. βж and γ are the
    expansion of the liquid and of glass, δγ the two glasses' difference and δγэ the error of the
    reference's, 1/°C. t is the liquid's temperature, t₀ and tэ those of the scales, and Δt the liquid's
    change between the two readings, °C.
    """
    scale, mark, chain = cylinder.scale, cylinder.mark, cylinder.chain()
    curve, apart_c = scale.curve, cylinder.reference_c - scale.graduated_c
    reading, slope = curve.density(mark.reading), curve.slope(mark.reading)
    reference = cylinder.reference_density(mark.reference_shows + cylinder.correction())

    def given(key: str, label: Message | None = None) -> Input:
        return stated.input(key, ESTIMATES, label)

    def in_either_unit(key: str) -> tuple[Input, float]:
        """The input, and the kg/m³ in one of its units."""
        if getattr(stated, key) is None:
            return given(f"{key}_kg_m3"), 1
        return replace(given(key), unit=curve.unit), slope

    (read, per_read), (certificate, per_certified) = map(in_either_unit, ("reference_reading", "reference"))

    def error(x: Mapping[str, Any]) -> Any:
        shown = reading + x["reading"] * scale.division * slope + x["capillary"]
        liquid = (
            reference
            + x["reference"] * per_read
            + x["correction"] * per_certified
            + x["drift"]
            + x["layering"]
        )
        actual = chain.applied(liquid, {symbol: x.get(key, 0) for symbol, key in _SHIFTS.items()})
        return formulas.error_kg_m3(
            shown * (1 - x["glass"] * (mark.liquid_temperature_c - scale.graduated_c)),
            actual
            * (1 - (LIQUID_EXPANSION_PER_C - scale.expansion_per_c) * x["temperature"])
            * (1 + x.get("reference_glass", 0) * apart_c),
        )

    inputs = {
        "reading": given("reading_divisions"),
        "reference": read,
        "correction": certificate,
        "capillary": given("capillary_kg_m3"),
        "temperature": given("liquid_temperature_c"),
        "drift": given("reference_drift_kg_m3"),
        "layering": given("layering_kg_m3"),
        "glass": given("glass_expansion_per_c"),
    }
    if apart_c:
        inputs["reference_glass"] = given(
            "glass_expansion_per_c", Message("Expansion of the reference's glass")
        )
    if "σ" in chain.known:
        inputs["tension"] = given(
            "liquid_tension_mn_m", Message("Capillary correction: the verification liquid")
        )
    if adjustments.CAPILLARY in chain.keys:
        inputs["service_tension"] = given(
            "service_tension_mn_m", Message("Capillary correction: the service liquid")
        )
    if adjustments.REFERENCE_CAPILLARY in chain.keys:
        inputs["reference_tension"] = given(
            "service_tension_mn_m", Message("Capillary correction: the reference")
        )
    if adjustments.MENISCUS in chain.keys:
        inputs["meniscus"] = given("meniscus_height_mm")
    # The estimate of κ stands in for the two corrections.
    if {"service_tension", "reference_tension"} <= inputs.keys() and inputs["capillary"].estimated:
        inputs["capillary"] = replace(inputs["capillary"], u=0)
    return budget_of_mark(curve, mark.nominal, mark.reading, Measurand(inputs, error))
