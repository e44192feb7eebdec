"""Approved records into Arshin's import files."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from weakref import WeakKeyDictionary

from methods.messages import InputError, Message, Problem, refuse
from reports import arshin, arshin_rules
from station.catalog import METHODS
from station.fgis.queue import Checked, require_faultless, stage_problems
from station.files import blaming, for_the_system, read_text
from station.lab import clock
from station.lab.folder import Lab
from station.models.journal import Stage, Summary
from station.registers.entries import AccessLevel
from station.software import checksum
from station.store import batches, ledger, records, stages
from station.store.database import Connection, Database

DUPLICATE = "duplicate"
_EXPORTABLE = (Stage.APPROVED, Stage.REJECTED)
#: By record id. Neither a record nor the program changes while a lab is open, so each is computed once.
_VERDICT_PROBLEMS: WeakKeyDictionary[Database, dict[int, list[Problem]]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Options:
    #: Approve those that await it, in the same step.
    approve: bool = False
    #: Attach every record's protocol. A standard's goes in any case, and so does a file of the lab's own.
    protocols: bool = False
    #: The operator vouches that records which look alike are separate verifications.
    allow_duplicates: bool = False


def load_schema(lab: Lab, name: str) -> arshin.ImportSchema | None:
    """A relative path is counted from the lab's folder."""
    if not (name := name.strip().strip('"')):
        return None
    with blaming(path := lab.folder / for_the_system(name)):
        return arshin.ImportSchema(read_text(path))


def check(lab: Lab, record_ids: Sequence[int], options: Options) -> list[Checked]:
    """All that keeps each record out of a file. Nothing is changed."""
    with lab.database.reading() as connection:
        chosen = records.lines(connection, record_ids)
    return [checked for checked, _ in _drafts(lab, chosen, options, exporting=True)]


def check_lines(lab: Lab, chosen: Sequence[Summary], options: Options) -> list[Checked]:
    """The quick check for an overview, which builds no XML unless a schema is to judge it."""
    return [checked for checked, _ in _drafts(lab, chosen, options, exporting=False)]


def export(lab: Lab, record_ids: Sequence[int], options: Options) -> list[int]:
    """Put the records, all or none, into as many files as they need. Returns the ids of the batches."""
    lab.access.require(AccessLevel.REVIEWER)
    clock.require_trusted(lab)
    with lab.database.reading() as connection:
        checked_at = ledger.newest_mac(connection)
        chosen = records.lines(connection, record_ids)
    drafts = list(_drafts(lab, chosen, options, exporting=True))
    require_faultless([checked for checked, _ in drafts])
    results = {checked.record.id: result for checked, result in drafts}
    if unapproved := [record.id for record in chosen if record.stage is Stage.RECORDED]:
        from station.records import review

        review.approve(lab, unapproved)
    attached = {record.id for record in chosen if options.protocols or record.as_standard}
    attach = _issue_protocols(lab, sorted(attached)) if attached else None

    def completed(record: Summary) -> bytes:
        result = results[record.id]
        if not METHODS[record.method].computes and (whole := _with_own_protocol(lab, record, result)):
            return whole
        return attach(record, result) if attach and record.id in attached else result

    made = []
    with lab.ledger.writing(AccessLevel.REVIEWER) as writer:
        # Another bench may have exported these records, or their twins, since they were checked.
        if writer.head.mac != checked_at:
            chosen = records.lines(writer.connection, results)
            require_faultless(_standing(lab, writer.connection, chosen, _EXPORTABLE, options))
        for part in arshin.split(map(completed, chosen)):
            carried, chosen = chosen[: len(part)], chosen[len(part) :]
            content = arshin.application_xml(part)
            made.append(batches.add_batch(writer, batches.BatchKind.ARSHIN, content, lab.settings.demo))
            stages.move(writer, carried, Stage.EXPORTED, batch_id=made[-1])
    return made


def _with_own_protocol(lab: Lab, record: Summary, result: bytes) -> bytes | None:
    """The result with the protocol that was attached to its record, unless that is too large to go."""
    from methods.other_way import MAX_FOR_ARSHIN_BYTES
    from station.records.attached import attached_protocol

    attachment, content = attached_protocol(lab, lab.records.get(record.id))
    if attachment.size_bytes > MAX_FOR_ARSHIN_BYTES:
        return None
    return arshin.with_attached(result, attachment.name, content)


def _issue_protocols(lab: Lab, record_ids: Sequence[int]) -> Callable[[Summary, bytes], bytes]:
    """Issue those that were not before. What is returned adds a record's protocol to its result."""
    from station.records import documents

    protocol = documents.Document(documents.Form.PROTOCOL)
    for record_id in record_ids:
        documents.content(lab, record_id, protocol)

    def attach(record: Summary, result: bytes) -> bytes:
        pdf = lab.issued.find(record.id, protocol.kind)
        assert pdf is not None
        try:
            return arshin.with_protocol(result, protocol.path(lab, record).name, pdf)
        except InputError as error:
            raise refuse(record.number, error.problems[0].cause) from None

    return attach


def _drafts(
    lab: Lab, chosen: Sequence[Summary], options: Options, *, exporting: bool
) -> Iterator[tuple[Checked, bytes]]:
    schema = load_schema(lab, lab.settings.fgis.schema_file)
    allowed = (*_EXPORTABLE, Stage.RECORDED) if options.approve else _EXPORTABLE
    misdated = {record.id: Problem("date", cause) for record, cause in clock.misdated(lab, chosen)}
    with lab.database.reading() as connection:
        standing = _standing(lab, connection, chosen, allowed, options)
        for (record, paper), checked in zip(records.papers(connection, chosen), standing, strict=True):
            if lab.settings.demo and not paper.simulated:
                paper = paper.model_copy(update={"simulated": True})
            faults, result = list(arshin_rules.problems(paper, record.verdict)), b""
            if not faults and (exporting or schema):
                result = arshin.result_xml(paper, record.verdict)
                faults = schema.problems(result) if schema else []
            if record.id in misdated:
                faults.append(misdated[record.id])
            if record.stage in allowed and checksum()[:16] not in paper.software:
                faults += _changed_verdict(lab, record)
            yield Checked(record, (*checked.problems, *faults)), result


def _changed_verdict(lab: Lab, record: Summary) -> list[Problem]:
    """A verdict that other code gave is not published if this release knows it to be wrong."""
    from station.records.impact import impact_on

    known = _VERDICT_PROBLEMS.setdefault(lab.database, {})
    if record.id not in known:
        found = impact_on(lab.records.get(record.id))
        known[record.id] = [Problem("", found.summary)] if found.verdict_changes else []
    return known[record.id]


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
    return record.date, record.span, records.searchable(f"{record.model}|{record.serial}").replace(" ", "")
