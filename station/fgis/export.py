"""Approved records into Arshin's import files."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from sqlalchemy import Connection

from methods.messages import InputError, Message, Problem, refuse
from reports import arshin, arshin_rules
from reports.arshin_schema import ImportSchema
from station.entries import Rank
from station.fgis.queue import Checked, require_faultless, stage_problems
from station.files import blaming, read_text
from station.journal import Stage, Summary
from station.lab import Lab
from station.store import batches
from station.store.batches import BatchKind
from station.store.lines import lines, papers
from station.store.records import searchable
from station.store.stages import move

DUPLICATE = "duplicate"
_EXPORTABLE = (Stage.APPROVED, Stage.REJECTED)


@dataclass(frozen=True)
class Options:
    #: Approve those that await it, in the same step.
    approve: bool = False
    #: Attach every record's protocol. A standard's is attached in any case.
    protocols: bool = False
    #: The operator vouches that records which look alike are separate verifications.
    allow_duplicates: bool = False


def load_schema(lab: Lab, name: str) -> ImportSchema | None:
    """A relative path is counted from the lab's folder."""
    if not (name := name.strip().strip('"')):
        return None
    with blaming(path := lab.folder / Path(name)):
        return ImportSchema(read_text(path))


def check(lab: Lab, record_ids: Sequence[int], options: Options) -> list[Checked]:
    """All that keeps each record out of a file. Nothing is changed."""
    return [checked for checked, _ in _drafts(lab, record_ids, options)]


def export(lab: Lab, record_ids: Sequence[int], options: Options) -> list[int]:
    """Put the records, all or none, into as many files as they need. Returns the ids of the batches."""
    from station import documents, review

    lab.access.require(Rank.REVIEWER)
    drafts = list(_drafts(lab, record_ids, options))
    require_faultless([checked for checked, _ in drafts])
    results = {checked.record.id: result for checked, result in drafts}
    chosen = [checked.record for checked, _ in drafts]
    if unapproved := [record.id for record in chosen if record.stage is Stage.RECORDED]:
        review.approve(lab, unapproved)
    protocol = documents.Document(documents.Form.PROTOCOL)
    attached = {record.id for record in chosen if options.protocols or record.as_standard}
    for record_id in sorted(attached):
        documents.content(lab, record_id, protocol)  # Issued now, unless it was before.

    def completed(record: Summary) -> bytes:
        if record.id not in attached:
            return results[record.id]
        pdf = lab.issued.find(record.id, protocol.kind)
        assert pdf is not None
        try:
            return arshin.with_protocol(results[record.id], protocol.path(lab, record).name, pdf)
        except InputError as error:
            raise refuse(record.number, error.problems[0].cause) from None

    made = []
    with lab.ledger.writing(Rank.REVIEWER) as writer:
        # Another bench may have exported these records, or their twins, since they were checked.
        chosen = lines(writer.connection, list(results))
        require_faultless(_standing(lab, writer.connection, chosen, _EXPORTABLE, options))
        for part in arshin.split(map(completed, chosen)):
            carried, chosen = chosen[: len(part)], chosen[len(part) :]
            content = arshin.application_xml(part)
            made.append(batches.add_batch(writer, BatchKind.ARSHIN, content, lab.settings.demo))
            move(writer, carried, Stage.EXPORTED, batch_id=made[-1])
    return made


def _drafts(lab: Lab, record_ids: Sequence[int], options: Options) -> Iterator[tuple[Checked, bytes]]:
    schema = load_schema(lab, lab.settings.fgis.schema_file)
    allowed = (*_EXPORTABLE, Stage.RECORDED) if options.approve else _EXPORTABLE
    with lab.database.reading() as connection:
        chosen = lines(connection, record_ids)
        standing = _standing(lab, connection, chosen, allowed, options)
        for (record, paper), checked in zip(papers(connection, chosen), standing, strict=True):
            if lab.settings.demo and not paper.simulated:
                paper = paper.model_copy(update={"simulated": True})
            faults, result = list(arshin_rules.problems(paper, record.verdict)), b""
            if not faults:
                result = arshin.result_xml(paper, record.verdict)
                faults = schema.problems(result) if schema else []
            yield Checked(record, (*checked.problems, *faults)), result


def _standing(
    lab: Lab, connection: Connection, chosen: Sequence[Summary], allowed: Sequence[Stage], options: Options
) -> list[Checked]:
    """The problems that come from where a record stands, and not from what it says."""
    days = [record.date for record in chosen]
    sent = batches.sent_between(connection, min(days), max(days)) if days else []
    annulled = batches.annulled_ids(connection)
    first = {
        _likeness(one): one for one in sent if one.stage is Stage.EXPORTED or one.arshin_id not in annulled
    }
    found = []
    for record in chosen:
        problems = list(stage_problems(lab, record, allowed))
        twin = first.setdefault(_likeness(record), record)
        if (
            record.arshin_id
            and record.arshin_id not in annulled
            and record.stage in (Stage.RECORDED, *_EXPORTABLE)
        ):
            cause = Message(
                "Arshin holds an earlier revision under id {id}. Correct it in the cabinet, then confirm the "
                "id here: a new file would publish it twice",
                id=record.arshin_id,
            )
            problems.append(Problem("", cause))
        elif twin.id != record.id and not problems and not options.allow_duplicates:
            cause = Message("has the same instrument and date as record {number}", number=twin.number)
            problems.append(Problem(DUPLICATE, cause))
        found.append(Checked(record, tuple(problems)))
    return found


def _likeness(record: Summary) -> tuple[object, ...]:
    return record.date, record.span, searchable(f"{record.model}|{record.serial}").replace(" ", "")
