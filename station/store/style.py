"""The lab's style, which is the newest such event of its log, and the next number of each series."""

import json
from collections.abc import Iterable, Mapping, Sequence

from sqlalchemy import Connection, select

from methods.stored import keys_of, restore
from methods.style import RecordStyle
from station.models.journal import Summary, readable
from station.models.series import Series
from station.models.style import SERIES, Style
from station.registers.entries import AccessLevel
from station.store import attachments, numbering
from station.store.ledger import Ledger
from station.store.queries import noted
from station.store.records import papers, searchable
from station.store.schema import lab_events, order_lines, records
from station.words import local_time

STYLE = "style"


class Styles:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger

    def get(self) -> Style:
        with self._ledger.database.reading() as connection:
            return _in_force(connection)

    def logo(self) -> bytes | None:
        """The present one, for papers that are no record's."""
        logo = self.get().logo
        return attachments.Attachments(self._ledger.database).content(logo) if logo else None

    def change(self, style: Style, logo: bytes | None = None) -> Style:
        """For what is recorded from now on. `logo` has the bytes of a logo that is new to the lab."""
        with self._ledger.writing(AccessLevel.ADMINISTRATOR) as writer:
            before = _in_force(writer.connection)
            style = _dated(style, before, local_time(writer.at).year)
            if style.logo:
                attachments.keep(writer, STYLE, style.logo, logo)
            if style != before:
                writer.note(STYLE, keys_of(style))
        return style

    def upcoming(self, style: Style, year: int) -> dict[str, str]:
        """The number that each series of this style would give next. None is used up."""
        with self._ledger.database.reading() as connection:
            style = _dated(style, _in_force(connection), year)
            return {name: _next(connection, style, name, year) for name in SERIES}


def for_record(connection: Connection, year: int, certified: bool, replacing: Summary | None) -> RecordStyle:
    """What a record is sealed with, in the transaction that writes it. A revision keeps its numbers."""
    style = _in_force(connection)
    if replacing:
        [(_, earlier)] = papers(connection, [replacing])
        protocol, certificate = earlier.style.protocol_number, earlier.style.certificate_number
    else:
        protocol, certificate = _next(connection, style, "protocols", year), ""
    if certified and not certificate:
        certificate = _next(connection, style, "certificates", year)
    return RecordStyle(
        logo=style.logo,
        signatories=style.signatories,
        protocol_number=protocol,
        certificate_number=certificate,
    )


def numbers_text(style: RecordStyle, revision: int) -> str:
    """What ends a record's search text: its numbers on lines of their own, where the series find them."""
    numbers = style.protocol_number, style.certificate_number
    if not any(numbers):
        return ""
    revised = " ".join(f"{one}/{revision}" for one in numbers if one and revision > 1)
    return "".join(f"\n{searchable(line)}" for line in (revised, *numbers))


def record_series(connection: Connection) -> list[Series]:
    """Every series that protocols or certificates have ever been numbered by."""
    with readable(STYLE):
        notes = [note for _, note in noted(connection, STYLE)]
        every = {
            note[name]["pattern"]: note[name] for note in notes for name in ("protocols", "certificates")
        }
        return [restore(Series, keys) for pattern, keys in every.items() if pattern]


def order_number(connection: Connection, year: int) -> str:
    """Empty where the lab has no series for orders."""
    return _next(connection, _in_force(connection), "orders", year)


def _in_force(connection: Connection) -> Style:
    query = select(lab_events.c.data).where(lab_events.c.kind == STYLE).order_by(lab_events.c.id.desc())
    data = connection.scalar(query.limit(1))
    with readable(STYLE):
        return restore(Style, json.loads(data)) if data else Style()


def _dated(style: Style, before: Style, year: int) -> Style:
    """A first value belongs to the year in which it was set."""
    dated = {}
    for name in SERIES:
        now, was = getattr(style, name), getattr(before, name)
        same = (now.pattern, now.first) == (was.pattern, was.first)
        dated[name] = was if same else now.model_copy(update={"first_year": year})
    return style.model_copy(update=dated)


def _next(connection: Connection, style: Style, name: str, year: int) -> str:
    series: Series = getattr(style, name)
    if not series.pattern:
        return ""
    last, holder = series.last(year, _given(connection, name, searchable(series.around(year)[0])), searchable)
    lost = _lost(connection, series, name, year, holder)
    return series.number(year, max(last + 1, series.start(year)) + lost)


def _given(connection: Connection, name: str, beginning: str) -> Iterable[tuple[str, int]]:
    """The numbers that may begin so, each with the id of what holds it."""
    if name == "orders":
        lines = connection.execute(select(order_lines.c.number, order_lines.c.id))
        return [(searchable(number), order_id) for number, order_id in lines]
    text, line = records.c.search_text, -2 if name == "protocols" else -1
    rows = connection.execute(
        select(text, records.c.id).where(text.contains(f"\n{beginning}", autoescape=True))
    )
    return [(words.split("\n")[line], record_id) for words, record_id in rows]


def _lost(connection: Connection, series: Series, name: str, year: int, holder: int) -> int:
    """How many numbers may have gone with what restores have lost since `holder` got its own."""
    lost, in_use = 0, False
    for kind, note in noted(connection, STYLE, numbering.RESTORE):
        if kind == STYLE:
            in_use = note[name]["pattern"] == series.pattern
        elif in_use and name == "orders":
            lost += _lost_orders(connection, note["skipped"], series, year, holder)
        elif in_use and holder <= note.get("records", 0):
            lost += sum(
                high - low + 1
                for counter, (low, high) in note["skipped"].items()
                if counter == str(year) or (counter.isdigit() and not series.yearly)
            )
    return lost


def _lost_orders(
    connection: Connection, skipped: Mapping[str, Sequence[int]], series: Series, year: int, holder: int
) -> int:
    """Of the orders that a restore has lost, those that came after the order `holder`."""
    place = select(order_lines.c.year, order_lines.c.sequence).where(order_lines.c.id == holder)
    last = tuple(connection.execute(place).first() or (year, 0))
    years = [year] if series.yearly else range(min(last[0], year), year + 1)
    spans = ((one, skipped.get(numbering.order_counter(one))) for one in years)
    return sum(span[1] - span[0] + 1 for one, span in spans if span and last < (one, span[0]))
