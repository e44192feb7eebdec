"""Section 3: the conditions under which a verification counts."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from methods.inputs import Model, Number
from methods.messages import Message
from methods.quantities import CELSIUS, HECTOPASCAL, PERCENT, Air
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


class Watched(Model):
    """Lowest and highest values seen between the readings, where the conditions were logged throughout."""

    air_temperature_c: tuple[Number, Number] | None = None
    humidity_pct: tuple[Number, Number] | None = None
    pressure_hpa: tuple[Number, Number] | None = None
    liquid_temperature_c: tuple[Number, Number] | None = None


@dataclass(frozen=True)
class Conditions:
    """What one clause allows."""

    clause: str
    allowed: Mapping[str, Span]
    #: Highest minus lowest liquid temperature over one hydrometer: twice the printed ± value.
    instability_c: float

    def outside(self, observed: Mapping[str, Span]) -> Iterator[Finding]:
        for key, (low, high) in self.allowed.items():
            name, unit, places = QUANTITIES[key]
            for value in dict.fromkeys(observed.get(key, ())):
                if not between(value, low, high):
                    message = Message(
                        "{name} {value} {unit} is outside {low:g} to {high:g} {unit}",
                        name=name,
                        value=deciding(value, low, high, places),
                        unit=unit,
                        low=low,
                        high=high,
                    )
                    yield Finding(self.clause, message)

    def unsteady(self, liquid_c: Span) -> Iterator[Finding]:
        change = liquid_c[1] - liquid_c[0]
        if not between(change, 0, self.instability_c):
            message = Message(
                "The liquid's temperature varied by {value} °C over one hydrometer; {limit:g} °C is allowed",
                value=deciding(change, 0, self.instability_c, 2),
                limit=self.instability_c,
            )
            yield Finding(self.clause, message)


HYDROSTATIC = Conditions(
    "3.1.1",
    {
        AIR_TEMPERATURE: (15, 25),
        HUMIDITY: (30, 80),
        PRESSURE: (840, 1060),
        LIQUID_TEMPERATURE: (19.95, 20.05),
    },
    instability_c=0.04,
)


def for_comparison(thermostat: bool) -> Conditions:
    """With no thermostat, the room itself must be at the liquid's temperature."""
    allowed = {AIR_TEMPERATURE: (15, 25) if thermostat else (13, 17), LIQUID_TEMPERATURE: (13, 17)}
    return Conditions("3.1.2", allowed, instability_c=2.0)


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
    return {key: (min(values), max(values)) for key, values in series.items() if values}
