"""What a lab's sealed entries tell of whether it is real or a demo."""

import contextlib
import json

from sqlalchemy import Connection, select

from station.store.schema import lab_events, records, register_entries

#: Every demo lab begins by registering a standard with this number. No real one has it.
DEMO_STANDARD_NUMBER = "0.0.ДЕМ.0000.0000"


def contradicts(connection: Connection, *, demo: bool) -> bool:
    """Whether the lab was of the other kind, and has records that cannot belong to a lab of this one."""

    def has_record(*, simulated: bool) -> bool:
        return bool(connection.scalar(select(records.c.id).where(records.c.simulated == simulated).limit(1)))

    if demo == _was_demo(connection):
        return False
    # A demo that was put to real work under an earlier release still opens.
    return (
        has_record(simulated=False)
        if demo
        else has_record(simulated=True) and not has_record(simulated=False)
    )


def _was_demo(connection: Connection) -> bool:
    """As its log last says, or else as it began."""
    logged = select(lab_events.c.data).where(lab_events.c.kind == "settings").order_by(lab_events.c.id.desc())
    for data in connection.scalars(logged.where(lab_events.c.data.contains('"demo":'))).all():
        with contextlib.suppress(ValueError, KeyError, TypeError):  # Damage is for the audit to name.
            return bool(json.loads(data)["demo"])
    first = connection.scalar(select(register_entries.c.data).order_by(register_entries.c.id).limit(1))
    return DEMO_STANDARD_NUMBER in str(first)
