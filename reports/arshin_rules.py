"""What ФГИС «Аршин» needs of a record: its schema's rules, and those that the schema lets through."""

import re
from collections.abc import Iterator

from methods.hydrometers.conditions import AIR_TEMPERATURE, HUMIDITY, PRESSURE
from methods.messages import Message, Problem
from methods.results import Verdict
from reports.hydrometers import Verification
from reports.numbers import day
from reports.paperwork import Means, MeansKind, Paperwork, VerificationKind

_MISSING = Message("is required for Arshin")
_LATIN = re.compile("[A-Za-z]")
_CYRILLIC = re.compile("[А-Яа-яЁё]")
_MAX_UTC_OFFSET_MIN = 14 * 60


def problems(verification: Verification) -> Iterator[Problem]:
    paper, result = verification.paperwork, verification.result
    if result.verdict is Verdict.VOID:
        yield Problem("verdict", Message("the verification is void, so there is no result to send to Arshin"))
        return
    yield from lab_problems(paper)
    yield from instrument_problems(paper, verification.sheet.hydrometer.serial)
    if result.verdict is Verdict.FIT:
        yield from _fit(paper)
    elif not any(finding.strip() for finding in paper.findings):
        yield Problem("findings", Message("an unfit instrument needs its reasons"))
    if not paper.means:
        yield Problem("means", Message("Arshin needs at least one standard or instrument used"))
    for row, means in enumerate(paper.means, 1):
        yield from means_problems(f"means[{row}]", means, paper)
    if not {AIR_TEMPERATURE, PRESSURE, HUMIDITY} <= result.conditions.keys():
        yield Problem("air", Message("Arshin needs the air's temperature, pressure and humidity"))


def lab_problems(paper: Paperwork) -> Iterator[Problem]:
    yield from _cipher(paper.lab.sign_cipher)
    yield from _text("verifier", paper.verifier, 128)


def instrument_problems(paper: Paperwork, serial: str) -> Iterator[Problem]:
    yield from _type_number("type_number", paper.type_number, paper.simulated)
    yield from _text("hydrometer.serial", serial, 128)
    yield from _text("owner", paper.owner, 512)
    yield from _dates(paper)


def _text(field: str, value: str, limit: int) -> Iterator[Problem]:
    if not value.strip():
        yield Problem(field, _MISSING)
    elif len(value) > limit:
        cause = Message("has {count} characters; Arshin takes {limit}", count=len(value), limit=limit)
        yield Problem(field, cause)


def _latin(field: str, value: str) -> Iterator[Problem]:
    if letters := _LATIN.findall(value):
        cause = Message(
            "has Latin letters ({letters}); type it in Cyrillic", letters=", ".join(dict.fromkeys(letters))
        )
        yield Problem(field, cause)


def _cipher(value: str) -> Iterator[Problem]:
    field = "lab.sign_cipher"
    if not value:
        yield Problem(field, _MISSING)
    elif _LATIN.search(value):
        yield from _latin(field, value)
    elif not re.fullmatch("[А-Я]{1,3}", value):
        yield Problem(field, Message("must be one to three Cyrillic capitals, А to Я, without Ё"))


def _type_number(field: str, value: str, simulated: bool) -> Iterator[Problem]:
    """A simulated record may carry a placeholder of any form."""
    if faults := list(_text(field, value, 32)):
        yield from faults
    elif not simulated and not re.fullmatch("[0-9]+-[0-9]{2}", value):
        cause = Message("“{value}” is not a type number: digits, a hyphen and two digits", value=value)
        yield Problem(field, cause)


def _dates(paper: Paperwork) -> Iterator[Problem]:
    if paper.date is None:
        yield Problem("date", _MISSING)
    if abs(paper.utc_offset_min or 0) > _MAX_UTC_OFFSET_MIN:
        yield Problem("utc_offset_min", Message("must be within 14 hours of UTC"))
    year = paper.manufacture_year
    if year is not None and not 1000 <= year <= (paper.date.year if paper.date else 9999):
        yield Problem("manufacture_year", Message("must be a four-digit year, not after the verification"))


def _fit(paper: Paperwork) -> Iterator[Problem]:
    if paper.sticker_number and not re.fullmatch("[0-9]{11}", paper.sticker_number):
        yield Problem("sticker_number", Message("must be exactly 11 digits, or left empty"))
    if paper.valid_until is None:
        # A type that is verified only once, before use, has no such date.
        if paper.kind is VerificationKind.PERIODIC:
            cause = Message("is required after a periodic verification; give the verification interval")
            yield Problem("valid_until", cause)
    elif paper.date and paper.valid_until <= paper.date:
        cause = Message("must be later than the verification date, {date}", date=day(paper.date))
        yield Problem("valid_until", cause)


def means_problems(prefix: str, means: Means, paper: Paperwork) -> Iterator[Problem]:
    field, number = f"{prefix}.registry_number", means.registry_number
    if means.kind is MeansKind.MI:
        yield from _type_number(field, number, paper.simulated)
        yield from _text(f"{prefix}.serial", means.serial, 128)
    else:
        yield from _text(field, number, 32)
        # Attested standards are known with all-Latin codes too, so only a mixture is a sure mistake.
        if means.kind is not MeansKind.UVE or _CYRILLIC.search(number):
            yield from _latin(field, number)
    if means.valid_until and paper.date and means.valid_until < paper.date:
        cause = Message("ran out on {date}, before the verification", date=day(means.valid_until))
        yield Problem(f"{prefix}.valid_until", cause)
