"""What all registers share: an entry, and the rights needed to change one."""

from collections.abc import Iterable, Mapping
from datetime import date
from enum import StrEnum
from typing import ClassVar

from methods.doubts import distinct, doubts_in
from methods.inputs import Model
from methods.messages import Message


class AccessLevel(StrEnum):
    """Each has the rights of those before it."""

    #: Receives instruments, works runs and records results.
    OPERATOR = "operator"
    #: Approves, corrects and reports records; keeps the registers of standards and types.
    REVIEWER = "reviewer"
    #: Keeps the staff and the settings; restores backups.
    ADMINISTRATOR = "administrator"

    def covers(self, needed: "AccessLevel") -> bool:
        return list(AccessLevel).index(self) >= list(AccessLevel).index(needed)


ACCESS_LEVELS: Mapping[AccessLevel, Message] = {
    AccessLevel.OPERATOR: Message("operator"),
    AccessLevel.REVIEWER: Message("reviewer"),
    AccessLevel.ADMINISTRATOR: Message("administrator"),
}


class Entry(Model):
    """A row of a register. Saving one with the same `key` supersedes the earlier version."""

    register: ClassVar[str]
    kept_by: ClassVar[AccessLevel] = AccessLevel.REVIEWER

    #: The keys that it had before it was renamed or renumbered.
    formerly: tuple[str, ...] = ()

    @property
    def key(self) -> str:
        raise NotImplementedError


class Versioned(Entry):
    """Work cites it by the number of its version, which the store gives. What ships has 0."""

    version: int = 1


def slips_in(entries: Iterable[Entry], today: date) -> list[Message]:
    """What looks mistyped in entries that came from a file, where nobody could be asked."""
    return [
        Message("{label}: {cause}", label=entry.key, cause=doubt.words)
        for entry in entries
        for doubt in distinct(doubts_in(entry, today))
    ]
