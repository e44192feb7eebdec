"""The import file of ФГИС «Аршин». Checked against its schema; never tried on the live portal."""

import base64
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from xml.sax.saxutils import escape, quoteattr

from methods.messages import Message, refuse
from methods.paperwork import Means, MeansKind, Paperwork, VerificationKind
from methods.results import Verdict
from reports import numbers, wording

NAMESPACE = "urn://fgis-arshin.gost.ru/module-verifications/import/2020-06-19"
#: Under the portal's 5 MB, however it counts a megabyte.
MAX_FILE_BYTES = 4_900_000
_MAX_REASONS = 1024
_TYPES = {VerificationKind.PRIMARY: "1", VerificationKind.PERIODIC: "2"}
_OPENING = f'<gost:application xmlns:gost="{NAMESPACE}">\n'.encode()
_HEAD, _TAIL = b'<?xml version="1.0" encoding="UTF-8"?>\n' + _OPENING, b"</gost:application>\n"
_RESULT_END = b"  </gost:result>\n"
#: Elements, each with its name, text and children. An lxml tree is too slow for a large export.
_Children = list[tuple[str, str | None, "_Children"]]


def result_xml(paper: Paperwork, verdict: Verdict) -> bytes:
    """One record's element, for a record in which `arshin_rules.problems` finds none."""
    root: _Children = []
    _result(_add(root, "result"), paper, verdict is Verdict.FIT)
    return _written(root, "  ").encode()


def with_protocol(result: bytes, name: str, pdf: bytes) -> bytes:
    """The schema wants the namespace's prefix on both attributes."""
    element = (
        f'    <gost:protocol gost:mimetype="application/pdf" gost:filename={quoteattr(name[-128:])}>'
        f"<gost:content>{base64.b64encode(pdf).decode('ascii')}</gost:content></gost:protocol>\n"
    )
    whole = result.removesuffix(_RESULT_END) + element.encode() + _RESULT_END
    if len(whole) > _room():
        raise refuse("", Message("its protocol alone would exceed Arshin's 5 MB"))
    return whole


def split(results: Iterable[bytes]) -> Iterator[list[bytes]]:
    """The records in their order, a file's worth at a time."""
    part, size = list[bytes](), 0
    for result in results:
        if part and size + len(result) > _room():
            yield part
            part, size = [], 0
        part.append(result)
        size += len(result)
    if part:
        yield part


def application_xml(results: Iterable[bytes]) -> bytes:
    return b"".join((_HEAD, *results, _TAIL))


def _room() -> int:
    return MAX_FILE_BYTES - len(_HEAD) - len(_TAIL)


def _add(parent: _Children, name: str, text: str | None = None) -> _Children:
    children: _Children = []
    parent.append((name, text, children))
    return children


def _escaped(text: str) -> str:
    """XML has no place for most control characters."""
    return escape(text if text.isprintable() else "".join(one if one.isprintable() else " " for one in text))


def _written(elements: _Children, indent: str) -> str:
    lines = []
    for name, text, children in elements:
        if children:
            lines.append(
                f"{indent}<gost:{name}>\n{_written(children, indent + '  ')}{indent}</gost:{name}>\n"
            )
        elif text:
            lines.append(f"{indent}<gost:{name}>{_escaped(text)}</gost:{name}>\n")
        else:
            lines.append(f"{indent}<gost:{name}/>\n")
    return "".join(lines)


def _result(record: _Children, paper: Paperwork, fit: bool) -> None:
    subject = paper.subject
    _instrument(_add(record, "miInfo"), paper)
    _add(record, "signCipher", paper.lab.sign_cipher)
    _add(record, "miOwner", paper.owner)
    _date(record, "vrfDate", paper.date, paper.utc_offset_min)
    _date(record, "validDate", paper.valid_until if fit else None, paper.utc_offset_min)
    _add(record, "type", _TYPES[paper.kind])
    _add(record, "calibration", "false")
    if fit:
        applicable = _add(record, "applicable")
        if paper.sticker_number:
            _add(applicable, "stickerNum", paper.sticker_number)
        # The mark goes on the certificate: neither in the passport nor on the instrument.
        _add(applicable, "signPass", "false")
        _add(applicable, "signMi", "false")
    else:
        _add(_add(record, "inapplicable"), "reasons", _reasons(paper.findings))
    _add(record, "docTitle", subject.procedure)
    _add(record, "metrologist", paper.verifier)
    _means(_add(record, "means"), paper.means)
    conditions = _add(record, "conditions")
    _add(conditions, "temperature", subject.temperature)
    _add(conditions, "pressure", subject.pressure)
    _add(conditions, "hymidity", subject.humidity)  # The schema's own spelling.
    if subject.other_conditions:
        _add(conditions, "other", subject.other_conditions)
    if info := _additional_info(paper):
        _add(record, "additional_info", info)


def _instrument(parent: _Children, paper: Paperwork) -> None:
    standard, subject = paper.as_standard, paper.subject
    if standard is None:
        single = _add(parent, "singleMI")
        _add(single, "mitypeNumber", paper.type_number)
        _add(single, "manufactureNum", subject.serial)
        if paper.manufacture_year:
            _add(single, "manufactureYear", str(paper.manufacture_year))
        _add(single, "modification", subject.model or "Нет")
    elif standard.registry_number:
        _add(_add(parent, "etaMI"), "regNumber", standard.registry_number)
    else:
        first = _add(_add(parent, "etaMI"), "primaryRec")
        _add(first, "mitypeNumber", paper.type_number)
        _add(first, "modification", subject.model or "Нет")
        _add(first, "manufactureNum", subject.serial)
        _add(first, "manufactureYear", str(paper.manufacture_year))
        _add(first, "isOwner", "true" if standard.is_own else "false")
        scheme = _add(first, "lps" if standard.local_scheme else "gps")
        _add(scheme, "title", standard.scheme)
        _add(scheme, "npeNumber", standard.primary_standard)
        _add(scheme, "rank", standard.rank)


def _date(record: _Children, name: str, day: date | None, offset_min: int | None) -> None:
    if day:
        _add(record, name, day.isoformat() + ("" if offset_min is None else numbers.utc_offset(offset_min)))


def _reasons(findings: Sequence[str]) -> str:
    """All the findings, or as many whole ones as fit and a pointer to the protocol."""
    text = "; ".join(finding.strip() for finding in findings if finding.strip())
    if len(text) <= _MAX_REASONS:
        return text
    ending = "… (полностью — в протоколе поверки)"
    return text[: _MAX_REASONS - len(ending)].rsplit("; ", 1)[0] + ending


def _means(parent: _Children, used: Sequence[Means]) -> None:
    for kind in (MeansKind.NPE, MeansKind.UVE, MeansKind.MIETA):
        if cited := dict.fromkeys(each.registry_number for each in used if each.kind is kind):
            group = _add(parent, kind.value)
            for number in cited:
                _add(group, "number", number)
    if others := dict.fromkeys((m.registry_number, m.serial) for m in used if m.kind is MeansKind.MI):
        group = _add(parent, "mis")
        for number, serial in others:
            instrument = _add(group, "mi")
            _add(instrument, "typeNum", number)
            _add(instrument, "manufactureNum", serial)
    if materials := dict.fromkeys(
        (m.registry_number, m.manufacture_year, m.serial) for m in used if m.kind is MeansKind.SES
    ):
        group = _add(parent, "ses")
        for number, year, lot in materials:
            material = _add(group, "se")
            _add(material, "typeNum", number)
            _add(material, "manufactureYear", str(year))
            if lot:
                _add(material, "manufactureNum", lot)


def _additional_info(paper: Paperwork) -> str:
    sentences = [
        wording.SIMULATED if paper.simulated else "",
        f"{paper.subject.scope}." if paper.subject.scope else "",
        f"Протокол поверки № {paper.number}." if paper.number else "",
    ]
    return " ".join(filter(None, sentences))
