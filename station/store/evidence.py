"""Ties a record to the raw readings and the log of its run.

Readings come many times a second, so they are not sealed one by one. Each record holds the digest of those
that its run had stored since the record before.
"""

import json
from collections.abc import Iterator
from typing import TypedDict

from sqlalchemy import Connection, func, select

from station.store.schema import log_entries, readings, record_bodies, records, runs
from station.store.seal import digest

_HASHED = (
    (readings, ("id", "at", "role", "source", "quantities", "stable", "raw")),
    (log_entries, ("id", "at", "step", "kind", "data")),
)


class Evidence(TypedDict):
    #: For each table, the id after which it starts and the id at which it ends.
    spans: dict[str, list[int]]
    digest: str


def gather(connection: Connection, run_id: int) -> Evidence:
    sealed = (
        select(record_bodies.c.evidence)
        .join(records)
        .where(records.c.run_id == run_id, records.c.revision == 1)
    )
    earlier = connection.scalar(sealed.order_by(records.c.id.desc()).limit(1))
    spans = {}
    for table, _ in _HASHED:
        after = json.loads(earlier)["spans"][table.name][1] if earlier else 0
        last = connection.scalar(select(func.max(table.c.id)).where(table.c.run_id == run_id))
        spans[table.name] = [after, last or 0]
    return Evidence(spans=spans, digest=digest(_values(connection, run_id, spans)))


def holds(connection: Connection, run_id: int, evidence: Evidence) -> bool:
    return digest(_values(connection, run_id, evidence["spans"])) == evidence["digest"]


def _values(connection: Connection, run_id: int, spans: dict[str, list[int]]) -> Iterator[object]:
    queries = [select(runs.c.method, runs.c.started_at, runs.c.setup).where(runs.c.id == run_id)]
    for table, names in _HASHED:
        after, last = spans[table.name]
        within = (table.c.run_id == run_id, table.c.id > after, table.c.id <= last)
        queries.append(select(*(table.c[name] for name in names)).where(*within).order_by(table.c.id))
    for query in queries:
        for row in connection.execute(query):
            yield from (
                json.dumps(value, sort_keys=True) if isinstance(value, dict) else value for value in row
            )
