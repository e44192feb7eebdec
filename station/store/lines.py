"""The journal's lines and their paperwork, read inside the caller's transaction."""

import dataclasses
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from pydantic_core import from_json
from sqlalchemy import Connection, Select, select

from methods.inputs import M
from methods.messages import InputError, Message, refuse
from methods.paperwork import Paperwork
from methods.results import Verdict
from methods.stored import restore
from station.models.journal import Stage, Summary, readable
from station.store.queries import among, in_parts
from station.store.schema import record_bodies, records

_NAMES = [field.name for field in dataclasses.fields(Summary)]
_VERDICT, _STAGE = _NAMES.index("verdict"), _NAMES.index("stage")

#: Selects the fields of `Summary`, in their order.
LINES = select(*(records.c[name] for name in _NAMES))


def typed(row: Iterable[Any]) -> list[Any]:
    """A row that begins as those of `LINES` do, with its words turned into enums."""
    values = list(row)
    values[_VERDICT], values[_STAGE] = Verdict(values[_VERDICT]), Stage(values[_STAGE])
    return values


def summaries(connection: Connection, query: Select[Any]) -> list[Summary]:
    """`query` is made from `LINES`."""
    return [Summary(*typed(row)) for row in connection.execute(query).all()]


def no_record(number: object) -> InputError:
    return refuse("", Message("There is no record {number}", number=number))


def lines(connection: Connection, record_ids: Iterable[int]) -> list[Summary]:
    """These records in this order, each once."""
    wanted, found = list(dict.fromkeys(record_ids)), dict[int, Summary]()
    for some in in_parts(wanted):
        query = LINES.where(among(connection, records.c.id, some))
        found |= {line.id: line for line in summaries(connection, query)}
    if absent := [key for key in wanted if key not in found]:
        raise no_record(absent[0])
    return [found[key] for key in wanted]


def papers(connection: Connection, of: Sequence[Summary]) -> Iterator[tuple[Summary, Paperwork]]:
    """Each record's paperwork as recorded, without reading its worksheet or result.

    Neighbours mostly share their lab, verifier and standards, so a value is read only when it changes.
    """
    query = select(record_bodies.c.id, record_bodies.c.paperwork)
    before: dict[str, Any] = {}
    paper = Paperwork()
    for some in in_parts(of):
        rows = connection.execute(
            query.where(among(connection, record_bodies.c.id, [one.id for one in some]))
        )
        stored = {row.id: row.paperwork for row in rows.all()}
        for one in some:
            with readable(one.number):
                keys = dict(from_json(stored[one.id]))
                paper, before = _updated(paper, before, keys), keys
            yield one, paper


def _updated(model: M, before: dict[str, Any], now: dict[str, Any]) -> M:
    """What `restore` makes of `now`, given that it made `model` of `before`."""
    if now.keys() != before.keys():
        return restore(type(model), now)
    changed = {name: value for name, value in now.items() if value != before[name]}
    update = {}
    if isinstance(model, Paperwork) and isinstance(changed.get("subject"), dict):
        update["subject"] = _updated(model.subject, before["subject"], changed.pop("subject"))
    fresh = restore(type(model), changed)
    return model.model_copy(update=update | {name: getattr(fresh, name) for name in changed})
