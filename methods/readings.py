"""From what the bench showed, and what its certificates say, to the numbers of a worksheet.

No standard of a method lays these steps down, so each is ours unless it names a clause. A symbol with no
unit of its own is in the unit of the quantity that is read.
"""

import math
import statistics
from collections.abc import Iterable, Sequence

from methods.physics.numerics import interpolate

#: A certificate's table: each row is an argument and its value.
Rows = Sequence[tuple[float, float]]


def correction(rows: Rows, shown: float) -> float:
    """c(x) = c₁ + (c₂ − c₁)·(x − x₁)/(x₂ − x₁) between the rows (x₁, c₁) and (x₂, c₂) around the reading x.

    Beyond the table its nearest row holds: nothing is extrapolated.
    """
    first, last = min(rows), max(rows)
    if first[0] < shown < last[0]:
        return interpolate(rows, shown)
    return first[1] if shown <= first[0] else last[1]


def corrected(rows: Rows, shown: float) -> float:
    """x + c(x), to four decimals: the reading x with its certificate's `correction` c added."""
    return round(shown + correction(rows, shown), 4)


def median_place(series: Sequence[float]) -> int:
    """The index of the median. Of two middle values it is the higher, so it is a reading that was taken."""
    return sorted(range(len(series)), key=series.__getitem__)[len(series) // 2]


def certified_u(certificates: Iterable[tuple[float | None, float | None, float | None]]) -> float | None:
    """The largest standard uncertainty u that these (U, k, Δ) give, if any gives one.

    u = U/k, from an expanded uncertainty U and its coverage factor k: JCGM 100, 4.3.3.
    Without them u = Δ/√3, from a permitted error ±Δ taken as a rectangle: JCGM 100, 4.3.7.
    """
    found = []
    for expanded, k, error in certificates:
        if expanded and k:
            found.append(expanded / k)
        elif error:
            found.append(error / math.sqrt(3))
    return max(found, default=None)


def pooled_scatter(series: Iterable[Sequence[float]]) -> tuple[float | None, int | None]:
    """s = √(Σsᵢ²/N) and its degrees of freedom ν = Σ(nᵢ − 1). JCGM 100, H.3.6, for series of equal length.

    sᵢ is the standard deviation of the nᵢ readings of series i. The N series with nᵢ > 3 count.
    """
    counted = [each for each in series if len(each) > 3]
    if not counted:
        return None, None
    pooled = math.sqrt(statistics.fmean(map(statistics.variance, counted)))
    return pooled, sum(len(each) - 1 for each in counted)


def largest_change(series: Iterable[Sequence[float]]) -> float | None:
    """The largest |xₙ − x₁| among series of n > 1 readings. Ours: it counts as a source of its own size."""
    return max((abs(each[-1] - each[0]) for each in series if len(each) > 1), default=None)


def certified_near(rows: Rows, temperature_c: float) -> tuple[float, float, float | None]:
    """A certified liquid's t₁, ρ₁ and slope b = (ρ₂ − ρ₁)/(t₂ − t₁) in kg/m³ per °C; no slope from one row.

    (t₁, ρ₁) and (t₂, ρ₂), in °C and kg/m³, are the rows nearest to the temperature, the nearer first.
    """
    (at_c, density), *others = sorted(rows, key=lambda row: abs(row[0] - temperature_c))
    return at_c, density, (others[0][1] - density) / (others[0][0] - at_c) if others else None
