"""The computer's clock, held against the lab's own entries. An offline lab has no other witness.

The limits are Areolab's own. A demo lab's clock runs ahead by design, and is not checked.
"""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta

from methods.messages import InputError, Message, Problem
from station.lab.folder import Lab
from station.models.journal import WITHDRAWN, Search, Summary, record_number, stated
from station.registers.entries import AccessLevel
from station.store import chronology
from station.words import local_date, local_time

#: How far the clocks of a lab's benches may differ.
BEHIND_S = 10 * 60
#: After so long with no entry the date is queried; after the longer time it must be confirmed.
IDLE, LONG_IDLE = timedelta(days=30), timedelta(days=180)
_WAY_ON = Message(
    "If the clock is wrong, set it right. If it is right, a reviewer confirms it on Today, "
    "or with `areolab clock --confirm REASON`"
)


@dataclass(frozen=True)
class Doubt:
    text: Message
    #: No work is begun, recorded, approved or exported until it is settled.
    stops_work: bool


def moment(at: float) -> Message:
    when = local_time(at)
    return Message("{date}, {time}", date=when.date(), time=f"{when:%H:%M}")


def doubt(lab: Lab) -> Doubt | None:
    if lab.settings.demo:
        return None
    with lab.database.reading() as connection:
        latest = chronology.latest_time(connection)
    now = time.time()
    if latest is None or -BEHIND_S <= now - latest <= IDLE.total_seconds():
        return None
    times = {"now": moment(now), "latest": moment(latest)}
    if now < latest:
        text = Message("The computer's clock shows {now}, but the lab has an entry of {latest}", **times)
    else:
        text = Message(
            "The computer's clock shows {now}, long after the lab's last entry of {latest}", **times
        )
    return Doubt(text, stops_work=now < latest or now - latest > LONG_IDLE.total_seconds())


def require_trusted(lab: Lab) -> None:
    if (found := doubt(lab)) and found.stops_work:
        raise InputError(Problem("", found.text), Problem("", _WAY_ON))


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
