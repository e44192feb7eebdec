"""The journal: finished verifications, numbered without gaps within each year."""

import dataclasses
import datetime
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sqlalchemy import ColumnElement, Row, func, insert, select

from methods.inputs import brief, cyrillic_code, parse
from methods.messages import Message, refuse
from methods.results import Verdict
from reports.paperwork import Paperwork
from reports.verification import Verification
from station.intake import JobState
from station.store.database import Database
from station.store.runs import leave_run
from station.store.schema import records
from station.worksheets import result_json, verification_of


@dataclass(frozen=True)
class Summary:
    """A line of the journal."""

    id: int
    year: int
    sequence: int
    run_id: int
    job_id: int
    date: datetime.date
    method: str
    verdict: Verdict
    model: str
    low_kg_m3: float
    high_kg_m3: float
    serial: str
    owner: str
    simulated: bool

    @property
    def number(self) -> str:
        return record_number(self.year, self.sequence)


@dataclass(frozen=True)
class Record(Summary):
    worksheet: Mapping[str, Any]
    result: Mapping[str, Any]
    paperwork: Mapping[str, Any]

    def verification(self) -> Verification:
        return verification_of(self.worksheet, parse(Paperwork, self.paperwork))


@dataclass(frozen=True)
class Search:
    """Every word of `text` must occur in the number, model, serial or owner."""

    text: str = ""
    verdict: Verdict | None = None
    method: str | None = None
    since: datetime.date | None = None
    until: datetime.date | None = None
    #: A field of `Summary`; ties, and `number`, go by the order of recording.
    sort: str = "number"
    descending: bool = True


def record_number(year: int, sequence: int) -> str:
    return f"{year}-{sequence:05}"


_SUMMARY = [records.c[field.name] for field in dataclasses.fields(Summary)]


class Records:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, run_id: int, job_id: int, verification: Verification, at: float) -> Record:
        """Number and store a verification, and close its job. Void work returns the job to the queue."""
        paperwork, hydrometer, result = (
            verification.paperwork,
            verification.sheet.hydrometer,
            verification.result,
        )
        assert paperwork.date is not None
        year = paperwork.date.year
        with self._database.writing() as connection:
            state = JobState.QUEUED if result.verdict is Verdict.VOID else JobState.DONE
            leave_run(connection, run_id, job_id, state, at)
            sequence = (
                connection.scalar(select(func.max(records.c.sequence)).where(records.c.year == year)) or 0
            ) + 1
            number = record_number(year, sequence)
            add = insert(records).values(
                year=year,
                sequence=sequence,
                run_id=run_id,
                job_id=job_id,
                date=paperwork.date,
                method=result.method,
                verdict=result.verdict,
                model=hydrometer.model,
                low_kg_m3=hydrometer.range.low,
                high_kg_m3=hydrometer.range.high,
                serial=hydrometer.serial,
                owner=paperwork.owner,
                simulated=paperwork.simulated,
                search_text=_searchable(f"{number} {hydrometer.model} {hydrometer.serial} {paperwork.owner}"),
                worksheet=verification.sheet.model_dump(mode="json", exclude_none=True),
                result=result_json(result, "ru"),
                paperwork=paperwork.model_dump(mode="json") | {"number": number},
            )
            return _record(connection.execute(add.returning(records)).one())

    def get(self, record_id: int) -> Record:
        with self._database.reading() as connection:
            return _record(connection.execute(select(records).where(records.c.id == record_id)).one())

    def by_number(self, number: str) -> Record:
        if parts := re.fullmatch(r"([0-9]{4})-([0-9]{1,9})", number.strip()):
            query = select(records).where(
                records.c.year == int(parts[1]), records.c.sequence == int(parts[2])
            )
            with self._database.reading() as connection:
                if row := connection.execute(query).first():
                    return _record(row)
        raise refuse("", Message("There is no record {number}", number=brief(number)))

    def search(self, search: Search, limit: int | None = None, offset: int = 0) -> list[Summary]:
        keys = [records.c.id] if search.sort == "number" else [records.c[search.sort], records.c.id]
        order = [key.desc() if search.descending else key for key in keys]
        query = select(*_SUMMARY).where(*_conditions(search)).order_by(*order).limit(limit).offset(offset)
        with self._database.reading() as connection:
            return [Summary(**_fields(Summary, row)) for row in connection.execute(query)]

    def count(self, search: Search) -> int:
        query = select(func.count()).select_from(records).where(*_conditions(search))
        with self._database.reading() as connection:
            return connection.execute(query).scalar_one()

    def of_run(self, run_id: int) -> list[Record]:
        return self._whole(records.c.run_id == run_id)

    def history(self, of: Summary) -> list[Record]:
        """Every verification of the same instrument for the same owner, oldest first.

        Serial numbers repeat between makers and years, so the owner counts: its words, however they were
        quoted, spaced or capitalised.
        """
        names = ("serial", "model", "low_kg_m3")
        alike = self._whole(*(records.c[name] == getattr(of, name) for name in names))
        return [record for record in alike if _name_words(record.owner) == _name_words(of.owner)]

    def _whole(self, *conditions: ColumnElement[bool]) -> list[Record]:
        query = select(records).where(*conditions).order_by(records.c.date, records.c.id)
        with self._database.reading() as connection:
            return [_record(row) for row in connection.execute(query)]


def _searchable(text: str) -> str:
    """Folded here because SQLite knows letter case only for ASCII."""
    return cyrillic_code(text).replace("Ё", "Е")


def _name_words(name: str) -> list[str]:
    return sorted(re.findall(r"\w+", _searchable(name)))


def _conditions(search: Search) -> list[ColumnElement[bool]]:
    found = [
        records.c.search_text.contains(word, autoescape=True) for word in _searchable(search.text).split()
    ]
    if search.verdict:
        found.append(records.c.verdict == search.verdict)
    if search.method:
        found.append(records.c.method == search.method)
    if search.since:
        found.append(records.c.date >= search.since)
    if search.until:
        found.append(records.c.date <= search.until)
    return found


def _fields(kind: type[Summary], row: Row[Any]) -> dict[str, Any]:
    return {field.name: getattr(row, field.name) for field in dataclasses.fields(kind)} | {
        "verdict": Verdict(row.verdict)
    }


def _record(row: Row[Any]) -> Record:
    return Record(**_fields(Record, row))
