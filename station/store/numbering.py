"""Numbers of records, orders and the portals' files that are used up, even if the lab has lost them."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from sqlalchemy import Connection, func, select

from methods.inputs import brief
from methods.messages import Message, refuse
from station.models.journal import record_number
from station.store.queries import noted
from station.store.schema import batches, order_lines, records

#: The lab event of a restore. Its `skipped` holds, for each counter, the first and the last value lost.
RESTORE = "restore"
#: The lab event of stating the last numbers used outside the journal. It has `skipped` too.
STATED = "numbers"

#: The last value of each counter. `2026` counts that year's records, and `2026-00017` that one's revisions.
Counters = Mapping[str, int]
#: The one counter of the files for Arshin and ФСА, and of the replies.
FILES = "files"
#: Followed by a year, it counts that year's orders.
ORDERS = "order_"

NUMBER = re.compile(r"(([0-9]{4})-([0-9]{5,9}))(?:/([0-9]{1,4}))?")
FILE_NAME = re.compile(r"(?:[A-Z]+_)*(?:arshin|fsa|reply|file)_([0-9]{5,9})(?:\.xml)?")
#: An order's year and its place in it, whatever series its number is printed in.
ORDER = re.compile(rf"({ORDERS}[0-9]{{4}})-([0-9]{{1,9}})")
#: A guard of our own: a slip of the hand cannot be taken back, and must not use a counter up.
_MOST_STATED = 999_999


def counted(numbers: Iterable[str]) -> Counters:
    """From numbers of records and orders, and names of files. Anything else is passed over."""

    def each() -> Iterator[Counters]:
        for number in numbers:
            if parts := NUMBER.fullmatch(number):
                yield {parts[2]: int(parts[3])} | ({parts[1]: int(parts[4])} if parts[4] else {})
            elif parts := FILE_NAME.fullmatch(number):
                yield {FILES: int(parts[1])}
            elif parts := ORDER.fullmatch(number):
                yield {parts[1]: int(parts[2])}

    return highest(each())


def stated(numbers: Sequence[str]) -> Counters:
    """The same for what a person has typed, of which nothing is passed over."""
    for number in numbers:
        if not 0 < max(counted([number]).values(), default=0) <= _MOST_STATED:
            cause = Message(
                "“{value}” is not a record number such as 2026-00017, or a file's such as arshin_00012",
                value=brief(number),
            )
            raise refuse("", cause)
    return counted(numbers)


def spelled(counter: str, value: int) -> str:
    """The reverse of `counted`."""
    if counter == FILES:
        return f"file_{value:05}"
    if counter.startswith(ORDERS):
        return f"{counter}-{value:04}"
    return f"{counter}/{value}" if "-" in counter else record_number(int(counter), value)


def spans(skipped: Mapping[str, Sequence[int]]) -> str:
    return ", ".join(
        " … ".join(dict.fromkeys(spelled(counter, end) for end in ends)) for counter, ends in skipped.items()
    )


def highest(several: Iterable[Counters]) -> Counters:
    merged: dict[str, int] = {}
    for counters in several:
        for name, value in counters.items():
            merged[name] = max(merged.get(name, 0), value)
    return merged


def skipped(connection: Connection) -> list[tuple[str, int, int]]:
    """Each counter with a span of its values that no record may take."""
    notes = (note["skipped"] for _, note in noted(connection, RESTORE, STATED))
    return [(name, low, high) for lost in notes for name, (low, high) in lost.items()]


def restored_records(connection: Connection) -> int | None:
    """How many records the last restore brought back. None in a lab that was never restored."""
    return next((note.get("records", 0) for _, note in reversed(noted(connection, RESTORE))), None)


def next_value(connection: Connection, counter: str, last: int) -> int:
    return max([last, *(high for name, _, high in skipped(connection) if name == counter)]) + 1


def next_file(connection: Connection) -> int:
    return next_value(connection, FILES, _last_held(connection, FILES))


def order_counter(year: int) -> str:
    return f"{ORDERS}{year}"


def next_order(connection: Connection, year: int) -> int:
    return next_value(connection, order_counter(year), _last_held(connection, order_counter(year)))


def last_orders(connection: Connection) -> Counters:
    years = select(order_lines.c.year, func.max(order_lines.c.sequence)).group_by(order_lines.c.year)
    return {order_counter(year): last for year, last in connection.execute(years)}


def last_used(connection: Connection) -> Counters:
    """Of each year's records and orders, and of the files."""
    years = connection.execute(select(records.c.year, func.max(records.c.sequence)).group_by(records.c.year))
    held = {str(year): last for year, last in years} | {FILES: _last_held(connection, FILES)}
    every = highest(
        (
            held,
            last_orders(connection),
            *({name: high} for name, _, high in skipped(connection) if "-" not in name),
        )
    )
    return {name: last for name, last in every.items() if last}


def _last_held(connection: Connection, counter: str) -> int:
    if counter == FILES:
        return connection.scalar(select(func.max(batches.c.id))) or 0
    if counter.startswith(ORDERS):
        of_year = order_lines.c.year == int(counter.removeprefix(ORDERS))
        return connection.scalar(select(func.max(order_lines.c.sequence)).where(of_year)) or 0
    year, _, sequence = counter.partition("-")
    last = select(func.max(records.c.revision if sequence else records.c.sequence))
    last = last.where(
        records.c.year == int(year), *([records.c.sequence == int(sequence)] if sequence else [])
    )
    return connection.scalar(last) or 0


def lost_spans(connection: Connection, used: Counters) -> dict[str, tuple[int, int]]:
    """Of the values that were `used`, the first and the last that the journal lacks, by counter."""
    lost = {}
    for counter, high in sorted(used.items()):
        if not (held := _last_held(connection, counter)) and "-" in counter:
            continue  # The record itself is lost, and its number with it.
        if (low := next_value(connection, counter, held)) <= high:
            lost[counter] = low, high
    return lost
