"""The one way into the append-only tables: with the rights checked, and each row sealed."""

import contextlib
import json
import logging
import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from sqlalchemy import Connection, Table, func, select

from methods.messages import InputError, Message, refuse
from station.registers.entries import AccessLevel
from station.registers.staff import Person
from station.store.access import Access
from station.store.database import Database
from station.store.numbering import Counters, counted, highest
from station.store.queries import insert_rows
from station.store.schema import SEALED, batches, lab_events, records, seals
from station.store.seal import Head, Seal, digest


def to_json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False, separators=(",", ":"))


class Writer:
    """One transaction. Ids are given here and not by the database, whose sequences may leave gaps."""

    def __init__(self, connection: Connection, seal: Seal, person: Person | None, author: str) -> None:
        self.connection = connection
        self.person = person
        self.author = author
        self.at = time.time()
        self._seal = seal
        self._last_ids: dict[str, int] = {}
        self.head = _newest(connection, seal)

    def add(self, table: Table, label: str, /, **values: Any) -> int:
        """Append and seal a row, and return its id. `label` names it in an audit, even once it is gone."""
        return self.add_all(table, [(label, values)])

    def add_all(self, table: Table, labelled: Iterable[tuple[str, Mapping[str, Any]]]) -> int:
        """Many rows as `add` would write them, in two statements. Returns the last id."""
        if table.name not in self._last_ids:
            self._last_ids[table.name] = self.connection.scalar(select(func.max(table.c.id))) or 0
        rows, links, numbers = [], [], []
        names, sealed = table.columns.keys(), SEALED[table.name]
        position, mac, label = self.head.position, self.head.mac, self.head.label
        for given, values in labelled:
            row = {"id": self._last_ids[table.name] + 1, "at": self.at, "author": self.author, **values}
            row = {name: _storable(row.get(name)) for name in names}
            row_id = self._last_ids[table.name] = int(row["id"])
            position, label, hashed = position + 1, _storable(given), digest([row[name] for name in sealed])
            mac = self._seal.mac(mac, position, table.name, row_id, label, hashed)
            link = {"position": position, "table_name": table.name, "row_id": row_id, "label": label}
            rows.append(row)
            links.append(link | {"digest": hashed, "mac": mac})
            if table is records or table is batches:
                numbers.append(label)
        insert_rows(self.connection, table, rows)
        insert_rows(self.connection, seals, links)
        self.head = Head(position, mac, label, highest((self.head.used, counted(numbers))))
        return self._last_ids[table.name]

    def use_up(self, numbers: Counters) -> None:
        """Have the seal's head remember numbers that no label shows."""
        self.head = replace(self.head, used=highest((self.head.used, numbers)))

    def note(self, kind: str, data: object) -> None:
        """Log what happened to the lab as a whole."""
        self.add(lab_events, kind, kind=kind, data=to_json(data))


@dataclass(frozen=True)
class LabEvent:
    id: int
    at: float
    author: str
    kind: str
    data: str


class Ledger:
    def __init__(self, database: Database, seal: Seal, access: Access) -> None:
        self.database = database
        self.seal = seal
        self.access = access

    @contextlib.contextmanager
    def writing(self, rank: AccessLevel) -> Iterator[Writer]:
        with self.database.writing() as connection:
            person = self.access.check(connection, rank)
            writer = Writer(connection, self.seal, person, self.access.name_of(person))
            yield writer
        try:
            self.seal.advance(writer.head)
        except InputError:
            # The rows are committed and sealed, so the write has succeeded. The next one catches the head up.
            logging.getLogger(__name__).exception("The head of the seals was not written")

    def events(self, limit: int) -> list[LabEvent]:
        """The lab's log, newest first."""
        query = select(*(lab_events.c[name] for name in SEALED["lab_events"])).order_by(
            lab_events.c.id.desc()
        )
        with self.database.reading() as connection:
            return [LabEvent(*row) for row in connection.execute(query.limit(limit))]


def _storable(value: Any) -> Any:
    """PostgreSQL's text cannot hold NUL, and a sealed row must fit either engine."""
    return value.replace("\0", "\ufffd") if isinstance(value, str) and "\0" in value else value


def newest_mac(connection: Connection) -> str:
    """While it stays the same, nothing sealed has changed."""
    return connection.scalar(select(seals.c.mac).order_by(seals.c.position.desc()).limit(1)) or ""


def _newest(connection: Connection, seal: Seal) -> Head:
    """The end of the chain. Nothing is added to one that has lost its end, or that has another key."""
    known = seal.head()
    if known.position and known.mac != connection.scalar(
        select(seals.c.mac).where(seals.c.position == known.position)
    ):
        cause = Message(
            "The database lacks its newest sealed entries, up to “{label}”, so numbers could be issued "
            "twice. Run `areolab audit`, and restore the newest backup",
            label=known.label,
        )
        raise refuse("", cause)
    rows = connection.execute(select(seals).order_by(seals.c.position.desc()).limit(2)).all()
    if not rows:
        return Head()
    last, previous = rows[0], rows[1].mac if rows[1:] else ""
    if last.mac != seal.mac(previous, last.position, last.table_name, last.row_id, last.label, last.digest):
        cause = Message("is not the key of this database's newest seal. Run `areolab audit`")
        raise refuse("", cause, str(seal.folder))
    return Head(last.position, last.mac, last.label)


def ledger_of(database: Database, seal: Seal) -> Ledger:
    return Ledger(database, seal, Access(database, lambda: ""))
