"""Reading the lab's log: what happened to the lab as a whole."""

import json
from typing import Any

from sqlalchemy import Connection, select

from station.store.schema import lab_events


def noted(connection: Connection, *kinds: str) -> list[tuple[str, Any]]:
    """The kind and the data of each event of these kinds, oldest first."""
    query = select(lab_events.c.kind, lab_events.c.data).where(lab_events.c.kind.in_(kinds))
    return [(kind, json.loads(data)) for kind, data in connection.execute(query.order_by(lab_events.c.id))]
