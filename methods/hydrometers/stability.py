"""Slow faults: what a drifting balance, a bubble, evaporation or a drifting thermometer does to a result.

РТ-МП-387 asks for none of these checks. Each guard is the station's own: it raises a query or a warning, and
decides no verdict. Masses are in grams, densities in kg/m³ and temperatures in °C.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated

from methods.fields import Label
from methods.figures import Places
from methods.hydrometers.ranges import Range
from methods.inputs import Model
from methods.messages import Message
from methods.quantities import GRAM, KG_M3, Air, BalanceReading
from methods.results import Finding
from methods.rounding import between

#: A fault is queried once it can move an error by this share of the limit,
_SHARE_OF_LIMIT = 0.1
#: but never for less than a bath that holds ±0.01 °C moves the spirit's density by itself.
_LEAST_KG_M3 = 0.02
#: A trend is carried on over this long, which is about what one hydrometer spends on the balance.
_HORIZON_MIN = 10
#: A change within this share of the band in which the balance counts as settled is its noise.
_NOISE_SHARE = 0.6
#: The spirit may differ from its last determination by this, and by this more for each day between them.
_HISTORY_KG_M3, _HISTORY_KG_M3_A_DAY = 0.1, 0.05
#: Two readings of one scale by eye may differ by this many divisions.
_REREAD_DIVISIONS = 0.2
#: The fastest change of an open cylinder's density that is reckoned with.
_FASTEST_KG_M3_A_MIN = 0.1
#: How far the thermometer may move against the thermostat's own sensor, in a weighing and in a comparison.
WEIGHING_PARTING_C, COMPARISON_PARTING_C = 0.03, 0.5


class Closing(Model):
    """What was weighed after the last mark."""

    zero_g: Annotated[BalanceReading | None, Label("Empty holder, on the same tare")] = None
    standard_g: Annotated[BalanceReading | None, Label("Density standard, weighed again")] = None
    air: Annotated[Air | None, Label("Air", hint=Message("If left empty, as at the last mark"))] = None


@dataclass(frozen=True)
class Stability:
    """What the closing weighings showed. A value is None if its weighing was not recorded."""

    guard_kg_m3: Annotated[float, Label("Shift that is queried", unit=KG_M3), Places(3)]
    zero_g: Annotated[float | None, Label("Empty holder, on the same tare", unit=GRAM), Places(4)] = None
    zero_shift_kg_m3: Annotated[float | None, Label("Shift by the zero", unit=KG_M3), Places(3)] = None
    liquid_kg_m3: Annotated[float | None, Label("Closing density of the liquid", unit=KG_M3), Places(3)] = (
        None
    )
    liquid_shift_kg_m3: Annotated[float | None, Label("Shift by the liquid", unit=KG_M3), Places(3)] = None

    def zero_doubt(self) -> Message | None:
        if not _beyond(self.zero_shift_kg_m3, self.guard_kg_m3):
            return None
        return Message(
            "The unloaded balance shows {zero:+.4f} g, which can move an error by {shift:.3f} kg/m³ "
            "(the program's own guard is {guard:.3f}). Dry the holder, let the balance warm up, "
            "and weigh again.",
            zero=self.zero_g,
            shift=self.zero_shift_kg_m3,
            guard=self.guard_kg_m3,
        )

    def liquid_doubt(self) -> Message | None:
        if not _beyond(self.liquid_shift_kg_m3, self.guard_kg_m3):
            return None
        return Message(
            "The closing weighing gives the liquid {density:.3f} kg/m³, which can move an error by "
            "{shift:.3f} kg/m³ (the program's own guard is {guard:.3f}). Look for a bubble on the standard, "
            "cover the bath, and determine the liquid again.",
            density=self.liquid_kg_m3,
            shift=self.liquid_shift_kg_m3,
            guard=self.guard_kg_m3,
        )


def warnings(found: Stability | None) -> Iterator[Finding]:
    for doubt in filter(None, (found.zero_doubt(), found.liquid_doubt()) if found else ()):
        yield Finding("", doubt)


def _beyond(value: float | None, guard: float) -> bool:
    return value is not None and not between(value, -guard, guard)


def guard_kg_m3(scale: Range) -> float:
    return max(_SHARE_OF_LIMIT * scale.as_density(scale.limit), _LEAST_KG_M3)


def per_gram_kg_m3(density_kg_m3: float, displaced_g: float) -> float:
    """|∂ρ/∂M| = ρ/D: how far a gram in an immersed reading M moves the density ρ that is found from it.

    D is the mass of the displaced liquid: Mав − Mаж in РТ-МП-387 (4), and Mп − Mж in (1).
    """
    return density_kg_m3 / displaced_g


def liquid_shift_kg_m3(opening_kg_m3: float, closing_kg_m3: float, mark_kg_m3: float) -> float:
    """δ = ρш·|ρж′ − ρж|/ρж at the mark ρш, since РТ-МП-387 (4) is proportional to the liquid's density ρж."""
    return mark_kg_m3 * abs(closing_kg_m3 - opening_kg_m3) / opening_kg_m3


def warmed(change_c: float, expansion_per_c: float, scale: Range) -> Message | None:
    """δ = ρ·βж·|Δt|: the liquid's change of Δt since its density was found is not corrected for."""
    shift, guard = scale.span_kg_m3[1] * expansion_per_c * abs(change_c), guard_kg_m3(scale)
    if not _beyond(shift, guard):
        return None
    return Message(
        "The liquid's temperature moved by {change:.2f} °C after its density was found, which can move an "
        "error by {shift:.3f} kg/m³ (the program's own guard is {guard:.3f})",
        change=abs(change_c),
        shift=shift,
        guard=guard,
    )


def trend(change_g: float, seconds: float, per_gram: float, guard: float, settled_g: float) -> Message | None:
    """A load's reading moved by ΔM in Δt seconds: v = 60·ΔM/Δt in g/min, and δ = |v|·10 min·|∂ρ/∂M|.

    It is doubted if δ is beyond the guard, and ΔM beyond the noise that `settled_g` stands for.
    """
    if not _beyond(change_g, _NOISE_SHARE * settled_g):
        return None
    rate = 60 * change_g / seconds
    if not _beyond(shift := abs(rate) * _HORIZON_MIN * per_gram, guard):
        return None
    return Message(
        "The reading keeps moving by {rate:+.1f} mg a minute, or {shift:.3f} kg/m³ in {minutes} min "
        "(the program's own guard is {guard:.3f}). Look for a bubble on the glass or a draught, "
        "and let the balance warm up.",
        rate=1000 * rate,
        shift=shift,
        minutes=_HORIZON_MIN,
        guard=guard,
    )


def unlike_its_history(density_kg_m3: float, earlier_kg_m3: float, days: float) -> Message | None:
    """The liquid is doubted if |ρж − ρж₀| > 0.1 + 0.05·n, where ρж₀ was determined n days before."""
    guard = _HISTORY_KG_M3 + _HISTORY_KG_M3_A_DAY * abs(days)
    if not _beyond(density_kg_m3 - earlier_kg_m3, guard):
        return None
    return Message(
        "The liquid's density is {density:.3f} kg/m³, and last time it was {earlier:.3f} (the program's own "
        "guard is {guard:.2f}). Unless the spirit was changed or topped up, look for a bubble on the "
        "standard and check that it hangs free.",
        density=density_kg_m3,
        earlier=earlier_kg_m3,
        guard=guard,
    )


def parting(first_c: Sequence[float], last_c: Sequence[float], guard_c: float) -> Message | None:
    """d = (t − tт) − (t₀ − tт₀): how far the thermometer's t has moved against the thermostat's own tт."""
    moved = (last_c[0] - last_c[1]) - (first_c[0] - first_c[1])
    if not _beyond(moved, guard_c):
        return None
    return Message(
        "The thermometer has moved by {moved:+.3f} °C against the thermostat's own sensor (the program's own "
        "guard is {guard:g}). Check the probe's depth and the stirring, or try another thermometer.",
        moved=moved,
        guard=guard_c,
    )


def may_decide(error: float, seconds: float, scale: Range) -> bool:
    """Whether a change of the liquid could carry an error Δ across its limit L: ||Δ| − L| ≤ max(L/2, v·t).

    t is the time between the readings of the hydrometer and of the reference, and v is 0.1 kg/m³ a minute.
    Δ and L are in the scale's unit.
    """
    per_kg_m3 = scale.limit / scale.as_density(scale.limit)
    reach = max(scale.limit / 2, _FASTEST_KG_M3_A_MIN * abs(seconds) / 60 * per_kg_m3)
    return abs(abs(error) - scale.limit) <= reach


def changed_in_cylinder(first: float, again: float, scale: Range) -> Message | None:
    """The liquid is doubted if the readings before and after the reference differ by over 0.2 division."""
    guard = _REREAD_DIVISIONS * scale.division
    if not _beyond(again - first, guard):
        return None
    return Message(
        "The hydrometer read {first:g} {unit} before the reference and {again:g} after it (the program's own "
        "guard is {guard:g}). If both are right, the liquid is evaporating or a bubble is growing: stir the "
        "liquid, cover the cylinder, and immerse again.",
        first=first,
        again=again,
        unit=scale.curve.unit,
        guard=guard,
    )
