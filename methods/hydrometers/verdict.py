"""What decides the verdict of either method: conditions (section 3), inspection (7) and errors (10)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Annotated

from pydantic import ConfigDict

from methods.conditions import (
    AIR_TEMPERATURE,
    HUMIDITY,
    LIQUID_TEMPERATURE,
    PRESSURE,
    Conditions,
    Span,
    agree,
    observe,
)
from methods.fields import NONE, Label
from methods.hydrometers.ranges import Hydrometer, Range
from methods.inputs import Keyword, Model, Text, parse
from methods.messages import Message, refuse
from methods.quantities import Air
from methods.results import Finding, Result, Sheet, Unstated, Verdict
from methods.rounding import between, deciding

#: The conditions under which a weighing counts.
HYDROSTATIC = Conditions(
    "3.1.1",
    {
        AIR_TEMPERATURE: (15, 25),
        HUMIDITY: (30, 80),
        PRESSURE: (840, 1060),
        LIQUID_TEMPERATURE: (19.95, 20.05),
    },
    instability_c=0.04,
)
#: The density standard is held and weighed in a narrower band than the hydrometer.
FOR_THE_STANDARD = replace(HYDROSTATIC, clause="9.1.1.2", allowed={LIQUID_TEMPERATURE: (19.99, 20.01)})


def for_comparison(thermostat: bool) -> Conditions:
    """With no thermostat, the room itself must be at the liquid's temperature."""
    allowed = {AIR_TEMPERATURE: (15, 25) if thermostat else (13, 17), LIQUID_TEMPERATURE: (13, 17)}
    return Conditions("3.1.2", allowed, instability_c=2.0)


class Defect(StrEnum):
    MARKING = "marking"
    SEEDS = "seeds"
    SOFT_BUBBLES = "soft-bubbles"
    LARGE_BUBBLES = "large-bubbles"
    CAPILLARIES = "capillaries"
    SCALE = "scale"
    BALLAST = "ballast"


DEFECTS: Mapping[Defect, Finding] = {
    Defect.MARKING: Finding("7.1.1", Message("The set or the marking does not match the type description")),
    Defect.SEEDS: Finding("7.1.2", Message("Clustered seeds in the glass")),
    Defect.SOFT_BUBBLES: Finding("7.1.2", Message("Bubbles that give way under a point")),
    Defect.LARGE_BUBBLES: Finding("7.1.2", Message("Bubbles larger than 0.8 mm")),
    Defect.CAPILLARIES: Finding("7.1.2", Message("Capillaries wider than 0.2 mm")),
    Defect.SCALE: Finding("7.1.3", Message("Flaws in the glass make the scale hard to read")),
    Defect.BALLAST: Finding("7.1.4", Message("Loose or parted ballast or binder")),
}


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

    @property
    def unstated(self) -> tuple[Unstated, ...]:
        """Only a list of defects, empty or not, states an inspection. A note does not."""
        silent = Unstated("inspection.defects", "7", Message("the external inspection"), NONE)
        return (silent,) if self.defects is None else ()


STANDARD = "РТ-МП-387-448-2022"
_UNFIT_BY = "10.1.2"

#: An error of more divisions than this is gross: a slip of the pen, unless the scale itself has slipped.
#: The station's own guard; the standard sets none.
IMPOSSIBLE_DIVISIONS = 20
#: A slipped scale is off alike at all its marks: its errors differ by no more than this many limits.
_ALIKE_LIMITS = 4

CONFIRMATION = "gross_error_confirmed"
Confirmation = Annotated[
    bool,
    Label(
        "The gross error is confirmed",
        hint=Message("Only for an error of over 20 divisions, once the readings are checked"),
    ),
]


class Worksheet(Sheet):
    """What every hydrometer worksheet holds."""

    hydrometer: Annotated[Hydrometer, Label("Hydrometer")]
    inspection: Annotated[Inspection, Label("Inspection")] = Inspection()

    @classmethod
    def ended_early(cls, keys: Mapping[str, object]) -> tuple[Sheet, Result] | None:
        if "inspection" in keys and (inspected := parse(FailedInspection, keys)).inspection.defects:
            return inspected, reject(inspected)
        return None


class FailedInspection(Worksheet):
    """A worksheet whose inspection found defects. By 7.2 any readings in it count for nothing."""

    model_config = ConfigDict(extra="ignore")
    air: Annotated[Air | None, Label("Air")] = None


@dataclass(frozen=True, kw_only=True)
class MarkResult:
    nominal_kg_m3: float
    error_15_kg_m3: float
    within_limit: bool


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


@dataclass(frozen=True, kw_only=True)
class HydrometerResult(Result):
    limit_kg_m3: float
    #: The lowest and highest value of each condition, by the keys of `conditions.QUANTITIES`.
    conditions: Mapping[str, Span]
    marks: tuple[MarkResult, ...] = ()
    basis: Basis = field(default=Basis(), repr=False)


def reject(sheet: FailedInspection) -> HydrometerResult:
    return HydrometerResult(
        method=sheet.method,
        standard=STANDARD,
        verdict=Verdict.UNFIT,
        reasons=sheet.inspection.findings,
        limit_kg_m3=sheet.hydrometer.range.limit,
        conditions=observe([sheet.air] if sheet.air else [], []),
        basis=Basis(sheet.hydrometer.range.division),
    )


def within_limit(error_kg_m3: float, scale: Range) -> bool:
    return between(error_kg_m3, -scale.limit, scale.limit)


def is_gross(deviation_kg_m3: float, scale: Range) -> bool:
    return abs(deviation_kg_m3) > IMPOSSIBLE_DIVISIONS * scale.division


def is_impossible(deviation_kg_m3: float, scale: Range) -> bool:
    """Not even a scale that has slipped in its stem is off by more than its own length."""
    return is_gross(deviation_kg_m3, scale) and abs(deviation_kg_m3) > scale.high - scale.low


def gross_error(marks: Sequence[MarkResult], scale: Range) -> Message | None:
    """What to ask of the verifier, if the largest error is gross."""
    worst = max(marks, key=lambda mark: abs(mark.error_15_kg_m3), default=None)
    if worst is None or not is_gross(worst.error_15_kg_m3, scale):
        return None
    return Message(
        "The error of {error:+.1f} kg/m³ at the {mark:g} mark is over {count} divisions: either the scale "
        "has slipped or a reading is wrong. Check every reading, then confirm the gross error",
        error=worst.error_15_kg_m3,
        mark=worst.nominal_kg_m3,
        count=IMPOSSIBLE_DIVISIONS,
    )


def unconfirmed(marks: Sequence[MarkResult], scale: Range, confirmed: bool) -> Message | None:
    """The same, in the words of a worksheet that does not confirm it."""
    query = None if confirmed else gross_error(marks, scale)
    return query and Message("{query} ({key} = true)", query=query, key=CONFIRMATION)


def check_gross(marks: Sequence[MarkResult], scale: Range, confirmed: bool, key: str) -> None:
    """Refuse an unconfirmed gross error that the other marks do not bear out. `key` names the reading."""
    errors = [mark.error_15_kg_m3 for mark in marks]
    alike = len(errors) > 1 and agree(errors, _ALIKE_LIMITS * scale.limit)
    if not alike and (query := unconfirmed(marks, scale, confirmed)):
        raise refuse(f"marks[{errors.index(max(errors, key=abs)) + 1}].{key}", query)


def cautions(marks: Sequence[MarkResult], scale: Range, confirmed: bool) -> Iterator[Finding]:
    """The warning of a gross error that all the marks share, until the verifier confirms it."""
    if query := unconfirmed(marks, scale, confirmed):
        yield Finding(_UNFIT_BY, query)


def require_confirmed(result: Result) -> None:
    """Refuse a result with that warning: a slip in what the marks share, such as the tare, looks the same."""
    for warning in result.warnings if isinstance(result, HydrometerResult) else ():
        if warning.clause == _UNFIT_BY:
            raise refuse(CONFIRMATION, warning.message)


def check_marks(nominals: Sequence[float], scale: Range) -> None:
    """Refuse a mark that is not on this hydrometer, or that is given twice, and fewer than three."""
    if len(nominals) < 3:
        raise refuse("marks", Message("needs at least {count} entries", count=3))
    for row, nominal in enumerate(nominals, 1):
        key = f"marks[{row}].nominal_kg_m3"
        if not scale.low <= nominal <= scale.high:
            cause = Message(
                "the mark {value:g} is outside the range {low}–{high} kg/m³",
                value=nominal,
                low=scale.low,
                high=scale.high,
            )
            raise refuse(key, cause)
        if nominal in nominals[: row - 1]:
            raise refuse(key, Message("the mark {value:g} is given twice", value=nominal))


def uncovered(nominals: Sequence[float], scale: Range, clause: str) -> Iterator[Finding]:
    """A finding for each of the start, middle and end of the range at which the scale was not tested."""
    for low, high in reversed(scale.zones):
        if not any(between(point, low, high) for point in nominals):
            message = Message(
                "The start, middle and end of the range must be tested: no point lies within "
                "{low:.1f} to {high:.1f} kg/m³",
                low=max(low, scale.low),
                high=min(high, scale.high),
            )
            yield Finding(clause, message)


def excess(mark: MarkResult, scale: Range) -> Message:
    return Message(
        "The error at the {mark:g} kg/m³ mark is {error:+} kg/m³; the limit is ±{limit:.1f} kg/m³",
        mark=mark.nominal_kg_m3,
        error=deciding(mark.error_15_kg_m3, -scale.limit, scale.limit, 2),
        limit=scale.limit,
    )


def judge(
    sheet: Worksheet, marks: Sequence[MarkResult], violations: Sequence[Finding]
) -> tuple[Verdict, tuple[Finding, ...]]:
    """The verdict by 7.2 and 10.1, with the reasons for an unfit one."""
    if sheet.inspection.defects:
        return Verdict.UNFIT, sheet.inspection.findings
    if violations:
        return Verdict.VOID, ()
    scale = sheet.hydrometer.range
    reasons = tuple(Finding(_UNFIT_BY, excess(mark, scale)) for mark in marks if not mark.within_limit)
    return (Verdict.UNFIT if reasons else Verdict.FIT), reasons
