"""What decides the verdict of either method: the inspection, the marks that were tested, and their errors."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum
from typing import Annotated, Any, Self

from pydantic import ConfigDict, model_validator

from methods.conditions import Conditions, Span, agree, observe
from methods.fields import NONE, Label
from methods.hydrometers.adjustments import Adjustment
from methods.hydrometers.procedure import RT_MP_387, Procedure
from methods.hydrometers.ranges import USUAL_MARKS_PCT, Mark, Range, UnderProcedure
from methods.hydrometers.scales import IN_DENSITY
from methods.hydrometers.thermometer import Readings, ThermometerPoint
from methods.inputs import Keyword, Model, Text, parse
from methods.messages import Message, refuse
from methods.quantities import Air
from methods.results import Finding, Result, Sheet, Unstated, Verdict
from methods.rounding import between, deciding, half_up

#: Those of the procedure that ships. Work goes by its own `sheet.followed`.
STANDARD = RT_MP_387.title
HYDROSTATIC, FOR_THE_STANDARD = RT_MP_387.by_weighing.conditions(), RT_MP_387.by_weighing.for_the_standard


def for_comparison(thermostat: bool) -> Conditions:
    return RT_MP_387.by_comparison.conditions(thermostat)


class Defect(StrEnum):
    MARKING = "marking"
    SEEDS = "seeds"
    SOFT_BUBBLES = "soft-bubbles"
    LARGE_BUBBLES = "large-bubbles"
    CAPILLARIES = "capillaries"
    SCALE = "scale"
    BALLAST = "ballast"


#: Each with its key in `Clauses`.
_DEFECTS = {
    Defect.MARKING: ("marking", Message("The set or the marking does not match the type description")),
    Defect.SEEDS: ("glass", Message("Clustered seeds in the glass")),
    Defect.SOFT_BUBBLES: ("glass", Message("Bubbles that give way under a point")),
    Defect.LARGE_BUBBLES: ("glass", Message("Bubbles larger than 0.8 mm")),
    Defect.CAPILLARIES: ("glass", Message("Capillaries wider than 0.2 mm")),
    Defect.SCALE: ("scale", Message("Flaws in the glass make the scale hard to read")),
    Defect.BALLAST: ("ballast", Message("Loose or parted ballast or binder")),
}


def defects_under(procedure: Procedure) -> dict[Defect, Finding]:
    clauses = procedure.clauses
    return {
        one: Finding(getattr(clauses, key) or clauses.inspection, text)
        for one, (key, text) in _DEFECTS.items()
    }


DEFECTS: Mapping[Defect, Finding] = defects_under(RT_MP_387)


class Inspection(Model):
    defects: Annotated[
        tuple[Annotated[Defect, Keyword], ...] | None,
        Label(
            "Defects",
            hint=Message("With a defect, no readings are needed but the room's air"),
            choices={defect: one.message for defect, one in DEFECTS.items()},
            if_empty=Message("Inspected: no defects found"),
        ),
    ] = None
    note: Annotated[Text, Label("Note")] = ""

    @property
    def findings(self) -> tuple[Finding, ...]:
        return tuple(finding for defect, finding in DEFECTS.items() if defect in (self.defects or ()))

    def findings_under(self, procedure: Procedure) -> tuple[Finding, ...]:
        return tuple(
            one for defect, one in defects_under(procedure).items() if defect in (self.defects or ())
        )

    def unstated_under(self, procedure: Procedure) -> tuple[Unstated, ...]:
        """Only a list of defects, empty or not, states an inspection. A note does not."""
        what, clause = Message("the external inspection"), procedure.clauses.inspection
        return (Unstated("inspection.defects", clause, what, NONE),) if self.defects is None else ()


#: An error of more divisions than this is gross: a slip of the pen, unless the scale itself has slipped.
#: The station's own guard; the standard sets none.
IMPOSSIBLE_DIVISIONS = 20
#: A slipped scale is off alike at all its marks: its errors differ by no more than this many limits.
_ALIKE_LIMITS = 4
#: A limit is usually so many divisions. Ours.
_USUAL_LIMIT_DIVISIONS = (0.2, 3)

CONFIRMATION = "gross_error_confirmed"
Confirmation = Annotated[
    bool,
    Label(
        "The gross error is confirmed",
        hint=Message("Only for an error of over 20 divisions, once the readings are checked"),
    ),
]


class Worksheet(UnderProcedure, Sheet):
    """What every verification of a hydrometer holds."""

    inspection: Annotated[Inspection, Label("Inspection")] = Inspection()

    @model_validator(mode="after")
    def _is_covered(self) -> Self:
        if self.followed is RT_MP_387:
            self.hydrometer.check_is_as_tabled(RT_MP_387.title)
        return self

    @classmethod
    def ended_early(cls, keys: Mapping[str, object]) -> tuple[Sheet, Result] | None:
        if "inspection" in keys and (inspected := parse(FailedInspection, keys)).inspection.defects:
            return inspected, reject(inspected)
        return None


class FailedInspection(Worksheet):
    """A worksheet whose inspection found defects. Any readings in it count for nothing."""

    model_config = ConfigDict(extra="ignore")
    air: Annotated[Air | None, Label("Air")] = None


class Measured(Worksheet):
    """A worksheet that has readings."""

    thermometer: Readings = ()


#: The default of a value in the scale's unit. What leaves it out, as old records do, is in density.
AS_IN_KG_M3 = math.nan


def fill(result: object, **in_kg_m3: float) -> None:
    for name, value in in_kg_m3.items():
        if math.isnan(getattr(result, name)):
            object.__setattr__(result, name, value)


@dataclass(frozen=True, kw_only=True)
class MarkResult:
    #: In the scale's unit.
    nominal: float = AS_IN_KG_M3
    error: float = AS_IN_KG_M3
    #: The same as densities, at the temperature of the scale's graduation, whether or not that is 15 °C.
    nominal_kg_m3: float
    error_15_kg_m3: float
    within_limit: bool
    adjustments: tuple[Adjustment, ...] = ()
    #: A weighing's capillary correction. Its formula already holds it, so it is only shown.
    capillary: Adjustment | None = None
    #: σ′ and h, where they were used. An old record has σ′ in its worksheet alone.
    service_tension_mn_m: float | None = None
    meniscus_height_mm: float | None = None

    def __post_init__(self) -> None:
        fill(self, nominal=self.nominal_kg_m3, error=self.error_15_kg_m3)


@dataclass(frozen=True)
class Basis:
    """What the work was held against, so that its documents need not ask a later release."""

    division_kg_m3: float = 0
    #: None after a failed inspection.
    required: Conditions | None = None
    #: The liquid's highest temperature less its lowest, over this hydrometer.
    liquid_change_c: float = 0
    #: What the liquid's temperature had to be when the density standard was weighed, if that was judged.
    for_the_standard_c: Span | None = None
    #: In the scale's unit, and the decimals that its errors are printed with.
    division: float = AS_IN_KG_M3
    places: int = 2
    graduated_c: float = 15
    #: Whether the procedure is the one that ships, and the limit that of its table.
    shipped: bool = True

    def __post_init__(self) -> None:
        fill(self, division=self.division_kg_m3)


@dataclass(frozen=True, kw_only=True)
class HydrometerResult(Result):
    #: A key of `SCALES`, its unit, and where its curve comes from.
    scale: str = "density"
    unit: Message = IN_DENSITY.unit
    curve: Message = IN_DENSITY.source
    limit: float = AS_IN_KG_M3
    #: The least that the limit is worth in density. It is `limit` that decides.
    limit_kg_m3: float
    #: The lowest and highest value of each condition, by the keys of `conditions.QUANTITIES`.
    conditions: Mapping[str, Span]
    marks: tuple[MarkResult, ...] = ()
    thermometer: Annotated[tuple[ThermometerPoint, ...], Label("Built-in thermometer")] = ()
    basis: Basis = field(default=Basis(), repr=False)

    def __post_init__(self) -> None:
        fill(self, limit=self.limit_kg_m3)


def head_of(sheet: Worksheet) -> dict[str, Any]:
    """The fields of a result that need no readings."""
    scale, procedure = sheet.range, sheet.followed
    return {
        "method": sheet.method,
        "standard": procedure.title,
        "scale": scale.scale,
        "unit": scale.curve.unit,
        "curve": scale.curve.source,
        "limit": scale.limit,
        "limit_kg_m3": scale.as_density(scale.limit),
        "basis": Basis(
            scale.as_density(scale.division),
            division=scale.division,
            places=scale.places,
            graduated_c=scale.graduated_c,
            shipped=procedure is RT_MP_387,
        ),
    }


def reject(sheet: FailedInspection) -> HydrometerResult:
    return HydrometerResult(
        **head_of(sheet),
        verdict=Verdict.UNFIT,
        reasons=sheet.inspection.findings_under(sheet.followed),
        conditions=observe([sheet.air] if sheet.air else [], []),
    )


# Errors and deviations below are in the scale's unit. Parameters keep the names that programs know them by.


def within_limit(error_kg_m3: float, scale: Range) -> bool:
    return between(error_kg_m3, -scale.limit, scale.limit)


def is_gross(deviation: float, scale: Range) -> bool:
    return abs(deviation) > IMPOSSIBLE_DIVISIONS * scale.division


def is_impossible(deviation_kg_m3: float, scale: Range) -> bool:
    """Not even a scale that has slipped in its stem is off by more than its own length."""
    return is_gross(deviation_kg_m3, scale) and abs(deviation_kg_m3) > scale.high - scale.low


def gross_error(marks: Sequence[MarkResult], scale: Range) -> Message | None:
    """What to ask of the verifier, if the largest error is gross."""
    worst = max(marks, key=lambda mark: abs(mark.error), default=None)
    if worst is None or not is_gross(worst.error, scale):
        return None
    return Message(
        "The error of {error:+} {unit} at the {mark:g} mark is over {count} divisions: either the scale "
        "has slipped or a reading is wrong. Check every reading, then confirm the gross error",
        error=half_up(worst.error, scale.places - 1),
        unit=scale.curve.unit,
        mark=worst.nominal,
        count=IMPOSSIBLE_DIVISIONS,
    )


def unconfirmed(marks: Sequence[MarkResult], scale: Range, confirmed: bool) -> Message | None:
    """The same, in the words of a worksheet that does not confirm it."""
    query = None if confirmed else gross_error(marks, scale)
    return query and Message("{query} ({key} = true)", query=query, key=CONFIRMATION)


def check_gross(marks: Sequence[MarkResult], scale: Range, confirmed: bool, keys: Sequence[str]) -> None:
    """Refuse an unconfirmed gross error that the other marks do not bear out. `keys` name their readings."""
    errors = [mark.error for mark in marks]
    alike = len(errors) > 1 and agree(errors, _ALIKE_LIMITS * scale.limit)
    if not alike and (query := unconfirmed(marks, scale, confirmed)):
        worst = errors.index(max(errors, key=abs))
        raise refuse(f"marks[{worst + 1}].{keys[worst]}", query)


def cautions(marks: Sequence[MarkResult], scale: Range, confirmed: bool, clause: str) -> Iterator[Finding]:
    """The warning of a gross error that all the marks share, until the verifier confirms it."""
    if query := unconfirmed(marks, scale, confirmed):
        yield Finding(clause, query)


def require_confirmed(result: Result) -> None:
    """Refuse a result with that warning: a slip in what the marks share, such as the tare, looks the same."""
    for warning in result.warnings if isinstance(result, HydrometerResult) else ():
        if warning.message.params.get("key") == CONFIRMATION:
            raise refuse(CONFIRMATION, warning.message)


def odd_limit(scale: Range) -> Iterator[Finding]:
    if not between(scale.limit / scale.division, *_USUAL_LIMIT_DIVISIONS):
        text = Message(
            "A limit of ±{limit:g} {unit} is unusual for a division of {division:g}; check its unit",
            limit=scale.limit,
            unit=scale.curve.unit,
            division=scale.division,
        )
        yield Finding("", text)


def check_marks(nominals: Sequence[float], scale: Range, keys: Sequence[str] = ()) -> None:
    """Refuse too few marks, and one that is not on this hydrometer or is given twice. `keys` name them."""
    if len(nominals) < len(scale.marks_pct):
        raise refuse("marks", Message("needs at least {count} entries", count=len(scale.marks_pct)))
    for row, nominal in enumerate(nominals, 1):
        key = f"marks[{row}].{keys[row - 1] if keys else 'nominal_kg_m3'}"
        if not scale.low <= nominal <= scale.high:
            cause = Message(
                "the mark {value:g} is outside the range {span}", value=nominal, span=scale.span_in_words
            )
            raise refuse(key, cause)
        if nominal in nominals[: row - 1]:
            raise refuse(key, Message("the mark {value:g} is given twice", value=nominal))


def check_typed_marks(marks: Sequence[Mark], scale: Range) -> None:
    for row, mark in enumerate(() if scale.curve.is_density else marks, 1):
        mark.check_unit(scale.curve.unit, f"marks[{row}].")
    check_marks([mark.nominal for mark in marks], scale, [mark.typed_as("nominal") for mark in marks])


def uncovered(nominals: Sequence[float], scale: Range, clause: str) -> Iterator[Finding]:
    """A finding for each of the procedure's points at which the scale was not tested."""
    for pct in scale.marks_pct:
        low, high = scale.zone(pct)
        if not any(between(point, low, high) for point in nominals):
            wanted = Message("The start, middle and end of the range must be tested")
            if scale.marks_pct != USUAL_MARKS_PCT:
                wanted = Message("The scale must be tested at {pct:g} % of its range", pct=pct)
            message = Message(
                "{wanted}: no point lies within {low} to {high} {unit}",
                wanted=wanted,
                low=half_up(max(low, scale.low), scale.places - 1),
                high=half_up(min(high, scale.high), scale.places - 1),
                unit=scale.curve.unit,
            )
            yield Finding(clause, message)


def excess(mark: MarkResult, scale: Range) -> Message:
    return Message(
        "The error at the {mark:g} {unit} mark is {error:+} {unit}; the limit is ±{limit:f} {unit}",
        mark=mark.nominal,
        error=deciding(mark.error, -scale.limit, scale.limit, scale.places),
        limit=Decimal(repr(float(scale.limit))),
        unit=scale.curve.unit,
    )


def judge(
    sheet: Worksheet,
    marks: Sequence[MarkResult],
    violations: Sequence[Finding],
    other_reasons: Sequence[Finding] = (),
) -> tuple[Verdict, tuple[Finding, ...]]:
    """The verdict, with the reasons for an unfit one. РТ-МП-387, 7.2 and 10.1."""
    scale, procedure = sheet.range, sheet.followed
    if sheet.inspection.defects:
        return Verdict.UNFIT, sheet.inspection.findings_under(procedure)
    if violations:
        return Verdict.VOID, ()
    clause = procedure.clauses.excess or procedure.clauses.verdict
    reasons = (
        *(Finding(clause, excess(mark, scale)) for mark in marks if not mark.within_limit),
        *other_reasons,
    )
    return (Verdict.UNFIT if reasons else Verdict.FIT), reasons
