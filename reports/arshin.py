"""The import file of ФГИС «Аршин». Checked against its schema; never tried on the live portal."""

import re
from collections.abc import Iterator, Sequence
from datetime import date

from lxml import etree

from methods.hydrometers.conditions import AIR_TEMPERATURE, HUMIDITY, LIQUID_TEMPERATURE, PRESSURE, QUANTITIES
from methods.inputs import brief
from methods.messages import InputError, Message, Problem, refuse
from methods.results import Verdict
from reports import arshin_rules, numbers, wording
from reports.hydrometers import Verification
from reports.paperwork import Means, MeansKind, VerificationKind

NAMESPACE = "urn://fgis-arshin.gost.ru/module-verifications/import/2020-06-19"
MAX_FILE_BYTES = 5_000_000
_MAX_REASONS = 1024
_TYPES = {VerificationKind.PRIMARY: "1", VerificationKind.PERIODIC: "2"}
_NOT_XML = re.compile(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def check(verification: Verification) -> list[Problem]:
    """Everything that keeps this record out of an import file. Empty when it is ready."""
    return list(arshin_rules.problems(verification))


def application_xml(verifications: Sequence[Verification]) -> bytes:
    """One import file, or an `InputError` that names each faulty record and field."""
    if not verifications:
        raise refuse("", Message("There are no records to send to Arshin"))
    if problems := list(_batch_problems(verifications)):
        raise InputError(*problems)
    root = etree.Element(f"{{{NAMESPACE}}}application", nsmap={"gost": NAMESPACE})
    for verification in verifications:
        _result(_add(root, "result"), verification)
    content = etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)
    if len(content) > MAX_FILE_BYTES:
        raise refuse("", Message("The file would exceed Arshin's 5 MB; send fewer records at a time"))
    return content


def _batch_problems(verifications: Sequence[Verification]) -> Iterator[Problem]:
    any_real = not all(each.paperwork.simulated for each in verifications)
    seen = set()
    for row, verification in enumerate(verifications, 1):
        paper = verification.paperwork
        problems = check(verification)
        if paper.simulated and any_real:
            problems.append(Problem("simulated", Message("a simulated record cannot go with real ones")))
        identity = (paper.number, paper.date, paper.type_number, verification.sheet.hydrometer.serial)
        if identity in seen:
            problems.append(Problem("number", Message("the record is in this file twice")))
        seen.add(identity)
        record = (
            Message("protocol {number}", number=brief(paper.number))
            if paper.number
            else Message("record {row}", row=row)
        )
        for problem in problems:
            yield Problem(problem.field, Message("{cause} ({record})", cause=problem.cause, record=record))


def _add(parent: etree._Element, name: str, text: str | None = None) -> etree._Element:
    element = etree.SubElement(parent, f"{{{NAMESPACE}}}{name}")
    element.text = text and _NOT_XML.sub(" ", text)
    return element


def _result(record: etree._Element, verification: Verification) -> None:
    paper, result, hydrometer = verification.paperwork, verification.result, verification.sheet.hydrometer
    fit = result.verdict is Verdict.FIT
    instrument = _add(_add(record, "miInfo"), "singleMI")
    _add(instrument, "mitypeNumber", paper.type_number)
    _add(instrument, "manufactureNum", hydrometer.serial)
    if paper.manufacture_year:
        _add(instrument, "manufactureYear", str(paper.manufacture_year))
    _add(instrument, "modification", hydrometer.model)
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
        # By 11.2 the mark goes on the certificate: neither in the passport nor on the glass.
        _add(applicable, "signPass", "false")
        _add(applicable, "signMi", "false")
    else:
        _add(_add(record, "inapplicable"), "reasons", _reasons(paper.findings))
    _add(record, "docTitle", f"{result.standard} {wording.PROCEDURE_TITLE}")
    _add(record, "metrologist", paper.verifier)
    _means(_add(record, "means"), paper.means)
    _conditions(_add(record, "conditions"), verification)
    _add(record, "additional_info", _additional_info(verification))


def _date(record: etree._Element, name: str, day: date | None, offset_min: int | None) -> None:
    if day:
        _add(record, name, day.isoformat() + ("" if offset_min is None else numbers.utc_offset(offset_min)))


def _reasons(findings: Sequence[str]) -> str:
    """All the findings, or as many whole ones as fit and a pointer to the protocol."""
    text = "; ".join(finding.strip() for finding in findings if finding.strip())
    if len(text) <= _MAX_REASONS:
        return text
    ending = "… (полностью — в протоколе поверки)"
    return text[: _MAX_REASONS - len(ending)].rsplit("; ", 1)[0] + ending


def _means(parent: etree._Element, used: Sequence[Means]) -> None:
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


def _conditions(parent: etree._Element, verification: Verification) -> None:
    observed = verification.result.conditions

    def span(key: str) -> str:
        return numbers.span(*observed[key], QUANTITIES[key][2])

    _add(parent, "temperature", f"{span(AIR_TEMPERATURE)} °C")
    _add(parent, "pressure", f"{span(PRESSURE)} гПа")
    _add(parent, "hymidity", f"{span(HUMIDITY)} %")  # The schema's own spelling.
    if LIQUID_TEMPERATURE in observed:
        _add(parent, "other", f"температура поверочной жидкости {span(LIQUID_TEMPERATURE)} °C")


def _additional_info(verification: Verification) -> str:
    paper, scale = verification.paperwork, verification.sheet.hydrometer.range
    sentences = [
        wording.SIMULATED if paper.simulated else "",
        f"Диапазон измерений {numbers.span(scale.low, scale.high)} кг/м³.",
        f"Протокол поверки № {paper.number}." if paper.number else "",
    ]
    return " ".join(filter(None, sentences))
