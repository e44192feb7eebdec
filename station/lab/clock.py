"""The computer's clock, held against the lab's own entries. An offline lab has no other witness.

A demo lab's clock runs ahead by design, and is not checked.
"""

from collections.abc import Iterator, Sequence
from datetime import timedelta

from methods.messages import InputError, Message, Problem
from station.lab.folder import Lab
from station.models.journal import WITHDRAWN, Search, Summary, record_number, stated
from station.registers.entries import AccessLevel
from station.store import chronology
from station.store.chronology import Doubt
from station.words import local_date


def doubt(lab: Lab) -> Doubt | None:
    if lab.settings.demo:
        return None
    with lab.database.reading() as connection:
        return chronology.doubt(connection)


def require_trusted(lab: Lab) -> None:
    if not lab.settings.demo:
        with lab.database.reading() as connection:
            chronology.require_trusted(connection)


def confirm(lab: Lab, reason: str) -> list[Summary]:
    """Seal a reviewer's word that the clock is right. Returns the records that it shows to be misdated."""
    reason, tomorrow = stated(reason), local_date() + timedelta(days=1)
    ahead = [
        one
        for one in lab.records.search(Search(since=tomorrow))
        if not (one.simulated or one.stage in WITHDRAWN)
    ]
    with lab.ledger.writing(AccessLevel.REVIEWER) as writer:
        writer.note(chronology.CLOCK_CONFIRMED, {"reason": reason, "misdated": dict(map(_dated, ahead))})
    return ahead


def misdated(lab: Lab, chosen: Sequence[Summary]) -> Iterator[tuple[Summary, Message]]:
    """Records dated in the future. One that a confirmed clock showed to be so is not cured by waiting."""
    if lab.settings.demo:
        return
    with lab.database.reading() as connection:
        known = chronology.misdated(connection)
    today = local_date()
    for record in chosen:
        if not record.simulated and (record.date > today or (known and _dated(record) in known)):
            cause = Message(
                "is dated {date}, ahead of the true date. Check the computer's clock; "
                "then correct the date, or annul the record",
                date=record.date,
            )
            yield record, cause


def require_well_dated(lab: Lab, chosen: Sequence[Summary]) -> None:
    require_trusted(lab)
    if problems := [Problem(record.number, cause) for record, cause in misdated(lab, chosen)]:
        raise InputError(*problems)


def _dated(record: Summary) -> tuple[str, str]:
    return record_number(record.year, record.sequence), record.date.isoformat()
