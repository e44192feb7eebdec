"""Documents as they were issued. Asking again gives the same bytes, whatever has changed since."""

from collections.abc import Callable
from dataclasses import dataclass

from sqlalchemy import Connection, select

from station.models.journal import IN_FORCE
from station.registers.entries import AccessLevel
from station.store.ledger import Ledger
from station.store.schema import documents
from station.store.stages import current, require_stage


@dataclass(frozen=True)
class Issue:
    kind: str
    at: float
    author: str


class Issued:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger

    def of(self, record_id: int) -> list[Issue]:
        query = select(documents.c.kind, documents.c.at, documents.c.author).order_by(documents.c.id)
        with self._ledger.database.reading() as connection:
            return [
                Issue(*row) for row in connection.execute(query.where(documents.c.record_id == record_id))
            ]

    def find(self, record_id: int, kind: str) -> bytes | None:
        with self._ledger.database.reading() as connection:
            return _find(connection, record_id, kind)

    def issue(self, record_id: int, kind: str, make: Callable[[], bytes]) -> bytes:
        """The kept document, or else what `make` gives, which is kept. The record must be in force."""
        if kept := self.find(record_id, kind):
            return kept
        content = make()
        with self._ledger.writing(AccessLevel.OPERATOR) as writer:
            if kept := _find(writer.connection, record_id, kind):
                return kept
            record = current(writer, record_id)
            require_stage(record, IN_FORCE)
            writer.add(documents, record.number, record_id=record_id, kind=kind, content=content)
        return content


def _find(connection: Connection, record_id: int, kind: str) -> bytes | None:
    query = select(documents.c.content).where(documents.c.record_id == record_id, documents.c.kind == kind)
    content: bytes | None = connection.scalar(query)
    return content
