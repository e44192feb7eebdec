"""What a lab's sealed entries tell of whether it is real or a demo."""

import contextlib
import json

from sqlalchemy import Connection, select

from station.store.schema import lab_events, records, register_entries

#: Every demo lab begins by registering a standard with this number. No real one has it.
DEMO_STANDARD_NUMBER = "0.0.ДЕМ.0000.0000"


def is_real(connection: Connection) -> bool:
    """Whether the lab was last a real one, and holds a record of real work."""
    real_record = connection.scalar(select(records.c.id).where(~records.c.simulated).limit(1))
    return real_record is not None and not _was_demo(connection)


def _was_demo(connection: Connection) -> bool:
    """As its log last says, or else as it began."""
    logged = select(lab_events.c.data).where(lab_events.c.kind == "settings").order_by(lab_events.c.id.desc())
    for data in connection.scalars(logged.where(lab_events.c.data.contains('"demo":'))).all():
        with contextlib.suppress(ValueError, KeyError, TypeError):  # Damage is for the audit to name.
            return bool(json.loads(data)["demo"])
    first = connection.scalar(select(register_entries.c.data).order_by(register_entries.c.id).limit(1))
    return DEMO_STANDARD_NUMBER in str(first)
