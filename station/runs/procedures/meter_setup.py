"""What a density meter's run needs before it starts: its type's plan, and a reference for each point."""

import datetime
from collections.abc import Sequence

from methods.hydrometers import calibration, hydrostatic
from methods.inputs import parse
from methods.messages import InputError, Message, Problem, refuse
from methods.meters.errors import PURE_SPAN_C, Certified, known_span_c
from methods.meters.plan import REFERENCES, MeterPlan, PlannedPoint, Reference
from methods.results import Verdict
from methods.rounding import between
from mixtures import r22
from station.lab.folder import Lab
from station.models.jobs import Job
from station.models.journal import IN_FORCE, Search, Stage
from station.models.runs import Setup
from station.models.settings import Settings
from station.registers import Purpose, Standard
from station.runs.certificates import standard_u
from station.runs.setup import checked, in_use, types_of

#: A certified liquid serves a point whose nominal density is this near. The station's own guard.
_NEAR_KG_M3 = 25
#: Used whether or not the cell is filled.
AUXILIARY = (Purpose.BAROMETER, Purpose.THERMOHYGROMETER, Purpose.OTHER)


def prepare(lab: Lab, jobs: Sequence[Job], settings: Settings, at: float, for_fgis: bool) -> Setup:
    types = types_of(lab, jobs)
    if len(jobs) > 1:
        raise refuse("", Message("Density meters are worked on one at a time"))
    if not types or (plan := types[0].meter) is None:
        raise refuse(
            "",
            Message(
                "Type {number} has no density meter's procedure in the register", number=jobs[0].type_number
            ),
        )
    standards = in_use(lab, tuple(Purpose))
    wanted = (*AUXILIARY, Purpose.THERMOMETER) if plan.temperature_error_c else AUXILIARY
    cited = [one for one in standards if one.purpose in wanted]
    problems, liquids = list[Problem](), []
    if for_fgis and not any(one.purpose in AUXILIARY for one in cited):
        # They are all that the notice of a meter that fails its inspection can cite.
        problems.append(Problem("", Message("The register has no instrument in use for the room conditions")))
    if plan.temperature_error_c and not any(one.purpose is Purpose.THERMOMETER for one in cited):
        problems.append(Problem("", Message("The temperature error needs a thermometer in the register")))
    if plan.repeatability_kg_m3 and plan.repeats < 2:
        problems.append(
            Problem("", Message("The type limits the standard deviation, so it needs two fillings or more"))
        )
    for row, point in enumerate(plan.points, 1):
        liquid = None
        try:
            if point.reference is Reference.CERTIFIED:
                if point.nominal_kg_m3 is None:
                    raise refuse("", Message("Point {row} of the type lacks its liquid's density", row=row))
                source, liquid = _certified(point, standards)
                cited.append(source)
            elif point.reference is Reference.BENCH:
                source, liquid = _weighed(lab, plan, standards, at)
                cited.append(source)
            _require_known(row, point, liquid)
        except InputError as error:
            problems += error.problems
        liquids.append(liquid and liquid.model_dump())
    cited = list({one.key: one for one in cited}.values())
    if not (cited or for_fgis):
        problems.append(Problem("", Message("The register has no equipment in use to cite")))
    setup = Setup(settings=settings, standards=tuple(cited), types=types, plan={"liquids": liquids})
    return checked(setup, at, problems, jobs if for_fgis else ())


def _require_known(row: int, point: PlannedPoint, liquid: Certified | None) -> None:
    low, high = (
        known_span_c(liquid.temperature_c, liquid.slope_kg_m3_c is not None) if liquid else PURE_SPAN_C
    )
    if not between(point.temperature_c, low, high):
        cause = Message(
            "Point {row} ({name}) is at {value:g} °C, but its density is known only "
            "from {low:g} to {high:g} °C",
            row=row,
            value=point.temperature_c,
            name=liquid.name if liquid else REFERENCES[point.reference],
            low=low,
            high=high,
        )
        raise refuse("", cause)


def _u_of(standard: Standard) -> float:
    if u := standard_u([standard], "density_kg_m3"):
        return u
    raise refuse("", Message("{name} has no uncertainty of density in the register", name=standard.name))


def _certified(point: PlannedPoint, standards: Sequence[Standard]) -> tuple[Standard, Certified]:
    """The nearest liquid that is known at the point's temperature; of two lots, the longer lasting."""

    def rows(liquid: Standard) -> list[tuple[float, float]]:
        return sorted(liquid.densities_kg_m3, key=lambda row: abs(row[0] - point.temperature_c))

    def distance(liquid: Standard) -> float:
        return abs(rows(liquid)[0][1] - (point.nominal_kg_m3 or 0))

    def is_known(liquid: Standard) -> bool:
        at_c = rows(liquid)[0][0]
        return between(point.temperature_c, *known_span_c(at_c, len(liquid.densities_kg_m3) > 1))

    near = [
        one for one in standards if one.purpose is Purpose.CERTIFIED_LIQUID and distance(one) <= _NEAR_KG_M3
    ]
    if not near:
        raise refuse(
            "", Message("No certified liquid in use is near {value:g} kg/m³", value=point.nominal_kg_m3 or 0)
        )
    chosen = max(
        near, key=lambda one: (is_known(one), -round(distance(one) / 5), one.valid_until or datetime.date.min)
    )
    (at_c, density), *others = rows(chosen)
    slope = (others[0][1] - density) / (others[0][0] - at_c) if others else None
    if slope is not None and not -3 <= slope <= 0:
        raise refuse(
            "",
            Message(
                "Check the certified values of {name}: density must fall by 0 to 3 kg/m³ for each °C",
                name=chosen.name,
            ),
        )
    keys = {"density_kg_m3": density, "temperature_c": at_c, "slope_kg_m3_c": slope, "u_kg_m3": _u_of(chosen)}
    return chosen, parse(Certified, keys | {"name": f"{chosen.title} № {chosen.serial}"[:200]})


def _weighed(
    lab: Lab, plan: MeterPlan, standards: Sequence[Standard], at: float
) -> tuple[Standard, Certified]:
    """The weighing liquid of the newest record that determined it."""
    if plan.bench_age_h is None:
        raise refuse("", Message("The type must say for how many hours the bench's liquid serves"))
    bench = next((one for one in standards if one.purpose is Purpose.DENSITY_STANDARD), None)
    searches = (
        Search(method=name, stages=(Stage.RECORDED, *IN_FORCE))
        for name in (hydrostatic.NAME, calibration.NAME)
    )
    for line in sorted(
        (one for each in searches for one in lab.records.search(each, 20)), key=lambda one: -one.id
    ):
        record = lab.records.get(line.id)
        when = dict(record.paper.times).get("liquid")
        if (
            bench
            and when
            and line.verdict is not Verdict.VOID
            and line.simulated == lab.settings.demo
            and at - when.timestamp() <= 3600 * plan.bench_age_h
        ):
            density, at_c = record.result["liquid_density_kg_m3"], record.worksheet["liquid"]["temperature_c"]
            fraction = r22.fraction_of_density(density, at_c)
            return bench, Certified(
                name=f"Спирт по протоколу № {record.number}",
                density_kg_m3=density,
                temperature_c=at_c,
                slope_kg_m3_c=r22.density_kg_m3(fraction, at_c + 0.5)
                - r22.density_kg_m3(fraction, at_c - 0.5),
                u_kg_m3=_u_of(bench),
            )
    raise refuse(
        "", Message("The bench has not measured its liquid in the last {hours:g} h", hours=plan.bench_age_h)
    )
