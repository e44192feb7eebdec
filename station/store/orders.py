"""Orders. All that happens to one is a sealed event; `order_lines` and `order_items` only index them."""

import contextlib
import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from sqlalchemy import Connection, Select, delete, func, insert, select, update

from methods.inputs import brief, to_text
from methods.messages import MISSING, Message, Problem, refuse, refuse_any
from methods.stored import keys_of, restore
from station.models.jobs import Item, Job, JobState
from station.models.journal import IN_FORCE, WITHDRAWN, Summary, readable, stated
from station.models.matching import same_owner
from station.models.orders import (
    ITEM_STATES,
    ItemState,
    Order,
    OrderDetails,
    OrderEvent,
    OrderItem,
    Step,
    stands,
)
from station.registers.entries import AccessLevel
from station.store import attachments, chronology, numbering, style
from station.store.jobs import add_jobs, job_from, jobs_from, take_from_queue
from station.store.ledger import Ledger, Writer, to_json
from station.store.order_log import HANDED_BACK, Story, as_received, stories
from station.store.order_search import matching
from station.store.queries import in_parts
from station.store.records import LINES, summaries
from station.store.schema import MAX_ID, jobs, order_events, order_items, order_lines, records
from station.words import local_time


class Orders:
    def __init__(self, ledger: Ledger, is_demo: Callable[[], bool] = lambda: False) -> None:
        """A demo lab is not held to the clock."""
        self._ledger = ledger
        self._database = ledger.database
        self._is_demo = is_demo

    def get(self, number: str) -> Order:
        with self._database.snapshot() as connection:
            return by_number(connection, number)

    def of_job(self, job_id: int) -> Order | None:
        its = select(order_items.c.order_id).where(order_items.c.job_id == job_id)
        return next(iter(self._found(its)), None) if abs(job_id) <= MAX_ID else None

    def search(self, text: str = "", *, only_open: bool = False, limit: int = 50) -> list[Order]:
        """By owner, payer, reference, contact, model, serial, or the number of the order or a document."""
        with self._database.snapshot() as connection:
            return _with_ids(connection, matching(connection, text, only_open, limit))

    def due(self, until: date) -> list[Order]:
        """Promised by that day, and with work still to do. The longest overdue is first."""
        promised = order_lines.c.promised
        query = select(order_lines.c.id).where(order_lines.c.open, promised <= until.isoformat())
        return [one for one in self._found(query.order_by(promised, order_lines.c.id)) if one.has_work]

    def received(self, since: date | None = None, until: date | None = None) -> list[Order]:
        """Received on these days or between them, oldest first. Only those are read whole."""
        stating = select(order_events.c.order_id, order_events.c.data).where(
            order_events.c.kind.in_([Step.OPENED, Step.EDITED])
        )
        first, last = (since or date.min).isoformat(), (until or date.max).isoformat()
        with self._database.snapshot() as connection, readable(order_events.name):
            rows = connection.execute(stating.order_by(order_events.c.id))
            days = {order_id: json.loads(data)["details"]["received"] for order_id, data in rows}
            return _with_ids(connection, [one for one, day in days.items() if first <= day <= last])

    def strays(self, owner: str) -> list[Job]:
        """This owner's queued jobs that are in no order."""
        loose = select(jobs).outerjoin(order_items).where(order_items.c.order_id.is_(None))
        with self._database.snapshot() as connection:
            rows = connection.execute(loose.where(jobs.c.state == JobState.QUEUED).order_by(jobs.c.id))
            return [job for job in map(job_from, rows) if same_owner(job.owner, owner)]

    def events(self, number: str) -> list[OrderEvent]:
        """Oldest first."""
        with self._database.snapshot() as connection:
            its = select(order_events).where(order_events.c.order_id == by_number(connection, number).id)
            rows = connection.execute(its.order_by(order_events.c.id)).all()
        found, serials = [], dict[int, str]()
        for row in rows:
            data = json.loads(row.data)
            job_ids = data.get("jobs", ())
            serials.update(zip(job_ids, (item["serial"] for item in data.get("items", ())), strict=False))
            named, note = tuple(serials[one] for one in job_ids), data.get("to") or data.get("reason", "")
            found.append(OrderEvent(row.at, row.author, Step(row.kind), named, note))
        return found

    def create(self, details: OrderDetails, files: Mapping[str, bytes] | None = None) -> Order:
        """`files` has the bytes of the attached files, by digest."""
        with self._writing() as writer:
            day = details.received or local_time(writer.at).date()
            details = self._dated(writer, details, day)
            sequence = numbering.next_order(writer.connection, day.year)
            number = style.order_number(writer.connection, day.year) or f"{day.year}-{sequence:04}"
            order_id = (writer.connection.scalar(select(func.max(order_lines.c.id))) or 0) + 1
            story = Story(order_id, number, day.year, sequence, keys_of(details))
            writer.connection.execute(insert(order_lines).values(story.line))
            writer.use_up({numbering.order_counter(day.year): sequence})
            _keep_files(writer, number, details, files)
            data = {"year": day.year, "sequence": sequence, "details": story.details}
            return _log(writer, Order(order_id, number, details), Step.OPENED, data)

    def edit(self, number: str, details: OrderDetails, files: Mapping[str, bytes] | None = None) -> Order:
        """A new owner becomes its items' too. Their records must name that owner already."""
        with self._changing(number) as (writer, order):
            details = self._dated(writer, details, details.received or order.details.received)
            if details == order.details:
                return order
            if details.owner != order.details.owner:
                _refuse_each(order.items, lambda item: _keeps_owner(item, details.owner))
                _give_to(writer.connection, [item.job.id for item in order.items], details.owner)
            _keep_files(writer, order.number, details, files)
            return _log(writer, order, Step.EDITED, {"details": keys_of(details)})

    def withdraw(self, number: str, reason: str) -> Order:
        """Close an order that has no items. Its number stays used."""
        with self._changing(number) as (writer, order):
            if order.items:
                raise refuse(order.number, Message("has items, so it cannot be withdrawn"))
            return _log(writer, order, Step.WITHDRAWN, {"reason": stated(reason)})

    def receive(self, number: str, items: Sequence[Item]) -> list[Job]:
        """Queue all the items in this order, or none."""
        with self._changing(number) as (writer, order):
            _require_owner(order, items)
            owned = [item.model_copy(update={"owner": order.details.owner}) for item in items]
            if added := add_jobs(writer.connection, owned):
                _enter(writer, order, added)
            return added

    def adopt(self, number: str, job_ids: Sequence[int]) -> Order:
        """Put in queued jobs that were received with no order."""
        with self._changing(number) as (writer, order):
            found = [_stray(writer.connection, job_id) for job_id in _some(order, job_ids)]
            _require_owner(order, found)
            _give_to(writer.connection, [job.id for job in found], order.details.owner)
            return _enter(writer, order, found)

    def remove(self, number: str, job_ids: Sequence[int], reason: str) -> Order:
        """Strike out queued items that were entered by mistake. They leave the queue too."""
        with self._changing(number) as (writer, order):
            chosen = _unqueue(writer, order, job_ids)
            writer.connection.execute(delete(order_items).where(order_items.c.job_id.in_(chosen)))
            return _log(writer, order, Step.REMOVED, {"jobs": chosen, "reason": stated(reason)})

    def return_unverified(self, number: str, job_ids: Sequence[int], reason: str) -> Order:
        """Take queued items off the queue. They are then handed back like the others."""
        with self._changing(number) as (writer, order):
            chosen = _unqueue(writer, order, job_ids)
            return _log(writer, order, Step.RETURNED, {"jobs": chosen, "reason": stated(reason)})

    def hand_back(self, number: str, to: str, job_ids: Sequence[int] | None = None) -> Order:
        """The named items, all or none. With none named, every item that is finished."""
        if not (to := to_text(to)):
            raise refuse("to", MISSING)
        with self._changing(number) as (writer, order):
            chosen = order.next_to_leave if job_ids is None else chosen_items(order, job_ids)
            if not chosen:
                raise refuse(order.number, Message("has nothing left to hand back"))
            _refuse_each(chosen, lambda item: _has_left(item) or _unfinished(item))
            serials = [item.job.serial for item in chosen]
            writer.note(HANDED_BACK, {"order": order.number, "to": to, "serials": serials})
            went_with = [item.record.id if item.record else None for item in chosen]
            data = {"jobs": [item.job.id for item in chosen], "records": went_with, "to": to}
            return _log(writer, order, Step.HANDED_BACK, data)

    def _found(self, ids: Select[Any]) -> list[Order]:
        with self._database.snapshot() as connection:
            return _whole(connection, ids)

    @contextlib.contextmanager
    def _writing(self) -> Iterator[Writer]:
        with self._ledger.writing(AccessLevel.OPERATOR) as writer:
            if not self._is_demo():
                chronology.require_trusted(writer.connection)
            yield writer

    @contextlib.contextmanager
    def _changing(self, number: str) -> Iterator[tuple[Writer, Order]]:
        with self._writing() as writer:
            order = by_number(writer.connection, number)
            if order.withdrawn_for:
                cause = Message("was withdrawn: {reason}", reason=brief(order.withdrawn_for, 200))
                raise refuse(order.number, cause)
            yield writer, order

    def _dated(self, writer: Writer, details: OrderDetails, received: date | None) -> OrderDetails:
        if received and not self._is_demo() and received > local_time(writer.at).date():
            raise refuse("received", Message("is in the future"))
        if received and details.promised and details.promised < received:
            raise refuse("promised", Message("is before the date received"))
        return details.model_copy(update={"received": received})


def require_finished(items: Sequence[OrderItem]) -> None:
    """Refuse, each by name, the items that may not be printed or handed back."""
    _refuse_each(items, _unfinished)


def by_number(connection: Connection, number: str) -> Order:
    typed = to_text(number).removeprefix("№").strip()
    its = select(order_lines.c.id).where(order_lines.c.number == typed)
    if found := _whole(connection, its):
        return found[0]
    raise refuse("order", Message("there is no order {number}", number=brief(number)))


def _name(item: Item) -> str:
    return f"{item.model} № {item.serial}"


def _refuse_each(items: Iterable[OrderItem], cause_of: Callable[[OrderItem], Message | None]) -> None:
    refuse_any(Problem(_name(item.job), cause) for item in items if (cause := cause_of(item)))


def _unfinished(item: OrderItem) -> Message | None:
    if item.state is ItemState.QUEUED:
        return Message("is not approved: it is still in the queue")
    if item.state is ItemState.IN_WORK:
        return Message("is not approved: it is still in work")
    if item.record and item.record.stage not in IN_FORCE:
        return Message("is not approved: its record {number} awaits approval", number=item.record.number)
    if item.record and not item.hand_back and _of_another(item.record, item.job.owner):
        return Message(
            "its record {number} names the owner {owner}. Change the order's owner, or correct the record",
            number=item.record.number,
            owner=brief(item.record.owner, 200),
        )
    return None


def _of_another(record: Summary, owner: str) -> bool:
    return bool(record.owner) and not same_owner(record.owner, owner)


def _has_left(item: OrderItem) -> Message | None:
    if not (part := item.hand_back):
        return None
    return Message("was handed back already, on {date} to {to}", date=local_time(part.at).date(), to=part.to)


def _not_queued(item: OrderItem) -> Message | None:
    if item.state is ItemState.QUEUED:
        return None
    return Message("is not in the queue; its state is “{state}”", state=ITEM_STATES[item.state])


def _keeps_owner(item: OrderItem, owner: str) -> Message | None:
    if item.state is ItemState.IN_WORK:
        return Message("is in work. Change the owner when its run has ended")
    if item.record and _of_another(item.record, owner):
        return Message(
            "its record {number} names the owner {owner}. Correct the record first",
            number=item.record.number,
            owner=brief(item.record.owner, 200),
        )
    return None


def _require_owner(order: Order, items: Iterable[Item]) -> None:
    """However it is quoted, spaced or capitalised."""
    owner = order.details.owner
    refuse_any(
        Problem(
            _name(item),
            Message(
                "belongs to {owner}, but order {number} is for {other}",
                owner=brief(item.owner, 200),
                number=order.number,
                other=brief(owner, 200),
            ),
        )
        for item in items
        if not same_owner(item.owner, owner)
    )


def _give_to(connection: Connection, job_ids: Sequence[int], owner: str) -> None:
    for job_id, item in connection.execute(
        select(jobs.c.id, jobs.c["item"]).where(jobs.c.id.in_(job_ids))
    ).all():
        connection.execute(update(jobs).where(jobs.c.id == job_id).values(item=item | {"owner": owner}))


def _stray(connection: Connection, job_id: int) -> Job:
    query = select(jobs, order_lines.c.number).select_from(jobs.outerjoin(order_items).outerjoin(order_lines))
    row = connection.execute(query.where(jobs.c.id == job_id)).first() if abs(job_id) <= MAX_ID else None
    if row is None or row.state != JobState.QUEUED:
        raise refuse("", Message("Job {id} is not in the queue", id=job_id))
    if row.number:
        raise refuse(_name(job_from(row)), Message("is in order {number} already", number=row.number))
    return job_from(row)


def _some(order: Order, job_ids: Sequence[int]) -> list[int]:
    if not job_ids:
        raise refuse(order.number, Message("no item is chosen"))
    return list(dict.fromkeys(job_ids))


def chosen_items(order: Order, job_ids: Sequence[int]) -> list[OrderItem]:
    items = {item.job.id: item for item in order.items}
    for job_id in job_ids:
        if job_id not in items:
            raise refuse(order.number, Message("has no job {id}", id=job_id))
    return [items[job_id] for job_id in _some(order, job_ids)]


def _unqueue(writer: Writer, order: Order, job_ids: Sequence[int]) -> list[int]:
    _refuse_each(items := chosen_items(order, job_ids), _not_queued)
    take_from_queue(writer.connection, chosen := [item.job.id for item in items], JobState.CANCELLED)
    return chosen


def _enter(writer: Writer, order: Order, added: Sequence[Job]) -> Order:
    writer.connection.execute(
        insert(order_items), [{"job_id": job.id, "order_id": order.id} for job in added]
    )
    items = [as_received(job.model_dump(mode="json")) for job in added]
    return _log(writer, order, Step.RECEIVED, {"jobs": [job.id for job in added], "items": items})


def _keep_files(
    writer: Writer, number: str, details: OrderDetails, files: Mapping[str, bytes] | None
) -> None:
    for one in details.files:
        attachments.keep(writer, number, one, (files or {}).get(one.sha256))


def _log(writer: Writer, order: Order, step: Step, data: Mapping[str, Any]) -> Order:
    """Seal an event, and bring the order's line up to date."""
    writer.add(
        order_events, order.number, order_id=order.id, number=order.number, kind=step, data=to_json(data)
    )
    [story] = stories(writer.connection, [order.id])
    writer.connection.execute(update(order_lines).where(order_lines.c.id == order.id).values(story.line))
    return _with_work(writer.connection, [story])[0]


def _whole(connection: Connection, ids: Select[Any]) -> list[Order]:
    """The orders whose ids the query gives, in its order."""
    return _with_ids(connection, connection.scalars(ids).all())


def _with_ids(connection: Connection, ids: Sequence[int]) -> list[Order]:
    found: list[Order] = []
    with readable(order_events.name):
        for some in in_parts(ids):
            told = {story.id: story for story in stories(connection, some)}
            found += _with_work(connection, [told[one] for one in some])
    return found


def _with_work(connection: Connection, told: Sequence[Story]) -> list[Order]:
    theirs = select(order_items.c.job_id).where(order_items.c.order_id.in_([story.id for story in told]))
    lines = summaries(connection, LINES.where(records.c.job_id.in_(theirs)).order_by(records.c.id))
    standing = {line.job_id: line for line in lines if stands(line)}
    withdrawn = {line.id: line for line in lines if line.stage in WITHDRAWN}
    held = {
        job.id: job for job in jobs_from(connection.execute(select(jobs).where(jobs.c.id.in_(theirs))).all())
    }

    def order_of(story: Story) -> Order:
        left = {job_id: part for part in story.hand_backs for job_id in part.job_ids}
        items = tuple(
            OrderItem(
                held[job_id],
                None if job_id in story.returned_for else standing.get(job_id),
                story.returned_for.get(job_id, ""),
                left.get(job_id),
                withdrawn.get(story.left_with.get(job_id) or 0),
            )
            for job_id in story.items
        )
        details = restore(OrderDetails, story.details)
        return Order(story.id, story.number, details, items, (*story.hand_backs,), story.withdrawn_for)

    return [*map(order_of, told)]
