"""What the sealed entries know of the time, for a computer whose clock may be wrong."""

from sqlalchemy import Connection, func, select

from station.store.queries import noted
from station.store.schema import lab_events, record_events, records, register_entries, seals

#: The event by which a person vouches for the computer's clock. It is sealed under this label too.
CLOCK_CONFIRMED = "clock"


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
        for table in (records, record_events, register_entries, lab_events)
    )
    return max((float(at) for at in times if at is not None), default=None)


def misdated(connection: Connection) -> set[tuple[str, str]]:
    """The number and the date of each record that lay in the future when the clock was confirmed."""
    return {pair for _, note in noted(connection, CLOCK_CONFIRMED) for pair in note["misdated"].items()}
