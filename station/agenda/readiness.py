"""What a new lab still lacks, told before it is in anybody's way."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from methods.hydrometers import comparison, hydrostatic
from methods.messages import InputError, Message, Problem
from methods.paperwork import Paperwork
from reports.arshin_rules import lab_problems
from station.lab.folder import Lab
from station.models.jobs import Job
from station.models.journal import Search
from station.models.settings import Settings
from station.records.table2 import GRADUATED_AT_C, ROWS
from station.registers import PURPOSES, UNITS, InstrumentType, Purpose, Standard, measuring
from station.registers.staff import Person, find_verifier
from station.runs.plan import procedure_of

#: Each method's name in a sentence, and the standard that table 2 gives no error for.
_METHODS = {
    hydrostatic.NAME: (Message("For weighing"), Purpose.DENSITY_STANDARD),
    comparison.NAME: (Message("For comparison"), Purpose.REFERENCE_HYDROMETER),
}


@dataclass(frozen=True)
class Step:
    text: Message
    #: Where it is done: `settings`, `backups`, or the name of a register.
    place: str


def first_steps(lab: Lab) -> list[Step]:
    """What is left of setting up. A lab that has made a record is past this."""
    return [] if lab.settings.demo or lab.records.count(Search()) else list(_steps(lab))


def _steps(lab: Lab) -> Iterator[Step]:
    settings = lab.settings
    if not settings.lab.sign_cipher:
        yield Step(Message("Enter the cipher of the verification mark: Arshin needs it"), "settings")
    if settings.gravity_m_s2 is None:
        yield Step(Message("Enter the local gravity, if you will verify by weighing"), "settings")
    if len(absent_means(lab.registers.all(Standard))) == len(_METHODS):
        text = Message("Register the standards and equipment of one method at least")
        yield Step(text, Standard.register)
    if not lab.registers.all(InstrumentType):
        yield Step(Message("Register the types that you will verify"), InstrumentType.register)
    if not _has_snils(lab):
        text = Message("Add the verifier to the staff, with the SNILS that ФСА needs")
        yield Step(text, Person.register)
    if not settings.safety.backup_folder:
        yield Step(Message("Choose a folder for backups on another disk"), "backups")


def _has_snils(lab: Lab) -> bool:
    try:
        return bool(find_verifier(lab.registers.all(Person), lab.settings.verifier).snils)
    except InputError:
        return False


def check_cipher(settings: Settings) -> None:
    """The cipher may wait until the first run, but a wrong one is refused when it is typed."""
    paper = Paperwork(lab=settings.lab, verifier=settings.verifier)
    if settings.lab.sign_cipher and (wrong := list(lab_problems(paper))):
        raise InputError(*wrong)


def absent_means(standards: Sequence[Standard]) -> dict[Message, list[Message]]:
    """By method, the purposes of table 2 for which nothing is in use. A method that has all is left out."""
    used = [one for one in standards if one.in_use]
    found = {}
    for method, (title, main) in _METHODS.items():
        absent = [] if any(one.purpose is main for one in used) else [main]
        absent += (row.purpose for row in ROWS[method] if not measuring(used, row.purpose, row.quantity))
        if absent:
            found[title] = [PURPOSES[purpose] for purpose in dict.fromkeys(absent)]
    return found


def asked_of(purpose: Purpose | None) -> dict[Message, list[Message]]:
    """By method, what table 2 asks of a means with this purpose."""
    found = {}
    for method, (title, main) in _METHODS.items():
        asked = []
        if purpose is main:
            asked.append(Message("the rank of a working standard or higher"))
            asked.append(
                Message("a range that covers the hydrometers")
                if main is Purpose.DENSITY_STANDARD
                else Message(
                    "graduation at {value} °C, and corrections around each mark", value=GRADUATED_AT_C
                )
            )
        for row in (row for row in ROWS[method] if row.purpose is purpose):
            unit = UNITS[row.quantity]
            span = Message("{low:g} to {high:g} {unit}", low=row.low, high=row.high, unit=unit)
            asked.append(Message("{span} within ±{error:g} {unit}", span=span, error=row.error, unit=unit))
            asked += (
                Message("±{error:g} {unit} up to {top:g} {unit}", error=error, top=top, unit=unit)
                for top, error in row.errors_up_to
            )
        if asked:
            found[title] = asked
    return found


def obstacles(lab: Lab, method: str, jobs: Sequence[Job], at: float) -> Sequence[Problem]:
    """What would keep a run on these jobs from starting. Nothing is started, and nobody need be signed in."""
    settings = lab.settings.model_copy(update={"verifier": lab.settings.verifier or "—"})
    try:
        procedure_of(method).prepare(lab, jobs, settings, at)
    except InputError as error:
        return error.problems
    return ()
