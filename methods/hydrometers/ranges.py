"""A hydrometer's range and limit: from table Г1 of РТ-МП-387, or as its worksheet describes it."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Annotated, Any, Self, cast

from pydantic import BeforeValidator, field_validator, model_validator

from methods.conditions import Span, extremes
from methods.fields import ENDS, Label
from methods.figures import OWN_UNIT
from methods.hydrometers.keys import TwoNames
from methods.hydrometers.procedure import RT_MP_387, Procedure, as_shipped
from methods.hydrometers.scales import IN_DENSITY, Curve, Graduation
from methods.inputs import Model, Name, Number, Plausible, brief, code_key, not_one_of, to_text
from methods.messages import MISSING, InputError, Message, Problem, refuse, refuse_any
from methods.quantities import CELSIUS, GRAM, KG_M3, STEM_DIAMETER, SurfaceTension

USUAL_EXPANSION_PER_C = 0.000025
#: The start, middle and end of the range: our own guard, for a procedure that names no marks.
USUAL_MARKS_PCT = (0, 50, 100)
#: How many divisions a scale can have, and how many its limit. Beyond them a unit is wrong. Ours.
_DIVISIONS, _LIMIT_DIVISIONS = (2, 2000), (0.05, 20)
#: How many divisions past either end of its range a scale can still be read. The station's own figure.
SPARE_DIVISIONS = 2


@dataclass(frozen=True)
class Range:
    """One range of one model. Its ends, division, limit and marks are in the unit of its `curve`."""

    model: str
    low: float
    high: float
    division: float
    limit: float
    #: The rest are for a hydrometer that is not in the table.
    own_marks: tuple[float, ...] = ()
    floats: bool = False
    graduated_c: float = 15
    expansion_per_c: float = USUAL_EXPANSION_PER_C
    curve: Curve = IN_DENSITY
    #: Of the liquid that the scale is made for, where the type gives one.
    service_tension_mn_m: float | None = None
    read_at_top: bool = False
    thermometer_limit_c: float | None = None
    #: The curve's key in `SCALES`.
    scale: str = "density"
    #: What a procedure asks of it: see `under`.
    marks_pct: tuple[float, ...] = USUAL_MARKS_PCT
    weighted_up_to_kg_m3: float | None = RT_MP_387.by_weighing.weighted_up_to_kg_m3

    def under(self, procedure: Procedure) -> "Range":
        """With that procedure's marks, and its rule for the added weight."""
        weighing = procedure.weighing
        up_to, liquid = (weighing.weighted_up_to_kg_m3, weighing.liquid_kg_m3) if weighing else (None, None)
        return replace(
            self,
            marks_pct=tuple(sorted(set(procedure.marks_pct))) or USUAL_MARKS_PCT,
            weighted_up_to_kg_m3=up_to,
            floats=self.floats or (up_to is None and liquid is not None and self.span_kg_m3[0] < liquid[1]),
        )

    @property
    def span_kg_m3(self) -> Span:
        """The lowest and highest density of the range, at the temperature of its graduation."""
        return extremes([self.curve.density(self.low), self.curve.density(self.high)])

    @property
    def span(self) -> str:
        return f"{self.low:g}–{self.high:g}"

    @property
    def span_in_words(self) -> Message:
        return Message(
            "{low:g}–{high:g} {unit}", low=float(self.low), high=float(self.high), unit=self.curve.unit
        )

    @property
    def places(self) -> int:
        """The decimals of an error in print: enough for a fiftieth of the limit, and at least two."""
        return max(2, math.ceil(round(-math.log10(self.limit / 50), 6)))

    def as_density(self, step: float) -> float:
        """The least that a step along the scale is worth at an end of the range, kg/m³. For guards."""
        if self.curve.is_density:
            return step
        density = self.curve.density
        return min(abs(density(one + step) - density(one)) for one in (self.low, self.high - step))

    @property
    def _densest_first(self) -> list[float]:
        """`marks_pct` in the order of work: the lowest mark on the stem is the densest."""
        return sorted(self.marks_pct, reverse=self.curve.density(self.high) > self.curve.density(self.low))

    @property
    def marks(self) -> tuple[float, ...]:
        """The procedure's points, each at its nearest division, densest first. A whole one is an int."""
        if self.own_marks:
            return self.own_marks
        divisions = (self.high - self.low) / self.division
        steps = (math.floor(round(divisions * pct / 100, 6) + 0.5) for pct in self._densest_first)
        found = (float(round(min(self.low + step * self.division, self.high), 9)) for step in steps)
        return tuple(int(mark) if mark.is_integer() else mark for mark in found)

    @property
    def readable(self) -> Span:
        """The lowest and highest reading that the scale has."""
        spare = SPARE_DIVISIONS * self.division
        return self.low - spare, self.high + spare

    def zone(self, pct: float) -> Span:
        """Where a point counts for one of `marks_pct`. The figures are our own.

        It may lie a third of the way to the next one, or two fifths from an end of the range. For the start,
        middle and end that gives a fifth of the range from either end, and its middle third.
        """
        share, length = 2 / 5 if pct in (0, 100) else 1 / 3, (self.high - self.low) / 100
        below = min([50, *(pct - other for other in self.marks_pct if other < pct)])
        above = min([50, *(other - pct for other in self.marks_pct if other > pct)])
        low, high = (round(self.low + length * end, 10) for end in (pct - share * below, pct + share * above))
        return (self.readable[0] if low <= self.low else low, self.readable[1] if high >= self.high else high)

    @property
    def zones(self) -> tuple[Span, ...]:
        """In the order of `marks`."""
        return tuple(map(self.zone, self._densest_first))

    @property
    def weight_prescribed(self) -> bool:
        return self.weighted_up_to_kg_m3 is not None and self.span_kg_m3[1] <= self.weighted_up_to_kg_m3

    @property
    def needs_added_weight(self) -> bool:
        return self.floats or self.weight_prescribed


def _series(model: str, low: int, span: int, division: float, limit: float) -> list[Range]:
    return [Range(model, a, b, division, limit) for a, b in pairwise(range(low, 1071, span))]


TABLE_G1: tuple[Range, ...] = (
    *_series("АНТ-1", low=650, span=60, division=0.5, limit=0.5),
    *_series("АНТ-2", low=670, span=80, division=1.0, limit=1.0),
    *_series("АН", low=650, span=30, division=0.5, limit=0.5),
)
MODELS: tuple[str, ...] = tuple(dict.fromkeys(row.model for row in TABLE_G1))


def model_name(value: object) -> str:
    """The model as table Г1 spells it, whichever letter case, keyboard layout or dash was typed."""
    text = to_text(value)
    letters = code_key(text)
    for model in MODELS:
        if letters == model.replace("-", ""):
            return model
    raise not_one_of("", text, MODELS)


def find_range(model: str, low: float, high: float) -> Range:
    rows = [row for row in TABLE_G1 if row.model == model]
    for row in rows:
        if (row.low, row.high) == (low, high):
            return row
    cause = Message(
        "table Г1 has no {model} for {low:g}–{high:g} kg/m³; its ranges are {ranges}",
        model=model,
        low=low,
        high=high,
        ranges=", ".join(f"{row.low}–{row.high}" for row in rows),
    )
    raise refuse("range_kg_m3", cause)


ModelName = Annotated[str, BeforeValidator(model_name)]


Expansion = Annotated[
    Annotated[float, Plausible(0, 100, Message("10⁻⁶/°C"))] | None,
    Label("Cubic expansion of the glass", hint=Message("If left empty, 25")),
]
ServiceTension = Annotated[SurfaceTension | None, Label("Surface tension that the scale is made for")]
StemDiameter = Annotated[Annotated[float, STEM_DIAMETER] | None, Label("Stem diameter")]
MASS = Plausible(5, 1000, GRAM)
Mass = Annotated[
    Annotated[float, MASS] | None,
    Label("Mass", hint=Message("For the corrections for the meniscus in a comparison")),
]


def check_range(graduation: Graduation, low: float, high: float, division: float, limit: float) -> None:
    """Refuse, by the keys `range`, `division` and `limit`, what no hydrometer with this scale has."""
    graduation.check_span(low, high, "range")
    unit, length = graduation.curve.unit, high - low
    bounds = {
        "division": (division, length / _DIVISIONS[1], length / _DIVISIONS[0]),
        "limit": (limit, _LIMIT_DIVISIONS[0] * division, min(_LIMIT_DIVISIONS[1] * division, length / 2)),
    }
    for key, (value, least, most) in bounds.items():
        if not least * (1 - 1e-9) <= value <= most * (1 + 1e-9):
            cause = Message(
                "{value:g} is impossible for this scale: expected {low:g} to {high:g} {unit}; check the unit",
                value=value,
                low=least,
                high=most,
                unit=unit,
            )
            raise refuse(key, cause)


class _Named(TwoNames):
    model: Annotated[Name, Label("Model")]
    serial: Annotated[Name, Label("Serial number")]
    range_: Annotated[tuple[Number, Number] | None, Label("Range", unit=OWN_UNIT, columns=ENDS)] = None
    range_kg_m3: Annotated[
        tuple[Number, Number] | None, Label("Range", unit=KG_M3, columns=ENDS, now="range")
    ] = None
    stem_diameter_mm: StemDiameter = None
    division: Annotated[Number | None, Label("Scale division", unit=OWN_UNIT)] = None
    limit: Annotated[Number | None, Label("Permitted error, ±", unit=OWN_UNIT)] = None


class Make(Graduation):
    """What all the ranges of a type share. The register of types holds it, and so does a worksheet."""

    expansion_ppm_per_c: Expansion = None
    service_tension_mn_m: ServiceTension = None
    read_at_top: Annotated[bool, Label("Graduated for the top of the meniscus")] = False
    thermometer_limit_c: Annotated[
        Annotated[float, Plausible(0.01, 10, CELSIUS)] | None,
        Label("Permitted error of the built-in thermometer, ±"),
    ] = None


class Hydrometer(Make, _Named):
    """A model of table Г1 needs only its range. Any other is described by the rest, in its scale's unit."""

    mass_g: Mass = None
    #: Of its type's entry in the lab's register. 0 for one that is typed, or that ships.
    type_version: int = 0

    @field_validator("model")
    @classmethod
    def _as_in_table(cls, model: str) -> str:
        with suppress(InputError):
            return model_name(model)
        return model

    @model_validator(mode="after")
    def _has_a_range(self) -> Self:
        self.require("range")
        if not self.curve.is_density:
            self.check_unit(self.curve.unit)
        try:
            self._check_description()
        except InputError as error:
            renamed = {key.removesuffix("_kg_m3"): key for key in self.in_kg_m3}
            fields = ((one.field.removesuffix("_kg_m3"), one.cause) for one in error.problems)
            raise InputError(*(Problem(renamed.get(key, key), cause) for key, cause in fields)) from None
        return self

    def _check_description(self) -> None:
        if self.tabled is None:
            lacking = [key for key, value in self._own.items() if value is None]
            if len(lacking) == len(self._own):
                self._refuse_as_unknown()
            refuse_any(Problem(key, MISSING) for key in lacking)
        scale = self.range
        check_range(self, scale.low, scale.high, scale.division, scale.limit)

    def _refuse_as_unknown(self) -> None:
        """With nothing to describe it, it was meant as one of the table."""
        if self.model in MODELS:
            find_range(self.model, *self.ends)
        cause = Message(
            "“{value}” is not one of: {choices}. For any other model, give its division, limit, "
            "temperature of graduation and procedure",
            value=brief(self.model),
            choices=", ".join(MODELS),
        )
        raise refuse("model", cause)

    @property
    def _own(self) -> dict[str, float | None]:
        """What stands in place of a row of the table."""
        return {"division": self.division, "limit": self.limit, "reference_temperature_c": self.graduated_c}

    @property
    def ends(self) -> Span:
        """Of the range, in the scale's unit."""
        return cast(Span, self.range_ or self.range_kg_m3)

    @property
    def tabled(self) -> Range | None:
        """Its row of table Г1."""
        rows = TABLE_G1 if self.curve.is_density else ()
        return next(
            (row for row in rows if (row.model, (row.low, row.high)) == (self.model, self.ends)), None
        )

    @property
    def range(self) -> Range:
        """What is stated, over its row of the table. `UnderProcedure.range` adds the procedure's rules."""
        own, ppm = self._own, self.expansion_ppm_per_c
        stated: dict[str, Any] = {
            "division": own["division"],
            "limit": own["limit"],
            "graduated_c": own["reference_temperature_c"],
            "expansion_per_c": None if ppm is None else ppm / 1e6,
            "service_tension_mn_m": self.service_tension_mn_m,
            "thermometer_limit_c": self.thermometer_limit_c,
        }
        return replace(
            self.tabled or Range(self.model, *self.ends, 0, 0, curve=self.curve, scale=self.scale),
            read_at_top=self.read_at_top,
            **{key: value for key, value in stated.items() if value is not None},
        )

    def check_is_as_tabled(self, title: str) -> None:
        """Under the procedure that has the table, the table decides, and no key can say otherwise."""
        if (row := self.tabled) is None:
            cause = Message(
                "must be the lab's own: {title} covers only the models and ranges of table Г1", title=title
            )
            raise refuse("procedure", cause)
        scale = self.range
        keys = {"reference_temperature_c": "graduated_c", "expansion_ppm_per_c": "expansion_per_c"}
        keys |= {key: key for key in ("limit", "division", "read_at_top")}
        cause = Message("differs from table Г1, which {title} goes by: leave it out", title=title)
        refuse_any(
            Problem(f"hydrometer.{key}", cause)
            for key, name in keys.items()
            if getattr(scale, name) != getattr(row, name)
        )


class Mark(TwoNames):
    """The row of a worksheet for one mark of the scale."""

    nominal_: Annotated[Number | None, Label("Mark", unit=OWN_UNIT)] = None
    nominal_kg_m3: Annotated[Number | None, Label("Nominal density", unit=KG_M3, now="nominal")] = None

    @model_validator(mode="after")
    def _has_a_value(self) -> Self:
        self.require("nominal")
        return self

    @property
    def nominal(self) -> float:
        return cast(float, self.nominal_kg_m3 if self.nominal_ is None else self.nominal_)


class UnderProcedure(Model):
    """A hydrometer, and the procedure that the work on it follows."""

    hydrometer: Annotated[Hydrometer, Label("Hydrometer")]
    procedure: Annotated[
        Procedure | None,
        Label("The lab's own procedure", hint=Message("If left empty, РТ-МП-387"), last=True),
    ] = None

    @property
    def followed(self) -> Procedure:
        return as_shipped(self.procedure)

    @property
    def range(self) -> Range:
        return self.hydrometer.range.under(self.followed)
