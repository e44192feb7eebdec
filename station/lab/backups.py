"""Making backups, on demand and when they fall due, and thinning the old ones."""

import contextlib
import hashlib
import logging
import time
from collections.abc import Iterable
from datetime import date, timedelta
from pathlib import Path

from pydantic import BaseModel

from methods.messages import InputError, Message, Problem
from station.files import blaming, write_atomically
from station.i18n import explain
from station.lab.archive import STAMP, Backup, backup_folder, backups_in, make_backup
from station.lab.folder import Lab
from station.lab.layout import SETTINGS_FILE, loose_files
from station.models.journal import Search
from station.store import upkeep
from station.words import local_time

STATE_FILE = "backup.json"
#: Our own choice: no rule says how often a lab backs up.
RECENT = timedelta(days=7)
#: The newest backup of each of this many last moments, days, weeks, months and years is kept.
_KEPT = ((STAMP, 8), ("%Y-%j", 7), ("%G-%V", 5), ("%Y-%m", 12), ("%Y", 100))


class _State(BaseModel):
    """Of the last backup, and of the last attempt."""

    at: float = 0
    contents: str = ""
    faulty: bool = False
    failure: str = ""


#: A full disk cannot even take the note of a failure.
_unsaved: dict[Path, _State] = {}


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
        return make_backup(lab, lab.database, to)
    lab.require_writable()
    try:
        contents = _contents(lab)
        made, faults = make_backup(lab, lab.database, backup_folder(lab))
    except InputError as error:
        _remember(lab, _state(lab).model_copy(update={"failure": explain(error)}))
        raise
    _remember(lab, _State(at=made.at.timestamp(), contents=contents, faulty=made.faulty))
    with contextlib.suppress(InputError, OSError):
        for old in outdated(one for one in backups_in(made.path.parent) if one.tag == made.tag):
            if old != made:  # The clock may have been set back.
                old.path.unlink()
    return made, faults


def back_up_if_due(lab: Lab, *, closing: bool = False) -> bool:
    """Back new work up, and say whether that was tried. A failure goes to `trouble`, and is never raised."""
    state = _state(lab)
    recent = 0 <= time.time() - state.at < lab.settings.safety.backup_every_min * 60
    if lab.settings.demo or lab.read_only or (recent and not closing):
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
    state = _State() if lab.read_only else _state(lab)
    if state.failure:
        return Message("The last backup failed: {cause}", cause=state.failure)
    if state.faulty:
        return Message("The audit of the backup of {day} found faults", day=local_time(state.at).date())
    return None


def reminder(lab: Lab, today: date) -> Message | None:
    """For a real lab whose records have no backup, or whose new work has none within `RECENT`.

    The files are asked, and not the note of the last backup: they may be gone since.
    """
    if lab.settings.demo or lab.read_only or not lab.records.search(Search(), limit=1):
        return None
    try:
        newest = next((one for one in backups_in(backup_folder(lab)) if not one.faulty), None)
        if newest is None:
            return Message("There is no backup in {folder}. Make one", folder=backup_folder(lab))
        made, state = newest.at.timestamp(), _state(lab)
        if today - (day := local_time(made).date()) < RECENT or (state.at, state.contents) == (
            made,
            _contents(lab),
        ):
            return None
    except InputError as error:
        return Message("The backups cannot be checked: {cause}", cause=explain(error))
    return Message("The last backup is of {day}, and there is newer work. Make one", day=day)


def _contents(lab: Lab) -> str:
    """Differs whenever the lab has something new to back up."""
    found = upkeep.progress(lab.database)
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
