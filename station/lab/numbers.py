"""What was issued outside the journal, on paper or before a restore, is not issued or written again."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from pathlib import Path

from methods.messages import InputError, Message, refuse
from station.files import blaming
from station.lab import layout
from station.lab.folder import Lab
from station.models.journal import Summary
from station.models.settings import Settings, load_settings
from station.registers.entries import AccessLevel
from station.store import numbering
from station.store.seal import Seal

#: Where documents and the portals' files go by default.
_OUTBOXES = ("protocols", "certificates", "spreadsheets", "arshin", "fsa")


def written_in(folder: Path) -> numbering.Counters:
    """What the names of the files in a lab's folder show to be used."""

    def numbers() -> Iterator[str]:
        for outbox in _OUTBOXES:
            with contextlib.suppress(OSError):
                for path in (folder / outbox).iterdir():
                    yield from (path.name, path.stem.partition("_")[0])

    return numbering.counted(numbers())


def shown_by(folder: Path) -> list[str]:
    """The last numbers by the seal's head and the files' names. The lab need not open."""
    settings, used = Settings(), written_in(folder)
    with contextlib.suppress(InputError):
        settings = load_settings(folder / layout.SETTINGS_FILE)
    with contextlib.suppress(InputError):
        used = numbering.highest((used, Seal(layout.seal_folder(folder, settings)).head().used))
    return _spelled(used)


def last_used(lab: Lab) -> list[str]:
    with lab.database.reading() as connection:
        return _spelled(numbering.last_used(connection))


def proposed(lab: Lab) -> list[str]:
    """The last numbers that the lab's folder shows, where they are beyond the journal's."""
    with lab.database.reading() as connection:
        lost = numbering.lost_spans(connection, written_in(lab.folder))
    return _spelled({counter: last for counter, (_first, last) in lost.items()})


def _spelled(used: numbering.Counters) -> list[str]:
    return [numbering.spelled(name, last) for name, last in sorted(used.items()) if "-" not in name]


def state_last(lab: Lab, numbers: Sequence[str]) -> Mapping[str, tuple[int, int]]:
    """Go on after these numbers, and seal that into the lab's log. Returns the spans passed over."""
    used = numbering.stated(numbers)
    with lab.ledger.writing(AccessLevel.ADMINISTRATOR) as writer:
        for number in numbers:
            if not numbering.lost_spans(writer.connection, numbering.counted([number])):
                raise refuse(number, Message("is used already, and the numbering never goes back"))
        if skipped := numbering.lost_spans(writer.connection, used):
            writer.note(numbering.STATED, {"skipped": skipped})
            writer.use_up(used)
    return skipped


def passed_over(skipped: Mapping[str, Sequence[int]]) -> Message:
    return Message("These numbers will not be issued again: {numbers}", numbers=numbering.spans(skipped))


def sparing(lab: Lab, path: Path, content: bytes, record: Summary | None = None) -> Path:
    """`path`, or `-2`, `-3`... beside it where it may hold the only copy of what a restore has undone.

    A restored record may have had documents issued since the backup, under the names that it gives now.
    """
    if not path.is_file():
        return path
    with lab.database.reading() as connection:
        restored = numbering.restored_records(connection)
    if restored is None or (record and min(one.id for one in lab.records.revisions(record)) > restored):
        return path
    free, places = path, count(2)
    with blaming(path):
        while free.exists() and free.read_bytes() != content:
            free = path.with_stem(f"{path.stem}-{next(places)}")
    return free
