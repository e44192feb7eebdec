"""Record numbers that have been used up, including those whose records a restore has lost."""

import re
from collections.abc import Iterable, Iterator, Mapping

from sqlalchemy import Connection, func, select

from station.store.queries import noted
from station.store.schema import records

#: The lab event of a restore. Its `skipped` holds, for each counter, the first and the last value lost.
RESTORE = "restore"

#: The last value of each counter. `2026` counts that year's records, and `2026-00017` that one's revisions.
Counters = Mapping[str, int]

NUMBER = re.compile(r"(([0-9]{4})-([0-9]{5,9}))(?:/([0-9]{1,4}))?")


def counted(numbers: Iterable[str]) -> Counters:
    def each() -> Iterator[Counters]:
        for parts in filter(None, map(NUMBER.fullmatch, numbers)):
            yield {parts[2]: int(parts[3])} | ({parts[1]: int(parts[4])} if parts[4] else {})

    return highest(each())


def highest(several: Iterable[Counters]) -> Counters:
    merged: dict[str, int] = {}
    for counters in several:
        for name, value in counters.items():
            merged[name] = max(merged.get(name, 0), value)
    return merged


def skipped(connection: Connection) -> list[tuple[str, int, int]]:
    """Each counter with a span of its values that no record may take."""
    spans = (note["skipped"] for _, note in noted(connection, RESTORE))
    return [(name, low, high) for lost in spans for name, (low, high) in lost.items()]


def next_value(connection: Connection, counter: str, last: int) -> int:
    return max([last, *(high for name, _, high in skipped(connection) if name == counter)]) + 1


def lost_spans(connection: Connection, used: Counters) -> dict[str, tuple[int, int]]:
    """Of the values that were `used`, the first and the last that the journal lacks, by counter."""
    spans = {}
    for counter, high in sorted(used.items()):
        year, _, sequence = counter.partition("-")
        last = select(func.max(records.c.revision if sequence else records.c.sequence))
        last = last.where(
            records.c.year == int(year), *([records.c.sequence == int(sequence)] if sequence else [])
        )
        if (found := connection.scalar(last)) is None and sequence:
            continue  # The record itself is lost, and its number with it.
        if (low := next_value(connection, counter, found or 0)) <= high:
            spans[counter] = low, high
    return spans
