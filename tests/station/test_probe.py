import pytest

from instruments.clock import RunningClock
from instruments.roles import Role
from instruments.virtual.bench import VirtualBench
from methods.messages import InputError
from station.lab.probe import check_bench, probe, probe_lab
from station.models.settings import Connection


@pytest.fixture
def wired():
    with VirtualBench(RunningClock(), bath_c=20) as bench:
        yield {role: Connection(driver=d, resource=r) for role, (d, r) in bench.connections.items()}


def test_each_instrument_gives_a_reading_and_the_keyboard_is_left_out(wired):
    found = probe(wired | {Role.AMBIENT: Connection()}, paced=False)
    assert set(found) == set(Role) - {Role.AMBIENT}
    assert found[Role.THERMOMETER].reading.values["temperature_c"] == pytest.approx(20, abs=0.2)
    assert found[Role.BALANCE].identity.serial


def test_a_missing_port_and_a_wrong_device_do_not_hide_the_others(wired, tmp_path):
    wired[Role.THERMOMETER] = Connection(driver="lt-300", resource=str(tmp_path / "unplugged"))
    wired[Role.BALANCE] = wired[Role.BALANCE].model_copy(update={"serial": "another"})
    found = probe(wired, paced=False)
    assert "unplugged" in str(found[Role.THERMOMETER].fault)
    assert "expects another" in str(found[Role.BALANCE].fault)
    assert found[Role.AMBIENT].fault is None


def test_two_roles_cannot_share_a_port():
    with pytest.raises(InputError, match=r"bench\.thermostat\.resource: is taken already: Balance"):
        check_bench(
            {
                Role.BALANCE: Connection(driver="mt-sics", resource="COM3"),
                Role.THERMOSTAT: Connection(driver="julabo", resource="com3"),
            }
        )


def test_a_demo_lab_asks_the_virtual_bench_but_not_while_a_run_has_it(lab):
    asked = {Role.BALANCE: Connection()}
    assert list(probe_lab(lab, asked)[Role.BALANCE].reading.values) == ["mass_g"]
    with lab.bench_lock(), pytest.raises(InputError, match="in use"):
        probe_lab(lab, asked)
