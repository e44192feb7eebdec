"""The journal at 10,000 and 100,000 verifications: search, audit, export, and whole commands.

The records are copies of one guided run's, each with its own serial number, owner and date, approved and
truly sealed, and without raw readings. With AREOLAB_TEST_POSTGRES set, the lab is also copied there, as
a move copies it; the move's two audits are those that are timed here anyway.
"""

import contextlib
import json
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

from pydantic_core import to_json
from sqlalchemy import Table, insert, select

from benchmarks.figures import ROOT, Figure, peak_mb
from methods.hydrometers import hydrostatic
from methods.results import Verdict
from station.demo.lab import open_demo_lab, receive, work_unattended
from station.lab.folder import Lab
from station.models.journal import Search, Stage, record_number
from station.models.server import Server, save_server
from station.registers.entries import AccessLevel
from station.runs.session import start_run
from station.store.audit import audit
from station.store.database import Database
from station.store.record_writer import search_text
from station.store.records import lines
from station.store.schema import record_bodies, record_events, record_means, records
from station.store.stages import move
from station.store.upkeep import copy_lab, settle_in
from tests import postgres

SIZES = (10_000, 100_000)
EXPORTED = 10_000
PAGE = 200
A_YEAR = 10_000
COMMANDS = ("journal", "journal --json", "fgis status", "fgis status --json")
SEARCHES = {
    "the first page": Search(),
    "a serial number": Search("0004217"),
    "an owner and a model": Search("нефтебаза 17 ант"),
    "a word in every record": Search("ооо"),
    "nothing": Search("нет такого"),
    "unfit": Search(verdict=Verdict.UNFIT),
    "awaiting export": Search(stages=(Stage.APPROVED, Stage.REJECTED), for_fgis=True),
    "sorted by owner": Search(sort="owner"),
    "sorted by range": Search(sort="span"),
    "a serial number, sorted by owner": Search("0004217", sort="owner"),
    "a word in every record, unfit": Search("ооо", verdict=Verdict.UNFIT),
    "a word, sorted by date": Search("ооо", sort="date"),
}


def build(folder: Path, count: int) -> None:
    with open_demo_lab(folder) as lab:
        run = start_run(lab, hydrostatic.NAME, receive(lab, "АНТ-1", (830, 890), ["1"]), time.time())
        work_unattended(lab, run.id)
        lab.record_writer.approve([1])
    with Lab(folder) as lab:
        # For the filling alone: the lab is opened anew, with its usual safeguards, before anything is timed.
        with lab.database.reading() as connection:
            for pragma in ("journal_mode = OFF", "synchronous = OFF", "cache_size = -200000"):
                connection.exec_driver_sql(f"PRAGMA {pragma}")
        for first in range(2, count + 1, 2000):
            _add_copies(lab, range(first, min(first + 2000, count + 1)))


def _add_copies(lab: Lab, ids: range) -> None:
    rows: dict[Table, list[tuple[str, dict[str, Any]]]] = defaultdict(list)

    def add(table: Table, label: str, row: dict[str, Any]) -> None:
        rows[table].append((label, row))

    with lab.ledger.writing(AccessLevel.REVIEWER) as writer:
        line, body, event = (
            writer.connection.execute(select(table).where(table.c.id == 1)).one()._asdict()
            for table in (records, record_bodies, record_events)
        )
        marks = writer.connection.scalars(
            select(record_means.c.mark).where(record_means.c.record_id == 1)
        ).all()
        paper, sheet = json.loads(body["paperwork"]), body["worksheet"]
        for key in ids:
            years_back, sequence = divmod(key - 1, A_YEAR)
            year, serial, owner = line["year"] - years_back, f"{key:07}", f"ООО «Нефтебаза № {key % 300}»"
            day = date(year, 1, 1) + timedelta(sequence * line["date"].timetuple().tm_yday // (A_YEAR + 30))
            number, until = record_number(year, sequence + 1), day + timedelta(364)
            own = {"date": day, "valid_until": until, "serial": serial, "owner": owner, "run_id": None}
            own |= {"id": key, "year": year, "sequence": sequence + 1, "job_id": None}
            add(
                records,
                number,
                line | own | {"search_text": search_text(number, line["model"], serial, owner)},
            )
            its_paper = paper | {
                "number": number,
                "owner": owner,
                "date": str(day),
                "valid_until": str(until),
            }
            its_paper["subject"] = paper["subject"] | {"serial": serial}
            its_sheet = sheet.replace('"serial":"1"', f'"serial":"{serial}"')
            its_body = {
                "id": key,
                "worksheet": its_sheet,
                "paperwork": to_json(its_paper).decode(),
                "evidence": None,
            }
            add(record_bodies, number, body | its_body)
            add(record_events, number, event | {"id": key, "record_id": key})
        for table, labelled in rows.items():
            writer.add_all(table, labelled)
        cited = [{"mark": mark, "record_id": key} for key in ids for mark in marks]
        writer.connection.execute(insert(record_means), cited)


def _timed(action: Callable[[], object]) -> tuple[float, float]:
    """Seconds by the clock, and of this process's processor time."""
    began, used = time.perf_counter(), time.process_time()
    action()
    return time.perf_counter() - began, time.process_time() - used


def _audit(lab: Lab) -> None:
    if faults := audit(lab.ledger).faults:
        raise AssertionError(faults[:3])


def copy_to(lab: Lab, server: Server) -> None:
    with contextlib.closing(Database(server, new=True)) as target:
        copy_lab(lab.database, target)
        settle_in(target, server.bench)
    save_server(lab.folder, server)
    lab.reconnect()


def _export(folder: Path, first: int) -> tuple[float, float, float]:
    from station.fgis.export import Options, export

    with Lab(folder) as lab:
        return *_timed(lambda: export(lab, range(first, first + EXPORTED), Options())), peak_mb()


def _figures(lab: Lab, count: int, audits: dict[str, float], first_exported: int | None) -> Iterator[Figure]:
    engine = "PostgreSQL" if lab.server else "SQLite"
    where = f"{engine}, {count:,} records"
    medians = {
        name: sorted(_timed(partial(lab.records.first_page, search, PAGE)) for _ in range(5))[2]
        for name, search in SEARCHES.items()
    }
    slowest = max(medians, key=medians.__getitem__)
    wall, cpu = medians[slowest]
    measured = f"{wall * 1e3:.0f} ms (CPU {cpu * 1e3:.0f} ms)"
    yield Figure(
        f"{where}: the slowest of {len(medians)} searches, {slowest}", measured, "100 ms", wall <= 0.1
    )

    wall, cpu = _timed(lambda: _audit(lab))
    yield Figure(f"{where}: audit", f"{wall:.1f} s (CPU {cpu:.1f} s)")
    if engine in audits:
        ratio = wall / count / audits[engine]
        yield Figure(
            f"{where}: audit time a record, to that at {SIZES[0]:,}", f"{ratio:.2f}", "1.5", ratio <= 1.5
        )
    audits[engine] = wall / count

    if first_exported:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            wall, cpu, memory = process.submit(_export, lab.folder, first_exported).result()
        yield Figure(
            f"{where}: export of {EXPORTED:,}", f"{wall:.1f} s (CPU {cpu:.1f} s)", "10 s", wall <= 10
        )
        yield Figure(f"{where}: the export's peak memory", f"{memory:.0f} MB", "300 MB", memory <= 300)


def _accept_most(lab: Lab, count: int) -> None:
    """All but the newest fiftieth. None is reported to ФСА yet, so `fgis status` still checks every one."""
    with lab.ledger.writing(AccessLevel.REVIEWER) as writer:
        for line in lines(writer.connection, range(1, count - count // 50 + 1)):
            move(writer, line, Stage.ACCEPTED, arshin_id=str(line.id))


def _command(folder: Path, command: str) -> tuple[float, float]:
    """Seconds by the clock and of processor time, from a new process's start until all is printed."""
    began, used = time.perf_counter(), sum(os.times()[2:4])
    words = [sys.executable, "-m", "station", "--lab", str(folder), *command.split()]
    subprocess.run(words, cwd=ROOT, check=True, capture_output=True)
    return time.perf_counter() - began, sum(os.times()[2:4]) - used


def _commands(folder: Path, where: str) -> Iterator[Figure]:
    """The commands take turns with the audit, and each is given its median."""
    rounds = [{command: _command(folder, command) for command in ("audit", *COMMANDS)} for _ in range(5)]
    wall, cpu = ({name: median(one[name][at] for one in rounds) for name in rounds[0]} for at in (0, 1))
    for name in COMMANDS:
        ratio = wall[name] / wall["audit"]
        measured = f"{wall[name]:.2f} s and {wall['audit']:.2f} s: {ratio:.2f}"
        if cpu["audit"]:  # Windows does not tell a child's.
            measured += f" (CPU {cpu[name] / cpu['audit']:.2f})"
        yield Figure(f"{where}: `{name}` beside `audit`", measured, "1", ratio <= 1)


def command_figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as name:
        build(folder := Path(name), count := SIZES[0])
        yield from _commands(folder, f"{count:,} records that await export")
        with Lab(folder) as lab:
            _accept_most(lab, count)
        yield from _commands(folder, f"{count:,} records, 98 % accepted")


def measure() -> Iterator[Figure]:
    yield from command_figures()
    audits: dict[str, float] = {}
    for count in SIZES:
        with contextlib.ExitStack() as stack:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            build(folder, count)
            lab = stack.enter_context(Lab(folder))
            yield from _figures(lab, count, audits, 1)
            if postgres.URL:
                server = stack.enter_context(postgres.empty_database())
                wall, cpu = _timed(partial(copy_to, lab, server))
                yield Figure(f"{count:,} records: the copy to PostgreSQL", f"{wall:.0f} s (CPU {cpu:.0f} s)")
                yield from _figures(lab, count, audits, EXPORTED + 1 if count >= 2 * EXPORTED else None)
