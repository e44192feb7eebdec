"""Свидетельство о поверке and извещение о непригодности, for any method of verification."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import segno
from reportlab.lib.units import mm
from reportlab.platypus import Flowable, Spacer

from methods.paperwork import AsStandard, Paperwork, VerificationKind
from methods.style import Signs
from reports import numbers, wording
from reports.pdf import blocks, contents, provenance, record, tables, text

_NOT_FINAL = "ПРОЕКТ. Документ недействителен, пока запись не утверждена и не принята ФГИС «Аршин»."
_OF_KIND = {VerificationKind.PRIMARY: "первичной", VerificationKind.PERIODIC: "периодической"}
_QR_SIDE = 32 * mm


@dataclass(frozen=True)
class Certificate:
    paper: Paperwork
    #: Otherwise the document is a notice of unfitness.
    fit: bool
    approver_post: str = ""
    #: The issued document that this one replaces, and why, in Russian.
    replaces: str = ""
    reason: str = ""
    #: What nobody stated, in Russian. Only a draft can have any.
    unstated: tuple[str, ...] = ()

    @property
    def number(self) -> str:
        """A draft shows no id: one inherited from an earlier revision stands for other contents."""
        paper = self.paper
        arshin_id = "" if paper.draft else paper.arshin_id
        return wording.certificate_number(self.fit, paper.lab.sign_cipher, paper.date, arshin_id)

    @property
    def title(self) -> str:
        return "Свидетельство о поверке" if self.fit else "Извещение о непригодности к применению"


def certificate_pdf(certificate: Certificate) -> bytes:
    """A Russian A4 page, ready to sign. The same certificate gives the same bytes."""
    title = f"{certificate.title} № {certificate.number}"
    return record.render(certificate.paper, lambda: _story(certificate), title, contents.END)


def _story(certificate: Certificate) -> list[Flowable]:
    paper, subject = certificate.paper, certificate.paper.subject
    title = text.markup("{}<br/>№ {}", certificate.title.upper(), certificate.number)
    if own_number := wording.own_number(paper, paper.style.certificate_number):
        title = text.markup('{} <font size="9">(учётный № {})</font>', title, own_number)
    valid = ""
    if certificate.fit and paper.valid_until:
        valid = text.markup("Действительно до <b>{}</b> включительно", numbers.day(paper.valid_until))
    # The head names the replaced certificate. A replaced protocol is the protocol's business.
    own = paper.model_copy(update={"replaces": certificate.replaces, "correction": certificate.reason})
    instrument = [
        *record.instrument(paper, subject),
        record.type_number(paper),
        ("Владелец", paper.owner),
    ]
    sections: list[blocks.Section] = [
        ("Общие сведения", [blocks.fields(instrument)]),
        ("Поверка", [blocks.fields(_verification(paper))]),
        (record.VERIFICATION.means, [provenance.cited(paper)]),
    ]
    closing = record.closing(
        paper,
        [(record.VERIFICATION.signer, paper.verifier)],
        text.paragraph("Заключение", text.HEADING),
        blocks.framed([*_conclusion(certificate), *[wording.NOT_COMPUTED] * subject.not_computed]),
        Spacer(0, 8),
        _mark_and_record(certificate),
        approves=certificate.approver_post or "Руководитель или уполномоченное лицо",
        signed=Signs.CERTIFICATES,
    )
    body = (part for section in blocks.numbered(sections) for part in section)
    silent = (text.paragraph(line, text.WARNING) for line in certificate.unstated)
    return [*record.head(own, title, valid, why_draft=_NOT_FINAL), *silent, *body, closing]


def _verification(paper: Paperwork) -> list[tuple[str, str]]:
    return [
        ("Дата поверки", numbers.day(paper.date)),
        ("Объём поверки", paper.subject.scope or wording.NOT_RECORDED * paper.subject.not_computed),
        ("Методика поверки", paper.subject.procedure),
        ("Значения влияющих факторов", wording.ambient(paper.subject)),
        ("Протокол поверки", paper.number and f"№ {wording.protocol_number(paper)}"),
    ]


def _conclusion(certificate: Certificate) -> list[str]:
    paper = certificate.paper
    opening = f"На основании результатов {_OF_KIND[paper.kind]} поверки средство измерений признано"
    if not certificate.fit:
        reasons = [f"— {finding}" for finding in paper.findings or [wording.or_blank("", 90)]]
        return [text.markup("{} <b>непригодным&nbsp;к&nbsp;применению</b>. Причины:", opening), *reasons]
    fit = text.markup("{} <b>пригодным&nbsp;к&nbsp;применению</b>.", opening)
    return [fit, *([_as_standard(paper.as_standard)] if paper.as_standard else [])]


def _as_standard(standard: AsStandard) -> str:
    known = {
        "регистрационный номер": standard.registry_number,
        "разряд": standard.rank,
        "поверочная схема": standard.scheme,
    }
    details = [f"{name}: {value}" for name, value in known.items() if value]
    return "; ".join(["Поверено в качестве эталона", *details]) + "."


def _mark_and_record(certificate: Certificate) -> Flowable:
    paper, address = certificate.paper, wording.public_address(certificate.paper)
    entry = [
        text.paragraph(
            "Номер записи в Федеральном информационном фонде по обеспечению единства измерений", text.LABEL
        ),
        text.paragraph(text.bold(wording.or_blank("" if paper.draft else paper.arshin_id))),
        text.paragraph(address, text.NOTE),
    ]
    code = qr_code(address, _QR_SIDE) if address else Spacer(0, _QR_SIDE)
    middle = ("VALIGN", (-2, 0), (-1, 0), "MIDDLE")
    if not certificate.fit:
        return tables.grid([[entry, code]], (80, 20), middle, ("LEFTPADDING", (0, 0), (0, 0), 0))
    mark = [text.paragraph("Знак поверки", text.CAPTION)]
    if paper.sticker_number:
        mark.append(text.paragraph(f"наклейка № {paper.sticker_number}", text.CAPTION))
    box = ("BOX", (0, 0), (0, 0), 0.4, text.RULE)
    return tables.grid([[mark, entry, code]], (22, 58, 20), middle, box, ("LEFTPADDING", (1, 0), (1, 0), 12))


#: The clear margin that ISO/IEC 18004 asks for, in modules.
_QUIET = 4
#: A reader takes any of the eight masks, and trying them all takes most of the encoder's time.
#: The standard's scoring picks this one most often for Arshin's addresses.
QR_MASK = 3


def qr_code(content: str, side: float) -> Flowable:
    """`side` is in points, and includes the margin."""
    return _Modules(segno.make_qr(content, error="m", mask=QR_MASK).matrix, side)


class _Modules(Flowable):
    """One path, so that no seams show between modules."""

    def __init__(self, rows: Sequence[bytearray], side: float) -> None:
        super().__init__()
        self._rows, self.width, self.height = rows, side, side

    def draw(self) -> None:
        module = self.width / (len(self._rows) + 2 * _QUIET)
        self.canv.transform(module, 0, 0, -module, _QUIET * module, self.height - _QUIET * module)
        self.canv.setFillColor(text.INK)
        # PDF's own operators, a rectangle for each dark run and a fill: the canvas formats numbers slowly.
        runs = (
            f"{run.start()} {line} {len(run[0])} 1 re"
            for line, row in enumerate(self._rows)
            for run in re.finditer(b"\x01+", row)
        )
        self.canv.addLiteral("\n".join((*runs, "f")))
