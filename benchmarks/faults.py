"""Full runs on the virtual bench with faults injected: `python -m benchmarks.faults [COUNT [FIRST_SEED]]`.

The truth is the virtual hydrometer's own error. None is near its limit (they are within 0.55 of it, or at
1.5), because there measuring noise decides the verdict with no fault at all. Instead, every recorded error
must lie within `TOLERANCE_KG_M3` of the truth, so any hydrometer further than that from its limit is
judged rightly. A seed fixes the hydrometer and the dice; timeouts are real, so a busy computer adds faults.
"""

import multiprocessing
import random
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from benchmarks.figures import Figure
from instruments.clock import SteppedClock
from instruments.roles import Role
from instruments.virtual import faults
from methods.hydrometers import comparison, hydrostatic
from methods.hydrometers.ranges import TABLE_G1
from station.demo.lab import obedient_answer, open_demo_lab, receive
from station.lab.bench import Bench
from station.lab.folder import Lab
from station.models.runs import Measured
from station.runs.events import Answer, Event, Prompt, Waiting
from station.runs.runner import Runner
from station.runs.session import start_run
from station.runs.simulation import Simulation, virtual_hydrometer
from station.runs.steps.checks import KEEP_VOID

#: Comparison is read by eye to a tenth of a division, on two hydrometers.
TOLERANCE_KG_M3 = {hydrostatic.NAME: 0.02, comparison.NAME: 0.1}
#: The chances that a reply is spoilt, and that a wait meets a mishap.
REPLY_RATE, MISHAP_RATE = 0.015, 0.01
TIMEOUT_S, STRIDE_S = 0.05, 30
MORNING = datetime(2026, 12, 18, 8).astimezone().timestamp()
_MOST_EVENTS = 100_000
_RUNS_A_LAB, _WORKERS = 10, 4


@dataclass
class Tally:
    counts: Counter[str] = field(default_factory=Counter)
    injected: Counter[str] = field(default_factory=Counter)
    worst_kg_m3: dict[str, float] = field(default_factory=dict)
    bad_seeds: list[int] = field(default_factory=list)

    def add(self, other: "Tally") -> None:
        self.counts += other.counts
        self.injected += other.injected
        self.bad_seeds += other.bad_seeds
        for method, worst in other.worst_kg_m3.items():
            self.worst_kg_m3[method] = max(worst, self.worst_kg_m3.get(method, 0))


class Ordeal:
    """One run, with an operator who does as told and repeats work that would be void."""

    def __init__(self, lab: Lab, seed: int) -> None:
        self._lab, self._seed, self._dice = lab, seed, random.Random(seed)
        self._method = comparison.NAME if seed % 5 == 4 else hydrostatic.NAME
        scales = [row for row in TABLE_G1 if self._method == hydrostatic.NAME or row.high <= 1070]
        scale = self._dice.choice(scales)
        serial = f"{seed}-{9 if self._dice.random() < 0.3 else 0}"
        [self._job] = receive(lab, scale.model, (scale.low, scale.high), [serial])
        self._run_id = start_run(lab, self._method, [self._job], MORNING).id
        self._shown: list[Measured] = []
        self._events = 0
        self._tally = Tally()

    def undergo(self) -> Tally:
        clock = SteppedClock(MORNING)
        with Simulation(self._lab, clock, seed=self._seed) as self._simulation:
            wires = self._simulation.bench.wires
            for wire in wires.values():
                wire.rate, wire.delay_s = REPLY_RATE, 1.5 * TIMEOUT_S
                wire.dice.seed(self._dice.random())
            connections = {
                role: connection.model_copy(update={"timeout_s": TIMEOUT_S})
                for role, connection in self._simulation.connections.items()
            }
            with Bench(connections, paced=False) as bench:
                self._runner = Runner(self._lab, self._run_id, bench, clock, self._show, STRIDE_S)
                self._runner.run()
        for wire in wires.values():
            self._tally.injected += wire.injected
        self._judge()
        return self._tally

    def _show(self, event: Event) -> None:
        event = self._simulation.follow(event)
        self._events += 1
        if self._events > _MOST_EVENTS:
            self._runner.stop()
        elif isinstance(event, Measured):
            self._shown.append(event)
        elif isinstance(event, Prompt):
            self._runner.answer(event.id, Answer() if KEEP_VOID in event.choices else obedient_answer(event))
        elif isinstance(event, Waiting) and self._dice.random() < MISHAP_RATE:
            self._mishap()

    def _mishap(self) -> None:
        world, wires = self._simulation.bench.world, self._simulation.bench.wires
        seconds, role = self._dice.choice((3, 20, 90, 400)), self._dice.choice(self._runner.roles)
        mishaps = {
            "pulled cable": lambda: wires[role].pull(seconds),
            "bath alarm": lambda: faults.raise_bath_alarm(world, wires[Role.THERMOSTAT], seconds),
            "bath restart": lambda: faults.cut_bath_power(world, wires[Role.THERMOSTAT], seconds),
        }
        if Role.BALANCE in self._runner.roles:
            mishaps["balance restart"] = world.restart_balance
            mishaps["silent restart"] = lambda: faults.restart_balance_unannounced(world, wires[Role.BALANCE])
        name = self._dice.choice(list(mishaps))
        mishaps[name]()
        self._tally.injected[name] += 1

    def _judge(self) -> None:
        runs, counts, truth = self._lab.runs, self._tally.counts, virtual_hydrometer(self._job)
        stored = {one.id: one for role in Role for one in runs.readings(self._run_id, role)}
        cited = [one for entry in runs.log(self._run_id) for one in entry.data.get("readings", {}).values()]
        counts["readings"] = len(self._shown)
        counts["lost"] = sum(stored.get(one.id) != one for one in self._shown)
        counts["lost"] += sum(one["id"] not in stored for one in cited)
        record = next(iter(self._lab.records.of_run(self._run_id)), None)
        if record is None or record.verdict == "void":
            counts["undecided"] = 1
        else:
            is_fit = max(map(abs, truth.errors_15_kg_m3)) <= self._job.range.limit
            counts["fit" if is_fit else "unfit"] = 1
            counts["wrong"] = int(record.verdict != ("fit" if is_fit else "unfit"))
            worst = self._tally.worst_kg_m3[self._method] = max(
                abs(mark["error_15_kg_m3"] - truth.error_at(mark["nominal_kg_m3"]))
                for mark in record.result["marks"]
            )
            counts["astray"] = int(worst > TOLERANCE_KG_M3[self._method])
        if any(counts[key] for key in ("lost", "undecided", "wrong", "astray")):
            self._tally.bad_seeds.append(self._seed)


def run_seeds(seeds: range) -> Tally:
    tally, memory = Tally(), Path("/dev/shm")
    with (
        tempfile.TemporaryDirectory(dir=memory if memory.is_dir() else None) as folder,
        open_demo_lab(Path(folder)) as lab,
    ):
        for seed in seeds:
            tally.add(Ordeal(lab, seed).undergo())
    return tally


def measure(count: int = 1000, first: int = 0) -> Iterator[Figure]:
    tally, seeds = Tally(), range(first, first + count)
    batches = [seeds[start : start + _RUNS_A_LAB] for start in range(0, count, _RUNS_A_LAB)]
    # More workers than a small computer has cores, since a run mostly waits for timeouts.
    with ProcessPoolExecutor(_WORKERS, multiprocessing.get_context("spawn")) as workers:
        for part in workers.map(run_seeds, batches):
            tally.add(part)
    counts = tally.counts
    kinds = ", ".join(f"{kind} {number}" for kind, number in sorted(tally.injected.items()))
    yield Figure(f"Faults injected into {count} runs", f"{tally.injected.total()} ({kinds})")
    for what, key in (
        (f"Wrong verdicts on {counts['fit']} fit and {counts['unfit']} unfit hydrometers", "wrong"),
        ("Runs left void or unfinished", "undecided"),
        (f"Lost readings, of {counts['readings']}", "lost"),
    ):
        yield Figure(what, str(counts[key]), "0", not counts[key])
    for method, worst in tally.worst_kg_m3.items():
        limit = TOLERANCE_KG_M3[method]
        yield Figure(
            f"Furthest from the true error, {method}", f"{worst:.4f} kg/m³", f"≤ {limit}", worst <= limit
        )
    if tally.bad_seeds:
        yield Figure("Seeds that failed", ", ".join(map(str, tally.bad_seeds)), "none", met=False)


if __name__ == "__main__":
    figures = list(measure(*map(int, sys.argv[1:])))
    for figure in figures:
        print(f"{figure.what}: {figure.measured}", f"(target {figure.target})" if figure.target else "")
    sys.exit(any(figure.met is False for figure in figures))
