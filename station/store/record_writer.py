"""Writing the journal. Records are numbered without gaps within each year, and never change."""

import dataclasses
from collections.abc import Callable, Iterator, Mapping, Sequence

from sqlalchemy import func, insert, select

from methods.messages import Message, refuse
from methods.paperwork import AnyWork
from methods.results import Verdict
from station.catalog import METHODS
from station.models.attachments import attachments_of
from station.models.jobs import JobState
from station.models.journal import Record, Stage, Summary, record_number, stated
from station.models.sealed import sealed_result, sealed_worksheet
from station.models.work import described
from station.registers.entries import AccessLevel
from station.store import (
    attachments,
    corrected_items,
    evidence,
    jobs,
    numbering,
    runs,
    stages,
    style,
)
from station.store.ledger import Ledger, Writer, to_json
from station.store.receipt import with_other_receipt, with_receipt
from station.store.records import Records, lines, marks_of, papers, revisions, searchable
from station.store.schema import documents, record_bodies, record_means, records


def search_text(number: str, model: str, serial: str, owner: str) -> str:
    return searchable(f"{number} {model} {serial} {owner}")


class RecordWriter:
    def __init__(self, ledger: Ledger, journal: Records, is_demo: Callable[[], bool] = lambda: False) -> None:
        self._is_demo = is_demo
        self._ledger = ledger
        self._journal = journal

    def add(
        self, work: AnyWork, check: Callable[[], None] = lambda: None, job_id: int | None = None
    ) -> Record:
        """Record typed work, and close its job. Void work leaves the job in the queue.

        `check` may refuse the work, and runs while nobody else writes.
        """
        work = with_receipt(self._ledger, described(work), job_id)
        with self._ledger.writing(AccessLevel.OPERATOR) as writer:
            check()
            if job_id:
                jobs.take_from_queue(writer.connection, [job_id], _state_after(work))
            record_id = write_record(writer, work, job_id=job_id)
        return self._journal.get(record_id)

    def add_from_run(self, run_id: int, job_id: int, work: AnyWork, at: float) -> Record:
        """Record a guided run's work, and close its job. Void work returns the job to the queue."""
        work = with_receipt(self._ledger, described(work), job_id)
        with self._ledger.writing(AccessLevel.OPERATOR) as writer:
            runs.leave_run(writer.connection, run_id, job_id, _state_after(work), at)
            record_id = write_record(writer, work, run_id=run_id, job_id=job_id)
        return self._journal.get(record_id)

    def approve(self, record_ids: Sequence[int], protocols: Mapping[int, bytes] | None = None) -> None:
        """All of them or none. `protocols`, by record id, are issued in the same step."""
        with self._ledger.writing(AccessLevel.REVIEWER) as writer:
            chosen, person = lines(writer.connection, record_ids), writer.person
            for record in chosen:
                stages.require_stage(record, [Stage.RECORDED])
            if person and not person.approves_own:
                for record in chosen:
                    if any(map(person.goes_by, _hands(writer, record))):
                        cause = Message("is your own work; another reviewer must approve it")
                        raise refuse(record.number, cause)
            stages.move(writer, chosen, Stage.APPROVED)
            for record in chosen:
                if protocols and (pdf := protocols.get(record.id)):
                    writer.add(documents, record.number, record_id=record.id, kind="protocol", content=pdf)

    def revise(self, record_id: int, work: AnyWork, reason: str) -> Record:
        """Put a corrected revision in a record's place. It keeps the number, and needs approving."""
        reason, work = stated(reason), described(work)
        with self._ledger.writing(AccessLevel.OPERATOR) as writer:
            earlier = stages.current(writer, record_id)
            if earlier.stage is not Stage.RECORDED or earlier.arshin_id:
                self._ledger.access.check(writer.connection, AccessLevel.REVIEWER)
            if work.result.method != earlier.method:
                raise refuse("method", Message("cannot be changed by a correction"))
            stages.move(writer, earlier, Stage.REPLACED, note=reason)
            paper = work.paperwork.model_copy(
                update={
                    "replaces": earlier.number,
                    "correction": reason,
                    "simulated": earlier.simulated or work.paperwork.simulated,
                }
            )
            work = dataclasses.replace(work, paperwork=paper)
            job_id = self._job_after(writer, earlier, work)
            if job_id != earlier.job_id:
                work = with_other_receipt(self._ledger, work, job_id, self._journal.get(earlier.id).paper)
            new_id = write_record(writer, work, run_id=earlier.run_id, job_id=job_id, replacing=earlier)
            voided = (earlier.verdict is Verdict.VOID) != (work.result.verdict is Verdict.VOID)
            if job_id != earlier.job_id or (voided and not earlier.run_id):
                for one in (earlier.job_id, job_id):
                    corrected_items.settle(writer.connection, one, even_with_no_order=True)
        return self._journal.get(new_id)

    def _job_after(self, writer: Writer, earlier: Summary, work: AnyWork) -> int | None:
        """An example takes no real job."""
        if work.paperwork.simulated and not self._is_demo():
            return earlier.job_id
        return corrected_items.job_after(writer.connection, self._journal.get(earlier.id), work)

    def annul(self, record_id: int, reason: str) -> None:
        """Withdraw a record with nothing in its place. It stays in the journal, under its number."""
        with self._ledger.writing(AccessLevel.REVIEWER) as writer:
            record = stages.current(writer, record_id)
            stages.move(writer, record, Stage.ANNULLED, note=stated(reason))
            corrected_items.settle(writer.connection, record.job_id)


def _state_after(work: AnyWork) -> JobState:
    return JobState.QUEUED if work.result.verdict is Verdict.VOID else JobState.DONE


def _hands(writer: Writer, record: Summary) -> Iterator[str]:
    """All whose work a record is. It stays theirs when another types it in, finishes or corrects it."""
    for revision, paper in papers(writer.connection, revisions(writer.connection, record)):
        yield from (revision.author, paper.verifier, *paper.co_verifiers)


def write_record(
    writer: Writer,
    work: AnyWork,
    *,
    run_id: int | None = None,
    job_id: int | None = None,
    replacing: Summary | None = None,
) -> int:
    """Number, store and seal work that is `described`."""
    paper, result, connection = work.paperwork, work.result, writer.connection
    if paper.date is None:
        raise refuse("date", Message("is missing"))
    if replacing:
        year, sequence = replacing.year, replacing.sequence
        revision = numbering.next_value(connection, record_number(year, sequence), replacing.revision)
    else:
        year, revision = paper.date.year, 1
        last = connection.scalar(select(func.max(records.c.sequence)).where(records.c.year == year))
        sequence = numbering.next_value(connection, str(year), last or 0)
    number, subject = record_number(year, sequence, revision), paper.subject
    gathered = to_json(evidence.gather(connection, run_id)) if run_id and not replacing else None
    inherited = replacing.arshin_id if replacing else ""
    for_fgis = METHODS[result.method].for_fgis and result.verdict in (Verdict.FIT, Verdict.UNFIT)
    paper = paper.model_copy(update={"style": style.for_record(connection, year, for_fgis, replacing)})
    record_id = writer.add(
        records,
        number,
        year=year,
        sequence=sequence,
        revision=revision,
        run_id=run_id,
        job_id=job_id,
        date=paper.date,
        valid_until=paper.valid_until,
        method=result.method,
        verdict=result.verdict,
        model=subject.model,
        span=subject.span,
        serial=subject.serial,
        owner=paper.owner,
        simulated=paper.simulated,
        for_fgis=for_fgis,
        as_standard=paper.as_standard is not None,
        search_text=search_text(number, subject.model, subject.serial, paper.owner)
        + style.numbers_text(paper.style, revision),
        inherited_arshin_id=inherited,
        stage=Stage.RECORDED,
        approver="",
        arshin_id=inherited,
    )
    writer.add(
        record_bodies,
        number,
        id=record_id,
        worksheet=to_json(sealed_worksheet(work.sheet)),
        result=to_json(sealed_result(work.sheet, result)),
        paperwork=to_json(
            paper.model_dump(mode="json", exclude={"approver", "arshin_id", "issued"}) | {"number": number}
        ),
        evidence=gathered,
    )
    for attachment in attachments_of(work.sheet).values():
        attachments.keep(writer, number, attachment, work.files.get(attachment.sha256))
    if marks := {mark for means in paper.means for mark in marks_of(means)}:
        connection.execute(insert(record_means), [{"mark": mark, "record_id": record_id} for mark in marks])
    corrected_items.settle(connection, job_id)
    return record_id
