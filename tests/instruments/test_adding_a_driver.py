"""docs/adding-a-driver.md, followed to the letter."""

import re
import sys
from pathlib import Path
from types import ModuleType

from instruments import catalog, roles
from instruments.roles import Role, Thermostat
from station.lab.bench import check_connection, drivers_for, source_title
from station.models.settings import Connection
from tests.instruments.dialogue import dialogue

PAGE = Path(__file__).parents[2] / "docs" / "adding-a-driver.md"


def test_one_module_and_one_line_make_a_driver(monkeypatch):
    driver, line, tests, *_ = re.findall(
        r"^```\w+\n(.*?)^```", PAGE.read_text("utf-8"), re.DOTALL | re.MULTILINE
    )
    assert len(driver.splitlines()) <= 50

    def module(name, source):
        monkeypatch.setitem(sys.modules, name, made := ModuleType(name))
        exec(compile(source, name, "exec"), vars(made))
        return made

    module("instruments.drivers.example_bath", driver)
    table = Path(roles.__file__).read_text("utf-8").replace('("lauda",', f'{line}("lauda",')
    monkeypatch.setattr(Role.THERMOSTAT, "spec", module("longer", table).Role.THERMOSTAT.spec)
    drivers = module("derived", Path(catalog.__file__).read_text("utf-8")).DRIVERS
    monkeypatch.setitem(catalog.DRIVERS, "example-bath", drivers["example-bath"])

    cases = [case for name, case in vars(module("its_tests", tests)).items() if name.startswith("test_")]
    assert len(cases) == 3
    for case in cases:
        case()
    with dialogue("example-bath", (b"SN?\r", b"SN 4711\r\n")) as bath:
        assert isinstance(bath, Thermostat) and bath.identify().serial == "4711"
    assert "example-bath" in drivers_for(Role.THERMOSTAT)
    assert check_connection(Role.THERMOSTAT, Connection(driver="example-bath", resource="COM3"))
    assert source_title("example-bath COM3") == "Example bath"
