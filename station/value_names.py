"""A record's values in words, for correcting them and for showing what was corrected."""

import re
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from methods.fields import FieldSpec, describe
from methods.figures import Value
from methods.messages import Message
from reports.paperwork import Paperwork
from reports.work import AnyWork
from station.catalog import find_method
from station.i18n import say, say_value

#: What a record holds and no form may offer, so that it has no `Label`.
_NOT_TYPED: Mapping[str, Message] = {
    "verdict": Message("Verdict"),
    "alerts": Message("Warnings"),
    "withdrawn": Message("Withdrawn doses"),
}


def _steps(work: AnyWork, key: str) -> list[tuple[str, str, FieldSpec | None]]:
    """Each name in a key, with its row numbers and its declared field."""
    # Work that ended early has a shorter sheet than its method's, and than its earlier revision may have.
    models = (type(work.sheet), find_method(work.sheet.method).worksheet, Paperwork)
    specs, found = tuple(spec for model in models for spec in describe(model)), []
    parts = key.split(".")
    for depth, part in enumerate(parts, 1):
        name = part.partition("[")[0]
        declared = "doses" if name == "withdrawn" else name  # Their rows are alike.
        # A sheet's own `means` is one value, and the paperwork's has fields.
        fitting = (spec for spec in specs if spec.fields or depth == len(parts))
        spec = next((spec for spec in fitting if spec.key == declared), None)
        found.append((name, "".join(f" {row}" for row in re.findall(r"\[(\d+)", part)), spec))
        specs = spec.fields if spec else ()
    return found


def name_of_value(work: AnyWork, key: str, language: str | None = None) -> str:
    parts = []
    for name, rows, spec in _steps(work, key):
        title = _NOT_TYPED.get(name, spec.label.text if spec else None)
        if spec and spec.unit:
            title = Message("{label}, {unit}", label=title, unit=spec.unit)
        parts.append((say(title, language) if title else name) + rows)
    return " · ".join(parts)


def choices_of_value(work: AnyWork, key: str) -> Mapping[Any, Message | str]:
    """The name of each value that it can take, or of each that its list can hold. Mostly empty."""
    spec = _steps(work, key)[-1][2]
    return spec.choices if spec else {}


def value_in_words(work: AnyWork, key: str, value: Any) -> str:
    """Numbers, dates and lists of numbers come out as a correction takes them."""
    shown: Value
    match value:
        case None:
            shown = ""
        case list():
            shown = "; ".join(value_in_words(work, key, inner) for inner in value)
        case bool():
            shown = Message("yes") if value else Message("no")
        case float():
            shown = Decimal(repr(value)).normalize()
        case date():
            shown = Message("{value}", value=value)
        case Message():
            shown = value
        case _:
            shown = choices_of_value(work, key).get(value, str(value))
    return say_value(shown)
