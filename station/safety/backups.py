"""Making backups, on demand and when they fall due, and thinning the old ones."""

import contextlib
import hashlib
import logging
import platform
import re
import time
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING

from pydantic import BaseModel

from methods.messages import InputError, Message, Problem
from station.files import blaming, for_the_system, move, write_atomically
from station.i18n import explain
from station.lab import SETTINGS_FILE, Lab, seal_folder
from station.safety.loose import loose_files
from station.safety.use import exclusively
from station.words import local_time

if TYPE_CHECKING:
    from station.store.database import Database

STATE_FILE = "backup.json"
_STAMP = "%Y-%m-%d_%H-%M-%S.%f"
_NAME = re.compile(r"areolab_([0-9_.-]{26})Z_([0-9a-f]{6})(-upgrade)?(-faults)?\.zip")
#: The newest backup of each of this many last moments, days, weeks, months and years is kept.
_KEPT = ((_STAMP, 8), ("%Y-%j", 7), ("%G-%V", 5), ("%Y-%m", 12), ("%Y", 100))


@dataclass(frozen=True)
class Backup:
    path: Path
    at: datetime
    size: int
    #: Of the computer and the folder that made it. Each thins only its own.
    tag: str
    before_upgrade: bool = False
    #: It is a true copy of a lab that failed its audit.
    faulty: bool = False


class _State(BaseModel):
    """Of the last backup, and of the last attempt."""

    at: float = 0
    contents: str = ""
    faulty: bool = False
    failure: str = ""


#: A full disk cannot even take the note of a failure.
_unsaved: dict[Path, _State] = {}


def backup_folder(lab: Lab) -> Path:
    return lab.folder / for_the_system(lab.settings.safety.backup_folder or "backups")


def backups_in(folder: Path) -> list[Backup]:
    """Newest first."""
    found = []
    with blaming(folder):
        for path in folder.iterdir() if folder.is_dir() else ():
            with contextlib.suppress(ValueError, FileNotFoundError):
                found += [_described(path)] if _NAME.fullmatch(path.name) else []
    return sorted(found, key=lambda one: one.at, reverse=True)


def _described(path: Path) -> Backup:
    parts = _NAME.fullmatch(path.name)
    assert parts is not None
    at = datetime.strptime(parts[1], _STAMP).replace(tzinfo=UTC)
    return Backup(path, at, path.stat().st_size, parts[2], bool(parts[3]), bool(parts[4]))


def outdated(backups: Iterable[Backup]) -> list[Backup]:
    """Periods with no backup do not count, and faulty backups never displace sound ones."""
    regular = sorted((one for one in backups if not one.before_upgrade), key=lambda one: one.at)
    kept: set[Backup] = set()
    for faulty in (False, True):
        for period, count in _KEPT:
            newest = {one.at.strftime(period): one for one in regular if one.faulty == faulty}
            kept.update(list(newest.values())[-count:])
    return [one for one in regular if one not in kept]


def back_up(lab: Lab, to: Path | None = None) -> tuple[Backup, tuple[Problem, ...]]:
    """A verified backup, and the faults of its audit. One made `to` another folder is never thinned."""
    if to is not None:
        return _make(lab, lab.database, to)
    try:
        contents = _contents(lab)
        made, faults = _make(lab, lab.database, backup_folder(lab))
    except InputError as error:
        _remember(lab, _state(lab).model_copy(update={"failure": explain(error)}))
        raise
    _remember(lab, _State(at=made.at.timestamp(), contents=contents, faulty=made.faulty))
    with contextlib.suppress(InputError, OSError):
        for old in outdated(one for one in backups_in(made.path.parent) if one.tag == made.tag):
            if old != made:  # The clock may have been set back.
                old.path.unlink()
    return made, faults


def back_up_before_upgrade(lab: Lab, database: "Database") -> None:
    """Verifying it also rehearses the migration, on a copy."""
    try:
        _make(lab, database, backup_folder(lab), "-upgrade")
    except InputError as error:
        cause = Message("The lab's format was not upgraded, because the backup before it failed")
        raise InputError(*error.problems, Problem("", cause), source=error.source) from error


def back_up_if_due(lab: Lab, *, closing: bool = False) -> bool:
    """Back new work up, and say whether that was tried. A failure goes to `trouble`, and is never raised."""
    state = _state(lab)
    recent = 0 <= time.time() - state.at < lab.settings.safety.backup_every_min * 60
    if lab.settings.demo or (recent and not closing):
        return False
    try:
        if _contents(lab) == state.contents and not state.failure:
            return False
        back_up(lab)
    except Exception as error:
        if not isinstance(error, InputError):
            logging.getLogger(__name__).exception("The backup failed")
        failure = explain(error) if isinstance(error, InputError) else repr(error)
        _remember(lab, state.model_copy(update={"failure": failure}))
    return True


def back_up_folder(folder: Path, *, closing: bool = False) -> tuple[bool, Message | None]:
    """`back_up_if_due` and its `trouble`, on a lab opened for this alone: the caller's may be closed."""
    with contextlib.suppress(InputError), Lab(folder, lazy=True) as lab:
        if back_up_if_due(lab, closing=closing):
            return True, trouble(lab)
    return False, None


def trouble(lab: Lab) -> Message | None:
    """What the lab must know about its backups."""
    state = _state(lab)
    if state.failure:
        return Message("The last backup failed: {cause}", cause=state.failure)
    if state.faulty:
        return Message("The audit of the backup of {day} found faults", day=local_time(state.at).date())
    return None


def _make(lab: Lab, database: "Database", to: Path, kind: str = "") -> tuple[Backup, tuple[Problem, ...]]:
    """The file gets its name only once it has been read back and checked."""
    from station.safety import archive
    from station.store.seal import Seal

    tag = hashlib.sha256(ascii((platform.node(), str(lab.folder.resolve()))).encode()).hexdigest()[:6]
    unfinished = to / f".{tag}.part"
    with exclusively(lab.folder / "backup.lock", Message("Another backup is still being made"), wait_s=600):
        now = datetime.now(UTC)
        try:
            with archive.scratch(lab.folder / ".backup") as work:
                archive.gather(database, Seal(seal_folder(lab.folder, lab.settings)), lab.folder, work)
                with blaming(to):
                    to.mkdir(parents=True, exist_ok=True)
                    archive.pack(work, unfinished, now.timestamp())
            with archive.scratch(lab.folder / ".backup") as work:
                faults = archive.unpack(unfinished, work)[1].faults
            path = to / f"areolab_{now.strftime(_STAMP)}Z_{tag}{kind}{'-faults' if faults else ''}.zip"
            with blaming(to):
                move(unfinished, path)
                archive.flush_names(to)
                return _described(path), faults
        finally:
            with contextlib.suppress(OSError):
                unfinished.unlink()


def _contents(lab: Lab) -> str:
    """Differs whenever the lab has something new to back up."""
    from sqlalchemy import func, select

    from station.store.ledger import newest_mac
    from station.store.schema import jobs, log_entries, readings, runs

    queries = [
        *(select(func.max(table.c.id)) for table in (readings, log_entries, runs)),
        select(jobs.c.state, func.count()).group_by(jobs.c.state).order_by(jobs.c.state),
    ]
    with lab.database.reading() as connection:
        found: list[object] = [
            newest_mac(connection),
            *(connection.execute(query).all() for query in queries),
        ]
    with blaming(lab.folder):
        found += [(lab.folder / SETTINGS_FILE).read_bytes(), loose_files(lab.folder)]
    return hashlib.sha256(ascii(found).encode()).hexdigest()


def _state(lab: Lab) -> _State:
    try:
        return _unsaved.get(lab.folder) or _State.model_validate_json((lab.folder / STATE_FILE).read_bytes())
    except (OSError, ValueError):
        return _State()


def _remember(lab: Lab, state: _State) -> None:
    try:
        write_atomically(lab.folder / STATE_FILE, state.model_dump_json().encode("utf-8"))
        _unsaved.pop(lab.folder, None)
    except (InputError, ValueError):
        _unsaved[lab.folder] = state
