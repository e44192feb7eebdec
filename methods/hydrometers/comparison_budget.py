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
) -> Budget:
    """Uncertainty of РТ-МП-387 (7), by our own model: Δρ = ρа + r·q + κ − (ρэ + c)·(1 − βж·Δt), in kg/m³.

    r is the error of reading, in divisions of q kg/m³; κ the capillary error, kg/m³; βж the liquid's
    expansion, 1/°C; Δt its change between the two readings, °C. See `comparison.compare_mark` for the rest.
    """

    def error(x: Mapping[str, Any]) -> Any:
        actual = (x["reference"] + x["correction"]) * (1 - LIQUID_EXPANSION_PER_C * x["temperature"])
        return formulas.error_kg_m3(reading_kg_m3 + x["reading"] * scale.division + x["capillary"], actual)

    def given(key: str, value: float = 0) -> Input:
        return stated.input(key, ESTIMATES, value=value)

    inputs = {
        "reading": given("reading_divisions"),
        "reference": given("reference_reading_kg_m3", reference_reading_kg_m3),
        "correction": given("reference_kg_m3", correction_kg_m3),
        "capillary": given("capillary_kg_m3"),
        "temperature": given("liquid_temperature_c"),
    }
    return budget(title_of(nominal_kg_m3), KG_M3, Measurand(inputs, error))
