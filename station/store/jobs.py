"""The queue of instruments received."""

import time
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from sqlalchemy import Connection, Row, insert, select, update

from methods.inputs import brief, not_one_of
from methods.messages import Message, Problem, refuse, refuse_any
from methods.stored import restore
from station.models.jobs import Item, Job, JobState, check_receivable
from station.registers.entries import AccessLevel
from station.store.ledger import Ledger
from station.store.queries import types_in_force
from station.store.schema import MAX_ID, jobs, order_items, order_lines


class Jobs:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._database = ledger.database

    def receive(self, items: Sequence[Item]) -> list[Job]:
        """Queue all the items, or none if one of them is in the lab already."""
        with self._database.writing() as connection:
            self._ledger.access.check(connection, AccessLevel.OPERATOR)
            return add_jobs(connection, items)

    def queued(self) -> list[Job]:
        with self._database.reading() as connection:
            query = select(jobs).where(jobs.c.state == JobState.QUEUED).order_by(jobs.c.id)
            types = types_in_force(connection)
            return [types.described(job_from(row)) for row in connection.execute(query)]

    def waiting(self) -> list[Job]:
        """Those in the queue, and those in a guided run."""
        with self._database.reading() as connection:
            query = select(jobs).where(jobs.c.state.in_([JobState.QUEUED, JobState.RUNNING]))
            types = types_in_force(connection)
            return [types.described(job_from(row)) for row in connection.execute(query.order_by(jobs.c.id))]

    def set_type(self, job_ids: Sequence[int], name: str) -> None:
        """Say which type queued hydrometers are of, by its key, number or title."""
        with self._database.writing() as connection:
            self._ledger.access.check(connection, AccessLevel.OPERATOR)
            types = types_in_force(connection)
            queued = {
                row.id: row for row in connection.execute(select(jobs).where(jobs.c.state == JobState.QUEUED))
            }
            for job_id in job_ids:
                if job_id not in queued:
                    raise refuse("", Message("Job {id} is not in the queue", id=job_id))
                item = restore(Item, queued[job_id].item)
                item = types.described(item.model_copy(update={"type_key": "", "type_number": name}))
                if not item.type_key:
                    fitting = types.fitting("", item.model, item.ends)
                    raise not_one_of("type", name, (one.key for one in fitting))
                connection.execute(
                    update(jobs).where(jobs.c.id == job_id).values(item=item.model_dump(mode="json"))
                )

    def owners(self) -> list[str]:
        """Everyone who has brought an instrument."""
        with self._database.reading() as connection:
            return sorted(connection.scalars(select(jobs.c["item"]["owner"].as_string()).distinct()))

    def cancel(self, job_ids: Sequence[int]) -> None:
        """For jobs with no order. An order must account for each of its items."""
        with self._database.writing() as connection:
            self._ledger.access.check(connection, AccessLevel.OPERATOR)
            take_from_queue(connection, job_ids, JobState.CANCELLED)
            ordered = select(jobs, order_lines.c.number).select_from(jobs.join(order_items).join(order_lines))
            refuse_any(
                Problem(
                    job_from(row).serial,
                    Message(
                        "is in order {number}. Return it unverified there, with a reason", number=row.number
                    ),
                )
                for row in connection.execute(ordered.where(jobs.c.id.in_(job_ids)).order_by(jobs.c.id))
            )


def add_jobs(connection: Connection, items: Sequence[Item]) -> list[Job]:
    for item in items:
        check_receivable(item)
    items = [*map(types_in_force(connection).received, items)]
    waiting = select(jobs).where(jobs.c.state.in_([JobState.QUEUED, JobState.RUNNING]))
    present = {_identity(job_from(row)) for row in connection.execute(waiting)}
    if twice := [item.serial for item in items if _identity(item) in present]:
        cause = Message("already in the queue: {serials}", serials=brief(", ".join(twice)))
        raise refuse("serials", cause)
    add = insert(jobs).values(received_at=time.time(), state=JobState.QUEUED).returning(jobs)
    return [job_from(connection.execute(add, {"item": item.model_dump(mode="json")}).one()) for item in items]


def take_from_queue(connection: Connection, job_ids: Sequence[int], state: JobState) -> None:
    for job_id in job_ids:
        change = update(jobs).where(jobs.c.id == job_id, jobs.c.state == JobState.QUEUED).values(state=state)
        if abs(job_id) > MAX_ID or not connection.execute(change).rowcount:
            raise refuse("", Message("Job {id} is not in the queue", id=job_id))


def job_from(row: Row[Any]) -> Job:
    return next(jobs_from([row]))


def jobs_from(rows: Iterable[Row[Any]]) -> Iterator[Job]:
    """A type's description is most of a job, so one that many jobs share is read once."""
    seen: dict[str, list[tuple[Any, Job]]] = defaultdict(list)
    for row in rows:
        keys = {**row.item, "id": row.id, "received_at": row.received_at, "state": row.state}
        stored, kin = keys.get("description"), seen[f"{keys.get('model')} {keys.get('range_kg_m3')}"]
        if alike := next((job for its, job in kin if its == stored), None):
            yield restore(Job, keys | {"description": None}).model_copy(
                update={"description": alike.description}
            )
        else:
            kin.append((stored, job := restore(Job, keys)))
            yield job


def _identity(item: Item) -> tuple[object, ...]:
    return (*item.kin, item.serial.casefold())
