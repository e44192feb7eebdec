import os
import subprocess
import sys
from pathlib import Path

import pytest

from station.cli.window import plain_launch
from station.demo.lab import receive
from station.lab.folder import Lab
from station.lab.layout import DATABASE_FILE

_UNTIL_THE_QUEUE = """
import os, sys
from station.cli import main
from ui.kit.table import Table

def show_items(table, items, key=None):
    print(*(job.serial for job in items), *sys.modules, flush=True)
    os._exit(0)

Table.show_items = show_items
main(["--lab", sys.argv[1], "--lang", "en", "gui"])
"""
_HEAVY = (
    *("typer", "numpy", "pandas", "pyqtgraph", "reportlab", "alembic", "pyvisa", "holidays", "sqlalchemy"),
    *("reports", "mixtures", "instruments.catalog", "instruments.drivers", "instruments.virtual"),
    *("methods.hydrometers.hydrostatic", "methods.hydrometers.comparison", "methods.meters", "methods.tanks"),
    *("station.cli.app", "station.runs", "station.records", "station.agenda", "station.registers.standards"),
    *(
        "station.lab.backups",
        "station.store.records",
        "station.models.journal",
        "ui.records",
        "ui.kit.form",
        "ui.run.screen",
    ),
)


def test_the_queue_is_shown_before_the_rest_of_the_program_loads(lab, tmp_path):
    receive(lab, "АН", (860, 890), ["0417"])
    home = {f"XDG_{kind}_HOME": str(tmp_path / "home") for kind in ("CONFIG", "DATA", "STATE")}
    command = [sys.executable, "-c", _UNTIL_THE_QUEUE, lab.folder]
    done = subprocess.run(command, env=os.environ | home, capture_output=True, text=True, timeout=60)
    serial, *loaded = done.stdout.split()
    assert serial == "0417"
    assert [name for name in _HEAVY if name in loaded] == []


def test_a_glance_sees_the_queue_that_the_open_lab_does(lab):
    receive(lab, "АН", (860, 890), ["3", "2", "1"])
    lab.jobs.cancel([lab.jobs.queued()[1].id])
    seen = Lab(lab.folder, lazy=True).glance_at_queue()
    assert [job.serial for job in seen] == ["3", "1"]
    assert seen == lab.jobs.queued()


def test_a_glance_at_a_damaged_file_sees_nothing_and_changes_nothing(lab):
    lab.close()
    (path := lab.folder / DATABASE_FILE).write_bytes(damage := b"not a database" * 100)
    assert Lab(lab.folder, lazy=True).glance_at_queue() == []
    assert path.read_bytes() == damage


@pytest.mark.parametrize(
    ("line", "meaning"),
    [
        ("", (None, False)),
        ("gui --demo", (None, True)),
        ("--lang ru --lab gui", (Path("gui"), False)),
        ("--lab one --lab two gui", (Path("two"), False)),
        *((line, None) for line in ("--lab", "--lang de", "gui --help", "--lab gui audit", "--demo")),
    ],
)
def test_only_a_plain_launch_goes_past_the_table_of_commands(line, meaning):
    assert plain_launch(line.split()) == meaning
