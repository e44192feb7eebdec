"""Real drivers, real transports and virtual devices, on loopback and on a pseudo-terminal."""

import os
import select
import socket
import subprocess
import sys
import threading
from contextlib import ExitStack, closing, contextmanager

import pytest

from instruments.catalog import DRIVERS, connect
from instruments.clock import SteppedClock
from instruments.errors import LinkError, SettingError
from instruments.ports import PortSettings
from instruments.roles import Balance, Role, Thermostat
from instruments.transports.opening import open_transport, serial_device
from instruments.virtual.bench import DEVICES, DeviceServer, World

needs_pty = pytest.mark.skipif(not hasattr(os, "openpty"), reason="no pseudo-terminals on this system")
TCP_FORMS = ["TCPIP::127.0.0.1::{}::SOCKET", "socket://127.0.0.1:{}"]
PTY_FORMS = [pytest.param(form, marks=needs_pty) for form in ("ASRL{}::INSTR", "{}")]


@contextmanager
def pseudo_terminal():
    far, near = os.openpty()
    try:
        yield far, os.ttyname(near)
    finally:
        os.close(far)
        os.close(near)


@contextmanager
def served(device, form):
    if form in TCP_FORMS:
        with closing(DeviceServer(device)) as server:
            yield form.format(server.port)
        return
    done, pending = threading.Event(), bytearray()
    with pseudo_terminal() as (far, path):

        def serve():
            while not done.is_set():
                if select.select([far], [], [], 0.01)[0]:
                    pending.extend(os.read(far, 256))
                    os.write(far, device.receive(pending))
                else:
                    os.write(far, device.streamed())

        thread = threading.Thread(target=serve)
        thread.start()
        try:
            yield form.format(path)
        finally:
            done.set()
            thread.join()


@pytest.mark.parametrize("form", TCP_FORMS + PTY_FORMS)
@pytest.mark.parametrize("name", DEVICES)
def test_each_driver_with_its_default_settings(name, form):
    world = World(SteppedClock(0), bath_c=15)
    world.set_air(temperature_c=22.5, pressure_hpa=990, humidity_pct=60)
    role, device = DRIVERS[name].role, DEVICES[name]
    world.fill_cell(lambda temperature_c: 998.2)
    truth = {"mass_g": 0, "pressure_hpa": 990, "humidity_pct": 60, "density_kg_m3": 998.2}
    truth["temperature_c"] = 22.5 if role in (Role.AMBIENT, Role.DENSITY_METER) else 15
    expected = {key: truth[key] for key in DRIVERS[name].quantities}
    with served(device(world), form) as resource, closing(connect(name, resource, paced=False)) as instrument:
        for _ in range(2):  # The second round opens the port again.
            instrument.identify()
            values = instrument.read().values
            assert values == pytest.approx(expected, abs=0.007)
            assert world.bath_control() == (15, True)
            instrument.close()
        if role is Role.BALANCE:
            assert isinstance(instrument, Balance)
            world.hang_standard()
            instrument.tare()
            stored_g = None if name in ("sartorius-sbi", "ohaus", "vibra") else round(world.tare_g(), 4)
            assert instrument.stored_tare_g() == stored_g
            assert instrument.read().values["mass_g"] == pytest.approx(0, abs=0.0003)
        if role is Role.THERMOSTAT:
            assert isinstance(instrument, Thermostat)
            instrument.regulate(20)
            assert world.bath_control() == (20, True)
            instrument.stop()
            assert world.bath_control() == (20, False)


@pytest.mark.parametrize("form", TCP_FORMS + PTY_FORMS)
def test_a_timeout_in_the_middle_of_a_line_drops_nothing(form):
    with ExitStack() as stack:
        if form in TCP_FORMS:
            listener = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
            port = open_transport(form.format(listener.getsockname()[1]), PortSettings(), 1)
            send = stack.enter_context(listener.accept()[0]).sendall
        else:
            far, path = stack.enter_context(pseudo_terminal())
            port = open_transport(form.format(path), PortSettings(), 1)
            send = stack.enter_context(open(far, "wb", buffering=0, closefd=False)).write
        stack.callback(port.close)
        received = b""
        for part in (b"S S   10", b"0.00 g\r\n\xff"):
            send(part)
            received += port.read(2)
            while chunk := port.read(0.03):
                received += chunk
        assert received == b"S S   100.00 g\r\n\xff"


@pytest.mark.parametrize("form", TCP_FORMS)
def test_a_device_that_hangs_up_and_stays_away(form):
    with closing(DeviceServer(DEVICES["mt-sics"](World(SteppedClock())))) as server:
        balance = connect("mt-sics", form.format(server.port), paced=False)
        balance.read()
    for cause in ("is lost", "Cannot open"):
        with pytest.raises(LinkError, match=cause):
            balance.read()


@pytest.mark.parametrize("form", PTY_FORMS)
def test_a_missing_or_busy_port_is_named(form, tmp_path):
    with pytest.raises(LinkError, match="absent"):
        connect("mt-sics", form.format(tmp_path / "absent")).read()
    with (
        pseudo_terminal() as (_, path),
        closing(open_transport(form.format(path), PortSettings(), 1)),
        pytest.raises(LinkError, match=f"Cannot open .*{path}"),
    ):
        connect("mt-sics", form.format(path)).read()


def test_modem_lines_take_a_visa_serial_resource_to_pyserial(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    assert serial_device("ASRL3::INSTR", DRIVERS["lt-300"].port) == "COM3"
    assert serial_device("ASRL3::INSTR", DRIVERS["julabo"].port) is None
    assert serial_device("COM3", DRIVERS["julabo"].port) == "COM3"


@pytest.mark.parametrize("text", ["9600 8N1", "1200 7O2 xonxoff", "4800 8N1 dtr=on rts=off"])
def test_port_settings_round_trip(text):
    assert str(PortSettings.parse(text)) == text


def test_port_settings_fields():
    assert PortSettings.parse(" 4800  7e1 RTSCTS") == PortSettings(4800, 7, "E", 1, "rtscts")


@pytest.mark.parametrize(
    "text", ["", "9600", "0 8N1", "9600 9N1", "9600 8N1 fast", "9600 8N1 rtscts rts=off"]
)
def test_bad_port_settings(text):
    with pytest.raises(SettingError, match="not valid"):
        PortSettings.parse(text)


def test_bad_driver_name_or_timeout():
    with pytest.raises(SettingError, match="mt-sics"):
        connect("mettler", "COM3")
    with pytest.raises(SettingError, match="timeout"):
        connect("mt-sics", "COM3", timeout_s=float("nan"))


def test_the_catalog_loads_no_port_library():
    code = "import sys, instruments.catalog; print(sorted({'pyvisa', 'serial'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b"[]"
