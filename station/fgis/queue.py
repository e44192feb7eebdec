"""The queue: approved → exported → accepted or rejected → reported to ФСА."""

from methods.messages import Message, refuse
from reports.arshin_ids import reference
from station.entries import Rank
from station.journal import Stage
from station.lab import Lab
from station.store.batches import give_id
from station.store.stages import current

#: Stages at which a record's id is confirmed.
HELD = (Stage.ACCEPTED, Stage.REPORTED)


def accept(lab: Lab, record_id: int, arshin_id: str, note: str = "") -> None:
    """Give an approved record its id: bare, as `1-…`, or within the certificate's number.

    `note` says where the id came from. It is required to replace a confirmed id, and the same id given
    again changes nothing.
    """
    given, note = reference(arshin_id), note.strip()
    cipher = lab.records.get(record_id).paper.lab.sign_cipher
    with lab.ledger.writing(Rank.REVIEWER) as writer:
        record = current(writer, record_id)
        if not record.for_fgis:
            raise refuse(record.number, Message("is not a verification that Arshin takes"))
        if cause := given.contradiction(record.verdict, cipher, record.date):
            raise refuse(record.number, cause)
        if record.stage in HELD and record.arshin_id == given.id:
            return
        if record.stage in HELD and not note:
            cause = Message("has id {id} already; give a reason to replace it", id=record.arshin_id)
            raise refuse(record.number, cause)
        give_id(writer, record, given.id, note=note)
