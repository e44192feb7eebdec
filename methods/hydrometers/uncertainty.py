"""What a hydrometer's worksheet says of uncertainty, and the flag beside the verdict."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated

from pydantic import Field

from methods.hydrometers.verdict import MarkResult
from methods.inputs import Plausible
from methods.messages import Message
from methods.results import Finding
from methods.rounding import half_up
from methods.uncertainty.budget import Budget
from methods.uncertainty.stated import Stated, Uncertainties

#: How spirit expands, 1/°C: 96 % by volume at 20 °C, by OIML R 22. The other liquids are within a half of it.
LIQUID_EXPANSION_PER_C = 0.00106

#: Not normative. They stand in for what the lab has not stated, and are marked wherever they are used.
#: Sealed records are recomputed with them, so a value here must never change.
ESTIMATES: Mapping[str, float] = {
    "standard_mass_g": 0.0005,
    "liquid_density_kg_m3": 0.025,
    "balance_g": 0.0003,
    "balance_relative": 2e-6,
    "tare_g": 0.0002,
    "scatter_g": 0.0002,
    "air_temperature_c": 0.12,
    "air_pressure_hpa": 0.2,
    "air_humidity_pct": 0.6,
    "stem_diameter_mm": 0.02,
    "liquid_tension_mn_m": 0.5,
    "service_tension_mn_m": 1.5,
    "liquid_temperature_c": 0.03,
    "mark_setting_mm": 0.1,
    "reference_kg_m3": 0.05,
    "reading_divisions": 0.1,
    "reference_reading_kg_m3": 0.03,
    "capillary_kg_m3": 0.05,
}


class WeighingUncertainties(Uncertainties):
    """Standard uncertainties, each in the unit of its key."""

    #: Of the density standard. Without the volume's, the bench's uncertainty of density stands in.
    standard_mass_g: Stated = None
    standard_volume_cm3: Stated = None
    liquid_density_kg_m3: Stated = None
    #: What is independent in each reading: rounding and non-linearity.
    balance_g: Stated = None
    #: What the weighings share: the balance's sensitivity, and the tare of a hydrometer's weighings.
    balance_relative: Annotated[float, Plausible(0, 0.001)] | None = None
    tare_g: Stated = None
    #: The standard deviation of the balance's settled readings.
    scatter_g: Stated = None
    scatter_dof: Annotated[int, Field(ge=3)] | None = None
    air_temperature_c: Stated = None
    air_pressure_hpa: Stated = None
    air_humidity_pct: Stated = None
    stem_diameter_mm: Stated = None
    liquid_tension_mn_m: Stated = None
    service_tension_mn_m: Stated = None
    liquid_temperature_c: Stated = None
    mark_setting_mm: Stated = None


class ComparisonUncertainties(Uncertainties):
    #: Of the reference's corrections, from its certificate.
    reference_kg_m3: Stated = None
    reading_divisions: Stated = None
    reference_reading_kg_m3: Stated = None
    #: The two stems' unequal response to a tension other than the one that they are graduated for.
    capillary_kg_m3: Stated = None
    #: The liquid's change between the two readings.
    liquid_temperature_c: Stated = None


def title_of(mark_kg_m3: float) -> Message:
    return Message("Mark {mark:g} kg/m³", mark=mark_kg_m3)


def near_limit(marks: Sequence[MarkResult], budgets: Sequence[Budget], limit: float) -> Iterator[Finding]:
    """The verdict stays the plain comparison of clause 10.1; this only says where it is close."""
    for mark, budget in zip(marks, budgets, strict=False):
        if abs(abs(mark.error_15_kg_m3) - limit) <= budget.expanded:
            text = Message(
                "The error at the {mark:g} mark is within U = {u} kg/m³ of the limit",
                mark=mark.nominal_kg_m3,
                u=half_up(budget.expanded, budget.places),
            )
            yield Finding("10.1", text)
