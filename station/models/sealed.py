"""The form in which a record's worksheet and result are sealed, and the way back from it.

A result is kept whole: its type, its numbers, its working, and each sentence in both languages. Reading it
computes nothing and translates nothing.
"""

import dataclasses
import pkgutil
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any, TypeVar, cast

from methods.messages import Message
from methods.results import Derivation, Result, Sheet
from methods.stored import keys_of, restore
from station.i18n import say
from station.models import first_format, work

T = TypeVar("T")
#: Of a sealed result. A change that `restore` cannot absorb needs the next number, and a converter.
VERSION = 2
_TABLE, _SAME = "table_cm_dm3", "same_as_tank"


def sealed_result(sheet: Sheet, result: Result) -> dict[str, Any]:
    return {"version": VERSION, "sheet": _name(sheet), "type": _name(result), "values": _encoded(result)}


def sealed_worksheet(sheet: Sheet) -> dict[str, Any]:
    return with_tables_once(keys_of(sheet))


def unsealed(worksheet: Mapping[str, Any], stored: Mapping[str, Any]) -> tuple[Sheet, Result]:
    """`stored` is a sealed result of any version."""
    if "version" not in stored:
        stored = first_format.converted(worksheet, stored)
    return (
        restore(_type(stored["sheet"], Sheet), worksheet),
        restore(_type(stored["type"], Result), stored["values"]),
    )


def result_keys(stored: Mapping[str, Any]) -> Mapping[str, Any]:
    """A sealed result of any version as `areolab calc --json` printed it, in Russian."""

    def plain(value: Any) -> Any:
        if isinstance(value, list):
            return [*map(plain, value)]
        if not isinstance(value, dict):
            return value
        if "operands" in value:
            return work.derivation_json(Derivation(**value))
        if value.keys() == {"ru", "en"}:
            return value["ru"]
        return {key: plain(inner) for key, inner in value.items() if key != "basis"}

    return plain(stored["values"]) if "version" in stored else stored


def with_tables_once(keys: Mapping[str, Any]) -> dict[str, Any]:
    """A tank whose table an earlier tank has names that tank, counting from 1."""
    first: dict[int, int] = {}
    tanks = [
        tank | {_TABLE: {_SAME: earlier}}
        if tank.get(_TABLE) and (earlier := first.setdefault(id(tank[_TABLE]), row)) != row
        else tank
        for row, tank in enumerate(keys.get("tanks", ()), 1)
    ]
    return {**keys, "tanks": tanks} if tanks else dict(keys)


def with_tables_shared(keys: dict[str, Any]) -> dict[str, Any]:
    """The reverse, in place. Tanks that share a table share one list."""
    for tank in keys.get("tanks", ()):
        if isinstance(tank.get(_TABLE), dict):
            tank[_TABLE] = keys["tanks"][tank[_TABLE][_SAME] - 1][_TABLE]
    return keys


def _name(value: object) -> str:
    """If the class moves, `methods.moved` keeps this name true."""
    return f"{type(value).__module__}:{type(value).__qualname__}"


def _type(name: str, base: type[T]) -> type[T]:
    found: Any = pkgutil.resolve_name(name) if name.startswith(("methods.", "mixtures.")) else object
    if not issubclass(found, base):
        raise TypeError(name)
    return cast(type[T], found)


def _encoded(value: Any) -> Any:
    match value:
        case Message():
            return {"ru": say(value, "ru"), "en": say(value, "en")}
        case Decimal() | date():
            return str(value)
        case Mapping():
            return {key: _encoded(inner) for key, inner in value.items()}
        case tuple() | list():
            return [*map(_encoded, value)]
        case _ if dataclasses.is_dataclass(value):
            names = (field.name for field in dataclasses.fields(value) if field.compare)
            return {name: _encoded(getattr(value, name)) for name in names}
    return value
