"""Locks on a lab's folder. Each dies with its process."""

import contextlib
import sqlite3
from collections.abc import Iterator
from pathlib import Path

from methods.messages import Message, refuse
from station.files import blaming

LOCK_FILE = "use.lock"


@contextlib.contextmanager
def exclusively(lock_file: Path, busy: Message, *, wait_s: float = 0) -> Iterator[None]:
    """One holder at a time, across processes. Another is refused with `busy`."""
    from filelock import FileLock, Timeout

    with blaming(lock_file.parent):
        try:
            lock = FileLock(lock_file).acquire(timeout=wait_s)
        except Timeout:
            lock = None
    if lock is None:
        raise refuse("", busy)
    with lock:
        yield


def hold(folder: Path, *, alone: bool = False) -> sqlite3.Connection:
    """Many programs may have a lab open at once, but a restore must have it `alone`.

    The lock is SQLite's own, on an empty file, which can be shared on Windows too. Closing it lets go.
    """
    lock = None
    try:
        lock = sqlite3.connect(folder / LOCK_FILE, timeout=0.2, isolation_level=None, check_same_thread=False)
        lock.execute("PRAGMA journal_mode = OFF")  # Nothing is written, so a full disk does not matter.
        lock.execute("BEGIN EXCLUSIVE" if alone else "BEGIN")
        lock.execute("SELECT count(*) FROM sqlite_master").fetchall()
    except sqlite3.Error as error:
        if lock:
            lock.close()
        if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
            cause = Message("cannot be used: {cause}", cause=str(error))
            raise refuse("", cause, str(folder / LOCK_FILE)) from error
        if alone:
            cause = Message("is in use. Close its windows and commands, let any backup finish, and try again")
        else:
            cause = Message("is being restored from a backup; wait until that is done")
        raise refuse("", cause, str(folder)) from None
    return lock
