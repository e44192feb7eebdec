"""Reading the journal."""

import datetime
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from sqlalchemy import ColumnElement, Select, func, or_, select

from methods.inputs import brief, cyrillic_code
from methods.results import Verdict
from reports.paperwork import Means
from station.journal import IN_FORCE, WITHDRAWN, Event, Record, Search, Stage, Summary
from station.store.bulk import in_parts
from station.store.database import Database
from station.store.lines import LINES, no_record, summaries, typed
from station.store.schema import record_bodies, record_events, record_means, records

_WHOLE = LINES.add_columns(record_bodies.c.worksheet, record_bodies.c.result, record_bodies.c.paperwork)
_AT_A_TIME = 200
_FEW = 2000


class Records:
    def __init__(self, database: Database) -> None:
        self._database = database

    def get(self, record_id: int) -> Record:
        if found := self._whole(records.c.id == record_id):
            return found[0]
        raise no_record(record_id)

    def each(self, record_ids: Sequence[int]) -> Iterator[Record]:
        """These records in this order, holding few in memory at once."""
        for wanted in in_parts(record_ids, _AT_A_TIME):
            found = {record.id: record for record in self._whole(records.c.id.in_(wanted))}
            yield from (found.get(record_id) or self.get(record_id) for record_id in wanted)

    def by_number(self, number: str) -> Record:
        """`2026-00017` is the newest revision of that record, and `2026-00017/1` its first."""
        if parts := re.fullmatch(r"([0-9]{4})-([0-9]{1,9})(?:/([0-9]{1,4}))?", number.strip()):
            found = self._whole(records.c.year == int(parts[1]), records.c.sequence == int(parts[2]))
            if found := [one for one in found if not parts[3] or one.revision == int(parts[3])]:
                return max(found, key=lambda one: one.revision)
        raise no_record(brief(number))

    def search(self, search: Search, limit: int | None = None, offset: int = 0) -> list[Summary]:
        keys: list[ColumnElement[Any]] = [] if search.sort == "number" else [records.c[search.sort]]
        if search.sort == "span":
            keys.insert(0, func.length(records.c.span))  # So that 990 comes before 1010.
        order = [key.desc() if search.descending else key for key in (*keys, records.c.id)]
        # The page is chosen from the indexes, and only then are its lines read.
        page = select(records.c.id).where(*_conditions(search))
        if search.text and keys:
            # Walking the whole journal in another order to find a few lines is slower than sorting them.
            with self._database.reading() as connection:
                few = connection.scalars(page.limit(_FEW + 1)).all()
            if len(few) <= _FEW:
                page = select(records.c.id).where(records.c.id.in_(few))
        page = page.order_by(*order).limit(limit).offset(offset)
        return self._lines(LINES.where(records.c.id.in_(page.correlate(None))).order_by(*order))

    def first_page(self, search: Search, limit: int) -> tuple[list[Summary], int]:
        """The first lines, and how many there are in all."""
        lines = self.search(search, limit)
        return lines, len(lines) if len(lines) < limit else self.count(search)

    def count(self, search: Search) -> int:
        query = select(func.count()).select_from(records).where(*_conditions(search))
        with self._database.reading() as connection:
            return connection.execute(query).scalar_one()

    def of_run(self, run_id: int) -> list[Record]:
        return self._whole(records.c.run_id == run_id, records.c.stage != Stage.REPLACED)

    def revisions(self, of: Summary) -> list[Summary]:
        same = (records.c.year == of.year, records.c.sequence == of.sequence)
        return self._lines(LINES.where(*same).order_by(records.c.revision))

    def events(self, record_id: int) -> list[Event]:
        query = select(record_events).where(record_events.c.record_id == record_id)
        with self._database.reading() as connection:
            return [
                Event(row.at, row.author, Stage(row.stage), row.batch_id, row.arshin_id, row.note)
                for row in connection.execute(query.order_by(record_events.c.id))
            ]

    def history(self, of: Summary) -> list[Record]:
        """Every standing record of the same instrument for the same owner, oldest first.

        Serial numbers repeat between makers and years, so the owner counts: its words, however they were
        quoted, spaced or capitalised.
        """
        alike = self._whole(
            *(records.c[name] == getattr(of, name) for name in ("serial", "model", "span")),
            or_(records.c.stage.not_in(WITHDRAWN), records.c.id == of.id),
        )
        return [record for record in alike if _name_words(record.owner) == _name_words(of.owner)]

    def relying_on(
        self,
        versions: Iterable[Means],
        since: datetime.date | None = None,
        until: datetime.date | None = None,
    ) -> list[Summary]:
        """Every record that cites a standard, under any of the names and numbers that it has had."""
        marks = {mark for version in versions for mark in marks_of(version)}
        citing = select(record_means.c.record_id).where(record_means.c.mark.in_(marks))
        within = _conditions(Search(since=since, until=until))
        return self._lines(LINES.where(records.c.id.in_(citing), *within).order_by(records.c.id))

    def running_out(self, since: datetime.date, until: datetime.date) -> list[Summary]:
        """Verifications whose validity ends in this span, of instruments that have had no later one."""
        ending = (records.c.valid_until.between(since, until), records.c.stage.in_(IN_FORCE))
        later = records.alias()
        renewals = select(records.c.id, records.c.owner, later.c.owner).where(
            *ending,
            *(later.c[name] == records.c[name] for name in ("serial", "model", "span")),
            later.c.date > records.c.date,
            later.c.verdict != Verdict.VOID,
            later.c.stage.not_in(WITHDRAWN),
        )
        with self._database.reading() as connection:
            found = connection.execute(renewals).all()
        renewed = {record_id for record_id, was, now in found if _name_words(was) == _name_words(now)}
        lines = self._lines(LINES.where(*ending).order_by(records.c.id))
        return [line for line in lines if line.id not in renewed]

    def _lines(self, query: Select[Any]) -> list[Summary]:
        with self._database.reading() as connection:
            return summaries(connection, query)

    def _whole(self, *conditions: ColumnElement[bool]) -> list[Record]:
        query = _WHOLE.join(record_bodies).where(*conditions).order_by(records.c.date, records.c.id)
        with self._database.reading() as connection:
            return [Record(*typed(row[:-3]), *map(json.loads, row[-3:])) for row in connection.execute(query)]


def searchable(text: str) -> str:
    """Folded here because SQLite knows letter case only for ASCII."""
    return cyrillic_code(text).replace("Ё", "Е").replace("\0", "")


def marks_of(means: Means) -> set[str]:
    """What a standard is known by: its serial number with its title, and with its registry number."""
    return {searchable(f"{name}|{means.serial}") for name in (means.title, means.registry_number) if name}


def _name_words(name: str) -> list[str]:
    return sorted(re.findall(r"\w+", searchable(name)))


def _conditions(search: Search) -> list[ColumnElement[bool]]:
    found = [
        records.c.search_text.contains(word, autoescape=True) for word in searchable(search.text).split()
    ]
    if search.verdict:
        found.append(records.c.verdict == search.verdict)
    if search.method:
        found.append(records.c.method == search.method)
    if search.since:
        found.append(records.c.date >= search.since)
    if search.until:
        found.append(records.c.date <= search.until)
    if search.stages:
        found.append(records.c.stage.in_(search.stages))
    if search.for_fgis is not None:
        found.append(records.c.for_fgis == search.for_fgis)
    return found
