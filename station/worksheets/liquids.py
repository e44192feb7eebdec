"""What the lab adds to test liquids: the queue for a plan, and the work that a batch served."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from methods.hydrometers import comparison
from methods.hydrometers.ranges import TABLE_G1, Range
from methods.hydrometers.scales import SCALES, Graduation
from methods.messages import Message, refuse
from methods.paperwork import Paperwork
from mixtures.liquids import comparison_temperature_c
from station.catalog import HYDROMETER
from station.i18n import say
from station.lab.entry_text import Cell
from station.lab.folder import Lab
from station.models.journal import STAGES, Summary
from station.records import table2
from station.registers.batches import Batch
from station.store.runs import Pouring
from station.words import VERDICTS, local_time


def queued_hydrometers(lab: Lab) -> list[dict[str, Any]]:
    """The queue's hydrometers that may be compared, as the rows of a plan."""
    rows = []
    for job in lab.jobs.queued():
        if job.work != HYDROMETER or job.description is None:
            continue
        scale, procedure = job.range, job.description.procedure
        if procedure and any(table2.not_provided(procedure, comparison.NAME)):
            continue
        at_c = comparison_temperature_c(scale, procedure)
        own = {} if at_c == scale.graduated_c else {"temperature_c": at_c}
        rows.append({"model": job.model, "serial": job.serial, **range_keys(scale), **own})
    if not rows:
        raise refuse("", Message("No hydrometer is waiting in the queue"))
    return rows


def range_keys(scale: Range) -> dict[str, Any]:
    """A range as a plan's row states it."""
    ends = scale.low, scale.high
    if scale in TABLE_G1:
        return {"range_kg_m3": ends}
    keys = {"marks": scale.marks, "reference_temperature_c": scale.graduated_c}
    if scale.curve.is_density:
        return keys | {"range_kg_m3": ends}
    for name, known in SCALES.items():
        if not known.needs and Graduation(scale=name).curve == scale.curve:
            return keys | {"range": ends, "scale": name}
    # Of any other curve, a plan needs only the densities at its marks.
    table = [(value, scale.curve.density(value)) for value in sorted({*ends, *scale.marks})]
    unit = say(scale.curve.unit) or "—"
    return keys | {"range": ends, "scale": "table", "scale_unit": unit, "scale_table": table}


def complete_plan(lab: Lab, keys: Mapping[str, Any], paper: Paperwork) -> tuple[dict[str, Any], Paperwork]:
    """A plan that lists no hydrometers is for those in the queue."""
    return {**keys, "hydrometers": keys.get("hydrometers") or queued_hydrometers(lab)}, paper


@dataclass(frozen=True)
class Use:
    pouring: Pouring
    #: None while the run has made no record.
    record: Summary | None


def uses_of(lab: Lab, batch: Batch) -> list[Use]:
    """A line for each record of each pouring, under any number that the batch has had."""
    return [
        Use(pouring, record)
        for pouring in lab.runs.pourings({batch.number, *batch.formerly})
        for record in lab.records.of_run(pouring.run_id) or (None,)
    ]


USES = (
    Cell(Message("Date"), lambda use: local_time(use.pouring.at).date()),
    Cell(Message("Run"), lambda use: use.pouring.run_id),
    Cell(Message("Scale mark"), lambda use: use.pouring.mark_kg_m3),
    Cell(Message("Had rested"), lambda use: Message("yes") if use.pouring.rested else Message("no")),
    Cell(Message("Record"), lambda use: use.record and use.record.number),
    Cell(Message("Serial number"), lambda use: use.record and use.record.serial, wide=True),
    Cell(Message("Verdict"), lambda use: use.record and VERDICTS[use.record.verdict]),
    Cell(Message("State"), lambda use: use.record and STAGES[use.record.stage]),
)
