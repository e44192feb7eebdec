"""Table Г1: the models, their ranges and their limits of error."""

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Self

from pydantic import BeforeValidator, model_validator

from methods.conditions import Span, extremes
from methods.fields import ENDS, Label
from methods.hydrometers.scales import IN_DENSITY, Curve
from methods.inputs import Model, Name, Number, cyrillic_code, not_one_of, to_text
from methods.messages import Message, refuse
from methods.quantities import KG_M3, STEM_DIAMETER

#: The notes to 9.1.3 and 9.1.4 prescribe the added weight for ranges up to this density, kg/m³.
WEIGHTED_UP_TO_KG_M3 = 860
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
    expansion_per_c: float = 0.000025
    curve: Curve = IN_DENSITY
    #: Of the liquid that the scale is made for, where the type gives one.
    service_tension_mn_m: float | None = None
    read_at_top: bool = False

    @property
    def span_kg_m3(self) -> Span:
        """The lowest and highest density of the range, at the temperature of its graduation."""
        return extremes([self.curve.density(self.low), self.curve.density(self.high)])

    @property
    def span(self) -> str:
        return f"{self.low:g}–{self.high:g}"

    @property
    def marks(self) -> tuple[float, ...]:
        """End, middle and start, in the order of 9.1.4.1: the lowest mark on the stem is the densest."""
        return self.own_marks or (self.high, (self.low + self.high) // 2, self.low)

    @property
    def readable(self) -> Span:
        """The lowest and highest reading that the scale has."""
        spare = SPARE_DIVISIONS * self.division
        return self.low - spare, self.high + spare

    @property
    def zones(self) -> tuple[Span, Span, Span]:
        """Where a point counts as the end, the middle and the start of the range (9.1.4.1, 9.2.1).

        The figures are our own: within a fifth of the range from either end, and in its middle third.
        """
        fifth, third = (self.high - self.low) / 5, (self.high - self.low) / 3
        lowest, highest = self.readable
        return (self.high - fifth, highest), (self.low + third, self.high - third), (lowest, self.low + fifth)

    @property
    def needs_added_weight(self) -> bool:
        """Whether the range lies within 650 to 860 kg/m³ (notes to 9.1.3 and 9.1.4)."""
        return self.floats or self.span_kg_m3[1] <= WEIGHTED_UP_TO_KG_M3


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
    letters = re.sub(r"[\s\-‐-―−]", "", cyrillic_code(text))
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


class Hydrometer(Model):
    model: Annotated[ModelName, Label("Model")]
    serial: Annotated[Name, Label("Serial number")]
    range_kg_m3: Annotated[tuple[Number, Number], Label("Range", unit=KG_M3, columns=ENDS)]
    stem_diameter_mm: Annotated[Annotated[float, STEM_DIAMETER] | None, Label("Stem diameter")] = None

    @model_validator(mode="after")
    def _is_in_table(self) -> Self:
        _ = self.range
        return self

    @property
    def range(self) -> Range:
        return find_range(self.model, *self.range_kg_m3)
