"""What decides the verdict of either method: conditions (section 3), inspection (7) and errors (10)."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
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
    observe,
)
from methods.fields import Label
from methods.hydrometers.ranges import Hydrometer, Range
from methods.inputs import Keyword, Model, Text, parse
from methods.messages import Message, refuse
from methods.quantities import Air
from methods.results import Finding, Result, Sheet, Verdict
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
        tuple[Annotated[Defect, Keyword], ...],
        Label(
            "Defects",
            hint=Message("With a defect, no readings are needed but the room's air"),
            choices={defect: one.message for defect, one in DEFECTS.items()},
        ),
    ] = ()
    note: Annotated[Text, Label("Note")] = ""

    @property
    def findings(self) -> tuple[Finding, ...]:
        return tuple(finding for defect, finding in DEFECTS.items() if defect in self.defects)


STANDARD = "РТ-МП-387-448-2022"

#: An error of more divisions than this is a mistake in the readings, not a property of a hydrometer
#: that passed inspection. The station's own guard; the standard sets none.
IMPOSSIBLE_DIVISIONS = 20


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


def is_impossible(deviation_kg_m3: float, scale: Range) -> bool:
    return abs(deviation_kg_m3) > IMPOSSIBLE_DIVISIONS * scale.division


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
    """The marks must stand for the start, middle and end of the range: one in each third of it."""
    third = (scale.high - scale.low) / 3
    first, *inner, last = sorted(nominals)
    start, end = scale.low + third, scale.high - third
    if not (first <= start and last >= end and any(between(mark, start, end) for mark in inner)):
        yield Finding(clause, Message("The marks do not cover the start, middle and end of the range"))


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
    reasons = tuple(Finding("10.1.2", excess(mark, scale)) for mark in marks if not mark.within_limit)
    return (Verdict.UNFIT if reasons else Verdict.FIT), reasons
