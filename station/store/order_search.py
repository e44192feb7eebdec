"""Finding an order by what a customer says on the telephone."""

import re
from typing import Any

from sqlalchemy import ColumnElement, Connection, Select, and_, case, or_, select

from station.store.order_log import words_of
from station.store.records import Place, searchable
from station.store.schema import order_items, order_lines, records

#: Of an order or a record, with or without its zeros and its revision.
_NUMBER = re.compile(r"([0-9]{4})-([0-9]{1,9})(?:/[0-9]{1,4})?")
#: Arshin's id, bare or as it ends a certificate's number or the address of its public page.
_ARSHIN_ID = re.compile(r"(?:.*/)?(?:([0-9]+)-)?([0-9]+)")
#: Said before a number, and no part of it.
_FILLERS = frozenset(words_of("заказ свидетельство извещение протокол сертификат номер зав. No order"))
_MOST_WORDS = 20


def matching(connection: Connection, text: str) -> Select[Any]:
    """The ids of the orders that have every word. Those that have them whole lead, then the newest."""
    words = words_of(text)
    words = ([word for word in words if word not in _FILLERS] or words)[:_MOST_WORDS]
    query, newest = select(order_lines.c.id), order_lines.c.id.desc()
    if not words:
        return query.order_by(newest)
    anywhere, whole = [], []
    for word in words:
        its = _named_by(connection, word)
        # The series are walked for the text as a whole, and for one word only if nothing else explains it.
        if words[1:] and not its and not _is_said(connection, word):
            its = _in_series(connection, word)
        named = order_lines.c.id.in_(its)
        anywhere.append(or_(Place(order_lines.c.search_text, word) > 0, named))
        whole.append(or_(Place(order_lines.c.search_text, f" {word} ") > 0, named))
    in_groups = order_lines.c.id.in_(_in_groups(connection, text))
    exact = case((or_(and_(*whole), in_groups), 0), else_=1)
    return query.where(or_(and_(*anywhere), in_groups)).order_by(exact, newest)


def _is_said(connection: Connection, word: str) -> bool:
    saying = select(order_lines.c.id).where(Place(order_lines.c.search_text, word) > 0)
    return connection.scalar(saying.limit(1)) is not None


def _in_groups(connection: Connection, text: str) -> list[int]:
    """A long number is read out in groups of digits, and a lab's series may have spaces of its own."""
    said = [word for word in searchable(text).replace("№", " ").split() if word.strip(".") not in _FILLERS]
    return [*_named_by(connection, "".join(said)), *_in_series(connection, " ".join(said))]


def _in_series(connection: Connection, number: str) -> list[int]:
    """A record's numbers in the lab's own series end its search text, each on a line."""
    if not re.search("[0-9]", number):
        return []
    text = records.c.search_text
    numbered = select(records.c.id).where(
        Place(text, f"\n{number}") > 0, Place(text + "\n", f"\n{number}\n") > 0
    )
    return _holding(connection, records.c.id.in_(connection.scalars(numbered).all()))


def _holding(connection: Connection, record: ColumnElement[bool]) -> list[int]:
    theirs = select(order_items.c.order_id).join(records, records.c.job_id == order_items.c.job_id)
    return [*connection.scalars(theirs.where(record).distinct())]


def _named_by(connection: Connection, word: str) -> list[int]:
    """The orders of which this is the number, or a record's number, Arshin id or corrected serial."""
    found: list[int] = []
    of_record: list[ColumnElement[bool]] = [records.c.serial == word]
    if parts := _NUMBER.fullmatch(word):
        year, sequence = map(int, parts.groups())
        # An order's number is padded to four digits, and a record's to five.
        padded_to = len(parts[2]) if parts[2].startswith("0") else 0
        if padded_to != 4:
            of_record.append(and_(records.c.year == year, records.c.sequence == sequence))
        if padded_to != 5:
            own = select(order_lines.c.id).where(
                order_lines.c.year == year, order_lines.c.sequence == sequence
            )
            found += connection.scalars(own)
    if parts := _ARSHIN_ID.fullmatch(word):
        of_record.append(records.c.arshin_id.in_([parts[2], f"{parts[1] or 1}-{parts[2]}"]))
    return [*found, *_holding(connection, or_(*of_record))]
