"""Instruments received for verification."""

from collections.abc import Mapping
from enum import StrEnum
from typing import Annotated, Any, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from methods.fields import Label
from methods.hydrometers.ranges import Range, find_range, model_name
from methods.inputs import Keyword, Model, Name, Number, Text, not_one_of, parse
from methods.messages import Message, refuse
from methods.paperwork import (
    AsStandard,
    KindOfVerification,
    SerialIsInventory,
    Subject,
    VerificationKind,
    YearMade,
)
from station.catalog import HYDROMETER, WORKS

#: In one box or list.
MAX_SERIALS = 1000
#: Arshin's limit on a serial number and on a model.
MAX_NAMING = 128
#: A box or a list is received with no query, so the last century's twin of a recent year is refused.
ManufactureYear = Annotated[Annotated[YearMade, Field(ge=1950)] | None, Label("Year of manufacture")]


class Item(Model):
    """One instrument or sample as it came in."""

    owner: Annotated[Name, Label("Owner")]
    work: Annotated[
        str, Keyword, Label("Kind of work", choices={key: one.title for key, one in WORKS.items()})
    ] = HYDROMETER
    model: Annotated[Name, Label("Model")]
    range_kg_m3: Annotated[tuple[Number, Number] | None, Label("Range, kg/m³")] = None
    serial: Annotated[Name, Label("Serial number")]
    serial_is_inventory: SerialIsInventory = False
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
            raise not_one_of("work", self.work, WORKS)
        if self.work == HYDROMETER:
            _ = self.range
        return self

    @property
    def range(self) -> Range:
        """A hydrometer's scale."""
        if self.range_kg_m3 is None:
            raise refuse("range_kg_m3", Message("is missing"))
        if self.work == HYDROMETER:
            return find_range(self.model, *self.range_kg_m3)
        from methods.hydrometers.calibration import Design  # Not at the top: the queue needs no method.

        return parse(Design, self.details).range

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
