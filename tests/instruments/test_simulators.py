"""Drivers against other people's simulators (the extra `simulators`), on loopback and on a pseudo-terminal.

Where a simulator departs from the manual, the driver must refuse it.
"""

import itertools
import socket
import subprocess
import sysconfig
import time
from contextlib import closing, contextmanager, suppress
from shutil import which

import pytest

from instruments.catalog import connect
from instruments.clock import SteppedClock
from instruments.errors import FrameError, InstrumentError
from instruments.virtual.devices.base import Device
from instruments.virtual.world import World
from tests.instruments.test_transports import PTY_FORMS, TCP_FORMS, served

HOST = "127.0.0.1"
NOT_INSTALLED = "needs the extra: pip install -e .[simulators]"
over_tcp_and_pty = pytest.mark.parametrize("form", [TCP_FORMS[0], PTY_FORMS[0]])


class InProcess(Device):
    """A simulator that answers a line with a line, a list of them, or nothing."""

    def __init__(self, handle):
        super().__init__(World(SteppedClock()))
        self.handle = handle

    def answer(self, command):
        reply = self.handle(command) or []
        return "".join(f"{line}\r\n" for line in ([reply] if isinstance(reply, str) else reply))


class Relay(Device):
    """Carries bytes unchanged to a simulator that runs as a program, and its reply back."""

    def __init__(self, connection):
        super().__init__(World(SteppedClock()))
        self.connection = connection

    def receive(self, pending):
        self.connection.sendall(pending)
        pending.clear()
        reply = b""
        with suppress(TimeoutError):
            while not reply.endswith(b"\n") and (chunk := self.connection.recv(256)):
                reply += chunk
        return reply


def simulator(module):
    return pytest.importorskip(module, reason=NOT_INSTALLED)


@contextmanager
def driven(name, device, form):
    with (
        served(device, form) as resource,
        closing(connect(name, resource, timeout_s=1, paced=False)) as instrument,
    ):
        yield instrument


def free_port():
    with socket.create_server((HOST, 0)) as listener:
        return listener.getsockname()[1]


@contextmanager
def program(port, name, *arguments):
    path = which(name, path=sysconfig.get_path("scripts")) or pytest.skip(NOT_INSTALLED)
    process = subprocess.Popen([path, *map(str, arguments)], stdout=subprocess.DEVNULL)
    try:
        while process.poll() is None:
            with suppress(ConnectionRefusedError), socket.create_connection((HOST, port)):
                break
            time.sleep(0.05)
        assert process.poll() is None, f"{name} did not start"
        yield port
    finally:
        process.kill()
        process.wait()


@contextmanager
def reached(name, port, form):
    if form in TCP_FORMS:
        with closing(connect(name, form.format(port))) as instrument:
            yield instrument
    else:
        with socket.create_connection((HOST, port), 1) as far, driven(name, Relay(far), form) as instrument:
            yield instrument


@pytest.fixture(scope="module")
def lewis():
    port = free_port()
    with program(port, "lewis", "julabo", "-p", f"julabo-version-1: {{bind_address: {HOST}, port: {port}}}"):
        yield port


@pytest.fixture(scope="module")
def mt_sics_emulator():
    port = free_port()
    options = ("--host", HOST, "--port", port, "--profile", "mt-xs204", "--control-port", free_port())
    with program(port, "mtsics-tcp", *options):
        yield port


@over_tcp_and_pty
def test_labmcp_mt_sics(form):
    device = simulator("labmcp_mettler_toledo.simulator").MTSICSSimulator(load_g=52.1873)
    with driven("mt-sics", InProcess(device.handle), form) as balance:
        assert balance.identify().serial
        assert balance.read().values["mass_g"] == pytest.approx(52.1873, abs=0.001)
        balance.tare()
        assert balance.stored_tare_g() == 52.1873
        device.load_g = 50
        assert balance.read().values["mass_g"] == pytest.approx(-2.1873, abs=0.001)
        device.load_g = 5000
        with pytest.raises(InstrumentError, match="overloaded"):
            balance.read()


@over_tcp_and_pty
@pytest.mark.parametrize("width", [16, 22])
def test_labmcp_sbi(form, width):
    clock = itertools.count(0, 0.05).__next__
    device = simulator("labmcp_sartorius.simulator").SBISimulator(load_g=52.1873, fmt=width, clock=clock)
    with driven("sartorius-sbi", InProcess(device.handle), form) as balance:
        assert balance.identify().serial.isalnum()
        reading = balance.read()
        assert (len(reading.raw), reading.stable) == (width, True)
        assert reading.values["mass_g"] == pytest.approx(52.1873, abs=0.0002)
        balance.tare()
        device.place(50)
        readings = [balance.read() for _ in range(20)]
        assert (readings[0].stable, readings[-1].stable) == (False, True)
        assert readings[-1].values["mass_g"] == pytest.approx(-2.1873, abs=0.0002)
        device.place(5000)
        with pytest.raises(InstrumentError, match="overloaded"):
            balance.read()


@over_tcp_and_pty
def test_labmcp_julabo(form):
    device = simulator("labmcp_julabo.simulator").JulaboSimulator(clock=lambda: 0)
    with driven("julabo", InProcess(device.handle), form) as bath:
        assert bath.identify().model == device.version
        bath.regulate(15)
        assert (device.setpoint_c, device.running) == (15, True)
        assert bath.read().values["temperature_c"] == pytest.approx(device.bath_c, abs=0.05)
        with pytest.raises(InstrumentError, match="TOO LARGE"):
            bath.regulate(500)
        bath.stop()
        assert not device.running
        device.raise_alarm()
        with pytest.raises(InstrumentError, match="LOW LEVEL"):
            bath.read()


@over_tcp_and_pty
def test_sinstruments_julabo(form):
    device = simulator("julabo.simulator").JulaboCF("bath")

    def handle(line):
        return (device.handle_message(line.encode()) or b"").decode().splitlines()

    with driven("julabo", InProcess(handle), form) as bath:
        assert bath.identify().model == "JULABO CRYOCOMPACT CF31 VERSION 5.0"
        assert bath.regulate(20).values == {"set_point_c": 20}
        assert bath.read().values == {"temperature_c": 29.45}
        bath.stop()
        assert handle("STATUS") == ["02 REMOTE STOP"]


@over_tcp_and_pty
def test_lewis_is_named_but_its_greeting_is_no_status(form, lewis):
    with reached("julabo", lewis, form) as bath:
        assert bath.identify().model == "JULABO FP50_MH Simulator, ISIS"
        with pytest.raises(FrameError, match="Hello"):
            bath.read()


@over_tcp_and_pty
def test_the_mt_sics_emulator_tares_but_its_identifier_si_is_refused(form, mt_sics_emulator):
    with reached("mt-sics", mt_sics_emulator, form) as balance:
        assert balance.identify().serial == "B246813579"
        assert balance.tare().startswith(b"T S")
        assert balance.stored_tare_g() is None
        with pytest.raises(FrameError, match="SI "):
            balance.read()
