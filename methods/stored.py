"""Models and results to plain data, and back.

What was stored was valid when it was stored. It is read by its declared types alone, with no validator, so
that a bound or a table that has changed since cannot refuse it.
"""

import dataclasses
import functools
import re
import types
import typing
from collections.abc import Callable, Mapping
from datetime import date
from decimal import Decimal
from enum import Enum
from typing import Any, TypeVar

from pydantic import BaseModel

from methods.fields import key_of
from methods.messages import Message

T = TypeVar("T")
#: What `restore` raises for data of another shape.
MALFORMED = (ArithmeticError, AttributeError, LookupError, TypeError, ValueError)
#: The lists that are done, by identity. A table that many tanks share stays one object.
_Done = dict[int, Any]
_Reader = Callable[[Any, _Done], Any]
_PLAIN = {str: str, bytes: bytes, bool: bool, int: int, float: (int, float)}


def keys_of(model: BaseModel) -> dict[str, Any]:
    """The model as JSON data, without the keys that are None."""
    done: _Done = {}

    def plain(value: Any) -> Any:
        match value:
            case Enum():
                return value.value
            case BaseModel():
                return {key_of(key): plain(inner) for key, inner in value if inner is not None}
            case tuple():
                if id(value) not in done:
                    done[id(value)] = [*map(plain, value)]
                return done[id(value)] or []
            case date():
                return value.isoformat()
        return value

    return dict(plain(model))


def restore(kind: type[T], data: Any) -> T:
    """A model or a dataclass from its stored data. A field that was added since takes its default."""
    restored: T = _of_fields(kind)(data, {})  # type: ignore[arg-type]
    return restored


@functools.cache
def _of_fields(kind: Any) -> _Reader:
    make: Callable[..., Any] = kind
    if issubclass(kind, BaseModel):
        make = kind.model_construct
        hints = {key_of(key): one.annotation for key, one in kind.model_fields.items()}
        required = {key for key, one in kind.model_fields.items() if one.is_required()}
    else:
        declared, required = typing.get_type_hints(kind), set()
        hints = {one.name: declared[one.name] for one in dataclasses.fields(kind) if one.compare}
    readers = {key: _reader(hint) for key, hint in hints.items()}

    def read(data: Any, done: _Done) -> Any:
        if not required <= data.keys():
            raise KeyError(required - data.keys())
        return make(**{key: readers[key](value, done) for key, value in data.items() if key in readers})

    return read


def _reader(hint: Any) -> _Reader:
    origin, inner = typing.get_origin(hint), typing.get_args(hint)
    if origin is typing.Annotated:
        return _reader(inner[0])
    if origin in (typing.Union, types.UnionType):
        kinds = [one for one in inner if one is not type(None)]
        given = _reader(kinds[0]) if len(kinds) == 1 else functools.partial(_shown, Decimal in kinds)
        return lambda data, done: None if data is None else given(data, done)
    if origin is tuple and inner[-1] is Ellipsis:
        return functools.partial(_rows, _reader(inner[0]))
    if origin is tuple:
        each = [*map(_reader, inner)]
        return lambda data, done: tuple(read(one, done) for read, one in zip(each, data, strict=True))
    if origin is Mapping:
        key, value = map(_reader, inner)
        return lambda data, done: {key(name, done): value(one, done) for name, one in data.items()}
    if origin is typing.Literal or hint is Any:
        return lambda data, done: data
    if hint in _PLAIN:
        return functools.partial(_plain, _PLAIN[hint])
    if hint is Message:
        return _message
    if issubclass(hint, Enum | Decimal | date):
        convert = getattr(hint, "fromisoformat", hint)
        return lambda data, done: convert(data)
    return _of_fields(hint)


def _plain(kinds: Any, data: Any, done: _Done) -> Any:
    if not isinstance(data, kinds):
        raise TypeError(data)
    return data


def _rows(read: _Reader, data: Any, done: _Done) -> Any:
    if id(data) not in done:
        done[id(data)] = tuple(read(row, done) for row in _plain(list | tuple, data, done))
    return done[id(data)]


def _message(data: Any, done: _Done) -> Message:
    """Text that was kept in Russian alone is shown so in either language."""
    return Message.worded(data, data) if isinstance(data, str) else Message.worded(data["en"], data["ru"])


def _shown(may_be_number: bool, data: Any, done: _Done) -> Decimal | Message | str:
    if not isinstance(data, str):
        return _message(data, done)
    return Decimal(data) if may_be_number and re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", data) else data
