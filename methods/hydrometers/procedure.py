"""A procedure of verification, as data. РТ-МП-387 is the one that ships, and a lab enters its own.

What a procedure leaves empty is not required, and so is not judged.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Self, TypeVar

from pydantic import AfterValidator, Field, model_validator

from methods.conditions import (
    AIR_TEMPERATURE,
    HUMIDITY,
    LIQUID_TEMPERATURE,
    PRESSURE,
    QUANTITIES,
    Conditions,
    span_label,
)
from methods.fields import ENDS, Label
from methods.inputs import Keyword, Model, Name, Number, Plausible, Text, code_key, not_one_of
from methods.messages import Message, refuse
from methods.quantities import CELSIUS, KG_M3, PERCENT, Temperature
from methods.stored import keys_of

#: A band of the liquid's temperature that is no wider than this fixes the temperature. Ours.
_NARROW_C = 0.1


def _ordered(span: tuple[float, float]) -> tuple[float, float]:
    if span[0] > span[1]:
        raise refuse("", Message("must go from the lowest value to the highest"))
    return span


_Span = Annotated[tuple[Number, Number], AfterValidator(_ordered)] | None
_Minutes = Annotated[float, Plausible(0, 1440, Message("min"))]
_Clause = Annotated[Text, Label("Clause")]


#: What a procedure can ask for, by its purpose in the register of standards, and what that measures.
MEANS: Mapping[str, tuple[Message, tuple[str, ...]]] = {
    "thermometer": (Message("Thermometer"), ("temperature_c",)),
    "thermohygrometer": (Message("Thermohygrometer"), ("temperature_c", "humidity_pct", "pressure_hpa")),
    "barometer": (Message("Barometer"), ("pressure_hpa",)),
    "balance": (Message("Balance"), ("weighing_g",)),
    "caliper": (Message("Caliper"), ("length_mm",)),
    "loupe": (Message("Measuring loupe"), ("length_mm",)),
    "stopwatch": (Message("Stopwatch"), ("time_s",)),
}
_QUANTITIES = {
    "temperature_c": Message("Temperature, °C"),
    "humidity_pct": Message("Relative humidity, %"),
    "pressure_hpa": Message("Pressure, hPa"),
    "weighing_g": Message("Mass, g"),
    "length_mm": Message("Length, mm"),
    "time_s": Message("Time, s"),
}


class Need(Model):
    """One row of a procedure's table of standards. Its numbers are in the unit of its quantity."""

    clause: _Clause = ""
    purpose: Annotated[str, Keyword, Label("Purpose", choices={key: one[0] for key, one in MEANS.items()})]
    quantity: Annotated[str, Keyword, Label("Quantity", choices=_QUANTITIES)]
    low: Annotated[Number, Label("lowest")]
    high: Annotated[Number, Label("highest")]
    error: Annotated[Number, Label("Permitted error, ±")]
    errors_up_to: Annotated[
        tuple[tuple[Number, Number], ...],
        Label(
            "Smaller errors on a part of the range",
            columns=(Message("Up to, inclusive"), Message("Permitted error, ±")),
        ),
    ] = ()

    @model_validator(mode="after")
    def _can_be_met(self) -> Self:
        if self.purpose not in MEANS:
            raise not_one_of("purpose", self.purpose, MEANS)
        if self.quantity not in (measured := MEANS[self.purpose][1]):
            raise not_one_of("quantity", self.quantity, measured)
        if self.low >= self.high:
            raise refuse("high", Message("must go from the lowest value to the highest"))
        if min((self.error, *(error for _, error in self.errors_up_to))) <= 0:
            raise refuse("error", Message("an error is written without its sign, and is not zero"))
        return self


class Operation(Model):
    """What a procedure asks of either way to find the errors."""

    clause: _Clause = ""
    air_temperature_c: Annotated[_Span, span_label(AIR_TEMPERATURE)] = None
    humidity_pct: Annotated[_Span, span_label(HUMIDITY)] = None
    pressure_hpa: Annotated[_Span, span_label(PRESSURE)] = None
    liquid_temperature_c: Annotated[_Span, span_label(LIQUID_TEMPERATURE)] = None
    instability_c: Annotated[
        Annotated[float, Plausible(0.001, 20, CELSIUS)] | None,
        Label("Liquid's highest less lowest temperature, over one hydrometer"),
    ] = None
    hold_min: Annotated[_Minutes, Label("Wait before the hydrometer is read")] = 0
    standard_hold_min: Annotated[_Minutes, Label("Wait before the standard is read")] = 0
    needs: Annotated[tuple[Need, ...], Field(max_length=30), Label("Instruments needed")] = ()
    warns_of_uncertainty: Annotated[bool, Label("Warn if U is over a third of the limit")] = True
    conditions_clause: Annotated[Text, Label("Clause on the conditions")] = ""
    marks_clause: Annotated[Text, Label("Clause on the marks")] = ""
    thermostat_clause: Annotated[Text, Label("Clause on the thermostat")] = ""

    def conditions(self, thermostat: bool = True) -> Conditions:
        allowed = {key: span for key in QUANTITIES if (span := getattr(self, key))}
        return Conditions(self.conditions_clause, allowed, self.instability_c)

    @property
    def set_point_c(self) -> float | None:
        """The middle of what the liquid's temperature may be."""
        return round(sum(self.liquid_temperature_c) / 2, 6) if self.liquid_temperature_c else None


class ByWeighing(Operation):
    standard_temperature_c: Annotated[
        _Span, Label("Liquid temperature for the density standard", unit=CELSIUS, columns=ENDS)
    ] = None
    liquid_kg_m3: Annotated[_Span, Label("Density of the verification liquid", unit=KG_M3, columns=ENDS)] = (
        None
    )
    weighted_up_to_kg_m3: Annotated[Number | None, Label("Added weight for ranges up to", unit=KG_M3)] = None
    liquid_clause: Annotated[Text, Label("Clause on the liquid")] = ""
    standard_clause: Annotated[Text, Label("Clause on the density standard")] = ""
    weight_clause: Annotated[Text, Label("Clause on the added weight")] = ""
    determination_clause: Annotated[Text, Label("Clause on finding the liquid's density")] = ""
    stem_clause: Annotated[Text, Label("Clause on measuring the stem")] = ""
    in_air_clause: Annotated[Text, Label("Clause on weighing in air")] = ""
    at_mark_clause: Annotated[Text, Label("Clause on weighing at a mark")] = ""

    @property
    def for_the_standard(self) -> Conditions:
        """The density standard may be held and weighed in a narrower band than the hydrometer."""
        band = self.standard_temperature_c
        return Conditions(
            self.standard_clause, {LIQUID_TEMPERATURE: band} if band else {}, self.instability_c
        )

    def bath_c(self, measured_c: float) -> float:
        """The temperature that the glass is taken to have: as prescribed, or else as measured."""
        band, middle = self.liquid_temperature_c, self.set_point_c
        return (
            middle if band and middle is not None and round(band[1] - band[0], 6) <= _NARROW_C else measured_c
        )


class ByComparison(Operation):
    air_without_thermostat_c: Annotated[
        _Span, Label("Air temperature with no thermostat", unit=CELSIUS, columns=ENDS)
    ] = None
    reference_graduated_c: Annotated[Temperature | None, Label("The reference must be graduated at")] = None
    asks_tension: Annotated[bool, Label("Asks for the capillary correction")] = True
    immersion_clause: Annotated[Text, Label("Clause on the immersion")] = ""
    reading_clause: Annotated[Text, Label("Clause on the readings")] = ""

    def conditions(self, thermostat: bool = True) -> Conditions:
        """With no thermostat, the room itself may have to be at the liquid's temperature."""
        usual, room = super().conditions(), None if thermostat else self.air_without_thermostat_c
        return replace(usual, allowed={**usual.allowed, AIR_TEMPERATURE: room}) if room else usual


class Clauses(Model):
    """The numbers that findings and steps cite, besides those of an operation."""

    inspection: Annotated[Text, Label("Inspection")] = ""
    marking: Annotated[Text, Label("Marking")] = ""
    glass: Annotated[Text, Label("Flaws in the glass")] = ""
    scale: Annotated[Text, Label("Legibility of the scale")] = ""
    ballast: Annotated[Text, Label("Ballast and binder")] = ""
    room: Annotated[Text, Label("Room conditions")] = ""
    washing: Annotated[Text, Label("Washing and drying")] = ""
    thermometer: Annotated[Text, Label("Built-in thermometer")] = ""
    result: Annotated[Text, Label("Result")] = ""
    verdict: Annotated[Text, Label("Verdict")] = ""
    excess: Annotated[Text, Label("An error beyond its limit")] = ""


_Operation = TypeVar("_Operation", bound=Operation)


class Procedure(Model):
    title: Annotated[Name, Label("Designation")]
    #: Of its entry in the lab's register. 0 for one that is typed in a worksheet, or that ships.
    version: int = 0
    marks_pct: Annotated[
        tuple[Annotated[float, Plausible(0, 100, PERCENT)], ...],
        Field(max_length=30),
        Label("Marks, along the range", hint=Message("0, 50 and 100 are its start, middle and end")),
    ] = ()
    thermometer_points_c: Annotated[
        tuple[Annotated[float, Plausible(-50, 150, CELSIUS)], ...],
        Field(max_length=30),
        Label("Points of a built-in thermometer"),
    ] = ()
    drying_min: Annotated[_Minutes, Label("Drying after the wash")] = 0
    needs_table: Annotated[Text, Label("Number of its table of standards")] = ""
    inspection_needs: Annotated[
        tuple[Need, ...],
        Field(max_length=30),
        Label("Instruments needed where the work ends at the inspection"),
    ] = ()
    weighing: Annotated[ByWeighing | None, Label("Hydrostatic weighing")] = None
    comparison: Annotated[ByComparison | None, Label("Direct comparison")] = None
    clauses: Annotated[Clauses, Label("Numbers of the clauses")] = Clauses.model_construct()

    @property
    def by_weighing(self) -> ByWeighing:
        return self.weighing or self._left_open(ByWeighing, "weighing")

    @property
    def by_comparison(self) -> ByComparison:
        return self.comparison or self._left_open(ByComparison, "comparison")

    def _left_open(self, kind: type[_Operation], key: str) -> _Operation:
        """A procedure that describes neither way allows both. One that describes one allows only that."""
        if self.weighing or self.comparison:
            cause = Message("is missing: {title} does not provide for this method", title=self.title)
            raise refuse(f"procedure.{key}", cause)
        return kind()


_LOUPE = Need.model_construct(
    clause="7",
    purpose="loupe",
    quantity="length_mm",
    low=0,
    high=15,
    error=0.020,
    errors_up_to=((0.1, 0.010), (5, 0.015)),
)
#: 9.6·10⁻⁶·T + 0.01 s at T = 1 h, to the millisecond.
_STOPWATCH = ("stopwatch", "time_s", 0, 3600, 0.045)


def _table_2(clause: str, *rows: tuple[str, str, float, float, float]) -> tuple[Need, ...]:
    """Row 8.1.1 (air, 15 to 25 °C, ±0.5 °C) follows from the stricter air row of either method."""
    return _LOUPE, *(
        Need.model_construct(
            clause=clause, purpose=purpose, quantity=quantity, low=low, high=high, error=error
        )
        for purpose, quantity, low, high, error in (*rows, _STOPWATCH)
    )


RT_MP_387 = Procedure.model_construct(
    title="РТ-МП-387-448-2022",
    marks_pct=(0, 50, 100),
    drying_min=30,
    needs_table="2",
    inspection_needs=(
        _LOUPE,
        Need.model_construct(
            clause="8.1.1", purpose="thermohygrometer", quantity="temperature_c", low=15, high=25, error=0.5
        ),
    ),
    clauses=Clauses.model_construct(
        inspection="7",
        marking="7.1.1",
        glass="7.1.2",
        scale="7.1.3",
        ballast="7.1.4",
        room="8.1.1",
        washing="8.1.2",
        result="10",
        verdict="10.1",
        excess="10.1.2",
    ),
    weighing=ByWeighing.model_construct(
        clause="9.1",
        conditions_clause="3.1.1",
        marks_clause="9.1.4.1",
        liquid_clause="8.2",
        standard_clause="9.1.1.2",
        weight_clause="9.1.4",
        thermostat_clause="8.4",
        determination_clause="9.1.1",
        stem_clause="9.1.2",
        in_air_clause="9.1.3",
        at_mark_clause="9.1.4",
        air_temperature_c=(15, 25),
        humidity_pct=(30, 80),
        pressure_hpa=(840, 1060),
        liquid_temperature_c=(19.95, 20.05),
        instability_c=0.04,
        hold_min=5,
        standard_hold_min=20,
        standard_temperature_c=(19.99, 20.01),
        # Ethanol of 100 and of 90 % by volume at 20 °C (8.2, table А1), widened by the table's rounding.
        liquid_kg_m3=(789.15, 829.25),
        weighted_up_to_kg_m3=860,
        needs=_table_2(
            "9.1",
            ("caliper", "length_mm", 0, 150, 0.03),
            ("barometer", "pressure_hpa", 840, 1060, 0.33),
            ("thermohygrometer", "humidity_pct", 30, 80, 1),
            ("thermohygrometer", "temperature_c", 15, 25, 0.2),
        ),
    ),
    comparison=ByComparison.model_construct(
        clause="9.2",
        conditions_clause="3.1.2",
        marks_clause="9.2.1",
        thermostat_clause="8.5.4",
        immersion_clause="9.2.2",
        reading_clause="9.2.4",
        asks_tension=False,
        # The references that table 2 prescribes give a U of about 0.2 kg/m³, so nearly all work would warn.
        warns_of_uncertainty=False,
        air_temperature_c=(15, 25),
        air_without_thermostat_c=(13, 17),
        liquid_temperature_c=(13, 17),
        instability_c=2.0,
        hold_min=3,
        standard_hold_min=5,
        reference_graduated_c=15,
        needs=_table_2(
            "9.2",
            ("thermometer", "temperature_c", 13, 17, 0.05),
            ("thermohygrometer", "temperature_c", 13, 25, 0.5),
        ),
    ),
)


def as_shipped(typed: Procedure | None) -> Procedure:
    """The procedure that a worksheet follows. No other rules may go by the name of the one that ships."""
    if typed is None:
        return RT_MP_387
    if code_key(typed.title) not in (code_key(RT_MP_387.title), code_key("РТ-МП-387")):
        return typed
    rules = [
        keys_of(one) | {"title": "", "version": 0}
        for one in (typed, RT_MP_387, Procedure.model_construct(title=""))
    ]
    if rules[0] not in rules[1:]:
        cause = Message(
            "{title} ships with the program: give its title alone, or give these rules another title",
            title=RT_MP_387.title,
        )
        raise refuse("procedure.title", cause)
    return RT_MP_387
