"""Which records name another record in their worksheet."""

import datetime
import re

from sqlalchemy import or_, select

from station.journal import WITHDRAWN
from station.store.database import Database
from station.store.schema import record_bodies, records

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
