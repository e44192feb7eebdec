"""What a type's own procedure asks for."""

import math
from collections.abc import Mapping
from enum import StrEnum
from typing import Annotated

from pydantic import Field

from methods.conditions import AIR_TEMPERATURE, HUMIDITY, PRESSURE, Conditions, span_label
from methods.fields import ENDS, Label
from methods.inputs import Keyword, Model, Name, Plausible
from methods.messages import Message
from methods.quantities import CELSIUS, KG_M3, METER_READING, USUAL_PRESSURE

CELL_TEMPERATURE = Plausible(0, 100, CELSIUS)
_Limit = Annotated[float, Plausible(0.0001, 50, KG_M3)]
_End = Annotated[float, Plausible(-100, 10_000)]
_Span = tuple[_End, _End]
#: A procedure may allow any low pressure, so only its upper end shows a wrong unit.
_PressureSpan = tuple[_End, Annotated[_End, USUAL_PRESSURE]]


class Reference(StrEnum):
    WATER = "water"
    AIR = "air"
    CERTIFIED = "certified"
    #: The weighing liquid, as this bench has just measured it.
    BENCH = "bench"


REFERENCES: Mapping[Reference, Message] = {
    Reference.WATER: Message("pure water"),
    Reference.AIR: Message("dry cell, room air"),
    Reference.CERTIFIED: Message("certified liquid"),
    Reference.BENCH: Message("liquid measured on the bench"),
}
ReferenceKind = Annotated[Reference, Keyword, Label("Reference", choices=REFERENCES)]


class Requirements(Model):
    procedure: Annotated[
        Name, Label("Procedure", hint=Message("Its designation and title, as Arshin is to cite it"))
    ]
    range_kg_m3: Annotated[_Span, Label("Range", unit=KG_M3, columns=ENDS)]
    resolution_kg_m3: Annotated[_Limit, Label("Resolution")]
    repeats: Annotated[int, Field(ge=1, le=20), Label("Fillings at each point")]
    error_kg_m3: Annotated[_Limit, Label("Permitted error, ±")]
    by_mean: Annotated[bool, Label("The limit holds for the mean, and not for each reading")] = False
    repeatability_kg_m3: Annotated[_Limit | None, Label("Permitted standard deviation")] = None
    temperature_error_c: Annotated[
        Annotated[float, Plausible(0.001, 5, CELSIUS)] | None,
        Label("Permitted temperature error, ±", hint=Message("Empty if the procedure does not check it")),
    ] = None
    air_temperature_c: Annotated[_Span | None, span_label(AIR_TEMPERATURE)] = None
    humidity_pct: Annotated[_Span | None, span_label(HUMIDITY)] = None
    pressure_hpa: Annotated[_PressureSpan | None, span_label(PRESSURE)] = None

    @property
    def conditions(self) -> Conditions:
        keys = (AIR_TEMPERATURE, HUMIDITY, PRESSURE)
        return Conditions("—", {key: span for key in keys if (span := getattr(self, key))}, math.inf)


class PlannedPoint(Model):
    reference: ReferenceKind
    nominal_kg_m3: Annotated[
        Annotated[float, METER_READING] | None, Label("Density of a certified liquid")
    ] = None
    temperature_c: Annotated[float, CELL_TEMPERATURE, Label("Cell temperature")]


class MeterPlan(Requirements):
    by_driver: Annotated[bool, Label("It is read through the bench's density meter connection")] = False
    bench_age_h: Annotated[
        Annotated[float, Plausible(0.1, 72, Message("h"))] | None, Label("The bench's liquid serves for")
    ] = None
    points: Annotated[tuple[PlannedPoint, ...], Field(min_length=1, max_length=20), Label("Points")]
