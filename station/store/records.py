"""Reading the journal: whole records, and lines or paperwork inside a caller's transaction."""

import dataclasses
import datetime
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from pydantic_core import from_json
from sqlalchemy import ColumnElement, Connection, FunctionElement, Integer, Row, Select, func, or_, select
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.compiler import SQLCompiler

from methods.inputs import M, brief, cyrillic_code
from methods.messages import InputError, Message, refuse
from methods.paperwork import Means, Paperwork
from methods.results import Verdict
from methods.stored import restore
from station.models.journal import (
    IN_FORCE,
    WITHDRAWN,
    Event,
    Record,
    Search,
    Stage,
    Summary,
    readable,
    record_number,
)
from station.models.matching import serial_key
from station.models.sealed import result_keys, with_tables_shared
from station.store.database import Database
from station.store.queries import among, in_parts
from station.store.schema import record_bodies, record_events, record_means, records

_NAMES = [field.name for field in dataclasses.fields(Summary)]
_VERDICT, _STAGE = _NAMES.index("verdict"), _NAMES.index("stage")

#: Selects the fields of `Summary`, in their order.
LINES = select(*(records.c[name] for name in _NAMES))
_WHOLE = LINES.add_columns(record_bodies.c.worksheet, record_bodies.c.result, record_bodies.c.paperwork)
_AT_A_TIME = 200
_FEW = 2000
_FEW_SERIALS = 20
_Conditions = list[ColumnElement[bool]]


class Place(FunctionElement[int]):
    """Where a word is in a text, or 0. LIKE takes up to twice as long over Cyrillic."""

    type = Integer()
    inherit_cache = True


@compiles(Place)
def _place_in_sql(element: Place, compiler: SQLCompiler, **options: Any) -> str:
    name = "instr" if compiler.dialect.name == "sqlite" else "strpos"
    return f"{name}({compiler.process(element.clauses, **options)})"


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
        with self._database.reading() as connection:
            return _page(connection, search, _narrowed(connection, search), limit, offset)

    def first_page(self, search: Search, limit: int) -> tuple[list[Summary], int]:
        """The first lines, and how many there are in all. No line's text is searched twice for that."""
        with self._database.reading() as connection:
            conditions = _narrowed(connection, search)
            page = _page(connection, search, conditions, limit)
            if len(page) < limit or not page:
                return page, len(page)
            if not search.text or search.sort != "number":
                return page, _count(connection, conditions)
            rest = records.c.id < page[-1].id if search.descending else records.c.id > page[-1].id
            return page, len(page) + _count(connection, [*conditions, rest])

    def count(self, search: Search) -> int:
        with self._database.reading() as connection:
            return _count(connection, _conditions(search))

    def of_run(self, run_id: int) -> list[Record]:
        return self._whole(records.c.run_id == run_id, records.c.stage != Stage.REPLACED)

    def revisions(self, of: Summary) -> list[Summary]:
        with self._database.reading() as connection:
            return revisions(connection, of)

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
        return [record for record in alike if name_words(record.owner) == name_words(of.owner)]

    def of_serials(self, serials: Sequence[str]) -> list[Summary]:
        """The standing records of these serial numbers, however they were typed, newest first."""
        wanted = {serial_key(serial) for serial in serials} - {""}
        # Digits are typed one way only, so they narrow the walk over the index of serial numbers.
        digits = {max(re.findall("[0-9]+", serial), key=len, default="") for serial in serials}
        spellings = select(records.c.serial).distinct()
        if 0 < len(digits) <= _FEW_SERIALS:
            spellings = spellings.where(or_(*(Place(records.c.serial, one) > 0 for one in digits)))
        with self._database.reading() as connection:
            spelt = [one for one in connection.scalars(spellings).all() if serial_key(one) in wanted]
            queries = (LINES.where(records.c.serial.in_(some)) for some in in_parts(spelt))
            found = [line for query in queries for line in summaries(connection, query)]
        standing = (line for line in found if line.stage not in WITHDRAWN)
        return sorted(standing, key=lambda line: (line.date, line.id), reverse=True)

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
            (later.c.date > records.c.date)
            | ((later.c.date == records.c.date) & (later.c.sequence > records.c.sequence)),
            later.c.verdict != Verdict.VOID,
            later.c.stage.not_in(WITHDRAWN),
        )
        with self._database.reading() as connection:
            found = connection.execute(renewals).all()
        renewed = {record_id for record_id, was, now in found if name_words(was) == name_words(now)}
        lines = self._lines(LINES.where(*ending).order_by(records.c.id))
        return [line for line in lines if line.id not in renewed]

    def _lines(self, query: Select[Any]) -> list[Summary]:
        with self._database.reading() as connection:
            return summaries(connection, query)

    def _whole(self, *conditions: ColumnElement[bool]) -> list[Record]:
        query = _WHOLE.join(record_bodies).where(*conditions).order_by(records.c.date, records.c.id)
        with self._database.reading() as connection:
            return [*map(_record, connection.execute(query))]


def _record(row: Row[Any]) -> Record:
    with readable(record_number(row.year, row.sequence, row.revision)):
        worksheet, result, paperwork = map(json.loads, row[-3:])
        body = with_tables_shared(worksheet), result_keys(result), paperwork, result
        return Record(*typed((*row[:-3], *body)))


def searchable(text: str) -> str:
    """Folded here because SQLite knows letter case only for ASCII."""
    return cyrillic_code(text).replace("Ё", "Е").replace("\0", "")


def marks_of(means: Means) -> set[str]:
    """What a standard is known by: its serial number with its title, and with its registry number."""
    return {searchable(f"{name}|{means.serial}") for name in (means.title, means.registry_number) if name}


def name_words(name: str) -> list[str]:
    return sorted(re.findall(r"\w+", searchable(name)))


def _page(
    connection: Connection, search: Search, conditions: _Conditions, limit: int | None, offset: int = 0
) -> list[Summary]:
    """The page is chosen from the indexes, and only then are its lines read."""
    keys: list[ColumnElement[Any]] = [] if search.sort == "number" else [records.c[search.sort]]
    if search.sort == "span":
        keys.insert(0, func.length(records.c.span))  # So that 990 comes before 1010.
    order = [key.desc() if search.descending else key for key in (*keys, records.c.id)]
    page = select(records.c.id).where(*conditions).order_by(*order).limit(limit).offset(offset)
    return summaries(connection, LINES.where(records.c.id.in_(page.correlate(None))).order_by(*order))


def _count(connection: Connection, conditions: _Conditions) -> int:
    return connection.execute(select(func.count()).select_from(records).where(*conditions)).scalar_one()


def _narrowed(connection: Connection, search: Search) -> _Conditions:
    """Walking the whole journal in another order to find a few lines is slower than sorting them."""
    conditions = _conditions(search)
    if search.text and search.sort != "number":
        few = connection.scalars(select(records.c.id).where(*conditions).limit(_FEW + 1)).all()
        if len(few) <= _FEW:
            return [records.c.id.in_(few)]
    return conditions


def _conditions(search: Search) -> _Conditions:
    # A word with a digit is the rarest and the quickest to look for, so it goes first.
    words = sorted(
        dict.fromkeys(searchable(search.text).split()), key=lambda word: not re.search(r"\d", word)
    )
    found: _Conditions = [Place(records.c.search_text, word) > 0 for word in words]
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


#: A mass names its lab density, and a lab density its instrument's verification.
_KEYS = ("record", "verification")
_CITED = re.compile(rf'"(?:{"|".join(_KEYS)})": ?"([0-9]{{4}}-[0-9/]+)"')


def cited_in(worksheet_json: str) -> list[str]:
    return list(dict.fromkeys(_CITED.findall(worksheet_json)))


def citations(database: Database, since: datetime.date) -> dict[int, list[str]]:
    """The numbers that each standing record of this date or later cites, by its id."""
    worksheet = record_bodies.c.worksheet
    query = (
        select(records.c.id, worksheet)
        .join(record_bodies)
        .where(~records.c.for_fgis, records.c.date >= since, records.c.stage.not_in(WITHDRAWN))
        .where(or_(*(worksheet.contains(f'"{key}":') for key in _KEYS)))
    )
    with database.reading() as connection:
        return {
            record_id: found for record_id, text in connection.execute(query) if (found := cited_in(text))
        }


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


def revisions(connection: Connection, of: Summary) -> list[Summary]:
    """All under a record's number, oldest first."""
    same = select(records.c.id).where(records.c.year == of.year, records.c.sequence == of.sequence)
    return sorted(lines(connection, connection.scalars(same).all()), key=lambda one: one.revision)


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
