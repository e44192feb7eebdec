"""The files that went to the portals or came from them, and the ids that Arshin gave."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum

from sqlalchemy import Column, Connection, func, or_, select

from methods.messages import Message, refuse
from station.models.journal import WITHDRAWN, Stage, Summary, record_number
from station.store.ledger import Writer
from station.store.numbering import next_file
from station.store.queries import noted
from station.store.records import LINES, summaries
from station.store.schema import batches, record_events, records
from station.store.stages import move

#: Kinds of the lab's events.
FILE_WITHDRAWN, ID_ANNULLED, ID_UPHELD = "batch withdrawn", "id annulled", "id upheld"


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
    #: A file for ФСА with a record that has since been annulled or replaced, or has lost its id.
    outdated: bool = False

    @property
    def awaits_reply(self) -> bool:
        return self.kind is BatchKind.ARSHIN and self.live > 0


def all_batches(connection: Connection) -> list[Batch]:
    """Newest first."""
    count, live = (_tally(connection, table.c.batch_id) for table in (record_events, records))
    reasons = {note["batch"]: note["reason"] for _, note in noted(connection, FILE_WITHDRAWN)}
    stale = _outdated(connection)
    query = select(batches.c.id, batches.c.at, batches.c.author, batches.c.kind, batches.c.name)
    return [
        Batch(
            key,
            at,
            author,
            BatchKind(kind),
            name,
            count.get(key, 0),
            live.get(key, 0),
            reasons.get(key, ""),
            key in stale and kind == BatchKind.FSA,
        )
        for key, at, author, kind, name in connection.execute(query.order_by(batches.c.id.desc()))
    ]


def _outdated(connection: Connection) -> set[int]:
    sent = record_events.c
    query = select(sent.batch_id).join(records, records.c.id == sent.record_id).distinct()
    query = query.where(sent.stage == Stage.REPORTED)
    void = or_(
        records.c.stage.in_(WITHDRAWN),
        records.c.arshin_id != sent.arshin_id,
        records.c.arshin_id.in_(annulled_ids(connection)),
    )
    return set(connection.scalars(query.where(void)))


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
    query = LINES.join(record_events, record_events.c.record_id == records.c.id)
    return summaries(
        connection, query.where(record_events.c.batch_id == batch.id).order_by(record_events.c.id)
    )


def add_batch(writer: Writer, kind: BatchKind, content: bytes, demo: bool) -> int:
    """Its name is unique, even across a restore, so a saved file never takes another's place."""
    batch_id = next_file(writer.connection)
    name = f"{'DEMO_' if demo else ''}{kind}_{batch_id:05}.xml"
    return writer.add(batches, name, id=batch_id, kind=kind, name=name, content=content)


def note_withdrawal(writer: Writer, batch: Batch, reason: str) -> None:
    writer.note(FILE_WITHDRAWN, {"batch": batch.id, "reason": reason})


def sent_between(connection: Connection, first: date, last: date) -> list[Summary]:
    """Verifications of these days that Arshin holds, or may hold by now."""
    sent = or_(records.c.stage == Stage.EXPORTED, records.c.arshin_id != "")
    query = LINES.where(records.c.date.between(first, last), sent)
    return summaries(connection, query.where(records.c.stage != Stage.REPLACED))


def annulled_ids(connection: Connection) -> set[str]:
    """The ids that Arshin showed as annulled when it was last asked about them."""
    last = {note["id"]: kind for kind, note in noted(connection, ID_ANNULLED, ID_UPHELD)}
    return {arshin_id for arshin_id, kind in last.items() if kind == ID_ANNULLED}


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
