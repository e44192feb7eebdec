"""Register entries. Nothing is overwritten: a change is a new version."""

import time
from collections.abc import Iterable
from typing import TypeVar

from sqlalchemy import insert, select

from methods.inputs import parse
from station.registers import Entry
from station.store.database import Database
from station.store.schema import register_entries

E = TypeVar("E", bound=Entry)


class Registers:
    def __init__(self, database: Database) -> None:
        self._database = database

    def all(self, kind: type[E]) -> list[E]:
        """The entries in force, in the order they were first made."""
        table = register_entries
        query = (
            select(table.c.key, table.c.data).where(table.c.register == kind.register).order_by(table.c.id)
        )
        with self._database.reading() as connection:
            newest = {row.key: row.data for row in connection.execute(query)}
        return [parse(kind, data) for data in newest.values() if data is not None]

    def save(self, entries: Iterable[Entry], retiring: Iterable[Entry] = ()) -> None:
        """Add or supersede `entries`, after taking `retiring` off their registers."""
        versions = [(entry, None) for entry in retiring] + [(e, e.model_dump(mode="json")) for e in entries]
        with self._database.writing() as connection:
            for entry, data in versions:
                values = {"register": entry.register, "key": entry.key, "at": time.time(), "data": data}
                connection.execute(insert(register_entries), values)
