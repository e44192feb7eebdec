"""The import file of ФГИС «Аршин». Checked against its schema; never tried on the live portal."""

import base64
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from io import BytesIO
from typing import Any
from xml.sax.saxutils import escape, quoteattr

from lxml import etree

from methods.messages import Message, Problem, refuse
from methods.paperwork import Means, MeansKind, Paperwork, Unlisted, VerificationKind
from methods.results import Verdict
from reports import numbers, wording
from reports.safe_xml import local_name, parse_xml

NAMESPACE = "urn://fgis-arshin.gost.ru/module-verifications/import/2020-06-19"
#: Under the portal's 5 MB, however it counts a megabyte.
MAX_FILE_BYTES = 4_900_000
_MAX_REASONS = 1024
_PDF, _ZIP = "application/pdf", "application/zip"
#: The formats of a protocol that the schema takes: by a name's ending, how the file begins and its type.
_PROTOCOL_FORMATS = {
    "pdf": (b"%PDF-", _PDF),
    "doc": (b"\xd0\xcf\x11\xe0", "application/msword"),
    "zip": (b"PK\x03\x04", _ZIP),
    "djvu": (b"AT&TFORM", "image/vnd.djvu"),
}
_OPENING = f'<gost:application xmlns:gost="{NAMESPACE}">\n'.encode()
_HEAD, _TAIL = b'<?xml version="1.0" encoding="UTF-8"?>\n' + _OPENING, b"</gost:application>\n"
_RESULT_END = b"  </gost:result>\n"
#: Elements by name. A value is a text, the children, a list for a repeated element, or None to leave it out.
#: An lxml tree is too slow for a large export.
_Elements = dict[str, Any]


def result_xml(paper: Paperwork, verdict: Verdict) -> bytes:
    """One record's element, for a record in which `arshin_rules.problems` finds none."""
    subject, fit = paper.subject, verdict is Verdict.FIT
    # The mark goes on the certificate: neither in the passport nor on the instrument.
    applicable = {"stickerNum": paper.sticker_number or None, "signPass": "false", "signMi": "false"}
    result = {
        "miInfo": _instrument(paper),
        "signCipher": paper.lab.sign_cipher,
        "miOwner": paper.owner,
        "vrfDate": _date(paper.date, paper.utc_offset_min),
        "validDate": _date(paper.valid_until, paper.utc_offset_min) if fit else None,
        "type": {VerificationKind.PRIMARY: "1", VerificationKind.PERIODIC: "2"}[paper.kind],
        "calibration": "false",
        "applicable": applicable if fit else None,
        "inapplicable": None if fit else {"reasons": _reasons(paper.findings)},
        "docTitle": subject.procedure,
        "metrologist": paper.verifier,
        "means": _means(paper.means),
        "conditions": {
            "temperature": subject.temperature,
            "pressure": subject.pressure,
            "hymidity": subject.humidity,  # The schema's own spelling.
            "other": subject.other_conditions or None,
        },
        "additional_info": _additional_info(paper) or None,
    }
    return _written({"result": result}, "  ").encode()


def with_protocol(result: bytes, name: str, pdf: bytes, media_type: str = _PDF) -> bytes:
    """The schema wants the namespace's prefix on both attributes."""
    element = (
        f'    <gost:protocol gost:mimetype="{media_type}" gost:filename={quoteattr(name[-128:])}>'
        f"<gost:content>{base64.b64encode(pdf).decode('ascii')}</gost:content></gost:protocol>\n"
    )
    whole = result.removesuffix(_RESULT_END) + element.encode() + _RESULT_END
    if len(whole) > _room():
        raise refuse("", Message("its protocol alone would exceed Arshin's 5 MB"))
    return whole


def with_attached(result: bytes, name: str, content: bytes) -> bytes:
    """A user's file as the record's protocol. One of a format that the schema lacks goes inside a ZIP."""
    opening, media_type = _PROTOCOL_FORMATS.get(name.rpartition(".")[2].lower(), (b"", ""))
    if media_type and content.startswith(opening):
        return with_protocol(result, name, content, media_type)
    packed = BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(zipfile.ZipInfo(re.sub(r"[/\\:]", "_", name)), content)
    return with_protocol(result, f"{name}.zip", packed.getvalue(), _ZIP)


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


def _escaped(text: str) -> str:
    """XML has no place for most control characters."""
    return escape(text if text.isprintable() else "".join(one if one.isprintable() else " " for one in text))


def _written(elements: _Elements, indent: str) -> str:
    lines = []
    for name, value in elements.items():
        for one in value if isinstance(value, list) else () if value is None else (value,):
            if isinstance(one, dict):
                inside = f"\n{_written(one, indent + '  ')}{indent}"
            else:
                inside = _escaped(str(one))
            lines.append(f"{indent}<gost:{name}>{inside}</gost:{name}>\n")
    return "".join(lines)


def _number_element(is_inventory: bool) -> str:
    return "inventoryNum" if is_inventory else "manufactureNum"


def _type(paper: Paperwork) -> _Elements:
    kind = paper.registered_type
    if kind and kind.unlisted and not paper.type_number:
        element = {Unlisted.ATTESTED: "crtmitypeTitle", Unlisted.BEFORE_1993: "milmitypeTitle"}
        return {element[kind.unlisted]: kind.title}
    return {"mitypeNumber": paper.type_number}


def _instrument(paper: Paperwork) -> _Elements:
    standard, model = paper.as_standard, paper.subject.model or "Нет"
    number = _number_element(paper.serial_is_inventory)
    made = {number: paper.subject.serial, "manufactureYear": paper.manufacture_year or None}
    if standard is None:
        return {"singleMI": {**_type(paper), **made, "modification": model}}
    if standard.registry_number:
        return {"etaMI": {"regNumber": standard.registry_number}}
    scheme = {"title": standard.scheme, "npeNumber": standard.primary_standard, "rank": standard.rank}
    held = {
        "isOwner": "true" if standard.is_own else "false",
        "lps" if standard.local_scheme else "gps": scheme,
    }
    return {
        "etaMI": {"primaryRec": {"mitypeNumber": paper.type_number, "modification": model, **made, **held}}
    }


def _date(day: date | None, offset_min: int | None) -> str | None:
    return f"{day}{'' if offset_min is None else numbers.utc_offset(offset_min)}" if day else None


def _reasons(findings: Sequence[str]) -> str:
    """All the findings, or as many whole ones as fit and a pointer to the protocol."""
    text = "; ".join(finding.strip() for finding in findings if finding.strip())
    if len(text) <= _MAX_REASONS:
        return text
    ending = "… (полностью — в протоколе поверки)"
    return text[: _MAX_REASONS - len(ending)].rsplit("; ", 1)[0] + ending


def _means(used: Sequence[Means]) -> _Elements:
    """Each is named once, in its group."""
    groups: _Elements = {}
    for kind in (MeansKind.NPE, MeansKind.UVE, MeansKind.MIETA):
        if cited := dict.fromkeys(each.registry_number for each in used if each.kind is kind):
            groups[kind.value] = {"number": list(cited)}
    if others := dict.fromkeys(
        (m.registry_number, _number_element(m.serial_is_inventory), m.serial)
        for m in used
        if m.kind is MeansKind.MI
    ):
        groups["mis"] = {"mi": [{"typeNum": number, element: serial} for number, element, serial in others]}
    lots = [
        (m.registry_number, m.manufacture_year, m.serial or None) for m in used if m.kind is MeansKind.SES
    ]
    if lots:
        names = ("typeNum", "manufactureYear", "manufactureNum")
        groups["ses"] = {"se": [dict(zip(names, lot, strict=True)) for lot in dict.fromkeys(lots)]}
    return groups


def _additional_info(paper: Paperwork) -> str:
    sentences = [
        wording.SIMULATED if paper.simulated else "",
        wording.INVENTED if wording.is_invented(paper) else "",
        f"{paper.subject.scope.removesuffix('.')}." if paper.subject.scope else "",
        f"Протокол поверки № {wording.protocol_number(paper)}." if paper.number else "",
        wording.NOT_COMPUTED if paper.subject.not_computed else "",
    ]
    return " ".join(filter(None, sentences))


class ImportSchema:
    def __init__(self, text: str) -> None:
        root = parse_xml(text)
        if local_name(root) != "schema" or root.get("targetNamespace") != NAMESPACE:
            raise refuse("", Message("is not a schema of the format {name}", name=NAMESPACE))
        if any(local_name(child) in {"import", "include", "redefine", "override"} for child in root):
            raise refuse("", Message("refers to other files; a schema in one file is needed"))
        # The 2022 schema demands a sticker on every fit record, yet the portal is reported to take records
        # with none. A number is never invented, so that one demand is lifted.
        for sticker in root.iterfind(".//{*}element[@name='stickerNum']"):
            sticker.set("minOccurs", "0")
        try:
            self._schema = etree.XMLSchema(root)
        except etree.XMLSchemaParseError as error:
            raise refuse("", Message("cannot be used: {cause}", cause=str(error)[:300])) from None

    def problems(self, result: bytes) -> list[Problem]:
        """Of one record's element, in the validator's own words."""
        if self._schema.validate(etree.fromstring(application_xml([result]))):
            return []
        return [
            Problem(
                re.split("[:/]", entry.path or "")[-1],
                Message(
                    "the schema says: {words}", words=entry.message.replace(f"{{{NAMESPACE}}}", "")[:300]
                ),
            )
            for entry in self._schema.error_log  # type: ignore[attr-defined]
        ]
