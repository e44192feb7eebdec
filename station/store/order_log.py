"""An order's sealed events: what they add up to, the index that repeats them, and its audit."""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

from sqlalchemy import Connection, Row, select

from methods.inputs import code_key
from methods.messages import Message, Problem
from station.models.jobs import JobState
from station.models.orders import HandBack, Step
from station.store.records import searchable
from station.store.schema import jobs, order_events, order_items, order_lines

#: The lab event that shows a hand-back in the lab's log.
HANDED_BACK = "hand-back"

_PLAIN = str.maketrans(dict.fromkeys("«»“”„\"'№#,;()", " ") | dict.fromkeys("‐‑‒–—―−", "-"))
_ROWS_AT_A_TIME = 500


def words_of(text: str) -> list[str]:
    """Each once, whatever the case, keyboard layout, quotes or dashes."""
    words = (word.strip(".") for word in searchable(text).translate(_PLAIN).split())
    return [word for word in dict.fromkeys(words) if word]


def as_received(item: Mapping[str, Any]) -> dict[str, Any]:
    """What is sealed of a job's item. Its type may be named later, and its owner is the order's."""
    ends = item.get("range_kg_m3") or item.get("scale_range")
    return {key: item.get(key, "") for key in ("work", "model", "serial", "condition")} | {"ends": ends}


@dataclass
class Story:
    """One order, by its events alone."""

    id: int
    number: str
    year: int = 0
    sequence: int = 0
    details: Mapping[str, Any] = field(default_factory=dict)
    #: By job id, as are `returned_for` and `left_with`.
    items: dict[int, Mapping[str, Any]] = field(default_factory=dict)
    returned_for: dict[int, str] = field(default_factory=dict)
    #: The id of the record that each item left the lab with, or None if it had none.
    left_with: dict[int, int | None] = field(default_factory=dict)
    hand_backs: list[HandBack] = field(default_factory=list)
    withdrawn_for: str = ""

    def add(self, event: Row[Any]) -> None:
        data = json.loads(event.data)
        match event.kind:
            case Step.OPENED:
                self.year, self.sequence, self.details = data["year"], data["sequence"], data["details"]
            case Step.EDITED:
                self.details = data["details"]
            case Step.RECEIVED:
                self.items.update(zip(data["jobs"], data["items"], strict=True))
            case Step.REMOVED:
                for job_id in data["jobs"]:
                    del self.items[job_id]
            case Step.RETURNED:
                self.returned_for |= dict.fromkeys(data["jobs"], data["reason"])
            case Step.HANDED_BACK:
                self.left_with.update(zip(data["jobs"], data["records"], strict=True))
                part = len(self.hand_backs) + 1
                self.hand_backs.append(HandBack(part, event.at, event.author, data["to"], (*data["jobs"],)))
            case Step.WITHDRAWN:
                self.withdrawn_for = data["reason"]

    @property
    def line(self) -> dict[str, Any]:
        """Its row of `order_lines`. Each word of the search text has a space on either side."""
        said = [self.details.get(key, "") for key in ("owner", "payer", "reference", "contact")]
        said += [item[key] for item in self.items.values() for key in ("model", "serial")]
        all_left = self.items and self.items.keys() <= self.left_with.keys()
        return {
            "id": self.id,
            "number": self.number,
            "search_text": f" {' '.join(words_of(' '.join((self.number, *said))))} ",
            "year": self.year,
            "sequence": self.sequence,
            "open": not (all_left or self.withdrawn_for),
            "promised": self.details.get("promised"),
        }


def stories(connection: Connection, order_ids: Iterable[int] | None = None) -> Iterator[Story]:
    """Of these orders, or of all."""
    query = select(order_events).order_by(order_events.c.order_id, order_events.c.id)
    if order_ids is None:
        query = query.execution_options(yield_per=_ROWS_AT_A_TIME)
    else:
        query = query.where(order_events.c.order_id.in_(order_ids))
    for key, events in groupby(connection.execute(query), lambda event: (event.order_id, event.number)):
        story = Story(*key)
        for event in events:
            story.add(event)
        yield story


def story_of(connection: Connection, job_id: int | None) -> Story | None:
    """Of the order that holds this job."""
    order_ids = connection.scalars(select(order_items.c.order_id).where(order_items.c.job_id == job_id)).all()
    return next(iter([*stories(connection, order_ids)]), None) if order_ids else None


def faults(connection: Connection) -> Iterator[Problem]:
    """Where the index of orders, or an item's job, disagrees with the sealed events."""
    lines = {row.id: row._asdict() for row in connection.execute(select(order_lines))}
    held: dict[int, dict[int, object]] = {}
    query = select(order_items, jobs.c.state, jobs.c["item"]).outerjoin(jobs)
    for job_id, order_id, state, item in connection.execute(
        query.execution_options(yield_per=_ROWS_AT_A_TIME)
    ):
        held.setdefault(order_id, {})[job_id] = isinstance(item, dict) and _facts(
            as_received(item), item.get("owner"), state == JobState.CANCELLED
        )
    for story in stories(connection):
        if not story.details:
            continue  # Its first event is gone, which the seals show.
        if lines.pop(story.id, None) != story.line:
            yield Problem(story.number, Message("its place in the index of orders was changed"))
        found = held.get(story.id, {})
        for job_id, item in story.items.items():
            if found.pop(job_id, None) != _facts(item, story.details["owner"], job_id in story.returned_for):
                cause = Message("its item № {serial} is not as it was received", serial=item["serial"])
                yield Problem(story.number, cause)
        for job_id in found:
            yield Problem(story.number, Message("holds job {id}, which it never received", id=job_id))
    for line in lines.values():
        yield Problem(str(line["number"]), Message("is in the index of orders, but was never opened"))


def _facts(item: Mapping[str, Any], owner: object, returned: bool) -> object:
    """Naming a type may respell the model."""
    return (
        *(item[key] for key in ("work", "serial", "condition", "ends")),
        code_key(str(item["model"])),
        owner,
        returned,
    )
