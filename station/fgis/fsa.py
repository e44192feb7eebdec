"""Records that Arshin has accepted, into files for ФСА."""

import functools
from collections.abc import Iterator, Sequence

from methods.messages import InputError, Message, refuse
from methods.results import Verdict
from reports import fsa
from station.entries import Rank
from station.fgis.queue import Checked, require_faultless, stage_problems
from station.journal import Search, Stage
from station.lab import Lab
from station.staff import Person, find_verifier
from station.store import batches
from station.store.batches import BatchKind
from station.store.stages import move_all


def unreported(lab: Lab) -> list[int]:
    """Annulled and replaced records have left this stage, so they are never among these."""
    return [one.id for one in lab.records.search(Search(stages=(Stage.ACCEPTED,), descending=False))]


def check(lab: Lab, record_ids: Sequence[int]) -> list[Checked]:
    return [checked for checked, _ in _drafts(lab, record_ids)]


def report(lab: Lab, record_ids: Sequence[int]) -> list[int]:
    """Put the records, all or none, into files of at most 500. Returns the ids of the batches."""
    drafts, settings, made = list(_drafts(lab, record_ids)), lab.settings.fgis, []
    require_faultless([checked for checked, _ in drafts])
    with lab.ledger.writing(Rank.REVIEWER) as writer:
        for start in range(0, len(drafts), fsa.MAX_RECORDS):
            part = drafts[start : start + fsa.MAX_RECORDS]
            carried = batches.lines(writer.connection, [checked.record.id for checked, _ in part])
            for record, (checked, _) in zip(carried, part, strict=True):
                if record != checked.record:
                    raise refuse(record.number, Message("has changed meanwhile; try again"))
            notifications = [notification for _, notification in part if notification]
            content = fsa.message_xml(notifications, settings.fsa_employee, settings.fsa_as_draft)
            made.append(batches.add_batch(writer, BatchKind.FSA, content, lab.settings.demo))
            move_all(writer, carried, Stage.REPORTED, batch_id=made[-1])
    return made


def _drafts(lab: Lab, record_ids: Sequence[int]) -> Iterator[tuple[Checked, fsa.Notification | None]]:
    employee = functools.cache(functools.partial(_employee, lab.registers.ever(Person)))
    with lab.database.reading() as connection:
        for record, paper in batches.papers(connection, batches.lines(connection, record_ids)):
            problems = tuple(stage_problems(lab, record, [Stage.ACCEPTED]))
            try:
                verifier = employee(paper.verifier)
            except InputError as error:
                yield Checked(record, problems + error.problems), None
                continue
            instrument, fit = f"{paper.subject.name} {record.model}".strip(), record.verdict is Verdict.FIT
            yield (
                Checked(record, problems),
                fsa.Notification(
                    record.arshin_id, record.date, record.valid_until, instrument, verifier, fit
                ),
            )


def _employee(staff: Sequence[Person], verifier: str) -> fsa.Employee:
    if not (person := find_verifier(staff, verifier)).snils:
        raise refuse("verifier", Message("{name} has no SNILS in the staff register", name=person.name))
    return fsa.Employee(person.last_name, person.first_name, person.middle_name, person.snils)
