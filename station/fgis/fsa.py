"""Records that Arshin has accepted, into files for ФСА."""

import functools
from collections.abc import Iterator, Sequence

from methods.messages import InputError, Message, Problem, refuse
from methods.results import Verdict
from reports import fsa, wording
from station.fgis.queue import ANNULLED_THERE, Checked, require_faultless, stage_problems
from station.lab.folder import Lab
from station.models.journal import Search, Stage, Summary
from station.registers.entries import AccessLevel
from station.registers.staff import Person, find_verifier
from station.store import batches, database, queries, records, stages

#: Records annulled or replaced here have left this stage. `check` stops those that Arshin annulled.
UNREPORTED = Search(stages=(Stage.ACCEPTED,), descending=False)


def unreported(lab: Lab) -> list[int]:
    return [one.id for one in lab.records.search(UNREPORTED)]


def check(lab: Lab, record_ids: Sequence[int]) -> list[Checked]:
    with lab.database.reading() as connection:
        chosen = records.lines(connection, record_ids)
    return check_lines(lab, chosen)


def check_lines(lab: Lab, chosen: Sequence[Summary]) -> list[Checked]:
    with lab.database.reading() as connection:
        return [checked for checked, _ in _drafts(lab, connection, chosen)]


def report(lab: Lab, record_ids: Sequence[int]) -> list[int]:
    """Put the records, all or none, into files of at most 500. Returns the ids of the batches."""
    settings, made = lab.settings.fgis, []
    # Checked while no one else can write, so that no record is annulled between the check and the file.
    with lab.ledger.writing(AccessLevel.REVIEWER) as writer:
        drafts = list(_drafts(lab, writer.connection, records.lines(writer.connection, record_ids)))
        require_faultless([checked for checked, _ in drafts])
        for part in queries.in_parts(drafts, fsa.MAX_RECORDS):
            notifications = [notification for _, notification in part if notification]
            content = fsa.message_xml(notifications, settings.fsa_employee, settings.fsa_as_draft)
            made.append(batches.add_batch(writer, batches.BatchKind.FSA, content, lab.settings.demo))
            stages.move(writer, [checked.record for checked, _ in part], Stage.REPORTED, batch_id=made[-1])
    return made


def _drafts(
    lab: Lab, connection: database.Connection, chosen: Sequence[Summary]
) -> Iterator[tuple[Checked, fsa.Notification | None]]:
    employee = functools.cache(functools.partial(_employee, lab.registers.ever(Person)))
    annulled = batches.annulled_ids(connection)
    for record, paper in records.papers(connection, chosen):
        problems = tuple(stage_problems(lab, record, [Stage.ACCEPTED]))
        if record.stage is Stage.ACCEPTED and record.arshin_id in annulled:
            problems += (Problem("", ANNULLED_THERE),)
        if isinstance(verifier := employee(paper.verifier), InputError):
            yield Checked(record, problems + verifier.problems), None
            continue
        instrument = wording.marked_if_invented(wording.named(paper.subject.name, record.model), paper)
        fit = record.verdict is Verdict.FIT
        sent = fsa.Notification(record.arshin_id, record.date, record.valid_until, instrument, verifier, fit)
        yield Checked(record, problems), sent


def _employee(staff: Sequence[Person], verifier: str) -> fsa.Employee | InputError:
    try:
        person = find_verifier(staff, verifier)
    except InputError as error:
        return error
    if not person.snils:
        return refuse("verifier", Message("{name} has no SNILS in the staff register", name=person.name))
    return fsa.Employee(person.last_name, person.first_name, person.middle_name, person.snils)
