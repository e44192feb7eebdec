"""Finding an order by what a customer says on the telephone."""

import re
from collections.abc import Iterable, Sequence

from sqlalchemy import ColumnElement, Connection, and_, or_, select

from station.store import style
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


def matching(connection: Connection, text: str, only_open: bool, limit: int) -> Sequence[int]:
    """The ids of the orders that have every word. Those that have them whole lead, then the newest."""
    words = words_of(text)
    words = ([word for word in words if word not in _FILLERS] or words)[:_MOST_WORDS]
    newest = select(order_lines.c.id).order_by(order_lines.c.id.desc()).limit(limit)
    if only_open:
        newest = newest.where(order_lines.c.open)
    if not words:
        return connection.scalars(newest).all()
    series, anywhere, whole = style.record_series(connection), [], []
    for word in words:
        its = _named_by(connection, word)
        # Walking the journal is slow. A word among others needs it only if nothing else explains the word.
        numbers = {number for one in series if (number := one.read(word, searchable))}
        if numbers and not (words[1:] and (its or _is_said(connection, word))):
            its += _in_series(connection, numbers)
        named = order_lines.c.id.in_(its)
        anywhere.append(or_(Place(order_lines.c.search_text, word) > 0, named))
        whole.append(or_(Place(order_lines.c.search_text, f" {word} ") > 0, named))
    in_groups = order_lines.c.id.in_(_in_groups(connection, text))
    exact = or_(and_(*whole), in_groups)
    # Each walk stops at a full page, which one query sorted by exactness could not do.
    page = connection.execute(newest.add_columns(exact).where(or_(and_(*anywhere), in_groups))).all()
    leading = [order_id for order_id, is_exact in page if is_exact]
    if len(leading) < len(page) == limit:
        older = newest.where(exact, order_lines.c.id < page[-1].id)
        leading += connection.scalars(older.limit(limit - len(leading)))
    return [*leading, *(order_id for order_id, is_exact in page if not is_exact)][:limit]


def _is_said(connection: Connection, word: str) -> bool:
    saying = select(order_lines.c.id).where(Place(order_lines.c.search_text, word) > 0)
    return connection.scalar(saying.limit(1)) is not None


def _in_groups(connection: Connection, text: str) -> list[int]:
    """A long number is read out in groups of digits."""
    said = [word for word in searchable(text).replace("№", " ").split() if word.strip(".") not in _FILLERS]
    return _named_by(connection, "".join(said))


def _in_series(connection: Connection, numbers: Iterable[str]) -> list[int]:
    """A record's numbers in the lab's own series end its search text, each on a line."""
    text = records.c.search_text
    has = (and_(Place(text, f"\n{one}") > 0, Place(text + "\n", f"\n{one}\n") > 0) for one in numbers)
    return _holding(
        connection, records.c.id.in_(connection.scalars(select(records.c.id).where(or_(*has))).all())
    )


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
