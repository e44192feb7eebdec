"""What import-linter's contracts cannot say, and the released names at their old places."""

import ast
import graphlib
import importlib
import pkgutil
import subprocess
import sys

import pytest

from methods.moved import MOVED
from tests.catalogue import PACKAGES, ROOT

SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for package in PACKAGES
    for path in (ROOT / package).rglob("*.py")
}


def imports_of(path):
    """Wherever they stand: inside a function and for typing too."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            inner = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in SOURCES else node.module for name in inner)


def test_no_module_imports_itself_by_way_of_others():
    graph = {name: set(imports_of(path)) & SOURCES.keys() for name, path in SOURCES.items()}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(SOURCES)


def test_the_station_has_few_loose_modules():
    assert len(list((ROOT / "station").glob("*.py"))) <= 12


@pytest.mark.parametrize("old", MOVED)
def test_a_moved_name_gives_what_its_new_place_has(old):
    (module, _, name), (new_module, _, new_name) = old.partition(":"), MOVED[old].partition(":")
    there, here = importlib.import_module(module), importlib.import_module(new_module)
    if "." in name:
        owner, member = name.split(".")
        assert member in vars(getattr(there, owner))
    elif name:
        assert getattr(there, name) is pkgutil.resolve_name(f"{new_module}:{new_name or name}")
    else:
        own = [key for key, value in vars(here).items() if getattr(value, "__module__", "") == new_module]
        assert all(getattr(there, key) is getattr(here, key) for key in own if f"{old}:{key}" not in MOVED)
        assert not hasattr(there, "no_such_name")


def test_a_program_for_the_first_release_still_runs(tmp_path):
    program = """
import sys
from pathlib import Path
import reports.paperwork
import station.procedures.events
from methods.hydrometers.hydrostatic import *
from station import documents, review
from station.demo import open_demo_lab, receive, work_unattended
from station.entries import Rank
from station.journal import *
from station.lab import DATABASE_FILE, Lab

assert AirWeighing and HydrostaticWorksheet
with open_demo_lab(Path(sys.argv[1])) as lab:
    jobs = receive(lab, "АН", (860, 890), ["02041"])
    [record] = work_unattended(lab, lab.start_run("hydrometer-comparison", jobs, at=1.8e9).id, start=1.8e9)
    lab.keeper.approve([record.id])
    assert isinstance(lab, Lab) and isinstance(record.work().paperwork, reports.paperwork.Paperwork)
    assert lab.records.get(record.id).stage is Stage.APPROVED and Rank.REVIEWER.covers(Rank.OPERATOR)
    print(documents.write_protocol(lab, record).read_bytes()[:5], station.procedures.events.DONE.key)
"""
    (script := tmp_path / "old.py").write_text(program, encoding="utf-8")
    done = subprocess.run([sys.executable, script, tmp_path / "lab"], capture_output=True, text=True)
    assert (done.stderr, done.stdout.split()) == ("", ["b'%PDF-'", "done"])
