"""What a run needs before it can start, frozen so that later edits cannot change it."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from methods.hydrometers import comparison, hydrostatic
from methods.hydrometers.comparison import ReferenceHydrometer
from methods.hydrometers.hydrostatic import DensityStandard
from methods.inputs import Model, brief
from methods.messages import InputError, Message, Problem, refuse
from reports import arshin_rules
from reports.paperwork import Paperwork, VerificationKind
from station.intake import Job
from station.procedures import corrections, table2
from station.registers import InstrumentType, Purpose, Standard
from station.settings import Settings
from station.words import local_time as local_time
from station.works import HYDROMETER

_EITHER_METHOD = {Purpose.THERMOMETER, Purpose.BAROMETER, Purpose.THERMOHYGROMETER, Purpose.STOPWATCH}
_EITHER_METHOD |= {Purpose.LOUPE, Purpose.OTHER}
_CITED: Mapping[str, set[Purpose]] = {
    hydrostatic.NAME: _EITHER_METHOD | {Purpose.DENSITY_STANDARD, Purpose.BALANCE, Purpose.CALIPER},
    comparison.NAME: _EITHER_METHOD | {Purpose.REFERENCE_HYDROMETER},
}


class Setup(Model):
    settings: Settings
    standards: tuple[Standard, ...]
    types: tuple[InstrumentType, ...]
    #: Whatever else its procedure fixes at the start.
    plan: Mapping[str, Any] = {}

    def having(self, purpose: Purpose) -> list[Standard]:
        return [standard for standard in self.standards if standard.purpose is purpose]

    @property
    def density_standard(self) -> DensityStandard:
        return self.having(Purpose.DENSITY_STANDARD)[0].as_density_standard()

    def reference_for(self, mark_kg_m3: float) -> ReferenceHydrometer:
        return _reference_for(mark_kg_m3, self.standards).as_reference()


def prepare(
    method: str,
    jobs: Sequence[Job],
    settings: Settings,
    standards: Sequence[Standard],
    types: Sequence[InstrumentType],
    at: float,
) -> Setup:
    """The setup of a new run on hydrometers, or an `InputError` with everything that stands in its way."""
    verified = [job for job in jobs if job.work == HYDROMETER]
    cited = [standard for standard in standards if standard.in_use and standard.purpose in _CITED[method]]
    problems = list(lab_problems(verified, settings, types))
    if method == hydrostatic.NAME:
        problems += _weighing_problems(jobs, settings, cited)
    else:
        if len({job.range for job in jobs}) > 1:
            cause = Message("Only hydrometers of one model and range can share a cylinder (clause 9.2.2)")
            problems.append(Problem("", cause))
        try:
            needed = [_reference_for(mark, cited) for mark in jobs[0].range.marks]
            cited = [one for one in cited if one in needed or one.purpose is not Purpose.REFERENCE_HYDROMETER]
        except InputError as error:
            problems += error.problems
    problems += expired(cited, at)
    problems += table2.unmet(method, cited, [mark for job in jobs for mark in job.range.marks])
    problems += corrections.ambiguous(cited)
    problems += _limit_problems(verified, types)
    named = {problem.field for problem in problems if problem.field}
    if verified:
        problems += (
            one for one in arshin_problems(jobs, settings, cited, types, at) if one.field not in named
        )
    if problems:
        raise InputError(*problems)
    numbers = {job.type_number for job in jobs}
    return Setup(
        settings=settings, standards=tuple(cited), types=tuple(t for t in types if t.number in numbers)
    )


def expired(standards: Sequence[Standard], at: float) -> Iterator[Problem]:
    for standard in standards:
        if standard.lacks_expiry:
            yield Problem("", Message("{name} has no date of expiry", name=standard.name))
        elif standard.valid_until and standard.valid_until < local_time(at).date():
            cause = Message(
                "{title} no. {serial} was valid until {date}",
                title=standard.title,
                serial=standard.serial,
                date=standard.valid_until,
            )
            yield Problem("", cause)


def lab_problems(
    jobs: Sequence[Job], settings: Settings, types: Sequence[InstrumentType]
) -> Iterator[Problem]:
    for key, value in (("lab.name", settings.lab.name), ("verifier", settings.verifier)):
        if not value:
            yield Problem(key, Message("is not filled in the settings"))
    if untyped := [job.serial for job in jobs if not job.type_number]:
        cause = Message(
            "Arshin needs a type number, and these have none: {serials}", serials=brief(", ".join(untyped))
        )
        yield Problem("", cause)
    for number in sorted({job.type_number for job in jobs} - {known.number for known in types} - {""}):
        yield Problem("", Message("Type {number} is not in the register of types", number=number))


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


def arshin_problems(
    jobs: Sequence[Job],
    settings: Settings,
    cited: Sequence[Standard],
    types: Sequence[InstrumentType],
    at: float,
) -> Iterator[Problem]:
    """A record never changes, so whatever would keep it out of Arshin is mended before the work."""

    def about(label: Message, problem: Problem) -> Problem:
        cause = Message("{label}: {cause}", label=problem.field.rpartition(".")[2], cause=problem.cause)
        return Problem("", Message("{label}: {cause}", label=label, cause=cause))

    paper = Paperwork(lab=settings.lab, verifier=settings.verifier, simulated=settings.demo)
    yield from arshin_rules.lab_problems(paper)
    for standard in cited:
        faults = arshin_rules.means_problems("", standard.as_means(), paper)
        yield from (about(standard.name, one) for one in faults)
    for job in (job for job in jobs if job.type_number):
        name = Message("{model} no. {serial}", model=job.model, serial=brief(job.serial))
        known = job.model_dump(include={"owner", "type_number", "manufacture_year"})
        its_paper = paper.model_copy(
            update=known | {"date": local_time(at).date(), "as_standard": job.as_standard}
        )
        yield from (about(name, one) for one in arshin_rules.instrument_problems(its_paper, job.serial))
    periodic = {job.type_number for job in jobs if job.kind is VerificationKind.PERIODIC}
    for kind in types:
        if kind.number in periodic and kind.interval_months is None:
            cause = Message(
                "Type {number} has no interval in the register, and a periodic verification needs one",
                number=kind.number,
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


def _reference_for(mark_kg_m3: float, standards: Sequence[Standard]) -> Standard:
    """The reference hydrometer that has the mark furthest inside its certificate."""

    def margin(standard: Standard) -> float:
        low, high = standard.as_reference().span_kg_m3
        return min(mark_kg_m3 - low, high - mark_kg_m3)

    references = [
        one for one in standards if one.purpose is Purpose.REFERENCE_HYDROMETER and margin(one) >= 0
    ]
    if not references:
        raise refuse(
            "", Message("No reference hydrometer in use covers the {mark:g} kg/m³ mark", mark=mark_kg_m3)
        )
    return max(references, key=margin)
