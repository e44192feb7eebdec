"""A budget: its inputs as a worksheet states them, and their propagation by GTC through the formula."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any

from methods.fields import label_of
from methods.inputs import Model, Plausible
from methods.messages import Message

COVERAGE_PCT = 95


@dataclass(frozen=True)
class Input:
    """Inputs are independent. An error that several readings share is one input that enters each of them."""

    label: Message
    value: float
    #: The standard uncertainty.
    u: float
    unit: Message | str = ""
    rectangular: bool = False
    dof: float = math.inf
    #: The program's own figure, where the lab has stated none.
    estimated: bool = False


@dataclass(frozen=True)
class Measurand:
    inputs: Mapping[str, Input]
    #: Takes the inputs by name: as floats, GTC's uncertain numbers or arrays.
    function: Callable[[Mapping[str, Any]], Any]


@dataclass(frozen=True)
class Line:
    key: str
    label: Message
    unit: Message | str
    u: float
    sensitivity: float
    contribution: float
    estimated: bool


@dataclass(frozen=True)
class Budget:
    title: Message
    unit: Message
    value: float
    u: float
    #: None for infinitely many.
    dof: float | None
    k: float
    expanded: float
    #: The largest first.
    lines: tuple[Line, ...]
    #: It is not sealed: a sealed budget has one with no inputs.
    measurand: Measurand = field(
        default_factory=lambda: Measurand({}, lambda inputs: math.nan), repr=False, compare=False
    )

    @property
    def places(self) -> int:
        """The decimals that give U two significant digits."""
        return places_for(self.expanded)


def places_for(value: float, digits: int = 2) -> int:
    """The decimals that leave so many significant digits, once rounded: 0.0996 is 0.10."""
    exponent = int(f"{value:.{digits - 1}e}".partition("e")[2])
    return max(0, digits - 1 - exponent) if value else 0


def budget(title: Message, unit: Message, measurand: Measurand) -> Budget:
    """Combined uncertainty u = √Σ(cᵢ·uᵢ)² and U = k·u, in `unit`. JCGM 100, 5.1.2 and 6.2.1.

    uᵢ is an input's standard uncertainty, and cᵢ the result's sensitivity to it. k is Student's factor for
    95 % at the Welch-Satterthwaite degrees of freedom, and never less than 2.
    """
    import GTC

    inputs = measurand.inputs
    numbers = {
        key: GTC.ureal(one.value, one.u, one.dof) if one.u else one.value for key, one in inputs.items()
    }
    result = measurand.function(numbers)
    lines = []
    for key, one in inputs.items():
        if one.u:
            slope = GTC.reporting.sensitivity(result, numbers[key])
            lines.append(Line(key, one.label, one.unit, one.u, slope, abs(slope * one.u), one.estimated))
    u, dof = GTC.uncertainty(result), GTC.dof(result)
    # Both roundings keep a sealed record reproducible where another machine's last digits differ.
    k = max(2.0, round(float(GTC.reporting.k_factor(dof, COVERAGE_PCT)), 2)) if dof < 100 else 2.0
    lines.sort(key=lambda line: -float(f"{line.contribution:.6e}"))
    known = dof if math.isfinite(dof) else None
    return Budget(title, unit, GTC.value(result), u, known, k, k * u, tuple(lines), measurand)


def estimates_in(budgets: Sequence[Budget]) -> list[Message]:
    return list(dict.fromkeys(line.label for one in budgets for line in one.lines if line.estimated))


#: A standard uncertainty. Left out, it is estimated, and the budget says so.
Stated = Annotated[float, Plausible(0, 100)] | None
#: The same as a fraction of a balance's reading.
StatedFraction = Annotated[float, Plausible(0, 0.001)] | None


class Uncertainties(Model):
    def input(
        self, key: str, estimates: Mapping[str, float], label: Message | None = None, **more: Any
    ) -> Input:
        """An error of zero mean, unless `more` gives a value. It goes by its field's name and unit."""
        stated, field = getattr(self, key), label_of(type(self), key)
        u = estimates[key] if stated is None else stated
        return Input(
            label or field.text, more.pop("value", 0.0), u, field.unit, estimated=stated is None, **more
        )
