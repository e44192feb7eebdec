"""The conversions of `petroleum` on arrays, which broadcast against each other."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from methods.messages import Message, refuse
from methods.physics import petroleum
from methods.physics.petroleum import GAMMA, GROUPS, Group, Liquid

Array = NDArray[np.float64]

#: Arrays are converted in blocks small enough for the processor's cache.
_BLOCK = 16_384
_TOLERANCE_KG_M3 = 1e-7
_NEWTON_STEPS = 12


def density_at(
    liquid: Liquid, density_15: ArrayLike, temperature_c: ArrayLike, pressure_mpa: ArrayLike = 0
) -> Array:
    """`petroleum.density_at` of each element. The first one out of range is refused by its place."""
    return _in_blocks(_forward, liquid, density_15, temperature_c, pressure_mpa)


def density_15(
    liquid: Liquid, density: ArrayLike, temperature_c: ArrayLike, pressure_mpa: ArrayLike = 0
) -> Array:
    """`petroleum.density_15` of each element, with the same rule at the limits between groups."""
    return _in_blocks(_inverse, liquid, density, temperature_c, pressure_mpa)


def _in_blocks(
    convert: Callable[[tuple[Group, ...], Array, Array, Array], Array], liquid: Liquid, *given: ArrayLike
) -> Array:
    arrays = np.broadcast_arrays(*(np.asarray(each, dtype=float) for each in given))
    density, t, p = (each.ravel() for each in arrays)
    for field, values, low, high in (
        ("temperature_c", t, petroleum.LOWEST_C, petroleum.HIGHEST_C),
        ("pressure_mpa", p, 0, petroleum.HIGHEST_MPA),
    ):
        cause = Message("must be from {low:g} to {high:g}", low=low, high=high)
        _require((low <= values) & (values <= high), field, cause)
    found = np.empty(density.size)
    for start in range(0, density.size, _BLOCK):
        block = slice(start, start + _BLOCK)
        found[block] = convert(GROUPS[liquid], density[block], t[block], p[block])
    _require(np.isfinite(found), "density", petroleum.outside(liquid))
    return found.reshape(arrays[0].shape)


def _require(holds: NDArray[np.bool_], field: str, cause: Message) -> None:
    if not holds.all():
        raise refuse(f"{field}[{holds.argmin() + 1}]", cause)


def _forward(groups: tuple[Group, ...], density_15: Array, t: Array, p: Array) -> Array:
    found = np.full(density_15.size, np.nan)
    for group in groups:
        its = (group.low <= density_15) & (density_15 <= group.high)
        found[its] = group.density(density_15[its], t[its], p[its], np.exp)
    return found


def _inverse(groups: tuple[Group, ...], density: Array, t: Array, p: Array) -> Array:
    """Each value goes to the heaviest group that starts at or below it."""
    found = np.full(density.size, np.nan)
    left = np.flatnonzero(density <= groups[-1].density(groups[-1].high, t, p, np.exp) + petroleum.NOISE)
    for group in reversed(groups):
        inside = density[left] >= group.density(group.low, t[left], p[left], np.exp) - petroleum.NOISE
        its, left = left[inside], left[~inside]
        found[its] = _solve(group, density[its], t[its], p[its])
    return found


def _solve(group: Group, density: Array, t: Array, p: Array) -> Array:
    """Newton's method on ln ρ, held inside the group, so that a value in a gap stops at the limit."""
    guess: Array = np.clip(density, group.low, group.high)
    step_c, stiffness = t - 15, GAMMA[2] + GAMMA[3] * t
    for _ in range(_NEWTON_STEPS):
        beta, square = group.expansion_15(guess), guess * guess
        compression = petroleum.compressibility(guess, t, np.exp) * p
        excess = np.log(guess / (density * (1 - compression))) + petroleum.thermal_exponent(beta, t)
        thermal = (2 * group.k0 + group.k1 * guess) * step_c * (1 + 1.6 * beta * step_c)
        slope = (1 + (thermal - 2 * stiffness * compression / (1 - compression)) / square) / guess
        before = guess
        guess = np.asarray(np.clip(guess - excess / slope, group.low, group.high), dtype=np.float64)
        if not (unsettled := np.abs(guess - before) > _TOLERANCE_KG_M3).any():
            return guess
    for place in np.flatnonzero(unsettled):
        guess[place] = group.solve(density[place], t[place], p[place])
    return guess
