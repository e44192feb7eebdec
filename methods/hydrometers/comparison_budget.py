"""The uncertainty of an error found by comparison with a reference hydrometer."""

from collections.abc import Mapping
from typing import Any

from methods.hydrometers import formulas
from methods.hydrometers.ranges import Range
from methods.hydrometers.uncertainty import (
    ESTIMATES,
    LIQUID_EXPANSION_PER_C,
    ComparisonUncertainties,
    title_of,
)
from methods.quantities import KG_M3
from methods.uncertainty.budget import Budget, Input, Measurand, budget


def comparison_budget(
    scale: Range,
    stated: ComparisonUncertainties,
    *,
    nominal_kg_m3: float,
    reading_kg_m3: float,
    reference_reading_kg_m3: float,
    correction_kg_m3: float,
    liquid_c: float,
) -> Budget:
    """Uncertainty of РТ-МП-387 (7), by our own model, in kg/m³:

    Δρ = (ρа + r·q + κ)·(1 − δγ·(t − t₀)) − (ρэ + c + d + λ)·(1 − (βж − γ)·Δt).

    r is the error of reading, in divisions of q kg/m³. κ is the capillary error, d the reference's drift and
    λ the liquid's layering, kg/m³. βж and γ are the expansion of the liquid and of glass, and δγ the two
    glasses' difference, 1/°C. t is the liquid's temperature, t₀ that of the scales, and Δt the liquid's
    change between the two readings, °C. See `comparison.compare_mark` for the rest.
    """

    def error(x: Mapping[str, Any]) -> Any:
        shown = reading_kg_m3 + x["reading"] * scale.division + x["capillary"]
        actual = x["reference"] + x["correction"] + x["drift"] + x["layering"]
        return formulas.error_kg_m3(
            shown * (1 - x["glass"] * (liquid_c - scale.graduated_c)),
            actual * (1 - (LIQUID_EXPANSION_PER_C - scale.expansion_per_c) * x["temperature"]),
        )

    def given(key: str, value: float = 0) -> Input:
        return stated.input(key, ESTIMATES, value=value)

    inputs = {
        "reading": given("reading_divisions"),
        "reference": given("reference_reading_kg_m3", reference_reading_kg_m3),
        "correction": given("reference_kg_m3", correction_kg_m3),
        "capillary": given("capillary_kg_m3"),
        "temperature": given("liquid_temperature_c"),
        "drift": given("reference_drift_kg_m3"),
        "layering": given("layering_kg_m3"),
        "glass": given("glass_expansion_per_c"),
    }
    return budget(title_of(nominal_kg_m3), KG_M3, Measurand(inputs, error))
