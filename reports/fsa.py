"""The file for Росаккредитация (ФСА). Its schema was not at hand: other programs write this shape."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from lxml import etree

from reports.safe_xml import add_element

#: No official limit is known. Another program had to come down to this from 999.
MAX_RECORDS = 500


@dataclass(frozen=True)
class Employee:
    last: str
    first: str
    middle: str
    snils: str


@dataclass(frozen=True)
class Notification:
    arshin_id: str
    day: date
    valid_until: date | None
    instrument: str
    verifier: Employee
    fit: bool


def message_xml(notifications: Sequence[Notification], employee_element: str, draft: bool) -> bytes:
    root = etree.Element("Message")
    data = add_element(root, "VerificationMeasuringInstrumentData")
    for each in notifications:
        record = add_element(data, "VerificationMeasuringInstrument")
        add_element(record, "NumberVerification", each.arshin_id)
        add_element(record, "DateVerification", each.day.isoformat())
        if each.fit and each.valid_until:
            add_element(record, "DateEndVerification", each.valid_until.isoformat())
        add_element(record, "TypeMeasuringInstrument", each.instrument)
        employee = add_element(record, employee_element)
        name = add_element(employee, "Name")
        add_element(name, "Last", each.verifier.last)
        add_element(name, "First", each.verifier.first)
        if each.verifier.middle:
            add_element(name, "Middle", each.verifier.middle)
        add_element(employee, "SNILS", each.verifier.snils)
        add_element(record, "ResultVerification", "1" if each.fit else "2")
    add_element(root, "SaveMethod", "1" if draft else "2")
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)
