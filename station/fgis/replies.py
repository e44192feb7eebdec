"""Arshin's reply, laid beside the file that it answers. Nothing is stored until the operator confirms."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from methods.messages import InputError, Message, Problem, refuse
from reports.arshin_reply import MAX_REPLY_BYTES, Answer, read_reply
from station.files import blaming, decode, read_bytes
from station.lab.folder import Lab
from station.models.journal import Stage, Summary
from station.registers.entries import AccessLevel
from station.store import batches, records, stages

BY_POSITION = Message(
    "The reply names no instrument, so its lines are paired with the file's by position. "
    "Compare the ids and serial numbers with the cabinet before you confirm."
)


@dataclass(frozen=True)
class Match:
    record: Summary
    answer: Answer
    #: The record still waits for this answer.
    pending: bool
    #: What speaks for the match.
    evidence: Message

    @property
    def outcome(self) -> Message:
        if self.answer.given:
            return Message("accepted, id {id}", id=self.answer.given.id)
        return Message("rejected: {words}", words=self.answer.words or "—")


@dataclass(frozen=True)
class Proposal:
    batch: batches.Batch
    content: bytes
    matches: tuple[Match, ...]


def propose(lab: Lab, path: Path, batch_id: int | None = None) -> Proposal:
    """Pair answers and records by position. With no batch named, only one waiting file may fit."""
    with blaming(path):
        content = read_bytes(path, MAX_REPLY_BYTES)
        answers = read_reply(decode(content, garbled=True))
        with lab.database.reading() as connection:
            if batch_id is None:
                waiting = [batch for batch in batches.all_batches(connection) if batch.awaits_reply]
            else:
                waiting = [batches.find_batch(connection, batch_id)]
        fitting, misfits = [], list[Problem]()
        for batch in waiting:
            try:
                fitting.append(Proposal(batch, content, _matches(lab, batch, answers)))
            except InputError as error:
                misfits += error.problems
        if len(fitting) > 1:
            names = ", ".join(f"{each.batch.id} ({each.batch.name})" for each in fitting)
            raise refuse("", Message("could answer any of the files {names}; choose one", names=names))
        if not fitting:
            raise InputError(*misfits or [Problem("", Message("No file awaits Arshin's reply"))])
        return fitting[0]


def _matches(lab: Lab, batch: batches.Batch, answers: list[Answer]) -> tuple[Match, ...]:
    """One contradiction shows that the order is not the file's, and then no position can be trusted."""
    if not batch.awaits_reply:
        raise refuse(batch.name, Message("awaits no reply"))
    if len(answers) != batch.count:
        cause = Message(
            "has {count} records and the reply has {answers}, so they cannot be paired by position",
            count=batch.count,
            answers=len(answers),
        )
        raise refuse(batch.name, cause)
    with lab.database.reading() as connection:
        carried = batches.members(connection, batch)
        ciphers = [paper.lab.sign_cipher for _, paper in records.papers(connection, carried)]
    alike = Counter((record.verdict, record.date) for record in carried)
    matches, doubts = [], []
    for record, cipher, answer in zip(carried, ciphers, answers, strict=True):
        pending, given = record.batch_id == batch.id, answer.given
        doubt = given.contradiction(record.verdict, cipher, record.date) if given else None
        if given and not pending and given.id != record.arshin_id:
            doubt = Message("was settled otherwise, yet the reply gives it id {id}", id=given.id)
        if doubt:
            doubts.append(Problem(record.number, doubt))
        if not pending:
            evidence = Message("settled earlier; stays as it is")
        elif answer.garbled:
            evidence = Message("position; the certificate's number is garbled, so the verdict is unchecked")
        elif batch.count == 1 or (given and given.day and alike[record.verdict, record.date] == 1):
            evidence = Message("no other record of the file fits")
        elif given and given.day:
            evidence = Message("position; date and verdict agree")
        else:
            evidence = Message("position alone")
        if pending and answer.other_ending:
            evidence = Message(
                "{evidence}. Warning: the certificate's number does not end in this id; check the cabinet",
                evidence=evidence,
            )
        matches.append(Match(record, answer, pending, evidence))
    if doubts:
        cause = Message(
            "the reply is for another file, or in another order. Enter the ids from the cabinet by hand"
        )
        raise InputError(Problem(batch.name, cause), *doubts)
    return tuple(matches)


def confirm(lab: Lab, proposal: Proposal) -> Message:
    """Keep the reply, and settle every record that waits for it, all or none. Returns the tally."""
    pending = [match for match in proposal.matches if match.pending]
    with lab.ledger.writing(AccessLevel.REVIEWER) as writer:
        fresh = records.lines(writer.connection, [match.record.id for match in pending])
        reply_id = batches.add_batch(writer, batches.BatchKind.REPLY, proposal.content, lab.settings.demo)
        for record, match in zip(fresh, pending, strict=True):
            if record.batch_id != proposal.batch.id:
                raise refuse(record.number, Message("has changed meanwhile; open the reply again"))
            if given := match.answer.given:
                batches.give_id(writer, record, given.id, batch_id=reply_id, note=match.answer.words)
            else:
                stages.move(writer, record, Stage.REJECTED, batch_id=reply_id, note=match.answer.words)
    taken = sum(match.answer.given is not None for match in pending)
    return Message("Accepted: {taken}. Rejected: {refused}.", taken=taken, refused=len(pending) - taken)
