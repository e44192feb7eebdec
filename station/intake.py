"""Instruments received for verification."""

import re
from collections import Counter
from collections.abc import Mapping
from enum import StrEnum
from typing import Annotated, Any, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from methods.fields import Label
from methods.hydrometers.calibration import Design
from methods.hydrometers.ranges import Range, find_range, model_name
from methods.inputs import Keyword, Model, Name, Number, Text, brief, parse, to_text
from methods.messages import InputError, Message, refuse
from reports.arshin_rules import standard_problems
from reports.paperwork import AsStandard, KindOfVerification, Subject, VerificationKind
from station.works import HYDROMETER, WORKS

MAX_SERIALS = 1000
#: Arshin's limit on a serial number and on a model.
MAX_NAMING = 128
_SPAN = re.compile(r"(?P<prefix>.*?)(?P<first>[0-9]{1,18})\.\.(?P=prefix)?(?P<last>[0-9]{1,18})")
ManufactureYear = Annotated[Annotated[int, Field(ge=1900, le=2200)] | None, Label("Year of manufacture")]


class Item(Model):
    """One instrument or sample as it came in."""

    owner: Annotated[Name, Label("Owner")]
    work: Annotated[
        str, Keyword, Label("Kind of work", choices={key: one.title for key, one in WORKS.items()})
    ] = HYDROMETER
    model: Annotated[Name, Label("Model")]
    range_kg_m3: Annotated[tuple[Number, Number] | None, Label("Range, kg/m³")] = None
    serial: Annotated[Name, Label("Serial number")]
    type_number: Annotated[Text, Label("Type number")] = ""
    kind: KindOfVerification = VerificationKind.PERIODIC
    manufacture_year: ManufactureYear = None
    as_standard: Annotated[AsStandard | None, Label("Verified as a standard")] = None
    #: What its kind of work needs to know of it, as picked at Intake.
    details: Mapping[str, Any] = {}

    @field_validator("model")
    @classmethod
    def _as_in_table(cls, model: str, others: ValidationInfo) -> str:
        return model_name(model) if others.data.get("work") == HYDROMETER else model

    @model_validator(mode="after")
    def _is_known(self) -> Self:
        if self.work not in WORKS:
            raise refuse(
                "work",
                Message(
                    "“{value}” is not one of: {choices}", value=brief(self.work), choices=", ".join(WORKS)
                ),
            )
        if self.work == HYDROMETER:
            _ = self.range
        return self

    @property
    def range(self) -> Range:
        """A hydrometer's scale."""
        if self.range_kg_m3 is None:
            raise refuse("range_kg_m3", Message("is missing"))
        return (
            find_range(self.model, *self.range_kg_m3)
            if self.work == HYDROMETER
            else parse(Design, self.details).range
        )

    @property
    def span(self) -> str:
        return "{:g}–{:g}".format(*self.range_kg_m3) if self.range_kg_m3 else ""

    @property
    def kin(self) -> tuple[object, ...]:
        """What the items of one box share."""
        return self.work, self.owner.casefold(), self.model, self.range_kg_m3


class JobState(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    #: Taken off the queue without a verification.
    CANCELLED = "cancelled"


class Job(Item):
    """An item's way through the lab."""

    id: int
    received_at: float
    state: JobState


def check_receivable(item: Item | Subject) -> None:
    """Neither a job nor a record can be edited, so what Arshin would refuse in it is refused at once."""
    for key in ("serial", "model"):
        if len(getattr(item, key)) > MAX_NAMING:
            raise refuse(key, Message("is longer than {limit} characters", limit=MAX_NAMING))


def box_of(shared: Mapping[str, object], serials: str) -> list[Item]:
    """Instruments that differ only in their serial numbers."""
    items = [parse(Item, {**shared, "serial": serial}) for serial in split_serials(serials)]
    standard = items[0].as_standard
    if len(items) > 1 and standard and standard.registry_number:
        raise refuse("serials", Message("a listed standard has a number of its own: receive each separately"))
    # A queued instrument cannot be edited, so what would keep it out of Arshin is refused now.
    if standard and (problems := list(standard_problems(standard, items[0].manufacture_year))):
        raise InputError(*problems)
    return items


def split_serials(text: str) -> list[str]:
    """Serial numbers from pasted or scanned text, with their leading zeros.

    Lines, tabs, spaces, commas and semicolons separate them, and `0098..0102` stands for five. A hyphen
    is part of a number, never a range, because real serial numbers hold hyphens.
    """
    serials: list[str] = []
    joined = re.sub(r" *(\.{2,3}|…) *", "..", text).replace("№", " ")
    for word in filter(None, map(to_text, re.split(r"[\s,;]+", joined))):
        serials += _expand(word) if ".." in word else [word]
        if len(serials) > MAX_SERIALS:
            raise refuse("serials", Message("more than {limit} numbers at once", limit=MAX_SERIALS))
    if not serials:
        raise refuse("serials", Message("must not be empty"))
    if twice := [serial for serial, count in Counter(serials).items() if count > 1]:
        raise refuse("serials", Message("given twice: {serials}", serials=brief(", ".join(twice))))
    return serials


def _expand(word: str) -> list[str]:
    span = _SPAN.fullmatch(word)
    if span is None or int(span["last"]) < int(span["first"]):
        raise refuse("serials", Message("“{value}” is not a rising range like 0098..0102", value=brief(word)))
    numbers = range(int(span["first"]), int(span["last"]) + 1)[: MAX_SERIALS + 1]
    return [f"{span['prefix']}{number:0{len(span['first'])}}" for number in numbers]
