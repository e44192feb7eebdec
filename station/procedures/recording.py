"""From a job's readings to the verification that is recorded."""

from collections.abc import Iterator
from datetime import timedelta

from instruments.roles import Role
from methods.messages import Message
from methods.results import Verdict
from reports.paperwork import Paperwork, Repeat
from reports.work import AnyWork
from station.bench import source_title
from station.i18n import say
from station.intake import Job
from station.procedures.log import LogEntry
from station.procedures.plan import Procedure, outcome
from station.procedures.setup import local_time
from station.words import ROLE_TITLES
from station.worksheets import work_of


def verification_for(procedure: Procedure, job: Job, simulated: bool) -> AnyWork:
    setup, log = procedure.setup, procedure.log
    worksheet = procedure.worksheet(job)
    steps = procedure.reading_steps(job) if "marks" in worksheet else {}
    # The date is that of the last reading, though the record may be closed the morning after.
    finished = local_time(max(log[key].at for key in (f"{job.id}.inspection", *steps)))
    paperwork = Paperwork(
        date=finished.date(),
        utc_offset_min=(finished.utcoffset() or timedelta()) // timedelta(minutes=1),
        kind=job.kind,
        lab=setup.settings.lab,
        verifier=setup.settings.verifier,
        owner=job.owner,
        type_number=job.type_number,
        manufacture_year=job.manufacture_year,
        means=tuple(standard.as_means() for standard in setup.standards),
        simulated=simulated,
        sources=tuple(dict.fromkeys(_sources([log[key] for key in steps]))),
        times=tuple((place, local_time(log[key].at)) for key, (place, _) in steps.items()),
        repeats=tuple(
            Repeat(step=say(steps[entry.step][1], "ru"), earlier=say(earlier, "ru"), reason=reason)
            for entry, reason in log.withdrawn
            if entry.step in steps and (earlier := outcome(entry.data))
        ),
    )
    verification = work_of(worksheet, paperwork)
    known = next((one for one in setup.types if one.number == job.type_number), None)
    if known and verification.result.verdict is Verdict.FIT:
        dated = paperwork.model_copy(update={"valid_until": known.valid_until(finished.date())})
        return work_of(worksheet, dated)
    return verification


def _sources(entries: list[LogEntry]) -> Iterator[str]:
    for role in Role:
        for entry in entries:
            if reading := entry.data.get("readings", {}).get(role):
                how = source_title(reading["source"])
                yield say(Message("{label}: {cause}", label=ROLE_TITLES[role], cause=how), "ru")
