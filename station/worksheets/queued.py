"""Typed work and the queue: the job that a worksheet is of, and what Intake knows of its instrument."""

from collections.abc import Mapping
from typing import Any

from methods.inputs import cyrillic_code, fold_keys
from methods.paperwork import Paperwork
from station.catalog import METHODS, OTHER_WAY, WORKS
from station.lab.folder import Lab
from station.models.jobs import Job
from station.registers import InstrumentType
from station.store.records import name_words
from station.words import local_time

#: The fields that a job and the paperwork share.
_PARTICULARS = {"owner", "type_number", "kind", "manufacture_year", "serial_is_inventory", "as_standard"}


def awaiting_verification(lab: Lab) -> list[Job]:
    """Any of these may be verified another way, whatever it was received for."""
    works = {name for name, work in WORKS.items() if any(METHODS[one].for_fgis for one in work.methods)}
    return [job for job in lab.jobs.queued() if job.work in works]


def job_of(lab: Lab, paper: Paperwork, model: object, serial: object) -> Job | None:
    """The one queued job of this owner, model and serial number that work done another way finishes.

    An example closes no real job. Nor does a protocol older than its receipt close a job that waits for a
    guided run: that is an earlier verification, entered late.
    """
    if paper.simulated and not lab.settings.demo:
        return None
    wanted = name_words(paper.owner), _code(model), _code(serial)
    alike = [
        job
        for job in awaiting_verification(lab)
        if (name_words(job.owner), _code(job.model), _code(job.serial)) == wanted
    ]
    found = [job for job in alike if job.work == OTHER_WAY] or [
        job for job in alike if paper.date and local_time(job.received_at).date() <= paper.date
    ]
    return found[0] if len(found) == 1 else None


def _code(text: object) -> str:
    return "".join(cyrillic_code(str(text)).split())


def particulars_of(job: Job) -> dict[str, Any]:
    return job.model_dump(mode="json", include=_PARTICULARS)


def complete(lab: Lab, keys: Mapping[str, Any], paper: Paperwork) -> tuple[dict[str, Any], Paperwork]:
    """What the worksheet leaves out comes from its job, and the instrument's title from its type."""
    if not isinstance(keys.get("instrument"), Mapping):
        return dict(keys), paper
    instrument = fold_keys(keys["instrument"], "instrument")
    if job := job_of(lab, paper, instrument.get("model"), instrument.get("serial")):
        given = {name for name in paper.model_fields_set if getattr(paper, name) not in ("", None)}
        paper = paper.model_copy(update={name: getattr(job, name) for name in _PARTICULARS - given})
    titles = {one.key: one.title for one in lab.registers.all(InstrumentType)}
    instrument["title"] = instrument.get("title") or titles.get(paper.type_number, "")
    return {**keys, "instrument": instrument}, paper
