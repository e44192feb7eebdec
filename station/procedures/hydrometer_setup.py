"""What a run on hydrometers needs before it starts: the means of table 2, and types that table Г1 covers."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from methods.hydrometers import comparison, hydrostatic
from methods.messages import InputError, Message, Problem
from station.intake import Job
from station.procedures import table2
from station.procedures.setup import Setup, checked, in_use, reference_among, types_of
from station.registers import InstrumentType, Purpose, Standard
from station.settings import Settings
from station.words import local_time as local_time
from station.works import HYDROMETER

if TYPE_CHECKING:
    from station.lab import Lab

_EITHER_METHOD = {Purpose.THERMOMETER, Purpose.BAROMETER, Purpose.THERMOHYGROMETER, Purpose.STOPWATCH}
_EITHER_METHOD |= {Purpose.LOUPE, Purpose.OTHER}
_CITED: Mapping[str, set[Purpose]] = {
    hydrostatic.NAME: _EITHER_METHOD | {Purpose.DENSITY_STANDARD, Purpose.BALANCE, Purpose.CALIPER},
    comparison.NAME: _EITHER_METHOD | {Purpose.REFERENCE_HYDROMETER},
}


def prepare(lab: "Lab", method: str, jobs: Sequence[Job], settings: Settings, at: float) -> Setup:
    """`method` is the one whose rows of table 2 the means must meet."""
    verified = [job for job in jobs if job.work == HYDROMETER]
    cited = in_use(lab, _CITED[method])
    types, problems = types_of(lab, jobs), list[Problem]()
    if method == hydrostatic.NAME:
        problems += _weighing_problems(jobs, settings, cited)
    else:
        if len({job.range for job in jobs}) > 1:
            cause = Message("Only hydrometers of one model and range can share a cylinder (clause 9.2.2)")
            problems.append(Problem("", cause))
        needed = []
        for mark in jobs[0].range.marks:
            try:
                needed.append(reference_among(cited, mark))
            except InputError as error:
                problems += error.problems
        cited = [one for one in cited if one in needed or one.purpose is not Purpose.REFERENCE_HYDROMETER]
    problems += table2.unmet(method, cited, [mark for job in jobs for mark in job.range.marks])
    problems += _limit_problems(verified, types)
    return checked(Setup(settings=settings, standards=tuple(cited), types=types), at, problems, verified)


def _limit_problems(jobs: Sequence[Job], types: Sequence[InstrumentType]) -> Iterator[Problem]:
    """The verdict is drawn from table Г1, so the procedure does not cover a type with other limits."""
    for kind in (kind for kind in types if kind.limits):
        table = {job.model: job.range.limit for job in jobs if job.type_number == kind.number}
        yield from limit_problems(kind, table)


def limit_problems(kind: InstrumentType, table: Mapping[str, float]) -> Iterator[Problem]:
    """`table` has the limits of table Г1 by model."""
    if not kind.limits:
        return
    for model, limit in table.items():
        own = {one.limit_kg_m3 for one in kind.limits if one.model == model}
        if not own:
            cause = Message("Type {number} lists no model {model}", number=kind.number, model=model)
            yield Problem("", cause)
        for other in own - {limit}:
            cause = Message(
                "Type {number} gives {model} ±{own:g} kg/m³ and table Г1 gives ±{limit:g}: "
                "РТ-МП-387 does not cover this type",
                number=kind.number,
                model=model,
                own=other,
                limit=limit,
            )
            yield Problem("", cause)


def _weighing_problems(
    jobs: Sequence[Job], settings: Settings, cited: Sequence[Standard]
) -> Iterator[Problem]:
    if settings.gravity_m_s2 is None:
        yield Problem("gravity_m_s2", Message("is not filled in the settings"))
    count = sum(standard.purpose is Purpose.DENSITY_STANDARD for standard in cited)
    if count != 1:
        cause = Message("The register must have one density standard in use; it has {count}", count=count)
        yield Problem("", cause)
    try:
        for mark in {mark for job in jobs if job.work == HYDROMETER for mark in job.range.marks}:
            settings.surface_tension.in_service(float(mark))
    except InputError as error:
        yield Problem("surface_tension.service_mn_m", error.problems[0].cause)
