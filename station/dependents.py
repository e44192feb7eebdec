"""Records that rest on another: a mass on its lab density, a lab density on its instrument's verification."""

import json
from collections.abc import Iterator
from datetime import date, timedelta

from methods.messages import Message, refuse
from station.due import Due
from station.journal import WITHDRAWN, Record, Search, Stage
from station.lab import Lab
from station.store.citations import citations, cited_in

#: How long after its date a record is watched.
WATCHED = timedelta(days=366)


def _fault(lab: Lab, number: str) -> Message | None:
    """Why the revision that is printed as `number` no longer bears what was computed from it."""
    cited = lab.records.by_number(number if "/" in number else f"{number}/1")
    if cited.stage not in WITHDRAWN:
        return None
    newest = lab.records.by_number(number.partition("/")[0])
    if newest.stage is Stage.ANNULLED:
        return Message("rests on record {number}, which is annulled", number=number)
    if _gives(cited) != _gives(newest):
        return Message(
            "rests on record {number}, which {newest} has corrected", number=number, newest=newest.number
        )
    return None


def _gives(record: Record) -> tuple[object, ...]:
    values = (record.result.get(key) for key in ("density_15_kg_m3", "temperature_c"))
    return record.serial, record.verdict, record.valid_until, *values


def require_sound_sources(lab: Lab, record: Record) -> None:
    for number in cited_in(json.dumps(record.worksheet)):
        if cause := _fault(lab, number):
            raise refuse(record.number, cause)


def falling_due(lab: Lab, today: date) -> Iterator[Due]:
    """A line for each record whose source has been withdrawn, until it is corrected or annulled itself."""
    citing = citations(lab.database, today - WATCHED)
    withdrawn = {line.number for line in lab.records.search(Search(stages=WITHDRAWN))} if citing else set()
    for record_id, numbers in citing.items():
        for number in withdrawn.intersection(numbers):
            if cause := _fault(lab, number):
                own = lab.records.get(record_id).number
                yield Due(today, Message("Record {number} {cause}", number=own, cause=cause), "journal")
