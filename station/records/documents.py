"""A record's documents. Each is a draft until it may be issued, and is then kept as first issued."""

import dataclasses
from collections.abc import Mapping, Sequence
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING

from methods.messages import Message, refuse
from methods.paperwork import AnyWork
from methods.results import Verdict
from reports import numbers
from reports.wording import certificate_number, unstated
from station.files import safe_name, write_atomically
from station.lab.folder import Lab
from station.lab.numbers import sparing
from station.models.journal import IN_FORCE, PUBLISHED, STAGES, WITHDRAWN, Record, Summary
from station.models.style import for_drawing
from station.models.work import journal_maker, journal_xlsx, protocol_pdf, short_maker, short_pdf
from station.registers.staff import Person, name_key
from station.software import software
from station.store.audit import is_intact
from station.store.stages import Issue
from station.words import local_date, local_time

if TYPE_CHECKING:
    from reports.certificate import Certificate


LABELS_FILE = "labels.pdf"
ALTERED = Message(
    "This record differs from its seal, so it gives no new document. "
    "Run `areolab audit`, and restore a backup"
)


class Form(StrEnum):
    PROTOCOL = "protocol"
    #: Or, for an unfit instrument, the notice of unfitness.
    CERTIFICATE = "certificate"
    #: The method's own spreadsheet, where it has one.
    SPREADSHEET = "spreadsheet"
    #: The protocol on one page, without the readings and the working.
    SHORT = "short"


_TITLES: Mapping[Form, Message] = {
    Form.PROTOCOL: Message("Protocol"),
    Form.CERTIFICATE: Message("Certificate of verification"),
    Form.SPREADSHEET: Message("Spreadsheet"),
    Form.SHORT: Message("One-page protocol"),
}


@dataclasses.dataclass(frozen=True)
class Document:
    form: Form
    #: A certificate's number holds it, so each id that a record has had has a certificate of its own.
    arshin_id: str = ""
    draft: bool = False
    #: The record was replaced or annulled since, or has another id now.
    outdated: bool = False
    issue: Issue | None = dataclasses.field(default=None, compare=False)
    #: It was never issued, and a read-only lab cannot keep it.
    unkept: bool = dataclasses.field(default=False, compare=False)

    @property
    def kind(self) -> str:
        """What it is kept under."""
        return f"{self.form}:{self.arshin_id}" if self.arshin_id else self.form.value

    def title(self, record: Summary) -> Message:
        unfit = self.form is Form.CERTIFICATE and record.verdict is Verdict.UNFIT
        title = Message("Notice of unfitness") if unfit else _TITLES[self.form]
        return Message("{title}, id {id}", title=title, id=self.arshin_id) if self.arshin_id else title

    def standing(self, record: Summary) -> Message:
        """What the reader must know before using it."""
        if self.outdated and record.stage in WITHDRAWN:
            return Message(
                "No longer valid: the record is {stage}. This is the copy that was kept when it was issued.",
                stage=STAGES[record.stage],
            )
        if self.outdated:
            return Message("No longer valid: the record's id in Arshin has changed. This is the kept copy.")
        if self.draft and self.form is Form.CERTIFICATE:
            return Message("A draft, until the record is approved and Arshin has accepted it.")
        if self.draft:
            return Message("A draft, until the record is approved.")
        if self.unkept:
            return Message("Made from the record, but not kept: this lab is open only for reading.")
        return Message("Issued, and kept: every copy is the same.")

    def path(self, lab: Lab, record: Summary) -> Path:
        """Where it goes by default. A name holds 255 bytes, and a letter may take up to four."""
        parts = [record.number, *(_in_bytes(one, 64) for one in (record.model, record.serial))]
        if self.form is Form.CERTIFICATE:
            parts += ["свидетельство" if record.verdict is Verdict.FIT else "извещение", self.arshin_id]
        if self.form is Form.SHORT:
            parts.append("краткий")
        folder = Form.PROTOCOL if self.form is Form.SHORT else self.form
        name = "_".join(safe_name(part) for part in parts if part)
        return lab.folder / f"{folder}s" / f"{name}.{'xlsx' if self.form is Form.SPREADSHEET else 'pdf'}"


def offered(lab: Lab, record: Summary) -> list[Document]:
    """All that a record gives now: its present documents, then the outdated ones that were kept."""
    present = []
    if record.stage not in WITHDRAWN:
        draft = record.stage not in IN_FORCE
        present.append(Document(Form.PROTOCOL, draft=draft))
        if record.for_fgis:
            present.append(Document(Form.CERTIFICATE, _published_id(record), not _published_id(record)))
        if journal_maker(record.method):
            present.append(Document(Form.SPREADSHEET, draft=draft))
        if short_maker(record.method):
            present.append(Document(Form.SHORT, draft=draft))
    if lab.read_only:
        issued = {issue.kind for issue in lab.issued.of(record.id)}
        present = [
            dataclasses.replace(one, unkept=not one.draft and one.kind not in issued) for one in present
        ]
    kinds = {document.kind for document in present}
    return present + [document for document in reversed(kept(lab, record)) if document.kind not in kinds]


def kept(lab: Lab, record: Summary) -> list[Document]:
    """In the order of issue."""
    found = []
    for issue in lab.issued.of(record.id):
        form, _colon, arshin_id = issue.kind.partition(":")
        outdated = record.stage in WITHDRAWN or arshin_id not in ("", _published_id(record))
        found.append(Document(Form(form), arshin_id, outdated=outdated, issue=issue))
    return found


def find(lab: Lab, record: Summary, form: Form, arshin_id: str = "") -> Document:
    """The newest document of this form, or the certificate that was issued under an earlier id."""
    for document in offered(lab, record):
        if document.form is form and arshin_id in ("", document.arshin_id):
            return document
    if record.stage in WITHDRAWN:
        cause = Message(
            "is {stage}, and gives only the documents that were issued before that; this one was not",
            stage=STAGES[record.stage],
        )
    else:
        cause = Message("has no such document: {title}", title=Document(form, arshin_id).title(record))
    raise refuse(record.number, cause)


def content(lab: Lab, record_id: int, document: Document) -> bytes:
    """The document's bytes. Asking for one that is no draft issues it."""
    drawn = unissued_content(lab, record_id, document)
    if document.draft or lab.read_only:
        return drawn
    return lab.issued.issue(record_id, document.kind, lambda: drawn)


def unissued_content(lab: Lab, record_id: int, document: Document) -> bytes:
    """The kept copy, or else the document as it would be issued now. Nothing is kept."""
    record = lab.records.get(record_id)
    if document not in offered(lab, record):
        raise refuse(record.number, Message("has changed in the meantime; open it again"))
    issued = None if document.draft else lab.issued.find(record.id, document.kind)
    return issued or _make(lab, record, document)


def write_document(lab: Lab, record: Summary, document: Document, path: Path | None = None) -> Path:
    usual, data = document.path(lab, record), content(lab, record.id, document)
    if path is None or path.name == usual.name:
        path = sparing(lab, path or usual, data, record)
    write_atomically(path, data)
    return path


def write_protocol(lab: Lab, record: Summary, path: Path | None = None) -> Path:
    record = lab.records.get(record.id)
    return write_document(lab, record, find(lab, record, Form.PROTOCOL), path)


def labels(lab: Lab, record_ids: Sequence[int], skip: int = 0) -> bytes:
    """Sheets of labels for approved verifications. They are not kept."""
    from reports.certificate import Certificate
    from reports.labels import labels_pdf

    wanted = []
    for record in lab.records.each(record_ids):
        if not has_label(record):
            raise refuse(record.number, Message("gets no label: only an approved verification does"))
        # A label has room for one program: the one that prints it. The protocol names both.
        now = {"draft": not _published_id(record), "software": software()}
        paper = sealed_work(lab, record).paperwork.model_copy(update=now)
        wanted.append(Certificate(paper, record.verdict is Verdict.FIT))
    if not wanted:
        raise refuse("", Message("Only an approved verification gets a label"))
    return labels_pdf(wanted, skip)


def sealed_work(lab: Lab, record: Record) -> AnyWork:
    """What a new document is drawn from. A record that was altered behind the program's back gives none."""
    if not is_intact(lab.ledger, record.id):
        raise refuse(record.number, ALTERED)
    work = record.as_sealed()
    logo = work.paperwork.style.logo
    paper = for_drawing(work.paperwork, lab.attachments.content(logo) if logo else None)
    return dataclasses.replace(work, paperwork=paper)


def approved_protocol(lab: Lab, record: Record, approver: str) -> bytes:
    """The protocol as it reads once this person has approved the record."""
    return _make(lab, dataclasses.replace(record, approver=approver), Document(Form.PROTOCOL))


def has_label(record: Summary) -> bool:
    return record.for_fgis and record.stage in IN_FORCE


def _in_bytes(text: str, most: int) -> str:
    return text.encode("utf-8")[:most].decode("utf-8", "ignore")


def _published_id(record: Summary) -> str:
    """A revision inherits an id, but the portal shows the earlier contents until it accepts the revision."""
    return record.arshin_id if record.stage in PUBLISHED else ""


def _make(lab: Lab, record: Record, document: Document) -> bytes:
    work = sealed_work(lab, record)
    programs = "; документ сформирован: ".join(dict.fromkeys([work.paperwork.software, software()]))
    issued = None if document.draft or lab.read_only else local_date()
    now = {"draft": document.draft, "software": programs, "issued": issued}
    work = dataclasses.replace(work, paperwork=work.paperwork.model_copy(update=now))
    if document.form is Form.PROTOCOL:
        return protocol_pdf(work)
    if document.form is Form.SHORT:
        return short_pdf(work)
    if document.form is Form.SPREADSHEET:
        return journal_xlsx(work)
    from reports.certificate import Certificate, certificate_pdf

    paper = work.paperwork
    if not (document.draft or paper.lab.sign_cipher):
        raise refuse(record.number, Message("lacks the cipher of the verification mark; correct the record"))
    posts = {key: one.post for one in reversed(lab.registers.ever(Person)) for key in one.all_keys}
    certificate = Certificate(paper, record.verdict is Verdict.FIT, posts.get(name_key(record.approver), ""))
    certificate = dataclasses.replace(certificate, unstated=tuple(unstated(work)))
    return certificate_pdf(_naming_the_replaced(lab, record, certificate))


def _naming_the_replaced(lab: Lab, record: Record, certificate: "Certificate") -> "Certificate":
    """It replaces the last certificate issued under this number, for every reason given since."""
    reasons: list[str] = []
    revisions = lab.records.revisions(record)
    if not any(one.form is Form.CERTIFICATE for revision in revisions for one in kept(lab, revision)):
        return certificate
    for revision in lab.records.each([one.id for one in reversed(revisions)]):
        paper, fit = revision.paper, revision.verdict is Verdict.FIT
        for earlier in reversed(kept(lab, revision)):
            if earlier.form is Form.CERTIFICATE and earlier.issue:
                number = certificate_number(fit, paper.lab.sign_cipher, paper.date, earlier.arshin_id)
                name, issued = "свидетельства" if fit else "извещения", local_time(earlier.issue.at)
                return dataclasses.replace(
                    certificate,
                    replaces=f"{name} № {number}, выданного {numbers.day(issued)}",
                    reason="; ".join(reasons) or "изменён номер записи в ФГИС «Аршин»",
                )
        reasons.insert(0, paper.correction)
    return certificate
