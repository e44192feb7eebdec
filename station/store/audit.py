"""Checks everything that is sealed, in one pass over each table."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from operator import xor
from typing import Any

from sqlalchemy import Column, ColumnElement, Connection, Date, Text, and_, func, select, type_coerce
from sqlalchemy.exc import StatementError

from methods.messages import InputError, Message, Problem
from reports.paperwork import Means
from station.journal import Stage, record_number
from station.store import evidence
from station.store.ledger import Ledger
from station.store.records import marks_of
from station.store.schema import SEALED, metadata, record_bodies, record_events, record_means, records, seals
from station.store.seal import Head, Seal, digest

_ROWS_AT_A_TIME = 200
_WHAT = {
    "register_entries": Message("the register entry"),
    "records": Message("the record"),
    "record_bodies": Message("the record's readings, result or paperwork"),
    "record_events": Message("the record's approval or other step"),
    "documents": Message("the issued document"),
    "batches": Message("the portal's file"),
    "lab_events": Message("the entry of the lab's log"),
}


@dataclass(frozen=True)
class Audit:
    records: int
    seals: int
    head: Head
    #: Each names a record or an entry by the label that it was sealed under.
    faults: tuple[Problem, ...]


def audit(ledger: Ledger) -> Audit:
    faults: list[Problem] = []
    try:
        head = ledger.seal.head()  # Before the snapshot, which then cannot be older than it.
    except InputError as error:
        head, faults = Head(), _of_the_seal(error)
    with ledger.database.snapshot() as connection:
        try:
            faults += _chain(connection, ledger.seal, head)
        except InputError as error:
            faults += _of_the_seal(error)
        for name in SEALED:
            faults += _rows(connection, name)
        try:
            for check in (_stages, _numbering, _bodies):
                faults += check(connection)
        except (ValueError, TypeError, KeyError, StatementError):
            if not faults:  # Otherwise the unreadable value has been named above.
                faults.append(Problem("", Message("A stored value cannot be read")))
        counts = [
            connection.scalar(select(func.count()).select_from(table)) or 0 for table in (records, seals)
        ]
    return Audit(counts[0], counts[1], head, tuple(dict.fromkeys(faults)))


def _of_the_seal(error: InputError) -> list[Problem]:
    return [Problem(error.source, problem.cause) for problem in error.problems]


def _chain(connection: Connection, seal: Seal, head: Head) -> Iterator[Problem]:
    position, previous, has_head = 0, "", not head.position
    broken, checked = [], 0
    query = select(seals).order_by(seals.c.position).execution_options(yield_per=_ROWS_AT_A_TIME)
    for at, table_name, row_id, label, hashed, mac in connection.execute(query):
        if at != position + 1:
            yield Problem(
                label, Message("sealed entries just before it were removed: {count}", count=at - position - 1)
            )
        else:
            checked += 1
            if mac != seal.mac(previous, at, table_name, row_id, label, hashed):
                broken.append(
                    Problem(label, Message("its seal was forged, or moved from its place in the chain"))
                )
        position, previous = at, mac
        has_head |= (at, mac) == (head.position, head.mac)
    if len(broken) == checked > 1:
        yield Problem(
            str(seal.folder), Message("no seal fits this key: the key or the whole chain was replaced")
        )
    else:
        yield from broken
    if not has_head:
        yield Problem(head.label, Message("was the newest sealed entry, and the chain no longer reaches it"))


def _rows(connection: Connection, name: str) -> Iterator[Problem]:
    table = metadata.tables[name]
    its_seal = and_(seals.c.table_name == name, seals.c.row_id == table.c.id)
    columns = [_as_stored(table.c[column]) for column in SEALED[name]]
    query = select(seals.c.label, seals.c.digest, *columns).select_from(table.outerjoin(seals, its_seal))
    for label, hashed, *values in connection.execute(query.execution_options(yield_per=_ROWS_AT_A_TIME)):
        if hashed is None:
            yield Problem(f"{name} {values[0]}", Message("{what}: added with no seal", what=_WHAT[name]))
        elif hashed != digest(values):
            yield Problem(label, Message("{what}: changed", what=_WHAT[name]))
    gone = select(seals.c.label).select_from(seals.outerjoin(table, its_seal))
    for label in connection.scalars(gone.where(seals.c.table_name == name, table.c.id.is_(None))):
        yield Problem(label, Message("{what}: removed", what=_WHAT[name]))


def _as_stored(column: Column[Any]) -> ColumnElement[Any]:
    """A date is read as text, so that a spoilt one is named like any other change."""
    return type_coerce(column, Text) if isinstance(column.type, Date) else column


def _stages(connection: Connection) -> Iterator[Problem]:
    """The columns that repeat a record's events must agree with them."""
    events = record_events.c
    replayed: dict[int, tuple[str, str, str, int | None]] = {}
    query = select(events.record_id, events.author, events.stage, events.arshin_id, events.batch_id)
    for record_id, author, stage, arshin_id, batch_id in connection.execute(query.order_by(events.id)):
        approver = (
            replayed[record_id][1] if record_id in replayed else author if stage == Stage.APPROVED else ""
        )
        replayed[record_id] = stage, approver, arshin_id, batch_id
    names = "id year sequence revision inherited_arshin_id stage approver arshin_id batch_id"
    for row in connection.execute(select(*(records.c[name] for name in names.split()))):
        if row[5:] != replayed.get(row.id, (Stage.RECORDED, "", row.inherited_arshin_id, None)):
            yield Problem(record_number(*row[1:4]), Message("its stage, approver or Arshin id was changed"))


def _numbering(connection: Connection) -> Iterator[Problem]:
    query = select(records.c.year, records.c.sequence).where(records.c.revision == 1)
    last: dict[int, int] = {}
    for year, sequence in connection.execute(query.order_by(records.c.year, records.c.sequence)):
        if sequence != (expected := last.get(year, 0) + 1):
            yield Problem(record_number(year, expected), Message("is missing from the numbering"))
        last[year] = sequence


def _bodies(connection: Connection) -> Iterator[Problem]:
    """Each record's raw readings, and its place in the index of standards."""
    indexed: dict[int, int] = {}
    for mark, record_id in connection.execute(select(record_means)):
        indexed[record_id] = indexed.get(record_id, 0) ^ hash(mark)
    line = (records.c.year, records.c.sequence, records.c.revision, records.c.id, records.c.run_id)
    query = select(*line, record_bodies.c.evidence, record_bodies.c.paperwork).join(record_bodies)
    for row in connection.execute(query.execution_options(yield_per=_ROWS_AT_A_TIME)):
        number = record_number(*row[:3])
        if row.evidence and not evidence.holds(connection, row.run_id, json.loads(row.evidence)):
            yield Problem(number, Message("the raw readings, log or set-up of its run were changed"))
        cited = (Means.model_construct(**means) for means in json.loads(row.paperwork)["means"])
        if reduce(xor, map(hash, {mark for means in cited for mark in marks_of(means)}), 0) != indexed.get(
            row.id, 0
        ):
            yield Problem(number, Message("its place in the index of standards was changed"))
