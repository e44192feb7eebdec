"""What the store's subjects share: many rows at once, the lab's log, and the registers' versions."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeVar

import sqlalchemy as sa
from sqlalchemy.exc import DBAPIError

from methods.stored import restore
from station.models.types import Types
from station.registers.entries import Entry
from station.registers.instruments import InstrumentType, LabProcedure
from station.store.schema import lab_events, register_entries

T = TypeVar("T")

#: Well under the number of parameters that any SQLite takes in one statement.
_AT_A_TIME = 500


def in_parts(items: Sequence[T], size: int = _AT_A_TIME) -> Iterator[Sequence[T]]:
    return (items[start : start + size] for start in range(0, len(items), size))


def among(connection: sa.Connection, column: sa.Column[int], ids: Sequence[int]) -> sa.ColumnElement[bool]:
    """For a part of `in_parts`. PostgreSQL takes one array much faster than as many parameters."""
    if connection.dialect.name == "postgresql":
        return column == sa.any_(sa.literal(list(ids), sa.ARRAY(sa.BigInteger)))
    return column.in_(ids)


def insert_rows(connection: sa.Connection, table: sa.Table, rows: Sequence[Mapping[Any, Any]]) -> None:
    """Each row has every column of the table. PostgreSQL would take them one by one, but for COPY."""
    if len(rows) > 1 and connection.dialect.name == "postgresql":
        _copy_in(connection, table, rows)
    elif rows:
        connection.execute(sa.insert(table), rows)


def _copy_in(connection: sa.Connection, table: sa.Table, rows: Sequence[Mapping[Any, Any]]) -> None:
    import psycopg

    dialect, driver = connection.dialect, connection.connection.driver_connection
    assert driver is not None
    names = [column.name for column in table.columns]
    quoted = ", ".join(map(dialect.identifier_preparer.quote, names))
    statement = f"COPY {dialect.identifier_preparer.format_table(table)} ({quoted}) FROM STDIN"
    adapters = [column.type.dialect_impl(dialect).bind_processor(dialect) for column in table.columns]
    columns = list(zip(names, adapters, strict=True))
    try:
        with driver.cursor() as cursor, cursor.copy(statement) as copy:
            for row in rows:
                copy.write_row([adapt(row[name]) if adapt else row[name] for name, adapt in columns])
    except psycopg.Error as error:
        if lost := driver.broken:
            connection.invalidate(error)
        raise DBAPIError.instance(
            statement, None, error, psycopg.Error, connection_invalidated=lost, dialect=dialect
        ) from error


def noted(connection: sa.Connection, *kinds: str) -> list[tuple[str, Any]]:
    """The kind and the data of each event of these kinds, oldest first."""
    query = sa.select(lab_events.c.kind, lab_events.c.data).where(lab_events.c.kind.in_(kinds))
    return [(kind, json.loads(data)) for kind, data in connection.execute(query.order_by(lab_events.c.id))]


E = TypeVar("E", bound=Entry)


def in_force(connection: sa.Connection, kind: type[E]) -> dict[str, E]:
    """The newest version of each entry that is not retired, by key, in the order they were first made."""
    table = register_entries
    query = sa.select(table.c.key, table.c.data).where(table.c.register == kind.register).order_by(table.c.id)
    newest = {row.key: row.data for row in connection.execute(query)}
    return {key: restore(kind, json.loads(data)) for key, data in newest.items() if data is not None}


def types_in_force(connection: sa.Connection) -> Types:
    return Types(
        [*in_force(connection, InstrumentType).values()], [*in_force(connection, LabProcedure).values()]
    )
