"""The files that went to the portals or came from them, and the ids that Arshin gave."""

from sqlalchemy import select

from methods.messages import Message, refuse
from station.journal import Stage, Summary, record_number
from station.store.ledger import Writer
from station.store.schema import records
from station.store.stages import move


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
