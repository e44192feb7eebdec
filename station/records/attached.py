"""The files that are attached to a record. A replaced or annulled revision still gives its own."""

from pathlib import Path

from methods.attachments import Attachment
from methods.messages import Message, blamed_on, refuse
from station.files import safe_name, write_atomically
from station.lab.folder import Lab
from station.models.attachments import attachments_of, file_name
from station.models.journal import Record, Summary
from station.records.documents import sealed_work


def attached_protocol(lab: Lab, record: Record) -> tuple[Attachment, bytes]:
    """Refused if the record has none, or if either it or the file differs from its seal."""
    for attachment in attachments_of(sealed_work(lab, record).sheet).values():
        with blamed_on(record.number):
            return attachment, lab.attachments.content(attachment)
    raise refuse(record.number, Message("has no attached file"))


def require_attached(lab: Lab, record: Record) -> None:
    """Nobody is to approve a record whose file is lost."""
    with blamed_on(record.number):
        for attachment in attachments_of(record.as_sealed().sheet).values():
            lab.attachments.content(attachment)


def usual_path(lab: Lab, record: Summary, attachment: Attachment) -> Path:
    return lab.folder / "attachments" / f"{safe_name(record.number)}_{file_name(attachment)}"


def write_attached(lab: Lab, record: Record, path: Path | None = None) -> Path:
    """To `path`, into it if it is a folder, or into the lab's folder."""
    attachment, content = attached_protocol(lab, record)
    usual = usual_path(lab, record, attachment)
    path = path / usual.name if path and path.is_dir() else path or usual
    write_atomically(path, content)
    return path
