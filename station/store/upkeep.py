"""What backups, restores and a move to a server ask of a database as a whole."""

import contextlib
import shutil
import sqlite3
from collections.abc import Iterable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from sqlalchemy import Connection, MetaData, Table, delete, event, func, literal, select, text, update

from methods.messages import Message, refuse
from station.files import blaming
from station.models.journal import UNREADABLE
from station.models.server import Server
from station.store import ledger, numbering, schema
from station.store.database import Database, watch
from station.store.queries import insert_rows


def progress(database: Database) -> list[object]:
    """Differs whenever something has been added to the lab, or its queue has changed."""
    queries = [
        *(select(func.max(table.c.id)) for table in (schema.readings, schema.log_entries, schema.runs)),
        select(schema.jobs.c.state, func.count()).group_by(schema.jobs.c.state).order_by(schema.jobs.c.state),
    ]
    with database.reading() as connection:
        return [ledger.newest_mac(connection), *(connection.execute(query).all() for query in queries)]


@contextlib.contextmanager
def for_reading(place: Path | Server, *, writable: bool) -> Iterator[Database]:
    """The database in today's format, refusing every write. `writable` says whether its folder is.

    It is read in place if it can be, and otherwise from a private copy that is removed on closing.
    """
    with contextlib.ExitStack() as stack:

        def opened(source: Path | Server, **options: Any) -> Database:
            return stack.enter_context(contextlib.closing(Database(source, name=str(place), **options)))

        def private_file() -> Path:
            return Path(stack.enter_context(TemporaryDirectory(prefix="areolab-"))) / "copy.sqlite"

        log = Path(f"{place}-wal")
        if isinstance(place, Path) and not writable and log.is_file() and log.stat().st_size:
            # The newest entries are in the log, and SQLite has to write in order to read it.
            require_unchanged, copy = watch(place), private_file()
            with blaming(place):
                shutil.copyfile(place, copy)
                shutil.copyfile(log, f"{copy}-wal")
            require_unchanged()
        else:
            database = opened(place, read_only=True, immutable=not writable)
            if database.revision() == schema.REVISION:
                yield database
                return
            copy_to_file(database, copy := private_file())
        opened(copy).close()  # Migrates it.
        yield opened(copy, read_only=True)


def copy_to_file(database: Database, path: Path) -> None:
    """The database as it is at one moment, in its own format, as a new SQLite file."""
    with database.reading() as connection:
        if isinstance(source := connection.connection.driver_connection, sqlite3.Connection):
            with _opened(path) as target:
                source.backup(target)
            return
    with contextlib.closing(Database(path, revision=database.revision() or "")) as copy:
        copy_lab(database, copy)


@contextlib.contextmanager
def _opened(path: Path) -> Iterator[sqlite3.Connection]:
    """Whatever its format: `Database` would migrate it."""
    try:
        with contextlib.closing(sqlite3.connect(path)) as connection:
            yield connection
    except sqlite3.Error as error:
        raise refuse("", Message("the database cannot be copied: {cause}", cause=str(error))) from error


def origin_and_numbers(path: Path) -> tuple[str, numbering.Counters]:
    """A file's first seal, which tells one lab from another, and the numbers that it has used."""
    with _opened(path) as connection:
        origin = connection.execute("SELECT mac FROM seals WHERE position = 1").fetchone()
        labels = connection.execute("SELECT label FROM seals WHERE table_name IN ('records', 'batches')")
        used = dict(numbering.counted(str(label) for (label,) in labels))
        if connection.execute("SELECT 1 FROM sqlite_master WHERE name = 'order_lines'").fetchone():
            years = connection.execute("SELECT year, max(sequence) FROM order_lines GROUP BY year")
            used |= {numbering.order_counter(year): last for year, last in years}
        return str(origin[0]) if origin else "", used


def links(connection: Connection) -> Iterable[Any]:
    """The chain of seals in its order: each one's MAC, position, table and label."""
    query = select(
        schema.seals.c.mac, schema.seals.c.position, schema.seals.c.table_name, schema.seals.c.label
    )
    return connection.execute(query.order_by(schema.seals.c.position))


def has_other_users(database: Database) -> bool:
    """Whether another bench is connected to the lab's server."""
    others = "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() "
    others += "AND pid <> pg_backend_pid() AND usesysid IS NOT NULL"
    with database.reading() as connection:
        return bool(database.server and connection.scalar(text(others)))


def settle_in(copy: Database, bench: str) -> None:
    """Give a fresh copy's runs to `bench`. Until it is vacuumed, no search is answered by an index alone."""
    with copy.writing() as connection:
        connection.execute(update(schema.runs).values(bench=bench))
    with copy.reading() as connection:
        connection.execution_options(isolation_level="AUTOCOMMIT")
        connection.exec_driver_sql(f"VACUUM {schema.records.name}")
        connection.exec_driver_sql(f"ANALYZE {', '.join(schema.metadata.tables)}")


def empty(copy: Database) -> None:
    with copy.writing() as connection:
        for table in reversed(schema.metadata.sorted_tables):
            connection.execute(delete(table))


_ROWS_AT_A_TIME = 500


def copy_lab(source: Database, target: Database) -> int:
    """Copy `source` as it is at one moment into the empty `target`, all or nothing. Returns the row count."""
    with target.writing() as writing, source.snapshot() as reading:
        tables = schema.metadata.sorted_tables if source.revision() == schema.REVISION else _as_found(reading)
        if any(writing.scalar(select(literal(1)).select_from(one).limit(1)) for one in tables):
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


def _copy(table: Table, reading: Connection, writing: Connection, source: str) -> int:
    at_a_time = schema.rows_at_a_time(table, _ROWS_AT_A_TIME)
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
