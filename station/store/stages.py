"""What follows recording: a record's steps from stage to stage, and the documents issued on the way.

The sealed events are the truth; a record's columns repeat the last.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from sqlalchemy import Connection, case, select, update

from methods.messages import InputError, Message, Problem
from station.models.journal import IN_FORCE, REACHED_FROM, STAGES, Stage, Summary
from station.registers.entries import AccessLevel
from station.store.ledger import Ledger, Writer
from station.store.queries import among, in_parts
from station.store.records import lines
from station.store.schema import documents, record_events, records


def current(writer: Writer, record_id: int) -> Summary:
    """The record as it is inside this transaction."""
    return lines(writer.connection, [record_id])[0]


def wrong_stage(record: Summary) -> Message:
    return Message("cannot take this step; its stage is “{stage}”", stage=STAGES[record.stage])


def require_stage(record: Summary, allowed: Sequence[Stage]) -> None:
    if record.stage in allowed:
        return
    causes = [wrong_stage(record)]
    if record.stage is Stage.EXPORTED and allowed == REACHED_FROM[Stage.REPLACED]:
        causes.append(Message("first enter Arshin's answer, or withdraw the file if it was never uploaded"))
    raise InputError(*(Problem(record.number, cause) for cause in causes))


def move(
    writer: Writer,
    moved: Summary | Sequence[Summary],
    stage: Stage,
    *,
    batch_id: int | None = None,
    arshin_id: str | None = None,
    note: str = "",
) -> None:
    """One record or many, read inside this transaction. An Arshin id stays unless another is given."""
    chosen = [moved] if isinstance(moved, Summary) else moved
    for record in chosen:
        require_stage(record, REACHED_FROM[stage])
    state = {"stage": stage, "batch_id": batch_id} | ({} if arshin_id is None else {"arshin_id": arshin_id})
    writer.add_all(
        record_events,
        (
            (one.number, {"record_id": one.id, "arshin_id": one.arshin_id, "note": note, **state})
            for one in chosen
        ),
    )
    change = update(records).values(state)
    if stage is Stage.APPROVED:  # One that steps back from a withdrawn file keeps its approver.
        first = records.c.stage == Stage.RECORDED
        change = change.values(approver=case((first, writer.author), else_=records.c.approver))
    for some in in_parts(chosen):
        writer.connection.execute(
            change.where(among(writer.connection, records.c.id, [one.id for one in some]))
        )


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
        return self.issue_all({(record_id, kind): make()})[record_id, kind]

    def issue_all(self, drawn: Mapping[tuple[int, str], bytes]) -> dict[tuple[int, str], bytes]:
        """Keep these, by record id and kind, all or none. One that was kept before is given as it was."""
        with self._ledger.database.reading() as connection:
            kept = _kept(connection, drawn)
        if len(kept) == len(drawn):
            return kept
        with self._ledger.writing(AccessLevel.OPERATOR) as writer:
            kept |= _kept(writer.connection, drawn.keys() - kept.keys())
            owners = {one.id: one for one in lines(writer.connection, list({key[0] for key in drawn}))}
            for record in owners.values():
                require_stage(record, IN_FORCE)
            if rows := [
                (owners[record_id].number, {"record_id": record_id, "kind": kind, "content": content})
                for (record_id, kind), content in drawn.items()
                if (record_id, kind) not in kept
            ]:
                writer.add_all(documents, rows)
        return {**drawn, **kept}


def _kept(connection: Connection, keys: Iterable[tuple[int, str]]) -> dict[tuple[int, str], bytes]:
    return {key: content for key in keys if (content := _find(connection, *key))}


def _find(connection: Connection, record_id: int, kind: str) -> bytes | None:
    query = select(documents.c.content).where(documents.c.record_id == record_id, documents.c.kind == kind)
    content: bytes | None = connection.scalar(query)
    return content
