"""Numerical methods: reading between the rows of a table, and finding a root."""

from collections.abc import Callable, Sequence
from itertools import pairwise

from methods.messages import Message, refuse


def interpolate(rows: Sequence[tuple[float, float]], x: float) -> float:
    """y = y₀ + (y₁ − y₀)·(x − x₀)/(x₁ − x₀) between rows of distinct x, in any order. No extrapolation."""
    ordered = sorted(rows)
    for (x0, y0), (x1, y1) in pairwise(ordered):
        if x0 <= x <= x1:
            return y0 + (y1 - y0) * (x - x0) / (x1 - x0)
    raise refuse(
        "",
        Message(
            "{value:g} lies outside the table, which covers {low:g} to {high:g}",
            value=x,
            low=ordered[0][0],
            high=ordered[-1][0],
        ),
    )


def bisect(rising: Callable[[float], float], low: float, high: float) -> float:
    """The root between `low` and `high`, to full precision; the nearer end if there is none."""
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if rising(middle) < 0 else (low, middle)
    return (low + high) / 2
