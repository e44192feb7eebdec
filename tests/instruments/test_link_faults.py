"""Ports and bad cables, with real transports on loopback."""

import errno
import subprocess
import sys
from contextlib import closing

import pytest

from instruments.catalog import connect
from instruments.clock import SteppedClock
from instruments.diagnosis import cannot_open, likely_format
from instruments.errors import FrameError, InstrumentError, LinkError
from instruments.link import Dialect, Link
from instruments.roles import Role
from instruments.transports.opening import port_name
from instruments.virtual.bench import VirtualBench
from instruments.virtual.faults import Fault
from tests.instruments.dialogue import ScriptedPort


@pytest.fixture
def bench():
    with VirtualBench(SteppedClock(0), bath_c=20) as made:
        yield made


@pytest.mark.parametrize("role", [Role.THERMOSTAT, Role.THERMOMETER])
@pytest.mark.parametrize("fault", [fault for fault in Fault if fault not in (Fault.FLIP, Fault.ECHO)])
def test_a_spoilt_reply_gives_no_number_now_or_later(bench, role, fault):
    bench.wires[role].planned.append(fault)
    bench.wires[role].delay_s = 0.12
    with closing(connect(*bench.connections[role], timeout_s=0.1, paced=False)) as instrument:
        with pytest.raises(InstrumentError):
            instrument.read()
        bench.world.offset_bath(5)
        try:
            reading = instrument.read()
        except InstrumentError:  # The head of a cut line takes the next one with it.
            reading = instrument.read()
        assert reading.values == {"temperature_c": 25}


def test_the_echo_of_a_command_does_not_answer_the_next_request():
    port = ScriptedPort((b"20.5\r",), (b"T?\r", b"20.5\r", b"T?\r", b"19.0\r"))
    link = Link("COM3", port.open, Dialect())
    link.send(b"20.5\r")
    assert link.ask(b"T?\r", float) == 19


def test_a_port_opened_in_the_middle_of_a_line_does_not_read_its_tail():
    arriving = [b"2.5", b"0\r", b"112.50\r"]
    port = ScriptedPort()
    port.read = lambda timeout_s: arriving.pop(0) if timeout_s and arriving else b""
    assert Link("COM3", port.open, Dialect(), clock=SteppedClock()).ask(b"", float) == 112.5


@pytest.mark.parametrize(
    ("data", "setting"),
    [
        (b"  \xb0\xae\xb0\xb0 kg \r\x8a", "7O1"),  # A real scale, read at 8N1.
        (b"S\xa0S\xa0\xb1\x8d\n", "7E1"),
        (b"]\xeb\xfd\xfd\xff]W", None),  # A real scale with no signal ground.
        (b"\xb1", None),
    ],
)
def test_parity_is_told_from_the_bytes(data, setting):
    assert likely_format(data) == setting


def test_parity_garbage_names_the_likely_setting(bench):
    bench.wires[Role.BALANCE].planned.append(Fault.PARITY)
    balance = connect(*bench.connections[Role.BALANCE], paced=False)
    with closing(balance), pytest.raises(FrameError, match="set the port to 7E1"):
        balance.read()


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (OSError("could not open port 'COM3': PermissionError(13, 'Access is denied.', None, 5)"), "is busy"),
        (OSError("could not open port 'COM3': FileNotFoundError(2, 'Not found', None, 2)"), "no such port"),
        (OSError(errno.ENOENT, "No such file or directory"), "no such port"),
        (OSError(errno.EACCES, "Permission denied"), "no permission"),
        (OSError("something else"), "missing or another program"),
    ],
)
def test_a_port_that_will_not_open_is_named_with_the_cause(error, words):
    assert "COM3" in (message := str(cannot_open("COM3", error)))
    assert words in message


def test_one_port_has_one_name(monkeypatch):
    assert port_name("TCPIP0::localhost::4001::SOCKET") == port_name("socket://127.0.0.1:4001")
    monkeypatch.setattr(sys, "platform", "win32")
    assert port_name("ASRL3::INSTR") == port_name("com3") == port_name(r"\\.\COM3") != port_name("COM4")


def test_a_port_has_one_owner_until_it_is_closed(bench):
    first, second = (connect(*bench.connections[Role.BALANCE], paced=False) for _ in range(2))
    with closing(first), closing(second):
        first.read()
        with pytest.raises(LinkError, match="is busy"):
            second.read()
        first.close()
        assert second.read().stable


def test_another_process_owns_a_port_until_it_dies(bench):
    connection = bench.connections[Role.THERMOMETER]
    code = f"from instruments.catalog import connect; t = connect{connection}; t.read(); input('ready\\n')"
    with closing(connect(*connection, paced=False)) as thermometer:
        with subprocess.Popen([sys.executable, "-c", code], stdin=-1, stdout=-1) as other:
            assert other.stdout.readline().strip() == b"ready"
            with pytest.raises(LinkError, match="is busy"):
                thermometer.read()
            other.kill()
        assert thermometer.read().values == {"temperature_c": 20}
