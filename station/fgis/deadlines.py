"""The last day for sending a verification to Arshin, in Russian working days."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import TYPE_CHECKING

from methods.messages import Message
from station.lab.folder import Lab
from station.models.journal import Search, Stage, Summary
from station.models.settings import Term

if TYPE_CHECKING:
    from holidays import HolidayBase

#: Stages of a record that Arshin has not taken yet.
OWED = (Stage.RECORDED, Stage.APPROVED, Stage.EXPORTED, Stage.REJECTED)
UNSETTLED = Search(stages=OWED, for_fgis=True, descending=False)


@dataclass(frozen=True)
class Deadline:
    day: date
    #: Why the day is only an estimate.
    doubt: Message | None = None


@functools.cache
def calendar_ends() -> int:
    """The last year for which the installed `holidays` knows the days off that the Government moves."""
    from holidays.countries.russia import RussiaStaticHolidays

    return max(RussiaStaticHolidays.special_public_holidays)


@functools.cache
def _calendar(year: int) -> "HolidayBase":
    from holidays import country_holidays

    return country_holidays("RU", years=year)


@functools.cache
def working_days_after(day: date, count: int) -> date:
    """Counting begins on the next day."""
    while count and day < date.max:
        day += timedelta(days=1)
        count -= _calendar(day.year).is_working_day(day)
    return day


def deadline(terms: Sequence[Term], verified: date, as_standard: bool) -> Deadline:
    """By the term in force on the day of the verification, or else by the last one before it."""
    dated = sorted(terms, key=lambda term: term.since)
    term = next((term for term in reversed(dated) if term.since <= verified), dated[0])
    day = working_days_after(verified, term.standards_days if as_standard else term.others_days)
    if not term.since <= verified <= (term.until or date.max):
        cause = Message(
            "No deadline is set for this date, so the nearest one is assumed. Add it in FGIS settings"
        )
        return Deadline(day, cause)
    if day.year > calendar_ends():
        cause = Message(
            "Moved days off are known only through {year}. Update the program", year=calendar_ends()
        )
        return Deadline(day, cause)
    return Deadline(day)


def owed(lab: Lab) -> list[tuple[Summary, Deadline]]:
    """Every verification that Arshin does not hold yet, in the order of recording."""
    return with_deadlines(lab, lab.records.search(UNSETTLED))


def with_deadlines(lab: Lab, unsettled: Sequence[Summary]) -> list[tuple[Summary, Deadline]]:
    due = functools.cache(functools.partial(deadline, lab.settings.fgis.terms))
    return [
        (record, due(record.date, record.as_standard))
        for record in unsettled
        if not record.arshin_id and (lab.settings.demo or not record.simulated)
    ]
