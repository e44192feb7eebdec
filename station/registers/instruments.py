"""The registers of what the lab works on: types of instrument, designs of hydrometer, and their owners."""

import re
from datetime import date, timedelta
from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from methods.fields import Label
from methods.hydrometers.calibration import Design
from methods.hydrometers.ranges import ModelName
from methods.inputs import Model, Name, Plausible, Text
from methods.messages import Message, refuse
from methods.meters.plan import MeterPlan
from methods.quantities import (
    KG_M3,
)
from station.catalog import HYDROMETER, OTHER_WAY
from station.registers.entries import AccessLevel, Entry
from station.registers.staff import name_key


class TypeLimit(Model):
    model: Annotated[ModelName, Label("Model")]
    limit_kg_m3: Annotated[float, Plausible(0.01, 50, KG_M3), Label("Permitted error, ±")]


class InstrumentType(Entry):
    register: ClassVar[str] = "types"

    number: Annotated[
        Name, Label("Type number", hint=Message("In the state register, from the type approval"))
    ]
    title: Annotated[Text, Label("Title")] = ""
    interval_months: Annotated[
        Annotated[int, Field(ge=1, le=240)] | None,
        Label("Interval, months", hint=Message("Empty for a type that is verified only before first use")),
    ] = None
    limits: Annotated[
        tuple[TypeLimit, ...],
        Label(
            "Limits of error",
            hint=Message(
                "From the type description. РТ-МП-387 judges by its table Г1, "
                "so a run will not start on a model whose limit differs from it"
            ),
        ),
    ] = ()
    meter: Annotated[
        MeterPlan | None,
        Label(
            "For a density meter",
            hint=Message("From the type's own procedure. Leave it empty for hydrometers"),
        ),
    ] = None

    @property
    def key(self) -> str:
        return self.number

    def serves(self, work: str) -> bool:
        return work == OTHER_WAY or (self.meter is None) == (work == HYDROMETER)

    def valid_until(self, verified: date) -> date | None:
        """The day before the anniversary. An anniversary that a month lacks is that month's last day."""
        from dateutil.relativedelta import relativedelta

        if self.interval_months is None:
            return None
        return verified + relativedelta(months=self.interval_months) - timedelta(days=1)


class HydrometerDesign(Design, Entry):
    register: ClassVar[str] = "designs"

    @property
    def key(self) -> str:
        return f"{self.model} {self.range.span}"


class Owner(Entry):
    register: ClassVar[str] = "owners"
    kept_by: ClassVar[AccessLevel] = AccessLevel.OPERATOR

    name: Annotated[Name, Label("Owner", hint=Message("As documents are to name them"))]
    inn: Annotated[Text, Label("Taxpayer number")] = ""
    address: Annotated[Text, Label("Address")] = ""
    contact: Annotated[Text, Label("Contact")] = ""

    @model_validator(mode="after")
    def _has_a_whole_number(self) -> Self:
        if not re.fullmatch("([0-9]{10}|[0-9]{12})?", self.inn):
            raise refuse("inn", Message("must be 10 or 12 digits"))
        return self

    @property
    def key(self) -> str:
        return name_key(self.name)
