"""What every benchmark reports, and the little that they share."""

import pkgutil
import statistics
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parents[1]


@dataclass(frozen=True)
class Figure:
    what: str
    measured: str
    target: str = ""
    #: None for a figure that has no target.
    met: bool | None = None


def figures_of(benchmark: str) -> list[Figure]:
    return list(pkgutil.resolve_name(f"benchmarks.{benchmark}:measure")())


def median_s(action: Callable[[], object], repeats: int = 5) -> float:
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        action()
        times.append(time.perf_counter() - began)
    return statistics.median(times)


def peak_mb() -> float:
    """The most memory that this process has held."""
    if sys.platform == "linux":  # getrusage would count the parent's memory at the fork.
        status = Path("/proc/self/status").read_text(encoding="ascii")
        return int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    import psutil

    memory = psutil.Process().memory_info()
    return float(getattr(memory, "peak_wset", memory.rss)) / 1e6
