"""Opening the database, keeping its format current, and transactions that are on disk when they end."""

import contextlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, create_engine, event, inspect, text
from sqlalchemy.exc import DBAPIError, IntegrityError

from methods.messages import Message, refuse
from station.store.schema import REVISION

MIGRATIONS = Path(__file__).parent / "migrations"


class Database:
    """Safe to use from any thread."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.name = str(path)
        self._engine = create_engine(
            URL.create("sqlite", database=str(path)),
            connect_args={"timeout": 30},
            json_serializer=lambda value: json.dumps(value, ensure_ascii=False, allow_nan=False),
        )
        event.listen(self._engine, "connect", _configure_sqlite)
        try:
            self._upgrade()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._engine.dispose()

    @contextlib.contextmanager
    def reading(self) -> Iterator[Connection]:
        try:
            with self._engine.connect() as connection:
                yield connection
        except IntegrityError:
            raise
        except DBAPIError as error:
            cause = Message("the database cannot be used: {cause}", cause=str(error.orig))
            raise refuse("", cause, str(self.path)) from error

    @contextlib.contextmanager
    def writing(self) -> Iterator[Connection]:
        """All or nothing, and one writer at a time, so what is read inside cannot change underneath."""
        with self.reading() as connection:
            connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection
            connection.commit()

    @contextlib.contextmanager
    def snapshot(self) -> Iterator[Connection]:
        """Every query sees the same moment, while others go on writing."""
        with self.reading() as connection:
            connection.exec_driver_sql("BEGIN")
            yield connection

    def _upgrade(self) -> None:
        with self.reading() as connection:
            found = _revision(connection)
        if found == REVISION:
            return
        if found is not None and found > REVISION:
            cause = Message(
                "was written by a newer Areolab (format {found}; this one reads up to {known}). "
                "Update the program",
                found=found,
                known=REVISION,
            )
            raise refuse("", cause, str(self.path))
        from alembic import command
        from alembic.config import Config

        config = Config()
        config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
        with self.writing() as connection:
            config.attributes["connection"] = connection
            command.upgrade(config, "head")


def _revision(connection: Connection) -> str | None:
    if not inspect(connection).has_table("alembic_version"):
        return None
    revision: str | None = connection.scalar(text("SELECT version_num FROM alembic_version"))
    return revision


def _configure_sqlite(connection: Any, _record: object) -> None:
    # The driver's own transactions leave DDL outside, so they are off and `writing` begins its own.
    connection.isolation_level = None
    for pragma in ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON"):
        connection.execute(f"PRAGMA {pragma}")
