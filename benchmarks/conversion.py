"""A million densities brought to 15 °C, beside a scalar loop of scipy's brentq on its own formulas."""

import math
import time
from collections.abc import Iterator

import numpy as np

from benchmarks.figures import Figure, median_s
from methods.physics import petroleum_arrays
from methods.physics.petroleum import GROUPS, Liquid

COUNT = 1_000_000
#: From the heaviest group down, so that both solvers take the same one of two solutions.
_BANDS = [(one.low, one.high, one.k0, one.k1, one.k2) for one in reversed(GROUPS[Liquid.PRODUCT])]


def _excess(x: float, density: float, t: float, p: float, k0: float, k1: float, k2: float) -> float:
    growth = ((k0 + k1 * x) / (x * x) + k2) * (t - 15)
    gamma = 1e-3 * math.exp(-1.6208 + 0.00021592 * t + (870960 + 4209.2 * t) / (x * x))
    return x * math.exp(-growth * (1 + 0.8 * growth)) / (1 - gamma * p) - density


def _by_brentq(rows: list[list[float]]) -> Iterator[float]:
    from scipy.optimize import brentq  # type: ignore[import-untyped,unused-ignore]

    for row in rows:
        for low, high, *coefficients in _BANDS:
            if _excess(low, *row, *coefficients) <= 0:
                yield brentq(_excess, low, high, (*row, *coefficients), xtol=1e-6)
                break


def measure() -> Iterator[Figure]:
    random = np.random.default_rng(76)
    t, p = random.uniform(-50, 150, COUNT), random.uniform(0, 10, COUNT)
    density = petroleum_arrays.density_at(Liquid.PRODUCT, random.uniform(612, 1163, COUNT), t, p)
    ours_s = median_s(lambda: petroleum_arrays.density_15(Liquid.PRODUCT, density, t, p), 3)
    rows = np.column_stack((density, t, p)).tolist()
    next(_by_brentq(rows))  # The import is not timed.
    began = time.perf_counter()
    peer = list(_by_brentq(rows))
    peer_s = time.perf_counter() - began
    yield Figure(
        "A million conversions to 15 °C, times faster than a scalar brentq loop",
        f"{peer_s / ours_s:.0f} ({ours_s:.2f} s and {peer_s:.1f} s)",
        "≥ 20",
        peer_s >= 20 * ours_s,
    )
    worst = float(np.abs(petroleum_arrays.density_15(Liquid.PRODUCT, density, t, p) - peer).max())
    yield Figure("Their greatest difference", f"{worst:.1e} kg/m³", "≤ 0.001", worst <= 0.001)
