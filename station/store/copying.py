"""Copies a whole lab from one database into another, of either engine. Seals stay true: no value changes."""

from sqlalchemy import Connection, MetaData, Table, event, func, literal, select

from methods.messages import Message, refuse
from station.models.journal import UNREADABLE
from station.store.database import Database
from station.store.queries import insert_rows
from station.store.schema import REVISION, batches, metadata

_ROWS_AT_A_TIME = 500


def copy_lab(source: Database, target: Database) -> int:
    """Copy `source` as it is at one moment into the empty `target`, all or nothing. Returns the row count."""
    with target.writing() as writing, source.snapshot() as reading:
        tables = metadata.sorted_tables if source.revision() == REVISION else _as_found(reading)
        if not _is_empty(writing, tables):
            raise refuse("", Message("holds a lab already"), target.name)
        return sum(_copy(table, reading, writing, source.name) for table in tables)


def _as_found(connection: Connection) -> list[Table]:
    """The tables of an earlier format, in types that either engine takes."""
    found = MetaData()
    event.listen(
        found,
        "column_reflect",
        lambda _inspector, _table, column: column.update(type=column["type"].as_generic()),
    )
    found.reflect(connection, only=lambda name, _found: name != "alembic_version")
    return found.sorted_tables


def _is_empty(connection: Connection, tables: list[Table]) -> bool:
    return not any(connection.scalar(select(literal(1)).select_from(table).limit(1)) for table in tables)


def _copy(table: Table, reading: Connection, writing: Connection, source: str) -> int:
    # A portal's file may take megabytes.
    at_a_time = 4 if table.name == batches.name else _ROWS_AT_A_TIME
    query = select(table).order_by(*table.primary_key).execution_options(yield_per=at_a_time)
    count = 0
    try:
        for rows in reading.execute(query).mappings().partitions():
            insert_rows(writing, table, [dict(row) for row in rows])
            count += len(rows)
    except (ValueError, TypeError):
        raise refuse(table.name, UNREADABLE, source) from None
    if writing.dialect.name == "postgresql" and (serial := table.autoincrement_column) is not None:
        sequence = func.pg_get_serial_sequence(table.name, serial.name)
        writing.execute(select(func.setval(sequence, func.coalesce(func.max(serial), 0) + 1, False)))
    return count
