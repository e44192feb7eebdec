"""A record's values by key, such as `owner` or `marks[2].reading_g`, and in words. Rows count from 1."""

import copy
import re
from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from methods.fields import NONE, FieldSpec, Kind, describe
from methods.figures import OWN_UNIT, Value
from methods.messages import Message, refuse
from methods.paperwork import AnyWork, Paperwork
from station.catalog import find_method
from station.i18n import say, say_value

KEY = re.compile(r"[a-z_0-9]+(\.[a-z_0-9]+|\[[1-9][0-9]{0,5}\]){0,8}")


def root_of(key: str) -> str:
    return re.split(r"[.\[]", key)[0]


def flat(key: str, value: Any) -> Iterator[tuple[str, Any]]:
    """A list of plain values is one value."""
    if isinstance(value, Mapping):
        for name, inner in value.items():
            yield from flat(f"{key}.{name}".lstrip("."), inner)
    elif isinstance(value, list | tuple) and any(isinstance(row, Mapping | list) for row in value):
        for place, row in enumerate(value, 1):
            yield from flat(f"{key}[{place}]", row)
    else:
        yield key, value


def put(data: Any, key: str, value: object) -> None:
    """Set or clear a value. Missing tables are made, and a list may grow by its next row.

    Whatever lies on the way is copied, since another row may share it.
    """
    steps = [name or int(row) - 1 for name, row in re.findall(r"(\w+)|\[(\d+)\]", key)]
    for step, following in zip(steps, [*steps[1:], None], strict=True):
        if isinstance(data, list) and step == len(data):
            data.append(None)
        elif isinstance(data, dict) and isinstance(step, str):
            data.setdefault(step, None)
        elif not (isinstance(data, list) and isinstance(step, int) and step < len(data)):
            raise refuse(key, Message("unknown key"))
        table: Any = data
        if following is None and value == "":
            del table[step]
        elif following is None:
            table[step] = value
        elif table[step] is None:
            data = table[step] = [] if isinstance(following, int) else {}
        else:
            data = table[step] = copy.copy(table[step])


#: What a record holds and no form may offer, so that it has no `Label`.
_NOT_TYPED: Mapping[str, Message] = {
    "verdict": Message("Verdict"),
    "alerts": Message("Warnings"),
    "version": Message("Version"),
    "type_version": Message("Version of the type"),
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
            unit = getattr(work.result, "unit", spec.unit) if spec.unit is OWN_UNIT else spec.unit
            title = Message("{label}, {unit}", label=title, unit=unit)
        parts.append((say(title, language) if title else name) + rows)
    return " · ".join(parts)


def spec_of_value(work: AnyWork, key: str) -> FieldSpec | None:
    return _steps(work, key)[-1][2]


def is_offered(work: AnyWork, key: str, values: Mapping[str, Any]) -> bool:
    """In a form. A register's version is not, nor a blank that belongs to another choice of its sibling."""
    name, _, spec = _steps(work, key)[-1]
    if spec is None:
        return name not in ("version", "type_version")
    if not spec.label.when or values[key] not in ("", [], ()):
        return True
    sibling = spec.label.when[0]
    return spec.applies({sibling: values.get(key.removesuffix(name) + sibling)})


def if_empty(work: AnyWork, key: str) -> Message | None:
    """What the empty list states, for a value whose absence states nothing."""
    spec = spec_of_value(work, key)
    return spec.label.if_empty if spec else None


def value_from_text(work: AnyWork, key: str, text: str, *, is_list: bool) -> str | list[str]:
    """A correction's text as a worksheet would hold it. `is_list` is for a list that no field declares."""
    spec = spec_of_value(work, key)
    if if_empty(work, key) and text.lower() in (NONE, "нет", "[]"):
        return []
    declared = spec and spec.kind in (Kind.CHOICES, Kind.NUMBERS) and not key.endswith("]")
    return [part.strip() for part in text.split(";")] if text and (is_list or declared) else text


def choices_of_value(work: AnyWork, key: str) -> Mapping[Any, Message | str]:
    """The name of each value that it can take, or of each that its list can hold. Mostly empty."""
    spec = spec_of_value(work, key)
    return spec.choices if spec else {}


def value_in_words(work: AnyWork, key: str, value: Any) -> str:
    """Numbers, dates and lists of numbers come out as a correction takes them."""
    shown: Value
    match value:
        case None:
            shown = ""
        case [] if stated := if_empty(work, key):
            shown = stated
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
