"""What the public API's answers say. A field that cannot be read is an error, never a default."""

import re
from dataclasses import dataclass
from datetime import date, datetime

from methods.inputs import to_text
from methods.messages import N_, InputError
from methods.paperwork import to_date
from station.fgis.api import Item, Portal, Unanswered, unreadable

MAX_VERSIONS = 10


def words(item: Item, field: str, *, required: bool = True) -> str:
    try:
        text = "" if item.get(field) is None else to_text(item[field])
    except InputError:
        raise unreadable(field) from None
    if required and not text:
        raise unreadable(field)
    return text


def key(item: Item, field: str) -> str:
    """An id that is fit to go into a card's address."""
    if re.fullmatch("[0-9A-Za-z-]+", text := words(item, field)):
        return text
    raise unreadable(field)


def day(item: Item, field: str) -> date:
    """From 18.12.2026, 2026-12-18 or 2026-12-18T12:00:00Z: the date as written, in no other zone."""
    text = words(item, field)
    try:
        return datetime.fromisoformat(text).date() if "T" in text else to_date(text)
    except ValueError:
        raise unreadable(field) from None


def part(item: Item, *fields: str) -> Item:
    """The first of these tables that is there, or an empty one."""
    return next((item[field] for field in fields if isinstance(item.get(field), dict)), {})


def rows(item: Item, field: str) -> list[Item]:
    found = item.get(field)
    if isinstance(found, list) and all(isinstance(row, dict) for row in found):
        return found
    raise unreadable(field)


@dataclass(frozen=True)
class Facts:
    """What is compared of a verification."""

    type_number: str
    serial: str
    day: date
    valid_until: date | None
    fit: bool
    cipher: str
    organisation: str

    @property
    def identity(self) -> tuple[str, str, date]:
        return self.type_number, self.serial, self.day


@dataclass(frozen=True)
class Published(Facts):
    vri_id: str


def published(portal: Portal, vri_id: str) -> Published | None:
    """Follows a modified record to its newest version. None if that is annulled."""
    for _ in range(MAX_VERSIONS):
        card = portal.get(f"vri/{vri_id}")
        publication = part(card, "publication")
        status = words(publication, "status", required=False).lower()
        if "аннулирован" in status:
            return None
        if "модифицирован" not in status:
            return _read(vri_id, card)
        vri_id = key(publication, "vriVerIdNext")
    raise Unanswered(N_("Arshin's chain of the record's versions does not end"))


def _read(vri_id: str, card: Item) -> Published:
    instrument, info = part(part(card, "miInfo") or card, "singleMI", "etaMI"), part(card, "vriInfo")
    fit, unfit = (isinstance(info.get(field), dict) for field in ("applicable", "inapplicable"))
    if fit == unfit:
        raise unreadable("applicable")
    by_inventory = instrument.get("inventoryNum") and not instrument.get("manufactureNum")
    return Published(
        words(instrument, "mitypeNumber"),
        words(instrument, "inventoryNum" if by_inventory else "manufactureNum"),
        day(info, "vrfDate"),
        day(info, "validDate") if info.get("validDate") else None,
        fit,
        words(info, "signCipher", required=False),
        words(info, "organization", required=False),
        vri_id,
    )


def verifications(
    portal: Portal, type_number: str, serial: str, until: date, since: date | None = None
) -> list[Item]:
    """The listed verifications of exactly this instrument.

    Without the type a short serial number matches thousands; without a date only this year is searched.
    """
    dates = {"verification_date_end": until.isoformat()}
    if since:
        dates["verification_date_start"] = since.isoformat()
    return [
        item
        for item in portal.items("vri", mit_number=type_number, mi_number=serial, **dates)
        if (words(item, "mit_number"), words(item, "mi_number")) == (type_number, serial)
    ]
