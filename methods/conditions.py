"""Holding conditions and repeated readings against what a clause allows. Every limit is inclusive."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated

from methods.fields import ENDS, Label
from methods.inputs import Model, Number
from methods.messages import Message
from methods.quantities import CELSIUS, HECTOPASCAL, PERCENT, USUAL_PRESSURE, Air
from methods.results import Finding
from methods.rounding import between, deciding

AIR_TEMPERATURE = "air_temperature_c"
HUMIDITY = "humidity_pct"
PRESSURE = "pressure_hpa"
LIQUID_TEMPERATURE = "liquid_temperature_c"

#: Each condition's name, its unit, and the decimals that it is printed with.
QUANTITIES: Mapping[str, tuple[Message, Message, int]] = {
    AIR_TEMPERATURE: (Message("Air temperature"), CELSIUS, 1),
    HUMIDITY: (Message("Relative humidity"), PERCENT, 1),
    PRESSURE: (Message("Atmospheric pressure"), HECTOPASCAL, 1),
    LIQUID_TEMPERATURE: (Message("Liquid temperature"), CELSIUS, 2),
}

Span = tuple[float, float]


def outside(
    clause: str, name: Message, value: float | None, span: Span, unit: Message, places: int = 1
) -> Iterator[Finding]:
    """A finding, if the value is given and lies outside the span."""
    if value is not None and not between(value, *span):
        message = Message(
            "{name} {value} {unit} is outside {low:g} to {high:g} {unit}",
            name=name,
            value=deciding(value, *span, places),
            unit=unit,
            low=span[0],
            high=span[1],
        )
        yield Finding(clause, message)


def above(
    clause: str, name: Message, value: float | None, limit: float | None, unit: Message, places: int = 2
) -> Iterator[Finding]:
    """A finding, if both are given and the value is past its upper limit."""
    if value is not None and limit is not None and not between(value, 0, limit):
        message = Message(
            "{name} {value} {unit} is above the allowed {limit:g} {unit}",
            name=name,
            value=deciding(value, 0, limit, places),
            unit=unit,
            limit=limit,
        )
        yield Finding(clause, message)


def extremes(readings: Collection[float]) -> Span:
    """The lowest and the highest."""
    return min(readings), max(readings)


def spread(readings: Collection[float]) -> float:
    return max(readings) - min(readings)


def agree(readings: Collection[float], tolerance: float) -> bool:
    """Whether repeated readings all lie within the tolerance of each other."""
    return between(spread(readings), 0, tolerance)


def span_label(key: str) -> Label:
    """For a field that holds the lowest and the highest value of one of `QUANTITIES`."""
    name, unit, _ = QUANTITIES[key]
    return Label(name.template, unit=unit, columns=ENDS)


_Pressure = Annotated[Number, USUAL_PRESSURE]


class Watched(Model):
    """Lowest and highest values seen between the readings, where the conditions were logged throughout."""

    air_temperature_c: Annotated[tuple[Number, Number] | None, span_label(AIR_TEMPERATURE)] = None
    humidity_pct: Annotated[tuple[Number, Number] | None, span_label(HUMIDITY)] = None
    pressure_hpa: Annotated[tuple[_Pressure, _Pressure] | None, span_label(PRESSURE)] = None
    liquid_temperature_c: Annotated[tuple[Number, Number] | None, span_label(LIQUID_TEMPERATURE)] = None


@dataclass(frozen=True)
class Conditions:
    """What one clause allows."""

    clause: str
    allowed: Mapping[str, Span]
    #: Highest minus lowest liquid temperature over one hydrometer: twice the printed ± value. None for any.
    instability_c: float | None

    def outside(self, observed: Mapping[str, Span]) -> Iterator[Finding]:
        for key, span in self.allowed.items():
            name, unit, places = QUANTITIES[key]
            for value in dict.fromkeys(observed.get(key, ())):
                yield from outside(self.clause, name, value, span, unit, places)

    def unsteady(self, liquid_c: Span) -> Iterator[Finding]:
        change = liquid_c[1] - liquid_c[0]
        if self.instability_c is not None and not between(change, 0, self.instability_c):
            message = Message(
                "The liquid's temperature varied by {value} °C over one hydrometer; {limit:g} °C is allowed",
                value=deciding(change, 0, self.instability_c, 2),
                limit=self.instability_c,
            )
            yield Finding(self.clause, message)


def observe(
    airs: Sequence[Air], liquid_c: Sequence[float], watched: Watched | None = None
) -> dict[str, Span]:
    """The lowest and highest value of each condition that has any."""
    series = {
        AIR_TEMPERATURE: [air.temperature_c for air in airs],
        HUMIDITY: [air.humidity_pct for air in airs],
        PRESSURE: [air.pressure_hpa for air in airs],
        LIQUID_TEMPERATURE: list(liquid_c),
    }
    for key, span in watched or ():
        series[key] += span or ()
    return {key: extremes(values) for key, values in series.items() if values}
