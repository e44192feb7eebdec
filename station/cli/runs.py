"""Commands that work at the bench."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from methods.messages import Message, refuse
from station.catalog import HYDROMETER, WORKS
from station.cli.common import Reason, RunNumber, open_lab
from station.i18n import _

if TYPE_CHECKING:
    from station.lab.folder import Lab


class MethodName(StrEnum):
    HYDROSTATIC = "hydrostatic"
    COMPARISON = "comparison"


def demo(
    context: typer.Context,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help=_("The demo lab's folder."))] = None,
) -> None:
    from station.cli.terminal import Narrator
    from station.demo.lab import demonstrate, open_demo_lab
    from station.fgis import export, queue
    from station.records.documents import write_protocol

    with open_demo_lab(out or context.obj or Path("areolab-demo")) as lab:
        print(_("Simulated readings from the virtual bench. Every document is marked «ДЕМО»."))
        records = demonstrate(lab, Narrator(brief=True).show)
        print()
        # Each demonstration verifies the same five hydrometers anew.
        options = export.Options(approve=True, allow_duplicates=True)
        made = export.export(lab, [record.id for record in records if record.for_fgis], options)
        for record in records:
            print(write_protocol(lab, record))
        print(*queue.save_new(lab, made), sep="\n")


def verify(
    context: typer.Context,
    jobs: Annotated[list[int] | None, typer.Argument(help=_("Jobs from the queue; by default all."))] = None,
    method: Annotated[MethodName | None, typer.Option(help=_("Start a new run by this method."))] = None,
    resume: Annotated[int | None, typer.Option(metavar="RUN", help=_("Resume this run."))] = None,
    speed: Annotated[float, typer.Option(min=1, max=1e6, help=_("How fast a demo lab's waits pass."))] = 120,
) -> None:
    from station.cli.terminal import work_in_terminal

    with open_lab(context) as lab:
        if resume is None and not jobs and method is None:
            resume = next((run.id for run in lab.runs.unfinished()), None)
        work_in_terminal(lab, resume or _start(lab, jobs or [], method), speed)


def _start(lab: "Lab", job_ids: list[int], method: MethodName | None) -> int:
    from methods.hydrometers import comparison, hydrostatic
    from station.lab.folder import lab_time
    from station.runs.session import start_run

    queued = {job.id: job for job in lab.jobs.queued()}
    if not queued:
        raise refuse("", Message("The queue is empty; add hydrometers with `areolab receive`"))
    if absent := [job_id for job_id in job_ids if job_id not in queued]:
        raise refuse("", Message("Job {id} is not in the queue", id=absent[0]))
    jobs = [queued[job_id] for job_id in dict.fromkeys(job_ids or queued)]
    if not job_ids:
        work = HYDROMETER if method else jobs[0].work
        jobs = [job for job in jobs if job.work == work]
    named = {MethodName.COMPARISON: comparison.NAME, MethodName.HYDROSTATIC: hydrostatic.NAME}
    name = named[method] if method else next(iter(WORKS[jobs[0].work].runs))
    return start_run(lab, name, jobs, lab_time(lab)).id


def abandon(context: typer.Context, run: RunNumber, reason: Reason) -> None:
    from station.runs.session import abandon_run

    with open_lab(context) as lab:
        abandon_run(lab, run, reason)
