"""Instruments received for verification."""

from collections.abc import Mapping
from enum import StrEnum
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from methods.fields import Label
from methods.hydrometers.designs import Design
from methods.hydrometers.ranges import Range, find_range, model_name
from methods.inputs import Keyword, Model, Name, Text, code_key, not_one_of, parse
from methods.messages import MISSING, Message, refuse
from methods.paperwork import (
    AsStandard,
    KindOfVerification,
    SerialIsInventory,
    Subject,
    VerificationKind,
    YearMade,
)
from methods.quantities import KG_M3
from station.catalog import CALIBRATION, HYDROMETER, WORKS
from station.registers.hydrometers import Description, Ends, span_in, span_of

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
    range_kg_m3: Annotated[Ends | None, Label("Range, kg/m³")] = None
    #: In the scale's own unit. Once the scale is known to be density, it stands in `range_kg_m3`.
    scale_range: Annotated[Ends | None, Label("Range")] = None
    serial: Annotated[Name, Label("Serial number")]
    serial_is_inventory: SerialIsInventory = False
    type_number: Annotated[Text, Label("Type number")] = ""
    kind: KindOfVerification = VerificationKind.PERIODIC
    manufacture_year: ManufactureYear = None
    as_standard: Annotated[AsStandard | None, Label("Verified as a standard")] = None
    condition: Annotated[Text, Label("Condition on arrival")] = ""
    #: What its kind of work needs to know of it, as picked at Intake.
    details: Mapping[str, Any] = {}
    #: Of a hydrometer's entry in the register of types, which may share its number or have none.
    type_key: Text = ""
    #: In the queue, by the type as it stands. In a run, by the type as it stood at the start.
    description: Description | None = None

    @model_validator(mode="after")
    def _is_known(self) -> Self:
        if self.work not in WORKS:
            raise not_one_of("work", self.work, WORKS)
        if self.work == HYDROMETER and self.ends is None:
            raise refuse("scale_range", MISSING)
        if self.range_kg_m3 and self.scale_range:
            raise refuse("scale_range", Message("is given twice"))
        if self.ends and self.ends[0] == self.ends[1]:
            field = "range_kg_m3" if self.range_kg_m3 else "scale_range"
            raise refuse(field, Message("must go from the lowest value to the highest"))
        return self

    @property
    def ends(self) -> tuple[float, float] | None:
        """Of the range, in the scale's own unit."""
        return self.range_kg_m3 or self.scale_range

    @property
    def needs_type(self) -> bool:
        """Whether the register of types describes it: any hydrometer but one that came with its design."""
        return self.work == HYDROMETER or (self.work == CALIBRATION and not self.details)

    @property
    def range(self) -> Range:
        """A hydrometer's scale. One that no type describes yet is refused."""
        if self.description:
            return self.description.range if self.work == HYDROMETER else self.description.calibrated_range
        if self.ends is None:
            raise refuse("range_kg_m3", MISSING)
        if self.needs_type:
            return find_range(model_name(self.model), *self.ends)
        return parse(Design, self.details).range

    @property
    def hydrometer_keys(self) -> dict[str, Any]:
        """Its worksheet's `[hydrometer]`, but for what is measured."""
        own = self.description.keys if self.description else {"model": self.model, "range_kg_m3": self.ends}
        return {**(self.details or own), "serial": self.serial}

    @property
    def span(self) -> str:
        return span_of(self.ends) if self.ends else ""

    @property
    def span_with_unit(self) -> Message | str:
        if self.ends is None or not (self.description or self.range_kg_m3):
            return self.span
        return span_in(self.ends, self.description.make.curve.unit if self.description else KG_M3)

    @property
    def kin(self) -> tuple[object, ...]:
        """What the items of one box share."""
        return self.work, self.owner.casefold(), code_key(self.model), self.ends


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
