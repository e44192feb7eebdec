"""A worksheet file in, its result out. Needs no lab."""

import dataclasses
from collections.abc import Callable, Mapping
from datetime import date
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any

from methods.inputs import Model, fold_keys, parse
from methods.messages import Message, refuse
from methods.results import Derivation, Result
from reports.paperwork import Paperwork
from reports.work import AnyWork, Work
from station.catalog import METHODS, evaluate
from station.files import blaming
from station.i18n import say, say_finding
from station.software import software
from station.tables.named import with_files
from station.toml_files import read_toml


class _Heading(Model):
    protocol: Paperwork = Paperwork()


def read_worksheet(path: Path) -> tuple[dict[str, Any], Paperwork]:
    """A file's keys, and its optional `[protocol]` table, which fills in the head of the PDF."""
    with blaming(path):
        keys = fold_keys(read_toml(path))
        heading = parse(_Heading, {"protocol": keys.pop("protocol", {})})
        # Only the journal may name another version of the program.
        return with_files(keys, path.parent), heading.protocol.model_copy(update={"software": ""})


def calculate_file(path: Path) -> AnyWork:
    with blaming(path):
        return work_of(*read_worksheet(path))


def example_path(method: str) -> Path:
    """A commented worksheet that computes as it stands."""
    return Path(__file__).parent / "examples" / f"{method}.toml"


def worksheet_text(keys: Mapping[str, Any], heading: Mapping[str, Any]) -> str:
    """A worksheet's TOML. Numbers stay as they were typed, which the reader takes."""
    import tomlkit

    protocol = {key: value for key, value in heading.items() if value and key in Paperwork.model_fields}
    return tomlkit.dumps(_without_none({"method": keys["method"], **keys, "protocol": protocol or None}))


def _without_none(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _without_none(inner) for key, inner in value.items() if inner is not None}
    return [_without_none(inner) for inner in value] if isinstance(value, list | tuple) else value


def work_of(worksheet: Mapping[str, object], paperwork: Paperwork) -> AnyWork:
    sheet, result = evaluate(worksheet)
    findings = tuple(say_finding(finding, "ru") for finding in result.reasons or result.violations)
    made_by = paperwork.software or software()
    paperwork = paperwork.model_copy(update={"findings": findings, "software": made_by})
    return Work(paperwork, sheet, result, partial(say, code="ru"))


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
            case Decimal() | date():
                return str(value)
            case Mapping():
                return {key: plain(inner) for key, inner in value.items()}
            case tuple() | list():
                return [plain(inner) for inner in value]
            case _ if dataclasses.is_dataclass(value):
                return {
                    field.name: plain(getattr(value, field.name))
                    for field in dataclasses.fields(value)
                    if field.repr
                }
        return value

    return dict(plain(result))
