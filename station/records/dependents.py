"""Records that rest on another: a mass on its lab density, a lab density on its instrument's verification."""

import json

from methods.messages import Message, refuse
from station.lab.folder import Lab
from station.models.journal import WITHDRAWN, Record, Stage
from station.models.sealed import with_tables_once
from station.store.records import cited_in


def why_unsound(lab: Lab, number: str) -> Message | None:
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
    for number in cited_in(json.dumps(with_tables_once(record.worksheet))):
        if cause := why_unsound(lab, number):
            raise refuse(record.number, cause)
