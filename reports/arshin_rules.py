"""What ФГИС «Аршин» needs of a record: its schema's rules, and those that the schema lets through."""

import re
from collections.abc import Iterator

from methods.messages import Message, Problem
from methods.paperwork import AsStandard, Means, MeansKind, Paperwork, VerificationKind
from methods.results import Verdict
from reports.numbers import day

_MISSING = Message("is required for Arshin")
_LATIN = re.compile("[A-Za-z]")
_CYRILLIC = re.compile("[А-Яа-яЁё]")
_MAX_UTC_OFFSET_MIN = 14 * 60


def problems(paper: Paperwork, verdict: Verdict) -> Iterator[Problem]:
    """Everything that keeps this record out of an import file."""
    subject = paper.subject
    if verdict not in (Verdict.FIT, Verdict.UNFIT):
        yield Problem("verdict", Message("the verification is void, so there is no result to send to Arshin"))
        return
    yield from lab_problems(paper)
    yield from instrument_problems(paper, subject.serial)
    yield from _text("model", subject.model, 128, required=False)
    yield from _text("procedure", subject.procedure, 128)
    yield from _text("other_conditions", subject.other_conditions, 128, required=False)
    if paper.as_standard:
        yield from standard_problems(paper.as_standard, paper.manufacture_year, paper.serial_is_inventory)
    if verdict is Verdict.FIT:
        yield from _fit(paper)
    elif not any(finding.strip() for finding in paper.findings):
        yield Problem("findings", Message("an unfit instrument needs its reasons"))
    if not paper.means:
        yield Problem("means", Message("Arshin needs at least one standard or instrument used"))
    for row, means in enumerate(paper.means, 1):
        yield from means_problems(f"means[{row}]", means, paper)
    air = {"temperature": subject.temperature, "pressure": subject.pressure, "humidity": subject.humidity}
    if not all(air.values()):
        yield Problem("air", Message("Arshin needs the air's temperature, pressure and humidity"))
    for name, value in air.items():
        yield from _text(name, value, 128, required=False)


def standard_problems(
    standard: AsStandard, manufacture_year: int | None, serial_is_inventory: bool = False
) -> Iterator[Problem]:
    """A listed standard is known by its number alone. A new one needs its place in a scheme."""
    if standard.registry_number:
        yield from _code("as_standard.registry_number", standard.registry_number)
        return
    if serial_is_inventory:
        yield Problem("serial_is_inventory", Message("Arshin lists a new standard only by a serial number"))
    yield from _text("as_standard.scheme", standard.scheme, 128)
    yield from _code("as_standard.primary_standard", standard.primary_standard)
    yield from _text("as_standard.rank", standard.rank, 32)
    yield from _latin("as_standard.rank", standard.rank)
    if manufacture_year is None:
        yield Problem("manufacture_year", _MISSING)


def lab_problems(paper: Paperwork) -> Iterator[Problem]:
    yield from _cipher(paper.lab.sign_cipher)
    yield from _text("verifier", paper.verifier, 128)


def instrument_problems(paper: Paperwork, serial: str) -> Iterator[Problem]:
    kind, standard = paper.registered_type, paper.as_standard
    # A new standard is listed only by its type's number.
    if paper.type_number or not (kind and kind.unlisted) or (standard and not standard.registry_number):
        yield from _type_number("type_number", paper.type_number, paper.simulated)
    yield from _text("serial", serial, 128)
    yield from _text("owner", paper.owner, 512)
    yield from _dates(paper)


def _text(field: str, value: str, limit: int, required: bool = True) -> Iterator[Problem]:
    if required and not value.strip():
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


def _code(field: str, value: str, may_be_latin: bool = False) -> Iterator[Problem]:
    """A number in one of the registry's lists. A no-break space has become a plain one by now."""
    yield from _text(field, value, 32)
    if " " in value:
        yield Problem(
            field, Message("“{value}” has a space in it; the registry's numbers have none", value=value)
        )
    if not may_be_latin or _CYRILLIC.search(value):
        yield from _latin(field, value)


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
    yield from _year("manufacture_year", paper.manufacture_year, paper)


def _year(field: str, year: int | None, paper: Paperwork) -> Iterator[Problem]:
    if year is not None and not 1000 <= year <= (paper.date.year if paper.date else 9999):
        yield Problem(field, Message("must be a four-digit year, not after the verification"))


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
    elif means.kind is MeansKind.SES:
        yield from _text(field, number, 128)
        yield from _latin(field, number)
        yield from _text(f"{prefix}.serial", means.serial, 128, required=False)
        yield from _year(f"{prefix}.manufacture_year", means.manufacture_year, paper)
        if means.manufacture_year is None:
            yield Problem(f"{prefix}.manufacture_year", _MISSING)
    else:
        # Attested standards are known with all-Latin codes too, so only a mixture is a sure mistake.
        yield from _code(field, number, may_be_latin=means.kind is MeansKind.UVE)
    if means.valid_until and paper.date and means.valid_until < paper.date:
        cause = Message("ran out on {date}, before the verification", date=day(means.valid_until))
        yield Problem(f"{prefix}.valid_until", cause)
