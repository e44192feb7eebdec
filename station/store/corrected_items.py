"""How jobs follow their records: which job a corrected record is of, and whether a job is done."""

import dataclasses

from sqlalchemy import Connection, select, update

from methods.paperwork import AnyWork
from methods.results import Verdict
from methods.stored import keys_of
from station.catalog import OTHER_WAY
from station.models.jobs import JobState
from station.models.journal import WITHDRAWN, Record
from station.models.matching import jobs_named, named_in
from station.store.jobs import job_from
from station.store.order_log import story_of
from station.store.schema import jobs, records
from station.words import local_time


def job_after(connection: Connection, earlier: Record, work: AnyWork) -> int | None:
    """Its own job while that fits, or else the one queued job that does.

    With neither, a guided run's record stays with its job: the instrument was on the bench, and the slip
    was made at Intake. A typed record lets go of its job, since only the names ever joined them.
    But an order's owner is mended through its records, so a new owner alone does not part them.
    An item that has left the lab keeps its record.
    """
    story = story_of(connection, earlier.job_id)
    if story and earlier.job_id in story.left_with:
        return earlier.job_id
    was = named_in(earlier.worksheet, earlier.owner)
    now = named_in(keys_of(work.sheet), work.paperwork.owner)
    if now == was:
        return earlier.job_id
    query = select(jobs).where((jobs.c.state == JobState.QUEUED) | (jobs.c.id == (earlier.job_id or 0)))
    found = jobs_named([*map(job_from, connection.execute(query))], earlier.method, now)
    if any(job.id == earlier.job_id for job in found):
        return earlier.job_id
    day = work.paperwork.date or earlier.date
    found = [job for job in found if job.work == OTHER_WAY or local_time(job.received_at).date() <= day]
    if len(found) == 1:
        return found[0].id
    only_owner = dataclasses.replace(now, owner=was.owner) == was
    return earlier.job_id if earlier.run_id or (story and only_owner) else None


def settle(connection: Connection, job_id: int | None, *, even_with_no_order: bool = False) -> None:
    """An item that is still in the lab is in the queue just while no record of it stands.

    Only an order knows that its item is still here. Of any other job the caller must know.
    """
    story = story_of(connection, job_id)
    if not job_id or (job_id in story.left_with if story else not even_with_no_order):
        return
    standing = select(records.c.id).where(
        records.c.job_id == job_id, records.c.stage.not_in(WITHDRAWN), records.c.verdict != Verdict.VOID
    )
    state = JobState.DONE if connection.scalar(standing.limit(1)) else JobState.QUEUED
    at_rest = jobs.c.state.in_([JobState.QUEUED, JobState.DONE])
    connection.execute(update(jobs).where(jobs.c.id == job_id, at_rest).values(state=state))
