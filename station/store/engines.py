"""How each of the two engines is connected to."""

import json
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

from sqlalchemy import URL, Engine, create_engine, event

from methods.messages import Message, refuse
from station.models.server import Server

#: How long a writer waits for its turn.
WAIT_S = 30
CONNECT_S = 5

#: Both ends notice a pulled cable within 25 s, so a lost bench frees the lock before others give up on it.
_KEEPALIVES = {"keepalives_idle": 10, "keepalives_interval": 5, "keepalives_count": 3}
_SESSION = {
    "synchronous_commit": "on",
    "lock_timeout": f"{WAIT_S}s",
    # A writer must see all that was committed while it waited for the lock.
    "default_transaction_isolation": r"read\ committed",
    # Seals cover every digit of a time.
    "extra_float_digits": 3,
    "DateStyle": "ISO",
    "jit": "off",
    # The journal's indexes are in memory, so a search should read its slim index and not the whole table.
    "random_page_cost": 1.1,
    "tcp_user_timeout": 25_000,
} | {f"tcp_{name}": value for name, value in _KEEPALIVES.items()}
#: Where the server has it. Its default way is several times slower on records and the portals' files.
_QUICK_COMPRESSION = (
    "SELECT set_config(name, 'lz4', false) FROM pg_settings "
    "WHERE name = 'default_toast_compression' AND 'lz4' = ANY(enumvals)"
)
_INSTALL = 'pip install "psycopg[binary]"'


def sqlite_engine(path: Path, *, read_only: bool = False, immutable: bool = False) -> Engine:
    """An `immutable` file is read with no locks, so SQLite makes no files beside it."""
    url = URL.create("sqlite", database=str(path))
    if immutable:  # The whole path is escaped, since SQLite takes no host in the address of a share.
        address = f"file:{quote(bytes(path.absolute()), safe='')}"
        url = URL.create("sqlite", database=address, query={"uri": "true", "immutable": "1"})
    engine = create_engine(url, connect_args={"timeout": WAIT_S}, json_serializer=_json)
    event.listen(engine, "connect", partial(_configure_sqlite, read_only))
    return engine


def postgresql_engine(server: Server) -> Engine:
    url = URL.create(
        "postgresql+psycopg",
        server.user,
        server.password or None,
        server.host.strip("[]"),
        server.port,
        server.database,
        dict(server.options),
    )
    arguments = _KEEPALIVES | {
        "connect_timeout": CONNECT_S,
        "tcp_user_timeout": 25_000,
        "client_encoding": "utf8",
        "application_name": "areolab",
        "options": " ".join(f"-c {name}={value}" for name, value in _SESSION.items()),
    }
    try:
        engine = create_engine(url, connect_args=arguments, pool_pre_ping=True, json_serializer=_json)
    except ImportError:
        cause = Message("needs the PostgreSQL driver. Install it with: {command}", command=_INSTALL)
        raise refuse("", cause, str(server)) from None
    event.listen(engine, "connect", _configure_postgresql)
    return engine


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def _configure_postgresql(connection: Any, _record: object) -> None:
    connection.execute(_QUICK_COMPRESSION)
    connection.commit()


def _configure_sqlite(read_only: bool, connection: Any, _record: object) -> None:
    # The driver's own transactions leave DDL outside, so they are off and `writing` begins its own.
    connection.isolation_level = None
    mode = "query_only = ON" if read_only else "journal_mode = WAL"
    for pragma in (mode, "synchronous = FULL", "foreign_keys = ON"):
        connection.execute(f"PRAGMA {pragma}")
