"""Finding the lab's records in the public registry. Only an exact and single match gives an id."""

import re
from collections import Counter
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial

from methods.messages import InputError, Message
from methods.results import Verdict
from station.fgis import api, queue
from station.fgis import api_cards as cards
from station.fgis.api_answers import Outcome, Question, State
from station.fgis.api_cards import Published
from station.lab.folder import Lab
from station.models.journal import PUBLISHED, Record, Search, Stage
from station.registers.entries import AccessLevel

#: Whether the date filters include their ends is not known, so they are set wider.
_MARGIN = timedelta(days=1)
_NOTE = "Открытый API ФГИС «Аршин»"


@dataclass(frozen=True)
class _Ours(cards.Facts):
    """A record of the lab, without its readings."""

    id: int
    number: str
    stage: Stage
    arshin_id: str

    @classmethod
    def of(cls, record: Record) -> "_Ours":
        paper = record.paper
        return cls(
            paper.type_number,
            record.serial,
            record.date,
            record.valid_until,
            record.verdict is Verdict.FIT,
            paper.lab.sign_cipher,
            paper.lab.name,
            record.id,
            record.number,
            record.stage,
            record.arshin_id,
        )

    def is_published_as(self, other: Published) -> bool:
        if self.identity != other.identity:
            return False
        if self.cipher and other.cipher:
            return self.cipher == other.cipher
        if not other.organisation:
            raise api.unreadable("signCipher")
        return self.organisation == other.organisation


def _ours(lab: Lab, stages: tuple[Stage, ...], since: date | None = None) -> list[_Ours]:
    lab.access.require(AccessLevel.REVIEWER)
    found = lab.records.search(Search(since=since, stages=stages, for_fgis=True, descending=False))
    ids = [one.id for one in found if lab.settings.demo or not one.simulated]
    return [_Ours.of(record) for record in lab.records.each(ids)]


def awaited(lab: Lab) -> list[Question]:
    """For each exported record: is it published, and under which id?"""
    records = _ours(lab, (Stage.EXPORTED,))
    alike = Counter(ours.identity for ours in records)
    return [
        Question(f"{ours.number} · {ours.serial}", partial(_find, lab, ours, alike[ours.identity]))
        for ours in records
    ]


def held(lab: Lab, since: date | None) -> list[Question]:
    """For each record with an id: has Arshin modified or annulled it?"""
    return [
        Question(f"{ours.number} · {ours.serial}", partial(_follow, lab, ours))
        for ours in _ours(lab, PUBLISHED, since)
    ]


def _find(lab: Lab, ours: _Ours, alike: int, portal: api.Portal) -> Outcome:
    if not (ours.type_number and ours.serial):
        return State.UNCHECKED, Message("It has no type number or no serial number to search by")
    if alike > 1:
        return State.AMBIGUOUS, Message(
            "Another exported record has the same type, serial number and date. Import Arshin's reply"
        )
    listed = cards.verifications(
        portal, ours.type_number, ours.serial, ours.day + _MARGIN, since=ours.day - _MARGIN
    )
    versions = [
        cards.published(portal, cards.key(item, "vri_id"))
        for item in listed
        if cards.day(item, "verification_date") == ours.day
    ]
    matches = {_bare(one): one for one in versions if one and ours.is_published_as(one)}
    if len(matches) > 1:
        return State.AMBIGUOUS, Message("Several of Arshin's records match: {ids}", ids=", ".join(matches))
    if ours.arshin_id in matches:
        return State.WAITING, Message(
            "Arshin shows id {id}, which it had before the correction. Import Arshin's reply",
            id=ours.arshin_id,
        )
    if matches:
        (match,) = matches.values()
        return _difference(ours, match) or _give(lab, ours, _bare(match))
    if None in versions:
        return State.ANNULLED, Message(
            "Arshin has only an annulled record of this instrument and date. Look in the portal's cabinet"
        )
    if listed:
        return State.WAITING, Message("Arshin has this instrument only with another date or another lab")
    return State.WAITING, Message("Arshin has no such verification yet")


def _follow(lab: Lab, ours: _Ours, portal: api.Portal) -> Outcome:
    newest = _by_id(portal, ours.arshin_id)
    queue.note_annulment(lab, ours.number, ours.arshin_id, annulled=newest is None)
    if newest is None:
        return State.ANNULLED, queue.ANNULLED_THERE
    arshin_id = _bare(newest)
    if not ours.is_published_as(newest):
        return State.DIFFERS, Message(
            "Arshin's record {id} is of type {type}, serial number {serial}, {date}, by {lab}",
            id=arshin_id,
            type=newest.type_number,
            serial=newest.serial,
            date=newest.day,
            lab=newest.cipher or newest.organisation,
        )
    if difference := _difference(ours, newest):
        return difference
    if arshin_id == ours.arshin_id:
        return State.AGREES, Message("Id {id}", id=arshin_id)
    if ours.stage is Stage.REPORTED:
        return State.DIFFERS, Message(
            "Arshin has replaced id {old} by {id}, but ФСА was given the old one",
            old=ours.arshin_id,
            id=arshin_id,
        )
    return _give(lab, ours, arshin_id)


def _by_id(portal: api.Portal, arshin_id: str) -> Published | None:
    """Cards are known both under `1-` with the record's id, and under the id alone."""
    try:
        return cards.published(portal, f"1-{arshin_id}")
    except api.Unanswered as first:
        try:
            return cards.published(portal, arshin_id)
        except api.Unanswered:
            raise first from None


def _bare(published: Published) -> str:
    if digits := re.fullmatch("(?:1-)?([0-9]+)", published.vri_id):
        return digits[1]
    raise api.unreadable("vri_id")


def _difference(ours: _Ours, theirs: Published) -> Outcome | None:
    if ours.fit != theirs.fit:
        return State.DIFFERS, Message("Arshin's record {id} has the opposite verdict", id=_bare(theirs))
    if ours.fit and ours.valid_until != theirs.valid_until:
        return State.DIFFERS, Message(
            "Arshin's record {id} is valid until {theirs}, and the lab's until {ours}",
            id=_bare(theirs),
            theirs=theirs.valid_until or "—",
            ours=ours.valid_until or "—",
        )
    return None


def _give(lab: Lab, ours: _Ours, arshin_id: str) -> Outcome:
    now = lab.records.get(ours.id)
    if (now.stage, now.arshin_id) != (ours.stage, ours.arshin_id):
        return State.UNCHECKED, Message("The record changed during the enquiry; ask again")
    try:
        queue.accept(lab, ours.id, arshin_id, _NOTE)
    except InputError as error:
        return State.UNCHECKED, error.problems[0].cause
    if ours.arshin_id:
        return State.GIVEN, Message(
            "Id {id}, in place of {old}. Documents already issued bear the old one",
            id=arshin_id,
            old=ours.arshin_id,
        )
    return State.GIVEN, Message("Id {id}", id=arshin_id)
