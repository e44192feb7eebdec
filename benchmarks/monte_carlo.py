"""A million trials of formula (4) with their 95 % interval, beside metrolopy and suncal.

The three take turns in one process. Ours uses two threads, so processor time is given beside the wall's.
"""

import math
import statistics
import time
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from benchmarks.figures import Figure, peak_mb
from methods.hydrometers import formulas
from methods.messages import Message
from methods.physics.meniscus import meniscus_mass_g
from methods.uncertainty.budget import Input, Measurand
from methods.uncertainty.monte_carlo import TRIALS, simulate

REPEATS = 9
_GRAVITY_M_S2 = 9.8155
#: Independent and normal: a value and its standard uncertainty.
INPUTS = {
    "in_air": (60, 0.0002),
    "in_liquid": (4, 0.0005),
    "air": (1.19, 0.002),
    "stem": (5, 0.02),
    "tension": (22.8, 0.5),
    "service": (29, 0.5),
    "liquid": (807.5, 0.005),
}
_TARGETS = {"metrolopy": 0.7, "suncal": 0.4}
Trials = Callable[[], tuple[float, float]]


def density(x: Mapping[str, Any]) -> Any:
    return formulas.actual_density_kg_m3(
        in_air_g=x["in_air"],
        in_liquid_g=x["in_liquid"],
        meniscus_g=meniscus_mass_g(x["stem"], x["tension"], _GRAVITY_M_S2),
        service_meniscus_g=meniscus_mass_g(x["stem"], x["service"], _GRAVITY_M_S2),
        liquid_kg_m3=x["liquid"],
        air_in_air_kg_m3=x["air"],
        air_at_mark_kg_m3=x["air"],
    )


MEASURAND = Measurand({key: Input(Message(key), *given) for key, given in INPUTS.items()}, density)


def _ours() -> tuple[float, float]:
    found = simulate(MEASURAND)
    return found.low, found.high


def _metrolopy() -> Trials:
    import metrolopy

    result = density({key: metrolopy.gummy(*given) for key, given in INPUTS.items()})
    result.p, result.cimethod = 0.95, "symmetric"

    def trials() -> tuple[float, float]:
        result.sim(TRIALS)
        low, high = result.cisim
        return low, high

    return trials


def _suncal() -> Trials:
    import suncal
    import sympy

    model = suncal.Model(f"rho = {density({key: sympy.Symbol(key) for key in INPUTS})}")
    for key, (value, u) in INPUTS.items():
        model.var(key).measure(value).typeb(dist="normal", std=u)

    def trials() -> tuple[float, float]:
        interval = model.monte_carlo(samples=TRIALS).expand("rho", conf=0.95)
        return float(interval.low), float(interval.high)

    return trials


def _timed(trials: Trials) -> tuple[float, float]:
    wall, processor = time.perf_counter(), time.process_time()
    trials()
    return time.perf_counter() - wall, time.process_time() - processor


def measure() -> Iterator[Figure]:
    interval = _ours()
    peak = peak_mb()
    yield Figure("Memory of a million trials, before the peers load", f"{peak:.0f} MB", "< 150", peak < 150)
    tools = {"ours": _ours, "metrolopy": _metrolopy(), "suncal": _suncal()}
    for name, trials in tools.items():
        if math.dist(trials(), interval) > 0.001:
            raise AssertionError(f"{name} finds another interval")
    turns = [[_timed(trials) for trials in tools.values()] for _ in range(REPEATS)]
    medians = {
        name: [statistics.median(clock) for clock in zip(*times, strict=True)]
        for name, times in zip(tools, zip(*turns, strict=True), strict=True)
    }
    for name, target in _TARGETS.items():
        wall, processor = (
            f"{ours:.3f} s and {peer:.3f} s: {ours / peer:.2f}"
            for ours, peer in zip(medians["ours"], medians[name], strict=True)
        )
        met = medians["ours"][0] <= target * medians[name][0]
        yield Figure(f"A million trials and their interval, beside {name}", wall, f"≤ {target}", met)
        yield Figure(f"The same in processor time, beside {name}", processor)
