"""Runs at the bench: their hydrometers, their readings and their logs."""

import dataclasses
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, func, insert, select, true, update

from instruments.roles import Role
from methods.messages import Message, refuse
from methods.stored import restore
from station.models.jobs import Job, JobState
from station.models.outcomes import Reason
from station.models.runs import EntryKind, LogEntry, Measured, Setup
from station.registers.entries import AccessLevel
from station.store.jobs import job_from, take_from_queue
from station.store.ledger import Ledger
from station.store.schema import MAX_ID, jobs, log_entries, readings, run_jobs, runs

_ADD_READING = insert(readings)


@dataclasses.dataclass(frozen=True)
class Run:
    id: int
    method: str
    started_at: float
    ended_at: float | None
    setup: Setup
    jobs: tuple[Job, ...]
    #: The jobs that are neither recorded nor set aside.
    open_jobs: tuple[Job, ...]
    bench: str


@dataclasses.dataclass(frozen=True)
class Pouring:
    """A batch of test liquid went into the cylinder."""

    run_id: int
    at: float
    mark_kg_m3: float
    rested: bool


class Runs:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._database = ledger.database
        self._bench = ledger.database.server.bench if ledger.database.server else ""

    def start(self, method: str, job_ids: Sequence[int], setup: Setup, at: float) -> Run:
        with self._ledger.writing(AccessLevel.OPERATOR) as writer:  # No work starts that could not be sealed.
            connection = writer.connection
            take_from_queue(connection, job_ids, JobState.RUNNING)
            add = insert(runs).values(method=method, started_at=at, setup=setup.model_dump(mode="json"))
            run_id = connection.execute(add.values(bench=self._bench).returning(runs.c.id)).scalar_one()
            connection.execute(
                insert(run_jobs), [{"run_id": run_id, "job_id": id, "open": True} for id in job_ids]
            )
        return self.get(run_id)

    def get(self, run_id: int) -> Run:
        if abs(run_id) <= MAX_ID and (found := self._select(runs.c.id == run_id)):
            return found[0]
        raise refuse("", Message("There is no run {id}", id=run_id))

    def unfinished(self) -> list[Run]:
        """Those of this bench. A lab with no server has one bench, which owns every run."""
        own = runs.c.bench == self._bench if self._bench else true()
        return self._select(runs.c.ended_at.is_(None) & own)

    def latest(self, methods: Collection[str], step: str) -> Run | None:
        """This bench's newest run by one of these methods that came as far as the step."""
        own = runs.c.bench == self._bench if self._bench else true()
        reached = select(log_entries.c.id).where(
            log_entries.c.run_id == runs.c.id, log_entries.c.step == step
        )
        query = select(runs.c.id).where(own, runs.c.method.in_(methods), reached.exists())
        with self._database.reading() as connection:
            run_id = connection.scalar(query.order_by(runs.c.id.desc()).limit(1))
        return None if run_id is None else self.get(run_id)

    def own(self, run_id: int) -> Run:
        """A run that this bench may work on or end."""
        run = self.get(run_id)
        if self._bench and run.bench != self._bench:
            raise refuse("", Message("Run {id} belongs to the bench “{bench}”", id=run_id, bench=run.bench))
        return run

    def _select(self, condition: ColumnElement[bool]) -> list[Run]:
        found = []
        with self._database.reading() as connection:
            for run in connection.execute(select(runs).where(condition).order_by(runs.c.id)).all():
                query = select(jobs, run_jobs.c.open).join(run_jobs).where(run_jobs.c.run_id == run.id)
                setup = restore(Setup, run.setup)
                members = [
                    (setup.registers.described(job_from(row)), row.open)
                    for row in connection.execute(query.order_by(jobs.c.id))
                ]
                every = tuple(job for job, _ in members)
                still_open = tuple(job for job, is_open in members if is_open)
                found.append(
                    Run(run.id, run.method, run.started_at, run.ended_at, setup, every, still_open, run.bench)
                )
        return found

    def set_aside(self, run_id: int, job_ids: Sequence[int], reason: str, at: float) -> None:
        """Return jobs to the queue with no record. Their readings stay in the run."""
        with self._database.writing() as connection:
            self._ledger.access.check(connection, AccessLevel.OPERATOR)
            for job_id in job_ids:
                leave_run(connection, run_id, job_id, JobState.QUEUED, at)
                _log(connection, run_id, at, f"{job_id}.aside", EntryKind.NOTE, Reason(reason))

    def add_readings(self, run_id: int, taken: Sequence[Measured]) -> list[Measured]:
        """Commit the readings, and return them with their ids."""
        stored = []
        with self._database.writing(readings_of=run_id) as connection:
            for one in taken:
                values = {
                    "run_id": run_id,
                    "at": one.at,
                    "role": one.role,
                    "source": one.source,
                    "quantities": dict(one.values),
                    "stable": one.stable,
                    "raw": one.raw,
                }
                key = connection.execute(_ADD_READING, values).inserted_primary_key
                assert key is not None
                stored.append(dataclasses.replace(one, id=key[0]))
        return stored

    def readings(
        self, run_id: int, role: Role, since: float = 0, until: float | None = None
    ) -> list[Measured]:
        query = select(readings).where(
            readings.c.run_id == run_id, readings.c.role == role, readings.c.at >= since
        )
        if until is not None:
            query = query.where(readings.c.at <= until)
        with self._database.reading() as connection:
            return [
                _measured(row) for row in connection.execute(query.order_by(readings.c.at, readings.c.id))
            ]

    def all_readings(self, run_id: int | None = None) -> Iterator[tuple[int, Measured]]:
        """Of every role, in one run or in all: each with its run, in the order they were stored."""
        query = select(readings).where(true() if run_id is None else readings.c.run_id == run_id)
        with self._database.reading() as connection:
            yield from (
                (row.run_id, _measured(row)) for row in connection.execute(query.order_by(readings.c.id))
            )

    def append(
        self, run_id: int, at: float, kind: EntryKind, steps: Sequence[str], data: Mapping[str, Any]
    ) -> list[LogEntry]:
        """Commit one log entry for each step, all or none."""
        with self._database.writing() as connection:
            return [_log(connection, run_id, at, step, kind, data) for step in steps]

    def log(self, run_id: int) -> list[LogEntry]:
        query = select(log_entries).where(log_entries.c.run_id == run_id).order_by(log_entries.c.id)
        with self._database.reading() as connection:
            rows = connection.execute(query)
            return [LogEntry(row.id, row.at, row.step, EntryKind(row.kind), row.data) for row in rows]

    def pourings(self, batch_numbers: Collection[str]) -> list[Pouring]:
        """Every time that one of these batches was poured, oldest first; steps that were redone count too."""
        query = select(log_entries).where(
            log_entries.c.step.like("mark.%.liquid"),
            log_entries.c.kind == EntryKind.DONE,
            log_entries.c.data["batch"].as_string().in_(batch_numbers),
        )
        with self._database.reading() as connection:
            return [
                Pouring(row.run_id, row.at, float(row.step.split(".")[1]), row.data["rested"])
                for row in connection.execute(query.order_by(log_entries.c.id))
            ]

    def last_time(self) -> float:
        """When anything last happened in any run."""
        with self._database.reading() as connection:
            times = [
                connection.scalar(select(table.c.at).order_by(table.c.id.desc()).limit(1))
                for table in (readings, log_entries)
            ]
        return max(float(at or 0) for at in times)


def _measured(row: Row[Any]) -> Measured:
    return Measured(Role(row.role), row.at, row.source, row.quantities, row.raw, row.stable, row.id)


def leave_run(connection: Connection, run_id: int, job_id: int, state: JobState, at: float) -> None:
    """Take a job out of its run. The last one to leave ends the run."""
    in_run = (run_jobs.c.run_id == run_id) & run_jobs.c.open
    if not connection.execute(
        update(run_jobs).where(in_run, run_jobs.c.job_id == job_id).values(open=False)
    ).rowcount:
        raise refuse("", Message("Job {id} is not open in this run", id=job_id))
    connection.execute(update(jobs).where(jobs.c.id == job_id).values(state=state))
    if not connection.scalar(select(func.count()).where(in_run)):
        connection.execute(update(runs).where(runs.c.id == run_id).values(ended_at=at))


def _log(
    connection: Connection, run_id: int, at: float, step: str, kind: EntryKind, data: Mapping[str, Any]
) -> LogEntry:
    data = dict(data)
    add = insert(log_entries).values(run_id=run_id, at=at, step=step, kind=kind, data=data)
    return LogEntry(connection.execute(add.returning(log_entries.c.id)).scalar_one(), at, step, kind, data)
