"""Register entries. Nothing is overwritten: a change is a new, sealed version."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Generic

from sqlalchemy import select

from methods.inputs import parse
from methods.messages import Message, refuse
from station.entries import Entry, Rank
from station.staff import Account, Person
from station.store.access import accounts, find_person, hash_password
from station.store.ledger import Ledger, Writer, to_json
from station.store.schema import register_entries
from station.store.versions import E, in_force


@dataclass(frozen=True)
class Version(Generic[E]):
    at: float
    author: str
    #: None where the entry was retired.
    entry: E | None


class Registers:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger

    def all(self, kind: type[E]) -> list[E]:
        """The entries in force, in the order they were first made."""
        with self._ledger.database.reading() as connection:
            return list(in_force(connection, kind).values())

    def versions(self, kind: type[E], key: str) -> list[Version[E]]:
        """All that an entry has been, oldest first."""
        table = register_entries
        query = (
            select(table).where(table.c.register == kind.register, table.c.key == key).order_by(table.c.id)
        )
        with self._ledger.database.reading() as connection:
            return [
                Version(row.at, row.author, parse(kind, json.loads(row.data)) if row.data else None)
                for row in connection.execute(query)
            ]

    def save(self, entries: Iterable[Entry], retiring: Iterable[Entry] = ()) -> None:
        """Add or supersede `entries`, after taking `retiring` off their registers."""
        entries, retiring = list(entries), list(retiring)
        needed = {entry.kept_by for entry in (*entries, *retiring)}
        with self._ledger.writing(max(needed, key=list(Rank).index, default=Rank.OPERATOR)) as writer:
            had_accounts = accounts(writer.connection)
            kept = {(entry.register, entry.key) for entry in entries}
            for entry in retiring:
                if (entry.register, entry.key) not in kept:
                    _write(writer, entry, retire=True)
                    if isinstance(entry, Person) and entry.key in had_accounts:
                        _write(writer, had_accounts[entry.key][1], retire=True)
            for entry in entries:
                _write(writer, entry)
            if had_accounts:
                _require_an_administrator(writer)

    def set_password(self, name: str, password: str) -> None:
        """Anyone may change their own. A lab's first one must be an administrator's, and signs them in."""
        hashed, access = hash_password(password), self._ledger.access
        person = find_person(self.all(Person), name)
        own = access.user is not None and access.user.key == person.key
        with self._ledger.writing(Rank.OPERATOR if own else Rank.ADMINISTRATOR) as writer:
            _write(writer, Account(person=person.key, password_hash=hashed))
            _require_an_administrator(writer)
        if writer.person is None:
            access.user = person


def _write(writer: Writer, entry: Entry, retire: bool = False) -> None:
    data = None if retire else to_json(entry.model_dump(mode="json"))
    label = f"{entry.register}: {entry.key}"
    writer.add(register_entries, label, register=entry.register, key=entry.key, data=data)


def _require_an_administrator(writer: Writer) -> None:
    if not any(person.rank is Rank.ADMINISTRATOR for person, _ in accounts(writer.connection).values()):
        raise refuse("", Message("A lab with passwords needs an administrator who has one"))
