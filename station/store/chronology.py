"""What the sealed entries know of the time, for a computer whose clock may be wrong.

The limits are Areolab's own.
"""

import time
from dataclasses import dataclass
from datetime import timedelta

from sqlalchemy import Connection, func, select

from methods.messages import InputError, Message, Problem
from station.store.queries import noted
from station.store.schema import lab_events, order_events, record_events, records, register_entries, seals
from station.words import local_time

#: The event by which a person vouches for the computer's clock. It is sealed under this label too.
CLOCK_CONFIRMED = "clock"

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


def doubt(connection: Connection) -> Doubt | None:
    latest = latest_time(connection)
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


def require_trusted(connection: Connection) -> None:
    if (found := doubt(connection)) and found.stops_work:
        raise InputError(Problem("", found.text), Problem("", _WAY_ON))


def latest_time(connection: Connection) -> float | None:
    """The latest time that the lab has seen since its clock was last confirmed. None in an empty lab.

    Each table's newest row counts, so that editing a register under a wrong clock hides no later record.
    """
    confirmation = select(func.max(lab_events.c.id)).where(lab_events.c.kind == CLOCK_CONFIRMED)
    since = connection.scalar(
        select(seals.c.position).where(
            seals.c.table_name == lab_events.name, seals.c.row_id == confirmation.scalar_subquery()
        )
    )
    times = (
        connection.scalar(
            select(table.c.at).where(
                table.c.id == select(func.max(table.c.id)).correlate(None).scalar_subquery(),
                seals.c.table_name == table.name,
                seals.c.row_id == table.c.id,
                seals.c.position >= (since or 0),
            )
        )
        for table in (records, record_events, register_entries, order_events, lab_events)
    )
    return max((float(at) for at in times if at is not None), default=None)


def misdated(connection: Connection) -> set[tuple[str, str]]:
    """The number and the date of each record that lay in the future when the clock was confirmed."""
    return {pair for _, note in noted(connection, CLOCK_CONFIRMED) for pair in note["misdated"].items()}
