"""Oil and its products at any temperature and gauge pressure. The formulas are those of Р 50.2.076-2010.

t  temperature, °C     P  gauge pressure, MPa     ρ, ρ₁₅  density at t and P, and at 15 °C and P = 0, kg/m³
β  expansion, 1/°C     γ  compressibility, 1/MPa     K₀, K₁, K₂  constants of the liquid's group, in `GROUPS`
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise
from typing import Any

from methods.messages import Message, refuse
from methods.physics.numerics import bisect

STANDARD = "Р 50.2.076-2010"
LOWEST_C, HIGHEST_C = -50, 150
HIGHEST_MPA = 10.34
#: The rounding of binary arithmetic, in kg/m³, which must not move a density across a limit.
NOISE = 1e-9


class Liquid(StrEnum):
    CRUDE = "crude"
    #: One of four groups, chosen by the density at 15 °C.
    PRODUCT = "product"
    LUBRICANT = "lubricant"
    #: The heaviest group of products, with K₁ as ГОСТ Р 8.786 and 8.787 print it.
    MAZUT = "mazut"


@dataclass(frozen=True)
class Group:
    """Liquids that expand alike, with ρ₁₅ from `low` up to `high`.

    Its methods are the formulas of `expansion_15` and `density_at`, for floats and arrays alike.
    """

    key: str
    low: float
    high: float
    k0: float
    k1: float
    k2: float

    def expansion_15(self, density_15: Any) -> Any:
        return (self.k0 + self.k1 * density_15) / (density_15 * density_15) + self.k2

    def density(self, density_15: Any, t: Any, p: Any, exp: Callable[[Any], Any] = math.exp) -> Any:
        thermal = exp(thermal_exponent(self.expansion_15(density_15), t))
        return density_15 * thermal / (1 - compressibility(density_15, t, exp) * p)

    def solve(self, density: float, t: float, p: float) -> float:
        """The ρ₁₅ in this group that gives `density`, or else the nearer limit."""
        root = bisect(lambda guess: self.density(guess, t, p) - density, self.low, self.high)
        return min(max(root, self.low), self.high)


GROUPS: Mapping[Liquid, tuple[Group, ...]] = {
    Liquid.CRUDE: (Group("crude", 611.2, 1163.8, 613.9723, 0, 0),),
    Liquid.PRODUCT: (
        Group("gasoline", 611.2, 770.9, 346.4228, 0.43884, 0),
        Group("transition", 770.9, 788.0, 2690.7440, 0, -0.0033762),
        Group("jet", 788.0, 838.7, 594.5418, 0, 0),
        Group("fuel-oil", 838.7, 1163.9, 186.9696, 0.4862, 0),
    ),
    Liquid.LUBRICANT: (Group("lubricant", 801.3, 1163.9, 0, 0.6278, 0),),
    Liquid.MAZUT: (Group("mazut", 838.7, 1163.9, 186.9696, 0.48618, 0),),
}
#: G₀ to G₃ of `compressibility`.
GAMMA = (-1.62080, 0.00021592, 870960.0, 4209.2)


def outside(liquid: Liquid) -> Message:
    groups = GROUPS[liquid]
    return Message(
        "the density at 15 °C is outside {low:g} to {high:g} kg/m³, the range of this liquid in Р 50.2.076",
        low=groups[0].low,
        high=groups[-1].high,
    )


def group_of(liquid: Liquid, density_15: float) -> Group:
    """A limit belongs to the heavier group. A density in none is refused."""
    if density_15 <= GROUPS[liquid][-1].high:
        for group in reversed(GROUPS[liquid]):
            if density_15 >= group.low:
                return group
    raise refuse("", outside(liquid))


def expansion_15(liquid: Liquid, density_15: float) -> float:
    """Expansion at 15 °C, β₁₅ = (K₀ + K₁·ρ₁₅)/ρ₁₅² + K₂. For mazut, ГОСТ Р 8.787 (7), (8)."""
    return float(group_of(liquid, density_15).expansion_15(density_15))


def expansion(liquid: Liquid, density_15: float, temperature_c: float) -> float:
    """Expansion at t, β = β₁₅ + 1.6·β₁₅²·(t − 15)."""
    beta = expansion_15(liquid, density_15)
    return beta + 1.6 * beta**2 * (temperature_c - 15)


def compressibility(density_15: Any, temperature_c: Any, exp: Callable[[Any], Any] = math.exp) -> Any:
    """Compressibility at t, γ = 10⁻³·exp(G₀ + G₁·t + (G₂ + G₃·t)/ρ₁₅²)."""
    g0, g1, g2, g3 = GAMMA
    return 1e-3 * exp(g0 + g1 * temperature_c + (g2 + g3 * temperature_c) / (density_15 * density_15))


def thermal_exponent(beta_15: Any, temperature_c: Any) -> Any:
    """Logarithm of the temperature factor, ln CTL = −β₁₅·Δt·(1 + 0.8·β₁₅·Δt), with Δt = t − 15."""
    growth = beta_15 * (temperature_c - 15)
    return -growth * (1 + 0.8 * growth)


def ctl(liquid: Liquid, density_15: float, temperature_c: float) -> float:
    """Temperature factor: the density at t over that at 15 °C, CTL = exp(`thermal_exponent`)."""
    return math.exp(thermal_exponent(expansion_15(liquid, density_15), temperature_c))


def cpl(density_15: float, temperature_c: float, pressure_mpa: float) -> float:
    """Pressure factor: the density at P over that at zero gauge pressure, CPL = 1/(1 − γ·P)."""
    return float(1 / (1 - compressibility(density_15, temperature_c) * pressure_mpa))


def density_at(liquid: Liquid, density_15: float, temperature_c: float, pressure_mpa: float = 0) -> float:
    """Density at t and P, ρ = ρ₁₅·CTL·CPL. For mazut, ГОСТ Р 8.787 (5), (6), (13), (14)."""
    return float(group_of(liquid, density_15).density(density_15, temperature_c, pressure_mpa))


def density_15(liquid: Liquid, density: float, temperature_c: float, pressure_mpa: float = 0) -> float:
    """The ρ₁₅ that `density_at` turns into `density`, found by bisection within one group.

    β jumps at the limits between groups. Where that leaves no solution, the answer is the limit;
    where it leaves two, the one in the heavier group.
    """
    found = solutions(liquid, density, temperature_c, pressure_mpa)
    if found:
        return found[-1]
    groups = GROUPS[liquid]
    for lighter, heavier in pairwise(groups):
        ends = [group.density(heavier.low, temperature_c, pressure_mpa) for group in (lighter, heavier)]
        if ends[0] <= density <= ends[1]:
            return heavier.low
    raise refuse("", outside(liquid))


def solutions(liquid: Liquid, density: float, temperature_c: float, pressure_mpa: float = 0) -> list[float]:
    """Every exact ρ₁₅, rising: one, or beside a limit between groups none or two."""
    found = []
    for group in GROUPS[liquid]:
        low, high = (group.density(end, temperature_c, pressure_mpa) for end in (group.low, group.high))
        if low - NOISE <= density <= high + NOISE:
            found.append(group.solve(density, temperature_c, pressure_mpa))
    return found


def glass_factor(graduated_at_c: int, temperature_c: Any) -> Any:
    """The factor K that corrects a hydrometer's reading at t for the expansion of its glass.

    With Δt from the graduation's temperature, K = 1 − 23·10⁻⁶·Δt − 2·10⁻⁸·Δt² (15 °C) or 1 − 25·10⁻⁶·Δt (20).
    """
    step = temperature_c - graduated_at_c
    return {15: 1 - 0.000023 * step - 0.00000002 * step * step, 20: 1 - 0.000025 * step}[graduated_at_c]
