"""From a job's readings to the verification that is recorded."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import timedelta

from instruments.roles import MEASURED, Role
from methods.messages import Message
from methods.paperwork import AnyWork, Corrected, Paperwork, Repeat
from methods.results import Verdict
from station.i18n import say
from station.lab.bench import source_title
from station.models.jobs import Job
from station.models.outcomes import Observed
from station.models.runs import Log, LogEntry
from station.models.work import work_of
from station.runs.plan import Procedure, labelled, outcome
from station.words import ROLE_TITLES, local_time


def verification_for(procedure: Procedure, job: Job, simulated: bool) -> AnyWork:
    setup, log = procedure.setup, procedure.log
    worksheet = procedure.worksheet(job)
    steps = {} if procedure.defects(job) else procedure.reading_steps(job)
    others_done = [key for key in procedure.other_steps(job) if key in log]
    # The date is that of the last reading, though the record may be closed the morning after.
    finished = local_time(max(log[key].at for key in (*others_done, *steps)))
    air = dict.fromkeys(others_done, Message("Room conditions"))
    # The verifier is whoever took the last reading.
    taken = sorted((log[key] for key in (*others_done, *steps)), key=lambda entry: -entry.id)
    verifier, *others = dict.fromkeys(log.worker(setup.settings.verifier, entry) for entry in taken)
    shared = [say(Message("Part of the work was done by: {names}", names=", ".join(others)), "ru")]
    paperwork = Paperwork(
        date=finished.date(),
        utc_offset_min=(finished.utcoffset() or timedelta()) // timedelta(minutes=1),
        kind=job.kind,
        lab=setup.settings.lab,
        verifier=verifier,
        co_verifiers=tuple(others),
        owner=job.owner,
        type_number=job.type_number,
        manufacture_year=job.manufacture_year,
        as_standard=job.as_standard,
        means=tuple(standard.as_means() for standard in procedure.means(job)),
        simulated=simulated,
        sources=(
            *dict.fromkeys(_sources([log[key] for key in steps])),
            *(say(note, "ru") for note in procedure.notes(job)),
            *(shared if others else ()),
        ),
        times=tuple((place, local_time(log[key].at)) for key, (place, _) in steps.items()),
        repeats=tuple(
            Repeat(step=say(steps[entry.step][1], "ru"), earlier=say(earlier, "ru"), reason=reason)
            for entry, reason in log.withdrawn
            if entry.step in steps and (earlier := outcome(entry.data))
        ),
        corrected=tuple(_corrected(log, air | {key: name for key, (_, name) in steps.items()})),
    )
    verification = work_of(worksheet, paperwork)
    known = next((one for one in setup.types if one.number == job.type_number), None)
    if known and verification.result.verdict is Verdict.FIT:
        dated = verification.paperwork.model_copy(update={"valid_until": known.valid_until(finished.date())})
        return replace(verification, paperwork=dated)
    return verification


def _corrected(log: Log, steps: Mapping[str, Message]) -> Iterator[Corrected]:
    for step, name in steps.items():
        readings = seen.readings if (seen := log.get(step, Observed)) else {}
        for role, quantity in MEASURED:
            pair = readings[role].get("corrected", {}).get(quantity.key) if role in readings else None
            if pair and quantity.corrected_by:
                _, title = quantity.corrected_by
                yield Corrected(step=say(name, "ru"), quantity=title, shown=pair[0], value=pair[1])


def _sources(entries: list[LogEntry]) -> Iterator[str]:
    for role in Role:
        for seen in filter(None, (Observed.read(entry.data) for entry in entries)):
            if cited := seen.readings.get(role):
                yield say(labelled(ROLE_TITLES[role], source_title(cited["source"])), "ru")
