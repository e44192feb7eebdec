"""A hydrometer's scale: the curve from its value to a density, at the temperature of its graduation.

To add a scale, write its curve here and give it a line in `SCALES`.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from methods.fields import Label
from methods.inputs import Keyword, Model, Number, Plausible, Text, not_one_of
from methods.messages import MISSING, Message, refuse
from methods.physics import r22
from methods.physics.fluids import water_density_kg_m3
from methods.physics.numerics import bisect, interpolate
from methods.quantities import CELSIUS, DENSITY, KG_M3, Density, Temperature

#: Water at 60 °F, kg/m³, and that temperature, °C.
WATER_60F_KG_M3, AT_60F_C = 999.016, 15.556
#: 15.6 and 15.56 are usual ways to write 60 °F.
_SAME_TEMPERATURE_C = 0.06
_SUCROSE = (998.2031, 385.1761, 135.3705, 40.9299, -3.9643, 13.4853, -17.2890)
#: The step of a derivative, as a share of the curve's length.
_STEP = 1e-6


def same_temperature(one_c: float, other_c: float) -> bool:
    return abs(one_c - other_c) <= _SAME_TEMPERATURE_C


def sucrose_kg_m3(mass_pct: float) -> float:
    """A sucrose solution at 20 °C, ρ = Σ aₖ·wᵏ, where w is the mass fraction and k runs from 0 to 6.

    The coefficients are believed to be ICUMSA's. We do not know which table Russian saccharimeters follow.
    """
    return sum(a * (mass_pct / 100) ** k for k, a in enumerate(_SUCROSE))


def api_kg_m3(degrees: float) -> float:
    """ρ = 141.5/(°API + 131.5)·999.016, at 60 °F."""
    return 141.5 / (degrees + 131.5) * WATER_60F_KG_M3


def baume_heavy_kg_m3(degrees: float) -> float:
    """ρ = 145/(145 − °Bé)·999.016, at 60 °F."""
    return 145 / (145 - degrees) * WATER_60F_KG_M3


def baume_light_kg_m3(degrees: float) -> float:
    """ρ = 140/(130 + °Bé)·999.016, at 60 °F."""
    return 140 / (130 + degrees) * WATER_60F_KG_M3


@dataclass(frozen=True)
class Curve:
    """Values are in `unit` and densities in kg/m³.

    Past its ends the curve goes on along its tangent, since a mark at 100 % may be wrong either way.
    """

    unit: Message
    #: The curve in words, for a protocol.
    source: Message
    #: The values for which it is defined.
    span: tuple[float, float]
    #: Monotonic over the span. None where the value is the density itself.
    formula: Callable[[float], float] | None = None
    #: The way back, where a search along `formula` would be slow.
    inverse: Callable[[float], float] | None = None

    @property
    def is_density(self) -> bool:
        return self.formula is None

    def density(self, value: float) -> float:
        if self.formula is None:
            return value
        nearest = min(max(value, self.span[0]), self.span[1])
        beyond = self.slope(nearest) * (value - nearest) if value != nearest else 0
        return self.formula(nearest) + beyond

    def value(self, density_kg_m3: float) -> float:
        if (formula := self.formula) is None:
            return density_kg_m3
        light, dense = sorted(self.span, key=formula)
        if not formula(light) <= density_kg_m3 <= formula(dense):
            end = light if density_kg_m3 < formula(light) else dense
            return end + (density_kg_m3 - formula(end)) / self.slope(end)
        if self.inverse:
            return self.inverse(density_kg_m3)
        sign = 1 if light < dense else -1
        return bisect(lambda value: sign * (formula(value) - density_kg_m3), *self.span)

    def slope(self, value: float) -> float:
        """dρ/dv, in kg/m³ for one unit. It serves a budget's sensitivities, and never carries an error."""
        if self.formula is None:
            return 1
        step = _STEP * (self.span[1] - self.span[0])
        middle = min(max(value, self.span[0] + step), self.span[1] - step)
        low, high = max(middle - step, self.span[0]), min(middle + step, self.span[1])
        return (self.formula(high) - self.formula(low)) / (high - low)

    def error(self, indicated: float, actual_kg_m3: float) -> float:
        """Δ = v − f⁻¹(ρ): the indicated value, less the value that the actual density ρ has on curve f."""
        return indicated - self.value(actual_kg_m3)


@dataclass(frozen=True)
class Scale:
    title: Message
    curve: Callable[["Graduation"], Curve]
    #: The temperature for which the curve holds, °C, where it fixes one.
    at_c: float | None = None
    #: The keys of `Graduation` that only this scale has, and needs.
    needs: tuple[str, ...] = ()


def _fixed(
    title: Message,
    unit: Message,
    source: Message,
    span: tuple[float, float],
    formula: Callable[[float], float],
    at_c: float,
    inverse: Callable[[float], float] | None = None,
) -> Scale:
    curve = Curve(unit, source, span, formula, inverse)
    return Scale(title, lambda _: curve, at_c)


# These two are cached so that like graduations have equal curves.
@lru_cache(256)
def _relative(water_c: float) -> Curve:
    """ρ = d·ρw, where d is the relative density and ρw is water's density at the second temperature."""
    water = water_density_kg_m3(water_c)
    source = Message("density over that of water at {t:g} °C, {water:.3f} kg/m³", t=water_c, water=water)
    return Curve(Message("rel. units"), source, (0.5, 2.5), lambda ratio: ratio * water)


@lru_cache(256)
def _tabled(unit: str, table: tuple[tuple[float, float], ...]) -> Curve:
    rows = sorted(table)
    source = Message("the lab's table of {count} rows, linear between them", count=len(rows))
    return Curve(
        Message("{value}", value=unit), source, (rows[0][0], rows[-1][0]), partial(interpolate, rows)
    )


IN_DENSITY = Curve(KG_M3, Message("Density"), (DENSITY.low, DENSITY.high))
_R22 = Message("OIML R 22, at 20 °C")
_BAUME = Message("°Bé")
SCALES: Mapping[str, Scale] = {
    "density": Scale(IN_DENSITY.source, lambda _: IN_DENSITY),
    "relative-density": Scale(
        Message("Relative density"),
        lambda one: _relative(one.water_temperature_c or 0),
        needs=("water_temperature_c",),
    ),
    "alcohol-vol": _fixed(
        Message("Alcohol by volume"),
        Message("% vol"),
        _R22,
        (0, 100),
        lambda pct: r22.density_kg_m3(r22.fraction_of_strength(pct)),
        20,
        lambda density: r22.volume_pct(r22.fraction_of_density(density, 20)),
    ),
    "alcohol-mass": _fixed(
        Message("Alcohol by mass"),
        Message("% mass"),
        _R22,
        (0, 100),
        lambda pct: r22.density_kg_m3(pct / 100),
        20,
    ),
    "sucrose-mass": _fixed(
        Message("Sucrose by mass"),
        Message("% mass"),
        Message("the sixth-degree polynomial for sucrose at 20 °C that is attributed to ICUMSA"),
        (0, 85),
        sucrose_kg_m3,
        20,
    ),
    "api": _fixed(
        Message("API gravity"),
        Message("°API"),
        Message("141.5/(°API + 131.5) of water's density at 60 °F"),
        (-20, 120),
        api_kg_m3,
        AT_60F_C,
    ),
    "baume-heavy": _fixed(
        Message("Baumé, heavier than water"),
        _BAUME,
        Message("145/(145 − °Bé) of water's density at 60 °F"),
        (-5, 80),
        baume_heavy_kg_m3,
        AT_60F_C,
    ),
    "baume-light": _fixed(
        Message("Baumé, lighter than water"),
        _BAUME,
        Message("140/(130 + °Bé) of water's density at 60 °F"),
        (5, 120),
        baume_light_kg_m3,
        AT_60F_C,
    ),
    "table": Scale(
        Message("The lab's own table"),
        lambda one: _tabled(one.scale_unit, one.scale_table),
        needs=("scale_unit", "scale_table"),
    ),
}


class Graduation(Model):
    """The keys that say what a scale's numbers mean."""

    scale: Annotated[
        str, Keyword, Label("Scale", choices={key: one.title for key, one in SCALES.items()})
    ] = "density"
    reference_temperature_c: Annotated[Temperature | None, Label("Graduated at")] = None
    water_temperature_c: Annotated[
        Annotated[float, Plausible(0, 40, CELSIUS)] | None,
        Label(
            "Relative to water at",
            hint=Message("4 for 20/4 °C; 15.556 for 60/60 °F"),
            when=("scale", "relative-density"),
        ),
    ] = None
    scale_unit: Annotated[Text, Label("Unit of the scale", when=("scale", "table"))] = ""
    scale_table: Annotated[
        tuple[tuple[Number, Density], ...],
        Field(max_length=2000),
        Label(
            "Table of the scale",
            columns=(Message("Value"), Message("Density, kg/m³")),
            when=("scale", "table"),
        ),
    ] = ()

    @model_validator(mode="after")
    def _has_a_curve(self) -> Self:
        if self.scale not in SCALES:
            raise not_one_of("scale", self.scale, SCALES)
        own = SCALES[self.scale]
        for key in (key for one in SCALES.values() for key in one.needs):
            given = getattr(self, key) not in (None, "", ())
            if given != (key in own.needs):
                raise refuse(key, Message("does not apply to this scale") if given else MISSING)
        stated = self.reference_temperature_c
        if own.at_c is not None and stated is not None and not same_temperature(stated, own.at_c):
            cause = Message(
                "this scale's curve holds at {own:g} °C; for another temperature, enter the scale as a table",
                own=own.at_c,
            )
            raise refuse("reference_temperature_c", cause)
        if self.scale_table:
            _check_table(self.scale_table)
        return self

    @property
    def curve(self) -> Curve:
        return SCALES[self.scale].curve(self)

    @property
    def graduated_c(self) -> float | None:
        """The curve's own temperature, or else the stated one."""
        return SCALES[self.scale].at_c or self.reference_temperature_c

    def check_span(self, low: float, high: float, field: str) -> None:
        """Refuse a range that is reversed, or that leaves the curve."""
        curve = self.curve
        if low >= high:
            raise refuse(field, Message("must go from the lowest value to the highest"))
        if low < curve.span[0] or high > curve.span[1]:
            cause = Message(
                "{low:g} to {high:g} is outside the scale's curve, {first:g} to {last:g} {unit}",
                low=low,
                high=high,
                first=curve.span[0],
                last=curve.span[1],
                unit=curve.unit,
            )
            raise refuse(field, cause)


def _check_table(rows: tuple[tuple[float, float], ...]) -> None:
    if len(rows) < 2:
        raise refuse("scale_table", Message("needs at least {count} entries", count=2))
    ordered = sorted(enumerate(rows, 1), key=lambda row: row[1][0])
    trend = ordered[-1][1][1] - ordered[0][1][1]
    for (_, before), (row, after) in pairwise(ordered):
        if after[0] == before[0] or (after[1] - before[1]) * trend <= 0:
            cause = Message(
                "the curve is not monotonic at {value:g}: each value must stand once, "
                "and the density must only rise or only fall",
                value=after[0],
            )
            raise refuse(f"scale_table[{row}]", cause)
