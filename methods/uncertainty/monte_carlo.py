"""The check of a budget by propagating distributions."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from methods.messages import Message
from methods.rounding import half_up
from methods.uncertainty.budget import COVERAGE_PCT, Budget, Input, Measurand, places_for

TRIALS = 1_000_000
#: Trials are drawn in blocks that stay in the processor's cache. Each has its own stream of the seed.
_BLOCK = 32_768
_THREADS = 2


@dataclass(frozen=True)
class Simulated:
    trials: int
    seed: int
    mean: float
    u: float
    #: The probabilistically symmetric 95 % interval.
    low: float
    high: float


def simulate(measurand: Measurand, trials: int = TRIALS, seed: int = 0) -> Simulated:
    values = np.empty(trials)

    def fill(start: int) -> None:
        block = values[start : start + _BLOCK]
        generator = np.random.Generator(np.random.SFC64([seed, start]))
        block[:] = measurand.function(
            {key: _draw(generator, one, len(block)) for key, one in measurand.inputs.items()}
        )

    with ThreadPoolExecutor(_THREADS) as threads:
        list(threads.map(fill, range(0, trials, _BLOCK)))
    mean, u = float(values.mean()), float(values.std(ddof=1))
    tail = round(trials * (100 - COVERAGE_PCT) / 200)
    values.partition(tail)
    values[tail + 1 :].partition(-tail - 1)
    return Simulated(trials, seed, mean, u, float(values[tail]), float(values[-tail - 1]))


def _draw(generator: np.random.Generator, one: Input, count: int) -> NDArray[np.float64] | float:
    if not one.u:
        return one.value
    if one.rectangular:
        drawn = generator.uniform(-math.sqrt(3), math.sqrt(3), count)
    elif math.isfinite(one.dof):
        drawn = generator.standard_t(one.dof, count)
    else:
        drawn = generator.standard_normal(count)
    drawn *= one.u
    drawn += one.value
    return drawn


def same_model(sealed: Budget, present: Budget) -> bool:
    """Whether trials of the present budget's model say anything of the sealed one."""

    def figures(one: Budget) -> dict[str, float]:
        return {"": one.expanded, **{line.key: line.sensitivity * line.u for line in one.lines}}

    was, now = figures(sealed), figures(present)
    gaps = (sealed.value - present.value, *(was.get(key, 0) - now.get(key, 0) for key in was | now))
    return max(map(abs, gaps)) <= sealed.expanded * 1e-6


def confirms(budget: Budget, simulated: Simulated) -> bool:
    """They agree if each end of the two intervals lies within a tenth of U of the other."""
    ends = simulated.low - (budget.value - budget.expanded), simulated.high - (budget.value + budget.expanded)
    return max(map(abs, ends)) <= budget.expanded / 10


def verdict_on(budget: Budget, simulated: Simulated) -> Message:
    agrees = confirms(budget, simulated)
    return Message(
        "Monte Carlo, {trials} trials, seed {seed}: u = {u}, 95 % from {low} to {high} {unit}; {outcome}",
        trials=simulated.trials,
        seed=simulated.seed,
        u=half_up(simulated.u, places_for(simulated.u)),
        low=half_up(simulated.low, budget.places),
        high=half_up(simulated.high, budget.places),
        unit=budget.unit,
        outcome=Message("it confirms the budget") if agrees else Message("it differs from the budget"),
    )
