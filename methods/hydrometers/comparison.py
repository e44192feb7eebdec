"""Direct comparison with a reference hydrometer, as in clause 9.2 of РТ-МП-387."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Self

from pydantic import Field, model_validator

from methods.conditions import LIQUID_TEMPERATURE, Conditions, Watched, observe
from methods.fields import Label
from methods.hydrometers import adjustments, formulas, tensions, verdict
from methods.hydrometers.comparison_budget import comparison_budget
from methods.hydrometers.comparisons import Cylinder
from methods.hydrometers.comparisons import MarkReading as MarkReading
from methods.hydrometers.conclusion import Found, conclude
from methods.hydrometers.procedure import RT_MP_387
from methods.hydrometers.ranges import Range, UnderProcedure
from methods.hydrometers.references import ReferenceHydrometer as ReferenceHydrometer
from methods.hydrometers.scales import same_temperature
from methods.hydrometers.uncertainty import ComparisonUncertainties
from methods.messages import InputError, Message, refuse
from methods.quantities import KG_M3, Air
from methods.results import Derivation, Finding, derived
from methods.rounding import between

NAME = "hydrometer-comparison"


class Comparisons(UnderProcedure):
    """What a verification and a calibration both hold."""

    #: Whether a thermostat holds the liquid. Without one, a procedure may ask more of the room.
    thermostat: Annotated[
        bool,
        Label(
            "Comparison is done in a thermostat",
            hint=Message("Otherwise the protocol says that the room's temperature was controlled"),
        ),
    ]
    air: Annotated[Air, Label("Air")]
    #: For every mark that names no reference of its own.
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

    @property
    def required(self) -> Conditions:
        return self.followed.by_comparison.conditions(self.thermostat)

    @property
    def cylinders(self) -> list[Cylinder]:
        scale, operation = self.range, self.followed.by_comparison
        return [
            Cylinder(scale, mark, operation, self.reference, self.hydrometer, f"marks[{row}].")
            for row, mark in enumerate(self.marks, 1)
        ]


class ComparisonWorksheet(Comparisons, verdict.Measured):
    @model_validator(mode="after")
    def _marks_are_on_the_scale(self) -> Self:
        verdict.check_typed_marks(self.marks, self.range)
        return self


@dataclass(frozen=True, kw_only=True)
class ComparedMark(verdict.MarkResult):
    reference_correction_kg_m3: float
    #: The reference's reading with its correction, and with the `adjustments`.
    actual_kg_m3: float
    #: The same in the scale's unit.
    actual: float = verdict.AS_IN_KG_M3
    #: In the unit that the reference reads in.
    reference_correction: float = verdict.AS_IN_KG_M3
    #: The reference's reading with its correction alone. None in a record that has no adjustments to tell.
    reference_kg_m3: float | None = None
    #: Of the liquid in the cylinder, where it is known.
    tension_mn_m: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        verdict.fill(self, actual=self.actual_kg_m3, reference_correction=self.reference_correction_kg_m3)


@dataclass(frozen=True, kw_only=True)
class ComparisonResult(verdict.HydrometerResult):
    marks: tuple[ComparedMark, ...] = ()


def _too_far(reading: float, nominal: float, field: str) -> InputError:
    cause = Message(
        "{value:g} is too far from the {mark:g} mark to have been read there", value=reading, mark=nominal
    )
    return refuse(field, cause)


def check_near_mark(reading_kg_m3: float, nominal_kg_m3: float, scale: Range, field: str = "") -> None:
    """Refuse a reading that cannot have been taken at this mark, even with a slipped scale.

    Both are densities, whatever the scale.
    """
    if verdict.is_impossible(scale.curve.value(reading_kg_m3) - scale.curve.value(nominal_kg_m3), scale):
        raise _too_far(reading_kg_m3, scale.curve.value(nominal_kg_m3), field)


def check_reading(reading: float, nominal: float, scale: Range, field: str = "") -> None:
    """The same in the scale's unit for the hydrometer under test, which cannot show what its scale lacks."""
    if verdict.is_impossible(reading - nominal, scale):
        raise _too_far(reading, nominal, field)
    if not between(reading, *scale.readable):
        cause = Message(
            "{value:g} is off the hydrometer's scale of {span}", value=reading, span=scale.span_in_words
        )
        raise refuse(field, cause)


def compare_mark(
    scale: Range, mark: MarkReading, reference: ReferenceHydrometer | None = None, prefix: str = ""
) -> ComparedMark:
    """`compare_in` under РТ-МП-387. `prefix` leads the field's name in a refusal."""
    return compare_in(Cylinder(scale, mark, RT_MP_387.by_comparison, reference, prefix=prefix))


def _check(cylinder: Cylinder) -> None:
    scale, mark, prefix = cylinder.scale, cylinder.mark, cylinder.prefix
    field, shows = prefix + mark.typed_as("reading"), mark.reference_shows
    check_reading(mark.reading, mark.nominal, scale, field)
    of_reference = scale.curve.value(shows) if cylinder.reads_density else shows
    if verdict.is_impossible(of_reference - mark.nominal, scale):
        raise _too_far(shows, mark.nominal, prefix + mark.reference_key)
    if all(verdict.is_gross(reading - mark.nominal, scale) for reading in (mark.reading, of_reference)):
        raise _too_far(mark.reading, mark.nominal, field)
    if not cylinder.reads_density and not same_temperature(cylinder.reference_c, scale.graduated_c):
        cause = Message(
            "a reference with the same scale is graduated at {t:g} °C too; read any other in kg/m³",
            t=scale.graduated_c,
        )
        raise refuse(cylinder.of_reference("reference_temperature_c"), cause)


def compare_in(cylinder: Cylinder) -> ComparedMark:
    """One mark's error, Δρ = ρа − (ρэ + c + Σδ), kg/m³. Without the δ it is РТ-МП-387 (7).

    ρа and ρэ are the readings of the hydrometer and the reference, c the latter's correction, and δ the
    `adjustments`. In the scale's unit the error is xа − f⁻¹(ρэ + c + Σδ), for a reading xа and the curve f.
    """
    _check(cylinder)
    scale, mark, curve = cylinder.scale, cylinder.mark, cylinder.scale.curve
    correction, chain = cylinder.correction(), cylinder.chain()
    corrected = mark.reference_shows + correction
    reference = cylinder.reference_density(corrected)
    density = chain.applied(reference)
    # Two like scales that need no adjustment differ by a plain subtraction, exactly.
    actual = corrected if density == reference and not cylinder.reads_density else curve.value(density)
    as_density = reference - cylinder.reference_density(mark.reference_shows)
    return ComparedMark(
        nominal=mark.nominal,
        nominal_kg_m3=curve.density(mark.nominal),
        reference_correction=correction,
        reference_correction_kg_m3=correction if cylinder.reads_density else as_density,
        reference_kg_m3=reference,
        tension_mn_m=tension.mn_m if (tension := cylinder.tension) else None,
        service_tension_mn_m=chain.known.get("σ′"),
        meniscus_height_mm=chain.known.get("h"),
        adjustments=chain.lines(reference, curve),
        actual=actual,
        actual_kg_m3=density,
        error=mark.reading - actual,
        error_15_kg_m3=formulas.error_kg_m3(curve.density(mark.reading), density),
        within_limit=verdict.within_limit(mark.reading - actual, scale),
    )


def compare(sheet: Comparisons) -> Found:
    cylinders, required, stated = sheet.cylinders, sheet.required, sheet.uncertainty
    marks = tuple(map(compare_in, cylinders))
    readings = [mark.typed_as("reading") for mark in sheet.marks]
    verdict.check_gross(marks, sheet.range, sheet.gross_error_confirmed, readings)
    airs = [sheet.air, *(mark.air for mark in sheet.marks if mark.air)]
    observed = observe(airs, [mark.liquid_temperature_c for mark in sheet.marks], sheet.watched)
    used = [one.tension for one in cylinders]
    used += (one.service_tension for one in cylinders if one.tension or one.scale.read_at_top)
    pairs = list(zip(cylinders, marks, strict=True))
    return Found(
        marks,
        observed,
        violations=(
            *required.outside(observed),
            *required.unsteady(observed[LIQUID_TEMPERATURE]),
            *dict.fromkeys(finding for one in cylinders for finding in one.violations()),
        ),
        budgets=tuple(comparison_budget(one, stated) for one in cylinders) if stated else (),
        working=tuple(step for pair in pairs for step in _working(*pair)),
        warnings=(
            *dict.fromkeys(Finding("", text) for one in cylinders for text in one.warnings()),
            *tensions.warnings(used),
        ),
        unstated=tuple(dict.fromkeys(silent for one in cylinders for silent in one.unstated())),
    )


def calculate(sheet: ComparisonWorksheet) -> ComparisonResult:
    found, clause = compare(sheet), sheet.followed.by_comparison.marks_clause
    uncovered = [*verdict.uncovered([mark.reading for mark in sheet.marks], sheet.range, clause)]
    return ComparisonResult(
        **conclude(
            sheet, found, sheet.followed.by_comparison, sheet.required, uncovered, sheet.gross_error_confirmed
        )
    )


def _working(cylinder: Cylinder, mark: ComparedMark) -> Iterator[Derivation]:
    read, chain, curve, place = cylinder.mark, cylinder.chain(), cylinder.scale.curve, cylinder.prefix[:-1]
    reference = cylinder.reference_density(read.reference_shows + mark.reference_correction)
    error = formulas.error_symbol(cylinder.scale)
    known = {"ρа": read.reading, "ρэ": read.reference_shows, "c": mark.reference_correction}
    known |= {"xа": read.reading, "xэ": read.reference_shows, "ρд": mark.actual_kg_m3, "Δ": mark.error}
    known |= {error: mark.error_15_kg_m3, **adjustments.symbols_of(mark.adjustments)}
    if not cylinder.reads_density:
        known["ρэ"] = reference
        yield derived(known, f"{place}.reference_kg_m3", "(f)", "ρэ", "f({xэ} + {c})", KG_M3)
    yield from chain.working(reference, place)
    actual = chain.added("{ρэ} + {c}" if cylinder.reads_density else "{ρэ}")
    if curve.is_density:
        shown = formulas.SHOWN["(7)"].replace("{ρэ} + {c}", actual)
        yield derived(known, f"{place}.error_15_kg_m3", "(7)", error, shown, KG_M3)
    else:
        yield derived(known, f"{place}.actual_kg_m3", "(ρ)", "ρд", actual, KG_M3)
        yield derived(known, f"{place}.error", "(Δ)", "Δ", "{xа} − f⁻¹({ρд})", curve.unit)
