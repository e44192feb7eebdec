"""Trains of 1,000 and 10,000 tanks, from a worksheet's keys to the result and to the XLSX journal.

The short train is timed ten times in a row. One alone usually falls between two of Python's full garbage
collections, of which the long train always pays for several.
"""

import math
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.figures import ROOT, Figure, median_s
from methods.paperwork import Paperwork
from reports.rail import journal_xlsx
from station.catalog import evaluate
from station.models.work import work_of
from station.words import local_date
from station.worksheets.files import example_path, read_worksheet, worksheet_text

SIZES = (1_000, 10_000)
#: Linear time gives 10, and quadratic 100.
LINEAR = 13
_RADIUS_DM, _LENGTH_DM = 15, 103


def _cylinder_dm3(level_cm: float) -> int:
    angle = 2 * math.acos(1 - level_cm / 10 / _RADIUS_DM)
    return round(_LENGTH_DM * _RADIUS_DM**2 * (angle - math.sin(angle)) / 2)


def train(count: int) -> dict[str, Any]:
    """Each tank carries its own rows, from 250 to 290 cm."""
    rows = [[level, _cylinder_dm3(level)] for level in range(250, 291)]
    tanks = [
        {
            "number": str(50_000_000 + n),
            "level_mm": 2500 + n * 37 % 400,
            "temperature_c": 45 + n % 40,
            "sampled": n % 4 == 0,
            "table_cm_dm3": rows,
        }
        for n in range(count)
    ]
    return {**read_worksheet(example_path("rail-tank-mass"))[0], "tanks": tanks}


def _seconds(action: Callable[[], object], tanks: int) -> float:
    times = SIZES[-1] // tanks

    def repeat() -> None:
        for _ in range(times):
            action()

    return median_s(repeat, 3) / times


_COMMAND = """
import sys
from benchmarks.figures import peak_mb
from station.cli import main
status = main(sys.argv[1:])
print(peak_mb())
sys.exit(status)
"""


def _shared_table() -> Iterator[Figure]:
    """Each command in a process of its own, on a train of 1,000 tanks with one table in steps of 1 mm."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        rows = (f"{mm / 10};{_cylinder_dm3(mm / 10)}" for mm in range(3000))
        (folder / "table.csv").write_text("\n".join(("Уровень, см;Объём, дм3", *rows)), encoding="utf-8")
        keys = train(SIZES[0]) | {"tables": {"62": "table.csv"}}
        keys["tanks"] = [tank | {"type": "62", "table_cm_dm3": None} for tank in keys["tanks"]]
        (folder / "train.toml").write_text(worksheet_text(keys, {}), encoding="utf-8")
        number, peaks = f"{local_date().year}-00001", {}
        for command in (
            ["init", "--demo"],
            ["calc", str(folder / "train.toml"), "--record"],
            ["show", number, "--values"],
            ["approve", number],
            ["spreadsheet", number],
            ["recompute"],
        ):
            line = [sys.executable, "-c", _COMMAND, "--lab", str(folder / "lab"), *command]
            done = subprocess.run(line, cwd=ROOT, check=True, capture_output=True)
            peaks[command[0]] = float(done.stdout.split()[-1])
    measured = ", ".join(f"{command} {peak:.0f} MB" for command, peak in peaks.items() if command != "init")
    yield Figure(
        "Memory for 1,000 tanks with one 1 mm table", measured, "≤ 250 MB", max(peaks.values()) <= 250
    )


def measure() -> Iterator[Figure]:
    yield from _shared_table()
    evaluate(train(2))
    trains = [train(count) for count in SIZES]
    actions = {
        "Checking and computing": [partial(evaluate, keys) for keys in trains],
        "The XLSX journal": [partial(journal_xlsx, work_of(keys, Paperwork())) for keys in trains],  # type: ignore[arg-type]
    }
    for what, pair in actions.items():
        short, long = map(_seconds, pair, SIZES)
        yield Figure(
            f"{what}, 1,000 and 10,000 tanks",
            f"{short:.2f} s and {long:.2f} s: {long / short:.1f} times",
            f"at most {LINEAR} times",
            long / short <= LINEAR,
        )
