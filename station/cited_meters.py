"""Holds a typed or corrected verification of a density meter to its type's procedure and its liquids."""

from collections import Counter
from collections.abc import Iterator, Sequence

from methods.messages import Message, Problem
from methods.meters.errors import MeterSheet
from methods.meters.plan import MeterPlan, Reference, Requirements
from station.registers import PURPOSES, Purpose, Standard


def meter_problems(
    sheet: MeterSheet, plans: Sequence[MeterPlan], cited: Sequence[Standard]
) -> Iterator[Problem]:
    """`plans` are the versions of the type's procedure, newest first; the work must follow one of them."""
    departures = [list(_departures(sheet, plan)) for plan in plans]
    yield from min(departures, key=len)
    certified = {row for one in cited for row in one.densities_kg_m3}
    for row, point in enumerate(sheet.points, 1):
        liquid = point.liquid
        if (
            point.reference is Reference.CERTIFIED
            and liquid
            and (liquid.temperature_c, liquid.density_kg_m3) not in certified
        ):
            yield Problem(
                f"points[{row}].liquid",
                Message("is not a certified value of any liquid that the record cites"),
            )
    needed = {
        Purpose.DENSITY_STANDARD: any(point.reference is Reference.BENCH for point in sheet.points),
        Purpose.THERMOMETER: bool(sheet.points and sheet.requirements.temperature_error_c),
    }
    for purpose, is_needed in needed.items():
        if is_needed and not any(one.purpose is purpose for one in cited):
            yield Problem("means", Message("must include: {title}", title=PURPOSES[purpose]))


def _departures(sheet: MeterSheet, plan: MeterPlan) -> Iterator[Problem]:
    for key in Requirements.model_fields:
        if getattr(sheet.requirements, key) != getattr(plan, key):
            yield Problem(f"requirements.{key}", Message("differs from the type's procedure in the register"))
    lacking = Counter(one.reference for one in plan.points) - Counter(one.reference for one in sheet.points)
    if lacking and not sheet.defect:
        yield Problem("points", Message("must include every point of the type's procedure"))
