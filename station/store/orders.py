"""Orders. All that happens to one is a sealed event; `order_lines` and `order_items` only index them."""

import dataclasses
import json
from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy import ColumnElement, Connection, func, insert, select, update

from methods.inputs import brief, to_text
from methods.messages import MISSING, Message, Problem, refusal_of, refuse
from methods.stored import keys_of, restore
from station.models.jobs import Item, Job, JobState
from station.models.journal import stated
from station.models.orders import ITEM_STATES, HandBack, Order, OrderDetails, OrderItem, stands
from station.registers.entries import AccessLevel
from station.store import attachments
from station.store.jobs import add_jobs, job_from, take_from_queue
from station.store.ledger import Ledger, Writer, to_json
from station.store.records import LINES, searchable, summaries
from station.store.schema import jobs, order_events, order_items, order_lines, records
from station.words import local_time

#: The kinds of event.
DETAILS, RECEIVED, RETURNED, HANDED_BACK = "details", "received", "returned", "handed-back"


class Orders:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._database = ledger.database

    def get(self, number: str) -> Order:
        with self._database.reading() as connection:
            return by_number(connection, number)

    def of_job(self, job_id: int) -> Order | None:
        its = select(order_items.c.order_id).where(order_items.c.job_id == job_id)
        with self._database.reading() as connection:
            return next(iter(_whole(connection, order_lines.c.id.in_(its), 1)), None)

    def search(self, text: str = "", *, only_open: bool = False, limit: int = 50) -> list[Order]:
        """Newest first."""
        where = order_lines.c.open if only_open else order_lines.c.id > 0
        for word in searchable(text).split():
            where &= order_lines.c.search_text.contains(word, autoescape=True)
        with self._database.reading() as connection:
            return _whole(connection, where, limit)

    def create(self, details: OrderDetails, files: Mapping[str, bytes] | None = None) -> Order:
        """`files` has the bytes of the attached files, by digest."""
        with self._ledger.writing(AccessLevel.OPERATOR) as writer:
            day = details.received or local_time(writer.at).date()
            last = writer.connection.scalar(
                select(func.max(order_lines.c.sequence)).where(order_lines.c.year == day.year)
            )
            sequence = (last or 0) + 1
            number = f"{day.year}-{sequence:04}"
            order_id = (writer.connection.scalar(select(func.max(order_lines.c.id))) or 0) + 1
            line = {"id": order_id, "number": number, "year": day.year, "sequence": sequence}
            writer.connection.execute(insert(order_lines).values(**line, search_text="", open=True))
            order = Order(order_id, number, details.model_copy(update={"received": day}))
            return _describe(writer, order, files or {})

    def edit(self, number: str, details: OrderDetails, files: Mapping[str, bytes] | None = None) -> Order:
        with self._ledger.writing(AccessLevel.OPERATOR) as writer:
            order = by_number(writer.connection, number)
            details = details.model_copy(update={"received": details.received or order.details.received})
            return _describe(writer, dataclasses.replace(order, details=details), files or {})

    def receive(self, number: str, items: Sequence[Item]) -> list[Job]:
        """Queue all the items in this order, or none."""
        with self._ledger.writing(AccessLevel.OPERATOR) as writer:
            order = by_number(writer.connection, number)
            added = add_jobs(writer.connection, items)
            for job in added:
                writer.connection.execute(insert(order_items).values(job_id=job.id, order_id=order.id))
            _log(writer, order, RECEIVED, {"jobs": [[job.id, job.serial, job.condition] for job in added]})
            return added

    def return_unverified(self, number: str, job_ids: Sequence[int], reason: str) -> Order:
        with self._ledger.writing(AccessLevel.OPERATOR) as writer:
            order = by_number(writer.connection, number)
            take_from_queue(
                writer.connection, [one.job.id for one in chosen_items(order, job_ids)], JobState.CANCELLED
            )
            return _log(writer, order, RETURNED, {"jobs": list(job_ids), "reason": stated(reason)})

    def hand_back(self, number: str, to: str, job_ids: Sequence[int] | None = None) -> Order:
        """The named items, all or none. With none named, every item that is finished."""
        if not (to := to_text(to)):
            raise refuse("to", MISSING)
        with self._ledger.writing(AccessLevel.OPERATOR) as writer:
            order = by_number(writer.connection, number)
            if job_ids is None:
                here = [item for item in order.items if not item.hand_back]
                chosen = [item for item in here if item.finished] or here
            else:
                chosen = chosen_items(order, job_ids)
            if not chosen:
                raise refuse(number, Message("has nothing left to hand back"))
            require_finished([item for item in chosen if item.hand_back], leaving=True)
            require_finished(chosen)
            return _log(writer, order, HANDED_BACK, {"jobs": [item.job.id for item in chosen], "to": to})


def require_finished(items: Sequence[OrderItem], leaving: bool = False) -> None:
    """Refuse, each by name, the items that may not be printed or handed back."""
    problems = [
        Problem(f"{item.job.model} № {item.job.serial}", ITEM_STATES[item.state])
        for item in items
        if leaving or not item.finished
    ]
    if problems:
        raise refusal_of(problems, len(problems))


def by_number(connection: Connection, number: str) -> Order:
    if found := _whole(connection, order_lines.c.number == to_text(number), 1):
        return found[0]
    raise refuse("order", Message("there is no order {number}", number=brief(number)))


def chosen_items(order: Order, job_ids: Sequence[int]) -> list[OrderItem]:
    items = {item.job.id: item for item in order.items}
    for job_id in job_ids:
        if job_id not in items:
            raise refuse(order.number, Message("has no job {id}", id=job_id))
    return [items[job_id] for job_id in dict.fromkeys(job_ids)]


def _describe(writer: Writer, order: Order, files: Mapping[str, bytes]) -> Order:
    for one in order.details.files:
        attachments.keep(writer, order.number, one, files.get(one.sha256))
    return _log(writer, order, DETAILS, keys_of(order.details))


def _log(writer: Writer, order: Order, kind: str, data: Mapping[str, Any]) -> Order:
    """Seal an event, and bring the order's line up to date."""
    writer.add(
        order_events, order.number, order_id=order.id, number=order.number, kind=kind, data=to_json(data)
    )
    [order] = _whole(writer.connection, order_lines.c.id == order.id, 1)
    about = order.details
    words = (
        order.number,
        about.owner,
        about.payer,
        about.reference,
        *(one.job.serial for one in order.items),
    )
    line = update(order_lines).where(order_lines.c.id == order.id)
    writer.connection.execute(line.values(search_text=searchable(" ".join(words)), open=not order.closed))
    return order


def _whole(connection: Connection, where: ColumnElement[bool], limit: int) -> list[Order]:
    page = select(order_lines.c.id, order_lines.c.number).where(where).order_by(order_lines.c.id.desc())
    numbers = {row.id: row.number for row in connection.execute(page.limit(limit))}
    ids = list(numbers)
    details: dict[int, OrderDetails] = {}
    hand_backs: dict[int, list[HandBack]] = {one: [] for one in ids}
    reasons: dict[int, str] = {}
    events = select(order_events).where(order_events.c.order_id.in_(ids)).order_by(order_events.c.id)
    for event in connection.execute(events):
        data, parts = json.loads(event.data), hand_backs[event.order_id]
        if event.kind == DETAILS:
            details[event.order_id] = restore(OrderDetails, data)
        elif event.kind == RETURNED:
            reasons |= dict.fromkeys(data["jobs"], data["reason"])
        elif event.kind == HANDED_BACK:
            parts.append(HandBack(len(parts) + 1, event.at, event.author, data["to"], tuple(data["jobs"])))
    left = {job_id: part for parts in hand_backs.values() for part in parts for job_id in part.job_ids}

    theirs = select(order_items.c.job_id).where(order_items.c.order_id.in_(ids))
    lines = summaries(connection, LINES.where(records.c.job_id.in_(theirs)).order_by(records.c.id))
    standing = {line.job_id: line for line in lines if stands(line)}
    items: dict[int, list[OrderItem]] = {one: [] for one in ids}
    rows = select(jobs, order_items.c.order_id).join(order_items).where(order_items.c.order_id.in_(ids))
    for row in connection.execute(rows.order_by(jobs.c.id)):
        item = OrderItem(job_from(row), standing.get(row.id), reasons.get(row.id, ""), left.get(row.id))
        items[row.order_id].append(item)
    return [Order(one, numbers[one], details[one], (*items[one],), (*hand_backs[one],)) for one in ids]
