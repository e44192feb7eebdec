"""A worksheet file in, its result out. Needs no lab."""

import dataclasses
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from methods.inputs import Model, fold_keys, parse
from methods.messages import Message, refuse
from methods.results import Derivation, Result
from reports.paperwork import Paperwork
from reports.work import AnyWork, Work
from station import __version__
from station.catalog import METHODS, evaluate
from station.files import blaming, read_toml
from station.i18n import say, say_finding


class _Heading(Model):
    protocol: Paperwork = Paperwork()


def calculate_file(path: Path) -> AnyWork:
    """Compute a worksheet. Its optional `[protocol]` table fills in the head of the PDF."""
    with blaming(path):
        keys = fold_keys(read_toml(path))
        heading = parse(_Heading, {"protocol": keys.pop("protocol", {})})
        return work_of(keys, heading.protocol)


def work_of(worksheet: Mapping[str, object], paperwork: Paperwork) -> AnyWork:
    sheet, result = evaluate(worksheet)
    findings = tuple(say_finding(finding, "ru") for finding in result.reasons or result.violations)
    software = paperwork.software or f"Areolab {__version__}"
    return Work(paperwork.model_copy(update={"findings": findings, "software": software}), sheet, result)


def described(work: AnyWork) -> AnyWork:
    """The work with its subject in the paperwork, where the journal, certificates and Arshin look for it."""
    subject = METHODS[work.result.method].report.subject(work)
    return dataclasses.replace(work, paperwork=work.paperwork.model_copy(update={"subject": subject}))


def protocol_pdf(work: AnyWork) -> bytes:
    return METHODS[work.result.method].report.protocol_pdf(work)


def journal_maker(method: str) -> Callable[[AnyWork], bytes] | None:
    return getattr(METHODS[method].report, "journal_xlsx", None)


def journal_xlsx(work: AnyWork) -> bytes:
    if make := journal_maker(work.result.method):
        return make(work)
    raise refuse("", Message("This method has no spreadsheet of its own"))


def result_json(result: Result, language: str | None = None) -> dict[str, Any]:
    """The result as plain data, with unrounded numbers."""

    def plain(value: Any) -> Any:
        match value:
            case Message():
                return say(value, language)
            case Derivation():
                return {
                    "key": value.key,
                    "formula": value.formula,
                    "expression": f"{value.symbol} = {value.in_symbols()}",
                    "numbers": value.in_numbers(),
                    "value": value.value,
                }
            case Mapping():
                return {key: plain(inner) for key, inner in value.items()}
            case tuple() | list():
                return [plain(inner) for inner in value]
            case _ if dataclasses.is_dataclass(value):
                return {field.name: plain(getattr(value, field.name)) for field in dataclasses.fields(value)}
        return value

    return dict(plain(result))
