"""The files that went to the portals or came from them, and the ids that Arshin gave."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from sqlalchemy import Column, Connection, func, or_, select

from methods.inputs import parse
from methods.messages import Message, refuse
from reports.paperwork import Means, Paperwork
from station.journal import Stage, Summary, record_number
from station.store.ledger import Writer
from station.store.records import SUMMARY, summary_from
from station.store.schema import batches, lab_events, record_bodies, record_events, records
from station.store.stages import move

_WITHDRAWN = "batch withdrawn"
_AT_A_TIME = 500


class BatchKind(StrEnum):
    ARSHIN = "arshin"
    REPLY = "reply"
    FSA = "fsa"


@dataclass(frozen=True)
class Batch:
    id: int
    at: float
    author: str
    kind: BatchKind
    name: str
    count: int
    #: How many of its records are still where it put them.
    live: int
    #: The reason, for a file that was withdrawn.
    withdrawn: str

    @property
    def awaits_reply(self) -> bool:
        return self.kind is BatchKind.ARSHIN and self.live > 0


def all_batches(connection: Connection) -> list[Batch]:
    """Newest first."""
    count, live = (_tally(connection, table.c.batch_id) for table in (record_events, records))
    notes = connection.scalars(select(lab_events.c.data).where(lab_events.c.kind == _WITHDRAWN))
    reasons = {note["batch"]: note["reason"] for note in map(json.loads, notes)}
    query = select(batches.c.id, batches.c.at, batches.c.author, batches.c.kind, batches.c.name)
    return [
        Batch(
            key, at, author, BatchKind(kind), name, count.get(key, 0), live.get(key, 0), reasons.get(key, "")
        )
        for key, at, author, kind, name in connection.execute(query.order_by(batches.c.id.desc()))
    ]


def _tally(connection: Connection, batch_id: Column[int]) -> dict[int, int]:
    query = select(batch_id, func.count().label("rows")).where(batch_id.is_not(None)).group_by(batch_id)
    return {row.batch_id: row.rows for row in connection.execute(query)}


def find_batch(connection: Connection, batch_id: int) -> Batch:
    if found := [batch for batch in all_batches(connection) if batch.id == batch_id]:
        return found[0]
    raise refuse("", Message("There is no file {number}", number=batch_id))


def content_of(connection: Connection, batch: Batch) -> bytes:
    return bytes(connection.execute(select(batches.c.content).where(batches.c.id == batch.id)).scalar_one())


def members(connection: Connection, batch: Batch) -> list[Summary]:
    """The file's records in its order, as they stand now."""
    query = select(*SUMMARY).join(record_events, record_events.c.record_id == records.c.id)
    query = query.where(record_events.c.batch_id == batch.id).order_by(record_events.c.id)
    return [summary_from(row) for row in connection.execute(query)]


def add_batch(writer: Writer, kind: BatchKind, content: bytes, demo: bool) -> int:
    """Its name is unique within the lab, so a saved file never takes another's place."""
    batch_id = (writer.connection.scalar(select(func.max(batches.c.id))) or 0) + 1
    name = f"{'DEMO_' if demo else ''}{kind}_{batch_id:05}.xml"
    return writer.add(batches, name, id=batch_id, kind=kind, name=name, content=content)


def note_withdrawal(writer: Writer, batch: Batch, reason: str) -> None:
    writer.note(_WITHDRAWN, {"batch": batch.id, "reason": reason})


def lines(connection: Connection, record_ids: Sequence[int]) -> list[Summary]:
    """These records in this order, each once."""
    wanted, found = list(dict.fromkeys(record_ids)), dict[int, Summary]()
    for start in range(0, len(wanted), _AT_A_TIME):
        query = select(*SUMMARY).where(records.c.id.in_(wanted[start : start + _AT_A_TIME]))
        found |= {row.id: summary_from(row) for row in connection.execute(query)}
    if absent := [key for key in wanted if key not in found]:
        raise refuse("", Message("There is no record {number}", number=absent[0]))
    return [found[key] for key in wanted]


def papers(connection: Connection, of: Sequence[Summary]) -> Iterator[tuple[Summary, Paperwork]]:
    """Each record's paperwork as recorded, without reading its worksheet or result."""
    # A day's records cite the same standards, so these are validated only when they change.
    cited: object = None
    means: tuple[Means, ...] = ()
    for start in range(0, len(of), _AT_A_TIME):
        some = of[start : start + _AT_A_TIME]
        query = select(record_bodies.c.id, record_bodies.c.paperwork)
        rows = connection.execute(query.where(record_bodies.c.id.in_([one.id for one in some])))
        stored = {row.id: row.paperwork for row in rows}
        for one in some:
            keys = json.loads(stored[one.id])
            if keys["means"] != cited:
                cited, means = keys["means"], tuple(parse(Means, each) for each in keys["means"])
            yield one, parse(Paperwork, keys | {"means": ()}).model_copy(update={"means": means})


def sent_between(connection: Connection, first: date, last: date) -> list[Summary]:
    """Verifications of these days that Arshin holds, or may hold by now."""
    sent = or_(records.c.stage == Stage.EXPORTED, records.c.arshin_id != "")
    query = select(*SUMMARY).where(records.c.date.between(first, last), sent)
    return [summary_from(row) for row in connection.execute(query.where(records.c.stage != Stage.REPLACED))]


def give_id(
    writer: Writer, record: Summary, arshin_id: str, *, batch_id: int | None = None, note: str = ""
) -> None:
    """An id belongs to one record number, through all its revisions."""
    holders = select(records.c.year, records.c.sequence).where(records.c.arshin_id == arshin_id)
    for holder in writer.connection.execute(holders).all():
        if tuple(holder) != (record.year, record.sequence):
            cause = Message("id {id} belongs to record {number}", id=arshin_id, number=record_number(*holder))
            raise refuse(record.number, cause)
    move(writer, record, Stage.ACCEPTED, batch_id=batch_id, arshin_id=arshin_id, note=note)
