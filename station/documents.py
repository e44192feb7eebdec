"""A lab's records as files: protocols and the Arshin import file."""

from collections.abc import Sequence
from pathlib import Path
from typing import cast

from methods.messages import Message, refuse
from reports.hydrometers import Verification
from station.files import safe_name, write_atomically
from station.journal import Record, Summary
from station.lab import Lab
from station.worksheets import protocol_pdf


def protocol_bytes(record: Record) -> bytes:
    return protocol_pdf(record.work())


def protocol_name(record: Summary) -> str:
    return f"{safe_name(record.number)}_{safe_name(record.model)}_{safe_name(record.serial)}.pdf"


def write_protocol(lab: Lab, record: Record, path: Path | None = None) -> Path:
    path = path or lab.folder / "protocols" / protocol_name(record)
    write_atomically(path, protocol_bytes(record))
    return path


def write_arshin(lab: Lab, records: Sequence[Record], path: Path | None = None) -> Path:
    from reports.arshin import application_xml

    if not records:
        raise refuse("", Message("There are no records to export"))
    for record in records:
        if record.simulated and not lab.settings.demo:
            raise refuse(record.number, Message("is simulated, and cannot go into a real lab's file"))
    content = application_xml([cast("Verification", record.work()) for record in records])
    prefix = "DEMO_" if lab.settings.demo else ""
    path = path or lab.folder / "arshin" / f"{prefix}{records[0].number}_{records[-1].number}.xml"
    write_atomically(path, content)
    return path
