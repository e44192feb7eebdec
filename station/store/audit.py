"""Checks everything that is sealed, in one pass over each table."""

import contextlib
import json
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial, reduce
from operator import xor
from typing import Any

import sqlalchemy as sa
from pydantic_core import from_json
from sqlalchemy.exc import DBAPIError, StatementError

from methods.messages import InputError, Message, Problem, refuse
from methods.paperwork import Means
from station.models.journal import Stage, record_number
from station.store import evidence, numbering, order_log
from station.store.ledger import Ledger
from station.store.records import marks_of
from station.store.schema import (
    SEALED,
    metadata,
    record_bodies,
    record_events,
    record_means,
    records,
    rows_at_a_time,
    seals,
)
from station.store.seal import Head, Seal, digest

_ROWS_AT_A_TIME = 200
_UNREADABLE = (ValueError, TypeError, LookupError, AttributeError, RecursionError, StatementError)
_FLAGS = {None: None, 0: False, 1: True}
_LATIN = str.maketrans("асеоo", "ace00")
WHAT = {
    "register_entries": Message("the register entry"),
    "records": Message("the record"),
    "record_bodies": Message("the record's readings, result or paperwork"),
    "record_events": Message("the record's approval or other step"),
    "documents": Message("the issued document"),
    "batches": Message("the portal's file"),
    "attachments": Message("the attached file"),
    "order_events": Message("the step of the order"),
    "lab_events": Message("the entry of the lab's log"),
}


@dataclass(frozen=True)
class Audit:
    records: int
    seals: int
    head: Head
    #: Each names a record or an entry by the label that it was sealed under.
    faults: tuple[Problem, ...]


def audit(ledger: Ledger, noted: str = "", *, pages: bool = False) -> Audit:
    """Every check runs, whatever the others find. `noted` is a head from paper; `pages` checks the file."""
    wanted = noted_head(noted) if noted else None
    faults: list[Problem] = []
    head, counts = Head(), [0, 0]
    with _noting(faults):
        head = ledger.seal.head()  # Before the snapshot, which then cannot be older than it.
    checks: list[Callable[[sa.Connection], Iterable[Problem]]] = [
        *([_pages] if pages else []),
        partial(_chain, seal=ledger.seal),
        partial(_reaches, head=head, noted=wanted),
        *(partial(_rows, name=name) for name in SEALED),
        _stages,
        _numbering,
        _bodies,
        order_log.faults,
    ]
    with _noting(faults), ledger.database.snapshot() as connection:
        for check in checks:
            with _noting(faults), _survivable(connection):
                for fault in check(connection):
                    faults.append(fault)
        counts = [
            connection.scalar(sa.select(sa.func.count()).select_from(each)) or 0 for each in (records, seals)
        ]
    return Audit(counts[0], counts[1], head, tuple(dict.fromkeys(faults)))


def is_intact(ledger: Ledger, record_id: int) -> bool:
    """Whether one record's line and contents are those that were sealed. The audit also checks the chain."""
    with ledger.database.reading() as connection:
        return not [
            fault
            for table in (records, record_bodies)
            for fault in _changed(connection, table, table.c.id == record_id)
        ]


def noted_head(text: str) -> Head:
    if parts := re.fullmatch(
        r"([0-9]{1,9})((?:[\s–—-]+[0-9a-f]{4}){4})", text.strip().lower().translate(_LATIN)
    ):
        return Head(int(parts[1]), re.sub("[^0-9a-f]", "", parts[2]))
    raise refuse("head", Message("must be as the audit prints it, such as 125-0a1b-2c3d-4e5f-6789"))


def faults_of(error: InputError) -> list[Problem]:
    return [Problem(error.source or problem.field, problem.cause) for problem in error.problems]


@contextlib.contextmanager
def _noting(faults: list[Problem]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        faults += faults_of(error)
    except DBAPIError as error:
        faults.append(Problem("", Message("the database cannot be used: {cause}", cause=str(error.orig))))
    except _UNREADABLE:
        faults.append(Problem("", Message("A stored value cannot be read")))


def _survivable(connection: sa.Connection) -> contextlib.AbstractContextManager[object]:
    """On PostgreSQL a failed query would end the snapshot for the checks that follow."""
    return contextlib.nullcontext() if connection.dialect.name == "sqlite" else connection.begin_nested()


def _pages(connection: sa.Connection) -> Iterator[Problem]:
    """A spoilt index can hide a record from searches while its row is whole."""
    if connection.dialect.name == "sqlite":
        for finding in connection.exec_driver_sql("PRAGMA integrity_check(5)").scalars():
            if finding != "ok":
                yield Problem("", Message("The database's file is damaged: {cause}", cause=finding[:200]))


def _chain(connection: sa.Connection, seal: Seal) -> Iterator[Problem]:
    position, previous = 0, ""
    broken, checked = [], 0
    query = sa.select(seals).order_by(seals.c.position).execution_options(yield_per=_ROWS_AT_A_TIME)
    for at, table_name, row_id, label, hashed, mac in connection.execute(query):
        if at != position + 1:
            yield Problem(
                str(label),
                Message("sealed entries just before it were removed: {count}", count=at - position - 1),
            )
        else:
            checked += 1
            if mac != seal.mac(previous, at, table_name, row_id, label, hashed):
                broken.append(
                    Problem(str(label), Message("its seal was forged, or moved from its place in the chain"))
                )
        position, previous = at, mac
    if len(broken) == checked > 1:
        yield Problem(
            str(seal.folder), Message("no seal fits this key: the key or the whole chain was replaced")
        )
    else:
        yield from broken


def _reaches(connection: sa.Connection, head: Head, noted: Head | None) -> Iterator[Problem]:
    def holds(end: Head) -> bool:
        mac = connection.scalar(sa.select(seals.c.mac).where(seals.c.position == end.position))
        return not end.position or bool(end.mac and str(mac).startswith(end.mac))

    if not holds(head):
        yield Problem(head.label, Message("was the newest sealed entry, and the chain no longer reaches it"))
    if noted and not holds(noted):
        yield Problem(
            str(noted), Message("this noted head is not in the chain: it was rolled back or rewritten")
        )


def _rows(connection: sa.Connection, name: str) -> Iterator[Problem]:
    table = metadata.tables[name]
    yield from _changed(connection, table)
    gone = sa.select(seals.c.label).select_from(seals.outerjoin(table, _its_seal(table)))
    for label in connection.scalars(gone.where(seals.c.table_name == name, table.c.id.is_(None))):
        yield Problem(str(label), Message("{what}: removed", what=WHAT[name]))


def _its_seal(table: sa.Table) -> sa.ColumnElement[bool]:
    return sa.and_(seals.c.table_name == table.name, seals.c.row_id == table.c.id)


def _changed(connection: sa.Connection, table: sa.Table, *only: sa.ColumnElement[bool]) -> Iterator[Problem]:
    name = table.name
    columns = [table.c[column] for column in SEALED[name]]
    flags, texts = (
        [at for at, one in enumerate(columns) if isinstance(one.type, kind)] for kind in (sa.Boolean, sa.Text)
    )
    query = sa.select(seals.c.label, seals.c.digest, *map(_as_stored, columns))
    query = query.select_from(table.outerjoin(seals, _its_seal(table))).where(*only)
    query = query.execution_options(yield_per=rows_at_a_time(table, _ROWS_AT_A_TIME))
    for label, hashed, *values in connection.execute(query):
        for at in flags:
            values[at] = _FLAGS.get(values[at], "?")
        if hashed is None:
            yield Problem(f"{name} {values[0]}", Message("{what}: added with no seal", what=WHAT[name]))
        # Text turned into a blob has the same digest, but no search finds it.
        elif hashed != digest(values) or any(isinstance(values[at], bytes) for at in texts):
            yield Problem(str(label), Message("{what}: changed", what=WHAT[name]))


def _as_stored(column: sa.Column[Any]) -> sa.ColumnElement[Any]:
    """Dates and flags are read raw, so that a spoilt one is named like any other change."""
    return sa.type_coerce(column, sa.Text) if isinstance(column.type, sa.Date | sa.Boolean) else column


def _stages(connection: sa.Connection) -> Iterator[Problem]:
    """The columns that repeat a record's events must agree with them."""
    events = record_events.c
    replayed: dict[int, tuple[str, str, str, int | None]] = {}
    query = sa.select(events.record_id, events.author, events.stage, events.arshin_id, events.batch_id)
    for record_id, author, stage, arshin_id, batch_id in connection.execute(query.order_by(events.id)):
        approver = (
            replayed[record_id][1] if record_id in replayed else author if stage == Stage.APPROVED else ""
        )
        replayed[record_id] = stage, approver, arshin_id, batch_id
    names = "id year sequence revision inherited_arshin_id stage approver arshin_id batch_id"
    for row in connection.execute(sa.select(*(records.c[name] for name in names.split()))):
        if row[5:] != replayed.get(row.id, (Stage.RECORDED, "", row.inherited_arshin_id, None)):
            yield Problem(record_number(*row[1:4]), Message("its stage, approver or Arshin id was changed"))


def _numbering(connection: sa.Connection) -> Iterator[Problem]:
    query = sa.select(records.c.year, records.c.sequence).where(records.c.revision == 1)
    last: dict[int, int] = {}
    lost = {(counter, low): high for counter, low, high in numbering.skipped(connection)}
    for year, sequence in connection.execute(query.order_by(records.c.year, records.c.sequence)):
        expected = last.get(year, 0) + 1
        while (str(year), expected) in lost:
            expected = max(expected, lost[str(year), expected]) + 1
        if sequence != expected:
            yield Problem(record_number(year, expected), Message("is missing from the numbering"))
        last[year] = sequence


def _bodies(connection: sa.Connection) -> Iterator[Problem]:
    """Each record's raw readings, and its place in the index of standards."""
    indexed: dict[int, int] = {}
    for mark, record_id in connection.execute(sa.select(record_means)):
        indexed[record_id] = indexed.get(record_id, 0) ^ hash(mark)
    known: tuple[object, int] = [], 0
    line = (records.c.year, records.c.sequence, records.c.revision, records.c.id, records.c.run_id)
    query = sa.select(*line, record_bodies.c.evidence, record_bodies.c.paperwork).join(record_bodies)
    for row in connection.execute(query.execution_options(yield_per=_ROWS_AT_A_TIME)):
        number = record_number(*row[:3])
        intact = cited = False
        with contextlib.suppress(*_UNREADABLE):
            intact = not row.evidence or evidence.holds(connection, row.run_id, json.loads(row.evidence))
        with contextlib.suppress(*_UNREADABLE):
            if (listed := from_json(row.paperwork)["means"]) != known[0]:  # Neighbours cite the same.
                marks = {mark for means in listed for mark in marks_of(Means.model_construct(**means))}
                known = listed, reduce(xor, map(hash, marks), 0)
            cited = known[1] == indexed.get(row.id, 0)
        if not intact:
            yield Problem(number, Message("the raw readings, log or set-up of its run were changed"))
        if not cited:
            yield Problem(number, Message("its place in the index of standards was changed"))
