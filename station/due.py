"""What falls due. Adding a kind of deadline is a function and a line in `SOURCES`."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from methods.inputs import brief
from methods.messages import Message

if TYPE_CHECKING:
    from station.lab import Lab

#: How far ahead an end of validity is announced.
NOTICE = datetime.timedelta(days=30)


@dataclass(frozen=True)
class Due:
    #: The last good day.
    date: datetime.date
    text: Message
    #: The key of the window's screen on which it is dealt with.
    screen: str


def _standards(lab: "Lab", today: datetime.date) -> Iterator[Due]:
    from station.registers import Standard

    for one in (one for one in lab.registers.all(Standard) if one.in_use):
        if one.lacks_expiry:
            yield Due(today, Message("{name} has no date of expiry", name=one.name), "registers")
        elif one.valid_until and one.valid_until <= today + NOTICE:
            yield Due(one.valid_until, Message("End of validity: {name}", name=one.name), "registers")


def _approvals(lab: "Lab", today: datetime.date) -> Iterator[Due]:
    from station.journal import Search, Stage

    waiting = Search(stages=(Stage.RECORDED,), sort="date", descending=False)
    for oldest in lab.records.search(waiting, limit=1):
        text = Message(
            "Records awaiting approval: {count}, the oldest of {date}",
            count=lab.records.count(waiting),
            date=oldest.date,
        )
        yield Due(today, text, "journal")


def _instruments(lab: "Lab", today: datetime.date) -> Iterator[Due]:
    """A line for each owner and day, until `NOTICE` after it or the instruments' next verification."""
    serials: defaultdict[tuple[datetime.date, str], list[str]] = defaultdict(list)
    for line in lab.records.running_out(today - NOTICE, today + NOTICE):
        serials[line.valid_until or today, line.owner].append(line.serial)
    for (date, owner), numbers in serials.items():
        text = Message(
            "Verification ends for {owner}: no. {serials} ({count} in all)",
            owner=brief(owner),
            serials=brief(", ".join(numbers)),
            count=len(numbers),
        )
        yield Due(date, text, "journal")


def _arshin(lab: "Lab", today: datetime.date) -> Iterator[Due]:
    """A line for each day by which some verifications must reach Arshin."""
    from station.fgis.deadlines import owed

    for deadline, count in Counter(deadline for _, deadline in owed(lab)).items():
        if deadline.day <= today + NOTICE:
            text = Message("Verifications to reach Arshin: {count}", count=count)
            if deadline.doubt:
                text = Message("{text} (an estimated deadline)", text=text)
            yield Due(deadline.day, text, "fgis")


def _backups(lab: "Lab", today: datetime.date) -> Iterator[Due]:
    from station.safety.backups import trouble

    if warning := trouble(lab):
        yield Due(today, warning, "integrity")


def _tanks(lab: "Lab", today: datetime.date) -> Iterator[Due]:
    from station import tank_checks

    return tank_checks.falling_due(lab, today)


def _dependents(lab: "Lab", today: datetime.date) -> Iterator[Due]:
    from station import dependents

    return dependents.falling_due(lab, today)


SOURCES: tuple[Callable[["Lab", datetime.date], Iterable[Due]], ...] = (
    _backups,
    _standards,
    _approvals,
    _arshin,
    _instruments,
    _tanks,
    _dependents,
)


def falling_due(lab: "Lab", today: datetime.date) -> list[Due]:
    """The most pressing first."""
    return sorted((due for source in SOURCES for due in source(lab, today)), key=lambda due: due.date)
