"""A model's fields as people see them. Forms, commented worksheets and tables of inputs follow from this."""

import copy
import functools
import types
import typing
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from enum import Enum, StrEnum
from typing import Any

from pydantic import BaseModel

from methods.attachments import Attachment
from methods.inputs import Plausible
from methods.messages import Message

#: The `columns` of a field that holds a range.
ENDS = (Message("lowest"), Message("highest"))
#: How a correction states the empty list of a field that has `Label.if_empty`.
NONE = "none"


@dataclass(frozen=True, init=False, eq=False)
class Label:
    """A field's name for people: `Annotated[float, MASS, Label("Gross mass")]`.

    A field with no label is not shown.
    """

    text: Message
    hint: Message | None
    #: Where the field has no `Plausible` to take the unit from.
    unit: Message | str
    #: The name of each value of a field that takes one of several.
    choices: Mapping[Any, Message | str]
    #: The heads of a field that holds rows of numbers, or a fixed count of them.
    columns: tuple[Message, ...]
    #: The field applies only while the sibling field `when[0]` has one of the values `when[1:]`.
    when: tuple[Any, ...]
    #: In a row, the fields that say whose table this is. Changing one of them takes the table away.
    owned_by: tuple[str, ...]
    #: Of a list of choices: what the empty list states, where a list that is left out states nothing.
    if_empty: Message | None
    #: Of a former key that still works: its sibling that has taken its place. Forms show only that one.
    now: str
    #: Seldom filled in, so it follows the other fields.
    last: bool

    def __init__(
        self,
        template: str,
        /,
        *,
        hint: Message | None = None,
        unit: Message | str = "",
        choices: Mapping[Any, Message | str] | None = None,
        columns: tuple[Message, ...] = (),
        when: tuple[Any, ...] = (),
        owned_by: tuple[str, ...] = (),
        if_empty: Message | None = None,
        now: str = "",
        last: bool = False,
    ) -> None:
        vars(self).update(
            text=Message(template),
            hint=hint,
            unit=unit,
            choices=choices or {},
            columns=columns,
            when=when,
            owned_by=owned_by,
            if_empty=if_empty,
            now=now,
            last=last,
        )

    def in_unit(self, unit: Message) -> "Label":
        label = copy.copy(self)
        vars(label)["unit"] = unit
        return label


def key_of(name: str) -> str:
    """A field whose key is also the name of a property has that name with a closing underscore."""
    return name.removesuffix("_")


class Kind(StrEnum):
    NUMBER = "number"
    INTEGER = "integer"
    TEXT = "text"
    DATE = "date"
    FLAG = "flag"
    CHOICE = "choice"
    #: Any number of the choices.
    CHOICES = "choices"
    #: A list of numbers.
    NUMBERS = "numbers"
    #: Rows of numbers, under `Label.columns`.
    GRID = "grid"
    #: An `Attachment`. People give the path of its file.
    FILE = "file"
    #: Another model.
    GROUP = "group"
    #: A list of another model.
    ROWS = "rows"


@dataclass(frozen=True)
class FieldSpec:
    key: str
    label: Label
    kind: Kind
    required: bool
    default: Any
    unit: Message | str
    bounds: Plausible | None
    choices: Mapping[Any, Message | str]
    #: The fields of a group, or of each row.
    fields: tuple["FieldSpec", ...]
    #: The model's attribute that holds it.
    name: str = ""

    def applies(self, siblings: Mapping[str, Any]) -> bool:
        return not self.label.when or siblings.get(self.label.when[0]) in self.label.when[1:]


@functools.cache
def describe(model: type[BaseModel]) -> tuple[FieldSpec, ...]:
    """The model's labelled fields, in their order."""
    return tuple(sorted(_specs(model), key=lambda spec: spec.label.last))


def under_present_keys(specs: Sequence[FieldSpec], data: Mapping[str, Any]) -> dict[str, Any]:
    """One table, with the value of each former key under the key that has taken its place."""
    keys = dict(data)
    for spec in specs:
        if spec.label.now and (value := keys.pop(spec.key, None)) is not None:
            keys[spec.label.now if keys.get(spec.label.now) is None else spec.key] = value
    return keys


def label_of(model: type[BaseModel], key: str) -> Label:
    """For whatever else goes by that field's name."""
    return {spec.key: spec.label for spec in describe(model)}[key]


def _specs(model: type[BaseModel]) -> Iterator[FieldSpec]:
    for key, info in model.model_fields.items():
        outer, notes = unwrap(info.annotation)
        notes += info.metadata
        label = next((note for note in reversed(notes) if isinstance(note, Label)), None)
        if label is None:
            continue
        is_list = typing.get_origin(outer) is tuple
        inner, inner_notes = unwrap(typing.get_args(outer)[0]) if is_list else (outer, [])
        bounds = next((note for note in (*notes, *inner_notes) if isinstance(note, Plausible)), None)
        choices = label.choices or _choices(inner)
        yield FieldSpec(
            key=key_of(key),
            name=key,
            label=label,
            kind=_kind(inner, is_list, bool(choices)),
            required=info.is_required(),
            default=None if info.is_required() else info.get_default(call_default_factory=True),
            unit=label.unit or (bounds.unit if bounds else ""),
            bounds=bounds,
            choices=choices,
            fields=describe(inner) if is_a(inner, BaseModel) else (),
        )


def unwrap(annotation: Any) -> tuple[Any, list[Any]]:
    """The type under any `Annotated` and `| None`, and the annotations found on the way."""
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is typing.Annotated:
        inner, notes = unwrap(arguments[0])
        return inner, [*notes, *arguments[1:]]
    if origin in (typing.Union, types.UnionType):
        return unwrap(next(argument for argument in arguments if argument is not type(None)))
    return annotation, []


def is_a(annotation: Any, base: type) -> bool:
    return (
        typing.get_origin(annotation) is None
        and isinstance(annotation, type)
        and issubclass(annotation, base)
    )


def _choices(annotation: Any) -> dict[Any, Message | str]:
    if typing.get_origin(annotation) is typing.Literal:
        return {value: str(value) for value in typing.get_args(annotation)}
    return {member: str(member.value) for member in annotation} if is_a(annotation, Enum) else {}


def _kind(inner: Any, is_list: bool, has_choices: bool) -> Kind:
    if has_choices:
        return Kind.CHOICES if is_list else Kind.CHOICE
    if inner is Attachment:
        return Kind.FILE
    if is_a(inner, BaseModel):
        return Kind.ROWS if is_list else Kind.GROUP
    if is_list:
        return Kind.GRID if typing.get_origin(inner) is tuple else Kind.NUMBERS
    return {float: Kind.NUMBER, int: Kind.INTEGER, bool: Kind.FLAG, date: Kind.DATE}.get(inner, Kind.TEXT)
