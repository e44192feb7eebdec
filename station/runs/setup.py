"""What any run needs before it can start."""

from collections.abc import Container, Iterable, Iterator, Sequence

from methods.fields import describe
from methods.inputs import Model, brief
from methods.messages import InputError, Message, Problem, refuse
from methods.paperwork import Paperwork, VerificationKind
from reports import arshin_rules
from station.catalog import HYDROMETER
from station.lab.folder import Lab
from station.models.jobs import Job
from station.models.runs import Setup
from station.records.cited import miscited
from station.registers import InstrumentType, Purpose, Standard
from station.runs import certificates
from station.store.chronology import moment
from station.words import local_time


def in_use(lab: Lab, purposes: Container[Purpose]) -> list[Standard]:
    return [one for one in lab.registers.all(Standard) if one.in_use and one.purpose in purposes]


def types_of(lab: Lab, jobs: Sequence[Job]) -> tuple[InstrumentType, ...]:
    keys = {job.type_key or job.type_number for job in jobs}
    return tuple(one for one in lab.registers.all(InstrumentType) if one.key in keys)


def checked(setup: Setup, at: float, own: Iterable[Problem], verified: Sequence[Job] = ()) -> Setup:
    """The setup, or an `InputError` with its procedure's `own` problems and those that any run can have.

    `verified` are the jobs whose results are owed to Arshin.
    """
    cited = setup.standards
    problems = [*_lab_problems(setup, verified), *own, *expired(cited, at), *certificates.ambiguous(cited)]
    if verified:
        named = {problem.field for problem in problems if problem.field}
        problems += [one for one in _arshin_problems(setup, verified, at) if one.field not in named]
    if problems:
        raise InputError(*dict.fromkeys(problems))
    return setup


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


def clock_went_back(reached: float) -> InputError:
    """A protocol's times must be true and in order, so a run never goes back with the clock."""
    cause = Message(
        "This run has reached {reached}, later than the computer's clock. If the clock is wrong, set it "
        "right and resume. If it is right, the run's times are wrong: abandon it and start again",
        reached=moment(reached),
    )
    return refuse("", cause)


def _lab_problems(setup: Setup, jobs: Sequence[Job]) -> Iterator[Problem]:
    settings, types = setup.settings, setup.types
    for key, value in (("lab.name", settings.lab.name), ("verifier", settings.verifier)):
        if not value:
            yield Problem(key, Message("is not filled in the settings"))
    # A hydrometer's own procedure says what its type lacks.
    jobs = [job for job in jobs if job.work != HYDROMETER]
    if untyped := [job.serial for job in jobs if not job.type_number]:
        cause = Message(
            "Arshin needs a type number, and these have none: {serials}", serials=brief(", ".join(untyped))
        )
        yield Problem("", cause)
    for number in sorted({job.type_number for job in jobs} - {known.number for known in types} - {""}):
        yield Problem("", Message("Type {number} is not in the register of types", number=number))


def _arshin_problems(setup: Setup, jobs: Sequence[Job], at: float) -> Iterator[Problem]:
    """A record never changes, so whatever would keep it out of Arshin is mended before the work."""

    def about(name: Message, model: type[Model], problem: Problem) -> Problem:
        key = problem.field.rpartition(".")[2]
        caption = next((one.label.text for one in describe(model) if one.key == key), key)
        cause = Message("{label}: {cause}", label=caption, cause=problem.cause)
        return Problem("", Message("{label}: {cause}", label=name, cause=cause))

    settings = setup.settings
    paper = Paperwork(lab=settings.lab, verifier=settings.verifier, simulated=settings.demo)
    yield from arshin_rules.lab_problems(paper)
    yield from miscited(setup.standards)
    for standard in setup.standards:
        faults = arshin_rules.means_problems("", standard.as_means(), paper)
        yield from (about(standard.name, Standard, one) for one in faults)
    for job in jobs:
        kind = setup.type_for(job)
        if not (job.type_number or (kind and kind.unlisted)):
            continue
        name = Message("{model} no. {serial}", model=job.model, serial=brief(job.serial))
        known = job.model_dump(include={"owner", "type_number", "manufacture_year", "serial_is_inventory"})
        its_paper = paper.model_copy(
            update=known
            | {
                "date": local_time(at).date(),
                "as_standard": job.as_standard,
                "registered_type": kind and kind.cited,
            }
        )
        yield from (about(name, Job, one) for one in arshin_rules.instrument_problems(its_paper, job.serial))
    periodic = {job.type_key or job.type_number for job in jobs if job.kind is VerificationKind.PERIODIC}
    for kind in setup.types:
        if kind.key in periodic and kind.interval_months is None:
            cause = Message(
                "Type {number} has no interval in the register, and a periodic verification needs one",
                number=kind.key,
            )
            yield Problem("", cause)
