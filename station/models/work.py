"""A worksheet made into a piece of work, and that work as data and as documents. Needs no lab."""

import dataclasses
from collections.abc import Callable, Mapping
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any

from methods.inputs import fold_keys
from methods.messages import Message, refuse
from methods.paperwork import AnyWork, Paperwork, Work
from methods.results import Derivation, Result
from station.catalog import METHODS, evaluate, method_of
from station.i18n import say, say_finding
from station.models.attachments import with_attachments
from station.software import software


def work_of(worksheet: Mapping[str, object], paperwork: Paperwork) -> AnyWork:
    keys = fold_keys(worksheet)
    keys, files = with_attachments(method_of(keys).worksheet, keys)
    sheet, result = evaluate(keys)
    findings = tuple(say_finding(finding, "ru") for finding in result.reasons or result.violations)
    made_by = paperwork.software or software()
    paperwork = paperwork.model_copy(update={"findings": findings, "software": made_by})
    return Work(paperwork, sheet, result, partial(say, code="ru"), files)


def described(work: AnyWork) -> AnyWork:
    """The work with its subject in the paperwork, where the journal, certificates and Arshin look for it."""
    subject = METHODS[work.result.method].report.subject(work)
    return dataclasses.replace(work, paperwork=work.paperwork.model_copy(update={"subject": subject}))


def as_draft(work: AnyWork) -> AnyWork:
    """For a document of work that is not approved in a journal, whatever its worksheet's head says."""
    unapproved = {"draft": True, "approver": "", "arshin_id": ""}
    return dataclasses.replace(work, paperwork=work.paperwork.model_copy(update=unapproved))


def protocol_pdf(work: AnyWork) -> bytes:
    return METHODS[work.result.method].report.protocol_pdf(work)


def short_maker(method: str) -> Callable[[AnyWork], bytes] | None:
    return getattr(METHODS[method].report, "short_pdf", None)


def short_pdf(work: AnyWork) -> bytes:
    if make := short_maker(work.result.method):
        return make(work)
    raise refuse("", Message("This method has no one-page protocol"))


def journal_maker(method: str) -> Callable[[AnyWork], bytes] | None:
    return getattr(METHODS[method].report, "journal_xlsx", None)


def journal_xlsx(work: AnyWork) -> bytes:
    if make := journal_maker(work.result.method):
        return make(work)
    raise refuse("", Message("This method has no spreadsheet of its own"))


def derivation_json(step: Derivation) -> dict[str, Any]:
    return {
        "key": step.key,
        "formula": step.formula,
        "expression": f"{step.symbol} = {step.in_symbols()}",
        "numbers": step.in_numbers(),
        "value": step.value,
    }


def result_json(result: Result, language: str | None = None) -> dict[str, Any]:
    """The result as plain data, with unrounded numbers."""

    def plain(value: Any) -> Any:
        match value:
            case Message():
                return say(value, language)
            case Derivation():
                return derivation_json(value)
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
