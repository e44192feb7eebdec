"""Holding a stored result against what this release computes from the stored readings."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from methods.messages import Message, refuse
from methods.paperwork import AnyWork
from methods.results import Result
from station.models.journal import Record
from station.models.work import result_json

#: Words may be improved between releases, and the working only repeats the values.
_PROSE = {"message", "label", "title", "unit", "name", "component", "instructions", "working"}


@dataclass(frozen=True)
class Difference:
    key: str
    recorded: object
    computed: object


def differences(record: Record, result: Result) -> list[Difference]:
    """Every recorded value that `result` does not repeat. One that a later release adds is no difference."""
    recorded = {**record.result, "verdict": record.verdict}
    return list(_compare("", recorded, result_json(result, "ru")))


def confirmed_work(record: Record) -> AnyWork:
    """The record's work, or a refusal if its readings no longer give the recorded result."""
    work = record.work()
    if found := differences(record, work.result):
        cause = Message(
            "its readings now give {key} = {computed}, but {recorded} was recorded. "
            "Run `areolab audit`; if that passes, correct the record",
            key=found[0].key,
            computed=str(found[0].computed),
            recorded=str(found[0].recorded),
        )
        raise refuse(record.number, cause)
    return work


def _compare(key: str, recorded: Any, computed: Any) -> Iterator[Difference]:
    if isinstance(recorded, Mapping) and isinstance(computed, Mapping):
        for name in (name for name in recorded if name not in _PROSE):
            yield from _compare(f"{key}.{name}".lstrip("."), recorded[name], computed.get(name))
    elif isinstance(recorded, list) and isinstance(computed, list) and len(recorded) == len(computed):
        for row, pair in enumerate(zip(recorded, computed, strict=True), 1):
            yield from _compare(f"{key}[{row}]", *pair)
    elif isinstance(recorded, float) and isinstance(computed, int | float):
        if not math.isclose(recorded, computed, rel_tol=1e-12, abs_tol=1e-9):
            yield Difference(key, recorded, computed)
    elif recorded != computed:
        yield Difference(key, recorded, computed)
