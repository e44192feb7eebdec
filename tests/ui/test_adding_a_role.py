"""The new role of docs/adding-a-driver.md, in a copy of `instruments/` that has nothing else changed."""

import re
import shutil
import subprocess
import sys
import textwrap

import pytest

from tests.manual import DOCS, ROOT, blocks

PROGRAM = """
import sys
from pathlib import Path
from PyQt6.QtWidgets import QApplication, QComboBox
from instruments.clock import SteppedClock
from instruments.roles import Role
from instruments.virtual.devices.base import Device
from instruments.virtual.server import DeviceServer
from instruments.virtual.world import World
from methods.inputs import parse
from station.demo.lab import open_demo_lab
from station.i18n import say
from station.lab.bench import Bench
from station.lab.probe import probe
from station.models.settings import Settings
from station.runs.dialogue import Dialogue
from station.runs.events import Answer, Prompt
from station.runs.poller import Poller
from station.runs.steps.readings import logged
from station.words import with_units
from tests.station.verifier import start
from ui.bench.connection import BenchEditor

class Lift(Device):
    def answer(self, command):
        return "12.5\\r" if command == "Z?" else ""

def operator(event):
    if isinstance(event, Prompt):
        print("asked:", event.text, [(str(one.label), one.bounds.high) for one in event.fields])
        dialogue.post((event.id, Answer(numbers={"height_mm": "7,25"})))

clock = SteppedClock()
server = DeviceServer(Lift(World(clock)))
wired = {"driver": "example-lift", "resource": f"socket://127.0.0.1:{server.port}"}
connections = parse(Settings, {"bench": {"lift": wired}}).bench
application, editor = QApplication([]), BenchEditor()
editor.set_value(connections)
assert editor.value([Role.LIFT]) == connections
print("offered:", editor.editors[Role.LIFT].findChild(QComboBox).itemText(0))
print("probed:", *map(say, with_units(probe(connections)[Role.LIFT].reading.values)))
with open_demo_lab(Path("lab")) as lab, Bench(connections) as bench:
    run = start(lab)
    poller = Poller(bench, [Role.LIFT], clock, lambda taken: lab.runs.add_readings(run, taken), operator)
    dialogue = Dialogue(poller, clock, operator, print)
    print("cited:", logged({Role.LIFT: dialogue.measure(Role.LIFT)}).readings["lift"]["source"].split()[0])
    poller.use_keyboard(Role.LIFT, True)
    dialogue.measure(Role.LIFT)
    print("stored:", [one.raw for one in lab.runs.readings(run, Role.LIFT)])
server.close()
"""
WITH_A_NUMBER = r"""offered: Typed from the keyboard
probed: 12.50 mm
cited: example-lift
asked: Lift: type what it shows. [('Height of the bath', 300)]
stored: [b'12.5\r', b'7.25']
"""
WITH_NONE = r"""offered: Not used
probed:
cited: example-lift
stored: [b'12.5\r', b'']
"""


@pytest.mark.parametrize("expected", [WITH_A_NUMBER, WITH_NONE], ids=["a number", "no number"])
def test_one_module_and_one_entry_make_a_role(tmp_path, expected):
    *_, driver, entry = (block.text for block in blocks(DOCS / "adding-a-driver.md"))
    if expected is WITH_NONE:
        entry = re.sub(" *quantities=.*\n", "", entry)
    copy = shutil.copytree(ROOT / "instruments", tmp_path / "instruments")
    (copy / "drivers" / "example_lift.py").write_text(driver, encoding="utf-8")
    table = (copy / "roles.py").read_text(encoding="utf-8")
    longer = table.replace("    # fmt: on", textwrap.indent(entry, "    "))
    (copy / "roles.py").write_text(longer, encoding="utf-8")
    program = f"import sys; sys.path.insert(1, {str(ROOT)!r})\n{PROGRAM}"
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, expected), done.stderr
