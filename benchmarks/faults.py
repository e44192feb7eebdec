"""Full runs on the virtual bench with faults injected: `python -m benchmarks.faults [COUNT [FIRST_SEED]]`.

The truth is the virtual hydrometer's own error, which in half of the runs lies near its limit. Of four
runs one is sound, one has faults on its cables and mishaps, and two have a slow fault of any size. The
balances and thermostats take turns. A seed fixes the hydrometer and the dice; timeouts are real, so a busy
computer adds faults.
"""

import multiprocessing
import random
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import Enum
from pathlib import Path

from benchmarks.figures import Figure
from instruments.catalog import DRIVERS
from instruments.clock import SteppedClock
from instruments.roles import Role
from instruments.virtual import faults
from instruments.virtual.bench import DEVICES, VirtualHydrometer
from instruments.virtual.slow_faults import SlowFault
from methods.hydrometers import comparison, hydrostatic
from methods.hydrometers.ranges import TABLE_G1
from station.demo.lab import obedient_answer, open_demo_lab, receive
from station.lab.bench import Bench
from station.lab.folder import Lab
from station.models.jobs import Item
from station.models.journal import Record
from station.models.runs import Measured
from station.runs.events import Answer, Event, Progress, Prompt, Waiting
from station.runs.runner import Runner
from station.runs.session import start_run
from station.runs.simulation import Simulation, virtual_hydrometer

#: For runs with no slow fault. Comparison is read by eye to a tenth of a division, on two hydrometers.
TOLERANCE_KG_M3 = {hydrostatic.NAME: 0.02, comparison.NAME: 0.1}
#: The chances that a reply is spoilt, and that a wait meets a mishap.
REPLY_RATE, MISHAP_RATE = 0.015, 0.01
TIMEOUT_S, STRIDE_S = 0.05, 30
MORNING = datetime(2026, 12, 18, 8).astimezone().timestamp()
_MOST_EVENTS = 100_000
_RUNS_A_LAB, _WORKERS = 10, 4
#: A sound run looks more often, so that it meets a balance that has only just come to rest.
_SOUND_STRIDE_S = 5
#: The fastest rate of each slow fault, per minute. A run's own is up to a hundred times slower.
FASTEST = {
    SlowFault.DRIFT: 0.005,
    SlowFault.CREEP: 0.005,
    SlowFault.BUBBLE: 0.005,
    SlowFault.EVAPORATION: 0.1,
    SlowFault.THERMOMETER: 0.02,
}
#: After this long at one step, the operator looks for the cause.
_PATIENCE_S = 45 * 60
NEEDLESS_SHARE = 0.02
_BALANCES, _BATHS = (
    [name for name in DEVICES if DRIVERS[name].role is role] for role in (Role.BALANCE, Role.THERMOSTAT)
)


class Kind(Enum):
    SOUND, LINK, SLOW = range(3)


_KINDS = (Kind.LINK, Kind.SLOW, Kind.SOUND, Kind.SLOW)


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
    """One run, with an operator who does as told, and mends a fault only once a query points to one."""

    def __init__(self, lab: Lab, seed: int) -> None:
        self._lab, self._seed, self._dice = lab, seed, random.Random(seed)
        self._method = comparison.NAME if seed % 5 == 4 else hydrostatic.NAME
        scales = [row for row in TABLE_G1 if self._method == hydrostatic.NAME or row.high <= 1070]
        scale = self._dice.choice(scales)
        serial = f"{seed}-{9 if self._dice.random() < 0.3 else 0}"
        [self._job] = receive(lab, scale.model, (scale.low, scale.high), [serial])
        self._kind, self._truth = _KINDS[seed % len(_KINDS)], self._hydrometer(self._job)
        self._drivers = self._dice.choice(_BALANCES), self._dice.choice(_BATHS)
        self._slow: SlowFault | None = None
        self._queried, self._step_began = False, MORNING
        self._run_id = start_run(lab, self._method, [self._job], MORNING).id
        self._shown: list[Measured] = []
        self._events = 0
        self._tally = Tally()

    def _hydrometer(self, job: Item) -> VirtualHydrometer:
        usual = virtual_hydrometer(job)
        if self._dice.random() < 0.5:
            return usual
        errors = list(usual.errors_15_kg_m3)
        near = self._dice.choice((-1, 1)) * self._dice.uniform(0.7, 1.3) * job.range.limit
        errors[1 if job.serial.endswith("9") else self._dice.randrange(3)] = near
        return replace(usual, errors_15_kg_m3=(errors[0], errors[1], errors[2]))

    def _plant(self) -> None:
        weighs = self._method == hydrostatic.NAME
        fault = self._dice.choice(
            list(SlowFault) if weighs else [SlowFault.EVAPORATION, SlowFault.THERMOMETER]
        )
        sign = 1 if fault is SlowFault.BUBBLE else self._dice.choice((-1, 1))
        self._simulation.bench.world.set_slow_fault(fault, sign * FASTEST[fault] / 100 ** self._dice.random())
        self._slow = fault
        self._tally.injected[fault] += 1

    def _mend(self) -> None:
        if self._slow:
            self._simulation.bench.world.set_slow_fault(self._slow, 0)

    def undergo(self) -> Tally:
        clock = self._clock = SteppedClock(MORNING)
        with Simulation(
            self._lab, clock, seed=self._seed, drivers=self._drivers, hydrometer=lambda _: self._truth
        ) as self._simulation:
            if self._kind is Kind.SLOW:
                self._plant()
            wires = self._simulation.bench.wires
            for wire in wires.values() if self._kind is Kind.LINK else ():
                wire.rate, wire.delay_s = REPLY_RATE, 1.5 * TIMEOUT_S
                wire.dice.seed(self._dice.random())
            connections = {
                role: connection.model_copy(
                    update={"timeout_s": TIMEOUT_S} if self._kind is Kind.LINK else {}
                )
                for role, connection in self._simulation.connections.items()
            }
            with Bench(connections, paced=False) as bench:
                stride_s = _SOUND_STRIDE_S if self._kind is Kind.SOUND else STRIDE_S
                self._runner = Runner(self._lab, self._run_id, bench, clock, self._show, stride_s)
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
            self._runner.answer(event.id, self._answer(event))
        elif isinstance(event, Progress):
            self._step_began = self._clock.now()
        elif isinstance(event, Waiting):
            if self._clock.now() - self._step_began > _PATIENCE_S:
                self._mend()
            if self._kind is Kind.LINK and self._dice.random() < MISHAP_RATE:
                self._mishap()

    def _answer(self, prompt: Prompt) -> Answer:
        """An error beyond the limit is stood by: that query tells of no fault, and excuses no verdict."""
        if not prompt.warning or "the limit is" in str(prompt.text):
            return obedient_answer(prompt)
        if self._kind is Kind.SLOW and "last time" in str(prompt.text):
            return obedient_answer(prompt)  # It may tell of the run before, so it earns no credit.
        self._queried = True
        self._mend()
        return obedient_answer(prompt) if "last time" in str(prompt.text) else Answer()

    def _mishap(self) -> None:
        world, wires = self._simulation.bench.world, self._simulation.bench.wires
        seconds, role = self._dice.choice((3, 20, 90, 400)), self._dice.choice(self._runner.roles)
        mishaps = {
            "pulled cable": lambda: wires[role].pull(seconds),
            "bath restart": lambda: faults.cut_bath_power(world, wires[Role.THERMOSTAT], seconds),
        }
        if "julabo" in self._drivers:
            mishaps["bath alarm"] = lambda: faults.raise_bath_alarm(world, wires[Role.THERMOSTAT], seconds)
        if Role.BALANCE in self._runner.roles:
            mishaps["balance restart"] = world.restart_balance
            mishaps["silent restart"] = lambda: faults.restart_balance_unannounced(world, wires[Role.BALANCE])
        name = self._dice.choice(list(mishaps))
        mishaps[name]()
        self._tally.injected[name] += 1

    def _judge(self) -> None:
        runs, counts = self._lab.runs, self._tally.counts
        stored = {one.id: one for role in Role for one in runs.readings(self._run_id, role)}
        cited = [one for entry in runs.log(self._run_id) for one in entry.data.get("readings", {}).values()]
        counts["readings"] = len(self._shown)
        counts["lost"] = sum(stored.get(one.id) != one for one in self._shown)
        counts["lost"] += sum(one["id"] not in stored for one in cited)
        counts[self._kind.name] = 1
        counts[f"{self._kind.name} queried"] = int(self._queried)
        record = next(iter(self._lab.records.of_run(self._run_id)), None)
        if record is None or record.verdict == "void":
            counts["undecided"] = 1
        else:
            self._judge_record(record)
        if any(counts[key] for key in ("lost", "undecided", "wrong", "misled", "astray")):
            self._tally.bad_seeds.append(self._seed)

    def _judge_record(self, record: Record) -> None:
        counts, limit, marks = self._tally.counts, self._job.range.limit, record.result["marks"]
        true = [self._truth.error_at(mark["nominal_kg_m3"]) for mark in marks]
        expanded = [one.expanded for one in record.as_sealed().result.budgets]
        beyond = [(abs(error) - limit) / u for error, u in zip(true, expanded, strict=True)]
        due = "unfit" if max(beyond) > 1 else "fit" if max(beyond) < -1 else "within U"
        counts[due] = 1
        if due != "within U" and record.verdict != due:
            counts["misled" if self._queried else "wrong"] = 1
        if self._kind is not Kind.SLOW:
            worst = max(abs(mark["error_15_kg_m3"] - error) for mark, error in zip(marks, true, strict=True))
            self._tally.worst_kg_m3[self._method] = worst
            counts["astray"] = int(worst > TOLERANCE_KG_M3[self._method])


def run_seeds(seeds: range) -> Tally:
    tally, memory = Tally(), Path("/dev/shm")
    with (
        tempfile.TemporaryDirectory(dir=memory if memory.is_dir() else None) as folder,
        open_demo_lab(Path(folder)) as lab,
    ):
        # Each run has fresh spirit, so those that spoil the lab's history of it go last.
        for seed in sorted(seeds, key=lambda seed: _KINDS[seed % len(_KINDS)] is Kind.SLOW):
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
    clear = f"{counts['fit']} fit and {counts['unfit']} unfit hydrometers"
    for what, key in (
        (f"Wrong verdicts with no query, on {clear} further than U from the limit", "wrong"),
        ("Wrong verdicts after a query was acted on", "misled"),
        ("Runs left void or unfinished", "undecided"),
        (f"Lost readings, of {counts['readings']}", "lost"),
    ):
        yield Figure(what, str(counts[key]), "0", not counts[key])
    needless, sound = counts["SOUND queried"], counts["SOUND"]
    yield Figure(
        "Sound runs with a needless query",
        f"{needless} of {sound}",
        "≤ 2 %",
        needless <= NEEDLESS_SHARE * sound,
    )
    yield Figure("Runs with a slow fault that were queried", f"{counts['SLOW queried']} of {counts['SLOW']}")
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
