"""From the errors that either method has found, to all that a verification's result says of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from methods.conditions import LIQUID_TEMPERATURE, Conditions, Span, spread
from methods.hydrometers import thermometer, uncertainty, verdict
from methods.hydrometers.procedure import Operation
from methods.results import Derivation, Finding, Unstated
from methods.uncertainty.budget import Budget


@dataclass(frozen=True)
class Found:
    """What a method finds, for a verification and a calibration alike."""

    marks: Sequence[verdict.MarkResult]
    conditions: Mapping[str, Span]
    violations: tuple[Finding, ...]
    budgets: tuple[Budget, ...]
    working: tuple[Derivation, ...]
    warnings: tuple[Finding, ...] = ()
    unstated: tuple[Unstated, ...] = ()


def conclude(
    sheet: verdict.Measured,
    found: Found,
    operation: Operation,
    required: Conditions,
    uncovered: Sequence[Finding],
    confirmed: bool,
    for_the_standard_c: Span | None = None,
) -> dict[str, Any]:
    """The fields of a `HydrometerResult`."""
    scale, procedure, marks = sheet.range, sheet.followed, found.marks
    built_in = thermometer.check(sheet.thermometer, scale.thermometer_limit_c, procedure)
    violations = (*found.violations, *uncovered, *built_in.violations)
    judged, reasons = verdict.judge(sheet, marks, violations, built_in.reasons)
    budgets = () if violations else found.budgets
    head = verdict.head_of(sheet)
    change_c = spread(found.conditions[LIQUID_TEMPERATURE])
    return head | {
        "verdict": judged,
        "violations": violations,
        "reasons": reasons,
        "warnings": (
            *found.warnings,
            *built_in.warnings,
            *verdict.odd_limit(scale),
            *uncertainty.near_limit(marks, budgets, scale.limit, procedure.clauses.verdict),
            *verdict.cautions(marks, scale, confirmed, procedure.clauses.excess),
            *uncertainty.too_uncertain(budgets if operation.warns_of_uncertainty else (), scale.limit),
        ),
        "unstated": (*sheet.inspection.unstated_under(procedure), *found.unstated),
        "conditions": found.conditions,
        "basis": replace(
            head["basis"], required=required, liquid_change_c=change_c, for_the_standard_c=for_the_standard_c
        ),
        "marks": marks,
        "thermometer": built_in.points,
        "budgets": found.budgets,
        "working": (*found.working, *built_in.working),
    }
