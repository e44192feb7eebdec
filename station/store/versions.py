"""Reading the registers, whose every change is a new version."""

import json
from typing import TypeVar

from sqlalchemy import Connection, select

from methods.inputs import parse
from station.entries import Entry
from station.store.schema import register_entries

E = TypeVar("E", bound=Entry)


def in_force(connection: Connection, kind: type[E]) -> dict[str, E]:
    """The newest version of each entry that is not retired, by key, in the order they were first made."""
    table = register_entries
    query = select(table.c.key, table.c.data).where(table.c.register == kind.register).order_by(table.c.id)
    newest = {row.key: row.data for row in connection.execute(query)}
    return {key: parse(kind, json.loads(data)) for key, data in newest.items() if data is not None}
