"""Checking the lab's registers against the public ones. Nothing is changed: the lab decides."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

from methods.inputs import cyrillic_code
from methods.messages import Message
from methods.paperwork import Means, MeansKind
from station.fgis import api_cards as cards
from station.fgis.api import Item, Portal, unreadable
from station.fgis.api_answers import Outcome, Question, State
from station.lab.folder import Lab
from station.registers import InstrumentType, Standard

_UNLISTED = (State.NOT_FOUND, Message("Arshin's register has no such number"))
_LISTED_TWICE = (State.AMBIGUOUS, Message("Arshin's register has this number more than once"))


@dataclass(frozen=True)
class _Term:
    """One verification of a standard."""

    day: date
    fit: bool
    valid_until: date | None


def types(lab: Lab) -> list[Question]:
    return [
        Question(f"{kind.number} {kind.title}".strip(), partial(check_type, kind))
        for kind in lab.registers.all(InstrumentType)
        if kind.number
    ]


def standards(lab: Lab, on: date | None = None) -> list[Question]:
    """The standards in use, as of today or of another date."""
    today = date.today()  # noqa: DTZ011
    return [
        Question(
            " · ".join(filter(None, (standard.title, standard.serial))),
            partial(check_means, standard.as_means(), on or today, current=on is None or on >= today),
        )
        for standard in lab.registers.all(Standard)
        if standard.in_use
    ]


def _numbered(portal: Portal, register: str, number: str) -> list[Item]:
    return [item for item in portal.items(register, number=number) if cards.words(item, "number") == number]


def check_type(kind: InstrumentType, portal: Portal) -> Outcome:
    found = _numbered(portal, "mit", kind.number)
    if len(found) != 1:
        return _LISTED_TWICE if found else _UNLISTED
    title, card = cards.words(found[0], "title"), portal.get(f"mit/{cards.key(found[0], 'mit_uuid')}")
    stated = [cards.words(row, "mpi") for row in cards.rows(card, "mpi")]
    if not all(months.isdecimal() for months in stated):
        raise unreadable("mpi")
    intervals = sorted({int(months) for months in stated})
    if not intervals:
        return State.BY_HAND, Message(
            "“{title}”: Arshin states no interval; see the type approval", title=title
        )
    detail = Message(
        "“{title}”. Interval in months: {theirs} in Arshin, {ours} in the lab's register",
        title=title,
        theirs=", ".join(map(str, intervals)),
        ours=kind.interval_months or "—",
    )
    if kind.interval_months not in intervals:
        return State.DIFFERS, detail
    return (State.AGREES if len(intervals) == 1 else State.BY_HAND), detail


def check_means(means: Means, on: date, portal: Portal, *, current: bool = True) -> Outcome:
    """The register holds today's certificate, so its end date is compared only in a `current` check."""
    if means.kind not in (MeansKind.MI, MeansKind.MIETA):
        return State.BY_HAND, Message("The public API has no known list of attested and primary standards")
    if not means.registry_number or (means.kind is MeansKind.MI and not means.serial):
        return State.UNCHECKED, Message("It has no registry number or no serial number to search by")
    if means.kind is MeansKind.MI:
        return _judge(means, _instrument_terms(portal, means, on), on, current)
    number = cyrillic_code(means.registry_number)
    found = _numbered(portal, "mieta", number)
    if len(found) != 1:
        return _LISTED_TWICE if found else _UNLISTED
    if number != means.registry_number:
        return State.DIFFERS, Message(
            "Arshin writes the number with Cyrillic capitals: {number}", number=number
        )
    if means.serial and means.serial != (serial := cards.words(found[0], "factory_num")):
        return State.DIFFERS, Message("In Arshin this standard has serial number {serial}", serial=serial)
    if current and found[0].get("applicability") is False:
        return State.NOT_VALID, Message("Arshin lists the standard as unfit")
    card = portal.get(f"mieta/{cards.key(found[0], 'rmieta_id')}")
    return _judge(means, [_term(row) for row in cards.rows(card, "cresults")], on, current)


def _term(row: Item) -> _Term:
    if not isinstance(fit := row.get("applicability"), bool):
        raise unreadable("applicability")
    until = cards.day(row, "valid_date") if row.get("valid_date") else None
    return _Term(cards.day(row, "verification_date"), fit, until)


def _instrument_terms(portal: Portal, means: Means, on: date) -> list[_Term]:
    """The newest verifications that stand. Only a card tells of an annulment, so cards are read."""
    listed = cards.verifications(portal, means.registry_number, means.serial, on)
    terms: list[_Term] = []
    for item in sorted(listed, key=lambda item: cards.day(item, "verification_date"), reverse=True):
        if any(term.day > cards.day(item, "verification_date") for term in terms):
            break
        one = cards.published(portal, cards.key(item, "vri_id"))
        if one and one.day <= on and (one.type_number, one.serial) == (means.registry_number, means.serial):
            terms.append(_Term(one.day, one.fit, one.valid_until))
    return terms


def _judge(means: Means, terms: Sequence[_Term], on: date, current: bool) -> Outcome:
    """The last verification up to the date decides: an unfit one ends an earlier term."""
    last = max((term.day for term in terms if term.day <= on), default=None)
    if last is None:
        return State.NOT_VALID, Message("Arshin has no verification of it up to {date}", date=on)
    term, *others = {term for term in terms if term.day == last}
    if others:
        return State.AMBIGUOUS, Message("Arshin has verifications of {date} that disagree", date=last)
    if not term.fit:
        return State.NOT_VALID, Message("It was found unfit on {date}", date=last)
    if term.valid_until is None:
        return State.BY_HAND, Message("Verified on {date}; Arshin states no end date", date=last)
    if term.valid_until < on:
        return State.NOT_VALID, Message("Its verification ran out on {date}", date=term.valid_until)
    if current and means.valid_until != term.valid_until:
        return State.DIFFERS, Message(
            "Valid until {theirs} in Arshin, and {ours} in the lab's register",
            theirs=term.valid_until,
            ours=means.valid_until or "—",
        )
    return State.AGREES, Message("Verified on {date}, valid until {until}", date=last, until=term.valid_until)
