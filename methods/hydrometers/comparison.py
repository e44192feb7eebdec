"""Clause 9.2: verification by direct comparison with a reference hydrometer."""

from dataclasses import dataclass
from typing import Annotated, Self

from pydantic import Field, model_validator

from methods.conditions import LIQUID_TEMPERATURE, Watched, observe, spread
from methods.fields import Label
from methods.hydrometers import formulas, verdict
from methods.hydrometers.comparison_budget import comparison_budget
from methods.hydrometers.ranges import Range
from methods.hydrometers.uncertainty import ComparisonUncertainties, near_limit
from methods.inputs import Model, Name, Number
from methods.messages import InputError, Message, refuse
from methods.physics.numerics import interpolate
from methods.quantities import KG_M3, Air, Correction, Density, Temperature
from methods.results import Derivation
from methods.rounding import between
from methods.uncertainty.budget import Budget

NAME = "hydrometer-comparison"


class ReferenceHydrometer(Model):
    """A reference hydrometer's certificate: rows of a mark and the correction to add at it."""

    serial: Annotated[Name, Label("Serial number")]
    corrections_kg_m3: Annotated[
        tuple[tuple[Density, Correction], ...],
        Label(
            "Corrections from the certificate",
            columns=(Message("Reading, kg/m³"), Message("Correction, kg/m³")),
        ),
    ]

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        marks = [mark for mark, _ in self.corrections_kg_m3]
        if len(marks) < 2 or len(set(marks)) < len(marks):
            raise refuse("corrections_kg_m3", Message("needs two or more rows, each for a different mark"))
        return self

    @property
    def span_kg_m3(self) -> tuple[float, float]:
        return min(self.corrections_kg_m3)[0], max(self.corrections_kg_m3)[0]

    def covers(self, density_kg_m3: float) -> bool:
        return self.span_kg_m3[0] <= density_kg_m3 <= self.span_kg_m3[1]

    def correction_at(self, reading_kg_m3: float, field: str = "") -> float:
        if not self.covers(reading_kg_m3):
            cause = Message(
                "{value:g} is outside the certificate of reference hydrometer {serial}, which covers "
                "{low:g} to {high:g} kg/m³",
                value=reading_kg_m3,
                serial=self.serial,
                low=self.span_kg_m3[0],
                high=self.span_kg_m3[1],
            )
            raise refuse(field, cause)
        return interpolate(self.corrections_kg_m3, reading_kg_m3)


class MarkReading(Model):
    nominal_kg_m3: Annotated[Number, Label("Nominal density", unit=KG_M3)]
    reading_kg_m3: Annotated[Density, Label("Reading of the hydrometer")]
    reference_reading_kg_m3: Annotated[Density, Label("Reading of the reference")]
    liquid_temperature_c: Annotated[Temperature, Label("Liquid temperature")]
    #: Either the correction itself, or the certificate to interpolate it from.
    reference_correction_kg_m3: Annotated[Correction | None, Label("Correction")] = None
    reference: Annotated[ReferenceHydrometer | None, Label("Reference hydrometer")] = None
    air: Annotated[Air | None, Label("Air")] = None


class ComparisonWorksheet(verdict.Worksheet):
    #: Whether a thermostat holds the liquid. Without one the room must be at 13 to 17 °C.
    thermostat: Annotated[
        bool,
        Label(
            "Comparison is done in a thermostat",
            hint=Message("Otherwise the protocol says that the room's temperature was controlled"),
        ),
    ]
    air: Annotated[Air, Label("Air")]
    #: The certificate for every mark that names neither a correction nor a reference of its own.
    reference: Annotated[
        ReferenceHydrometer | None,
        Label(
            "Reference hydrometer",
            hint=Message("Type its readings as it shows them: the program adds the correction"),
        ),
    ] = None
    marks: Annotated[tuple[MarkReading, ...], Field(max_length=30), Label("Scale mark")]
    watched: Annotated[Watched | None, Label("Lowest and highest during the work")] = None
    uncertainty: Annotated[ComparisonUncertainties | None, Label("Standard uncertainty")] = None
    gross_error_confirmed: verdict.Confirmation = False

    @model_validator(mode="after")
    def _marks_are_on_the_scale(self) -> Self:
        verdict.check_marks([mark.nominal_kg_m3 for mark in self.marks], self.hydrometer.range)
        return self


@dataclass(frozen=True, kw_only=True)
class ComparedMark(verdict.MarkResult):
    reference_correction_kg_m3: float
    #: The reference's reading with its correction.
    actual_kg_m3: float


@dataclass(frozen=True, kw_only=True)
class ComparisonResult(verdict.HydrometerResult):
    marks: tuple[ComparedMark, ...] = ()


def _too_far(reading_kg_m3: float, nominal_kg_m3: float, field: str) -> InputError:
    cause = Message(
        "{value:g} is too far from the {mark:g} mark to have been read there",
        value=reading_kg_m3,
        mark=nominal_kg_m3,
    )
    return refuse(field, cause)


def check_near_mark(reading_kg_m3: float, nominal_kg_m3: float, scale: Range, field: str = "") -> None:
    """Refuse a reading that cannot have been taken at this mark, even with a slipped scale."""
    if verdict.is_impossible(reading_kg_m3 - nominal_kg_m3, scale):
        raise _too_far(reading_kg_m3, nominal_kg_m3, field)


def check_reading(reading_kg_m3: float, nominal_kg_m3: float, scale: Range, field: str = "") -> None:
    """The same for the hydrometer under test, which also cannot show what its scale does not have."""
    check_near_mark(reading_kg_m3, nominal_kg_m3, scale, field)
    if not between(reading_kg_m3, *scale.readable):
        cause = Message(
            "{value:g} is off the hydrometer's scale of {span} kg/m³", value=reading_kg_m3, span=scale.span
        )
        raise refuse(field, cause)


def compare_mark(
    scale: Range, mark: MarkReading, reference: ReferenceHydrometer | None = None, prefix: str = ""
) -> ComparedMark:
    """One mark's error, Δρ₁₅ = ρа − (ρэ + c). РТ-МП-387 (7). `prefix` leads the field's name in a refusal.

    ρа and ρэ are the readings of the hydrometer and the reference, and c the latter's correction, all kg/m³.
    """
    check_reading(mark.reading_kg_m3, mark.nominal_kg_m3, scale, f"{prefix}reading_kg_m3")
    reference_field = f"{prefix}reference_reading_kg_m3"
    check_near_mark(mark.reference_reading_kg_m3, mark.nominal_kg_m3, scale, reference_field)
    readings = mark.reading_kg_m3, mark.reference_reading_kg_m3
    if all(verdict.is_gross(reading - mark.nominal_kg_m3, scale) for reading in readings):
        raise _too_far(mark.reading_kg_m3, mark.nominal_kg_m3, f"{prefix}reading_kg_m3")
    correction = mark.reference_correction_kg_m3
    if correction is None:
        if (certificate := mark.reference or reference) is None:
            cause = Message("is missing, and there is no [reference] certificate to take it from")
            raise refuse(f"{prefix}reference_correction_kg_m3", cause)
        correction = certificate.correction_at(mark.reference_reading_kg_m3, reference_field)
    actual = mark.reference_reading_kg_m3 + correction
    error = formulas.error_kg_m3(mark.reading_kg_m3, actual)
    return ComparedMark(
        nominal_kg_m3=mark.nominal_kg_m3,
        reference_correction_kg_m3=correction,
        actual_kg_m3=actual,
        error_15_kg_m3=error,
        within_limit=verdict.within_limit(error, scale),
    )


def calculate(sheet: ComparisonWorksheet) -> ComparisonResult:
    scale = sheet.hydrometer.range
    marks = tuple(
        compare_mark(scale, mark, sheet.reference, f"marks[{row}].")
        for row, mark in enumerate(sheet.marks, 1)
    )
    verdict.check_gross(marks, scale, sheet.gross_error_confirmed, "reading_kg_m3")
    required = verdict.for_comparison(sheet.thermostat)
    airs = [sheet.air, *(mark.air for mark in sheet.marks if mark.air)]
    observed = observe(airs, [mark.liquid_temperature_c for mark in sheet.marks], sheet.watched)
    violations = (
        *required.outside(observed),
        *required.unsteady(observed[LIQUID_TEMPERATURE]),
        *verdict.uncovered([mark.reading_kg_m3 for mark in sheet.marks], scale, "9.2.1"),
    )
    judged, reasons = verdict.judge(sheet, marks, violations)
    stated = sheet.uncertainty
    budgets = (
        tuple(_budget(scale, *pair, stated) for pair in zip(sheet.marks, marks, strict=True))
        if stated
        else ()
    )
    return ComparisonResult(
        method=NAME,
        standard=verdict.STANDARD,
        verdict=judged,
        violations=violations,
        reasons=reasons,
        unstated=sheet.inspection.unstated,
        limit_kg_m3=scale.limit,
        conditions=observed,
        basis=verdict.Basis(scale.division, required, spread(observed[LIQUID_TEMPERATURE])),
        marks=marks,
        budgets=budgets,
        warnings=(
            *(() if violations else near_limit(marks, budgets, scale.limit)),
            *verdict.cautions(marks, scale, sheet.gross_error_confirmed),
        ),
        working=tuple(
            _derive(row, *pair) for row, pair in enumerate(zip(sheet.marks, marks, strict=True), 1)
        ),
    )


def _budget(scale: Range, read: MarkReading, mark: ComparedMark, stated: ComparisonUncertainties) -> Budget:
    return comparison_budget(
        scale,
        stated,
        nominal_kg_m3=mark.nominal_kg_m3,
        reading_kg_m3=read.reading_kg_m3,
        reference_reading_kg_m3=read.reference_reading_kg_m3,
        correction_kg_m3=mark.reference_correction_kg_m3,
        liquid_c=read.liquid_temperature_c,
    )


def _derive(row: int, read: MarkReading, mark: ComparedMark) -> Derivation:
    operands = {
        "ρа": read.reading_kg_m3,
        "ρэ": read.reference_reading_kg_m3,
        "c": mark.reference_correction_kg_m3,
    }
    key = f"marks[{row}].error_15_kg_m3"
    return Derivation(key, "(7)", "Δρ₁₅", formulas.SHOWN["(7)"], operands, mark.error_15_kg_m3, KG_M3)
