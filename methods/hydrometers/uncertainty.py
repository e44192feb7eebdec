"""What a hydrometer's worksheet says of uncertainty, and the flag beside the verdict."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any

from pydantic import Field

from methods.fields import Label
from methods.hydrometers.procedure import RT_MP_387
from methods.hydrometers.scales import IN_DENSITY, Curve
from methods.hydrometers.verdict import MarkResult
from methods.messages import Message
from methods.quantities import CELSIUS, CUBIC_CENTIMETRE, GRAM, HECTOPASCAL, KG_M3, MILLIMETRE, MN_M, PERCENT
from methods.results import Finding
from methods.rounding import between, deciding, half_up
from methods.uncertainty.budget import Budget, Measurand, Stated, StatedFraction, Uncertainties, budget

#: Expansion of 96 % spirit at 20 °C by OIML R 22, 1/°C. That of the other liquids is within ±50 % of it.
LIQUID_EXPANSION_PER_C = 0.00106

#: Not normative. They stand in for what the lab has not stated, and are marked wherever they are used.
ESTIMATES: Mapping[str, float] = {
    "standard_mass_g": 0.0005,
    "liquid_density_kg_m3": 0.025,
    "balance_g": 0.0003,
    "balance_relative": 2e-6,
    "tare_g": 0.0002,
    "added_weight_g": 0.001,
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
    "reference_drift_kg_m3": 0.03,
    "layering_kg_m3": 0.02,
    "glass_expansion_per_c": 2e-6,
    "meniscus_height_mm": 0.2,
}
_MeniscusHeight = Annotated[Stated, Label("Top of the meniscus: its height", unit=MILLIMETRE)]


class WeighingUncertainties(Uncertainties):
    """Standard uncertainties, each in the unit of its key. The labels also name the rows of a budget."""

    #: Of the density standard. Without the volume's, the bench's uncertainty of density stands in.
    standard_mass_g: Annotated[Stated, Label("Mass of the density standard", unit=GRAM)] = None
    standard_volume_cm3: Annotated[Stated, Label("Volume of the density standard", unit=CUBIC_CENTIMETRE)] = (
        None
    )
    liquid_density_kg_m3: Annotated[Stated, Label("Density by the bench", unit=KG_M3)] = None
    #: What is independent in each reading: rounding and non-linearity.
    balance_g: Annotated[Stated, Label("Balance reading", unit=GRAM)] = None
    #: What the weighings share: the balance's sensitivity, and the tare of a hydrometer's weighings.
    balance_relative: Annotated[
        StatedFraction,
        Label("Balance's sensitivity, shared by all weighings", hint=Message("As a fraction of the reading")),
    ] = None
    tare_g: Annotated[Stated, Label("Tare, shared by the hydrometer's weighings", unit=GRAM)] = None
    #: The change of its immersed weight between the tare and a mark: buoyancy, and its hanger's meniscus.
    added_weight_g: Annotated[Stated, Label("Added weight, from the tare to the mark", unit=GRAM)] = None
    #: The standard deviation of the balance's settled readings.
    scatter_g: Annotated[Stated, Label("Scatter of the balance", unit=GRAM)] = None
    scatter_dof: Annotated[Annotated[int, Field(ge=3)] | None, Label("Degrees of freedom")] = None
    air_temperature_c: Annotated[Stated, Label("Air temperature", unit=CELSIUS)] = None
    air_pressure_hpa: Annotated[Stated, Label("Atmospheric pressure", unit=HECTOPASCAL)] = None
    air_humidity_pct: Annotated[Stated, Label("Relative humidity", unit=PERCENT)] = None
    stem_diameter_mm: Annotated[Stated, Label("Stem diameter", unit=MILLIMETRE)] = None
    liquid_tension_mn_m: Annotated[Stated, Label("Tension of the verification liquid", unit=MN_M)] = None
    service_tension_mn_m: Annotated[Stated, Label("Tension of the service liquid", unit=MN_M)] = None
    liquid_temperature_c: Annotated[Stated, Label("Liquid temperature", unit=CELSIUS)] = None
    mark_setting_mm: Annotated[Stated, Label("Setting the mark", unit=MILLIMETRE)] = None
    meniscus_height_mm: _MeniscusHeight = None


class ComparisonUncertainties(Uncertainties):
    #: Of the reference's corrections, from its certificate.
    reference_kg_m3: Annotated[Stated, Label("The reference's certificate", unit=KG_M3)] = None
    reading_divisions: Annotated[Stated, Label("Reading the scale", unit=Message("divisions"))] = None
    reference_reading_kg_m3: Annotated[Stated, Label("Reading the reference", unit=KG_M3)] = None
    #: The two stems' unequal response to a tension other than the one that they are graduated for.
    capillary_kg_m3: Annotated[Stated, Label("Tensions of the liquid and of the scales", unit=KG_M3)] = None
    #: The liquid's change between the two readings.
    liquid_temperature_c: Annotated[Stated, Label("Liquid temperature", unit=CELSIUS)] = None
    #: The reference's change since its certificate, and its departure from a line between the rows.
    reference_drift_kg_m3: Annotated[Stated, Label("The reference's drift and interpolation", unit=KG_M3)] = (
        None
    )
    #: The liquid's difference between the depths of the two bulbs.
    layering_kg_m3: Annotated[Stated, Label("Layering of the liquid", unit=KG_M3)] = None
    #: The difference between the two glasses, which tells away from the temperature of graduation.
    glass_expansion_per_c: Annotated[
        StatedFraction, Label("Unequal expansion of the two glasses", unit=Message("1/°C"))
    ] = None
    #: In the scale's unit, in place of `reference_kg_m3` and `reference_reading_kg_m3`.
    reference: Annotated[Stated, Label("The reference's certificate, in the same scale")] = None
    reference_reading: Annotated[Stated, Label("Reading the reference, in the same scale")] = None
    #: These count where the corrections for the meniscus are applied.
    liquid_tension_mn_m: Annotated[Stated, Label("Tension of the verification liquid", unit=MN_M)] = None
    service_tension_mn_m: Annotated[Stated, Label("Tension of the service liquid", unit=MN_M)] = None
    meniscus_height_mm: _MeniscusHeight = None


def title_of(mark_kg_m3: float, unit: Message = IN_DENSITY.unit) -> Message:
    """The mark is in `unit`."""
    return Message("Mark {mark:g} {unit}", mark=mark_kg_m3, unit=unit)


def budget_of_mark(curve: Curve, mark: float, indicated: float, in_density: Measurand) -> Budget:
    """The budget in the scale's unit, from that of the error Δρ in kg/m³.

    The error itself goes through the curve f: Δ₀ = x − f⁻¹(f(x) − Δρ₀), for the indicated value x. Only its
    small deviations go by the slope at the actual value: Δ = Δ₀ + (Δρ − Δρ₀)/f′(x − Δ₀).
    """
    if curve.is_density:
        return budget(title_of(mark), curve.unit, in_density)
    centre = in_density.function({key: one.value for key, one in in_density.inputs.items()})
    found = curve.error(indicated, curve.density(indicated) - centre)
    slope = curve.slope(indicated - found)

    def error(x: Mapping[str, Any]) -> Any:
        return found + (in_density.function(x) - centre) / slope

    return budget(title_of(mark, curve.unit), curve.unit, Measurand(in_density.inputs, error))


def near_limit(
    marks: Sequence[MarkResult],
    budgets: Sequence[Budget],
    limit: float,
    clause: str = RT_MP_387.clauses.verdict,
) -> Iterator[Finding]:
    """A warning for each error within U of its limit. The verdict does not change."""
    for mark, one in zip(marks, budgets, strict=False):
        if abs(abs(mark.error) - limit) <= one.expanded:
            text = Message(
                "The error at the {mark:g} mark is within U = {u} {unit} of the limit",
                mark=mark.nominal,
                u=half_up(one.expanded, one.places),
                unit=one.unit,
            )
            yield Finding(clause, text)


def too_uncertain(budgets: Sequence[Budget], limit: float) -> Iterator[Finding]:
    """One warning, if the largest U is over a third of the limit. The verdict does not change."""
    worst = max(budgets, key=lambda one: one.expanded, default=None)
    if worst and not between(worst.expanded, 0, limit / 3):
        text = Message(
            "U = {u} {unit} is over a third of the limit of ±{limit:g} {unit} (the program's own guard)",
            u=deciding(worst.expanded, 0, limit / 3, worst.places),
            limit=limit,
            unit=worst.unit,
        )
        yield Finding("", text)
