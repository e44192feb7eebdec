import copy
import os
import select
import sys
import threading
from contextlib import closing

import pytest

from instruments import finder
from instruments.clock import SteppedClock
from instruments.errors import LinkError
from instruments.roles import Role
from instruments.virtual.bench import DEVICES, DeviceServer, VirtualBench, World


class Wired:
    """A port with a virtual device on it."""

    def __init__(self, device):
        self.device, self.pending, self.incoming, self.sent = device, bytearray(), b"", []

    def write(self, data):
        self.sent.append(data)
        self.pending += data
        self.incoming += self.device.receive(self.pending)

    def read(self, timeout_s):
        data, self.incoming = self.incoming, b""
        return data

    def close(self):
        pass


def state_of(device):
    """All the plain values that the device and its world hold, but for a note of the last unknown command."""
    own = {
        key: copy.copy(value)
        for key, value in vars(device).items()
        if isinstance(value, bool | int | float | str | tuple | list | dict | None) and key != "_rejection"
    }
    return own, device.world.tare_g(), device.world.bath_control()


@pytest.mark.parametrize("name", DEVICES)
def test_no_request_changes_any_device(name, monkeypatch):
    world = World(SteppedClock(), bath_c=20)
    device = DEVICES[name](world)
    for change in ("tare", "control_bath"):
        monkeypatch.setattr(world, change, lambda *values, change=change: pytest.fail(change))
    before, port = state_of(device), Wired(device)
    for first in finder.REQUESTS:  # In any order, because a request can be lost.
        for second in finder.REQUESTS:
            port.write(first)
            port.write(second)
            assert state_of(device) == before, (first, second)


def test_no_request_holds_a_letter_that_tares_or_zeroes():
    assert not set(b"TZ@") & set(b"".join(finder.REQUESTS))
    families = ["brs-1m", *(sign.driver for sign in finder.SIGNS)]
    assert {name for family in families for name in finder.drivers_like(family)} >= set(DEVICES)


@pytest.mark.parametrize("name", [name for name in DEVICES if not name.startswith("brs-1m")])
def test_each_device_that_answers_is_found(name, monkeypatch):
    port = Wired(DEVICES[name](World(SteppedClock())))
    monkeypatch.setattr(finder, "open_transport", lambda *arguments: port)
    assert name in finder.find("scripted", threading.Event(), wait_s=0.005).drivers


@pytest.mark.parametrize(
    ("stream", "name"),
    [
        (b"\xaa\x01\x00\x01\x03\x02\x05" * 3, ("brs-1m-hpa", "brs-1m-mmhg")),
        (b"495  g\r\nST,+011.5495  g\r\n", ("and",)),
        (b"\xf8" * 20, None),
    ],
)
def test_a_device_that_talks_by_itself_is_only_listened_to(stream, name, monkeypatch):
    port = Wired(None)
    port.incoming = stream
    monkeypatch.setattr(finder, "open_transport", lambda *arguments: port)
    found = finder.find("scripted", threading.Event(), wait_s=0.002)
    assert (found and found.drivers, port.sent) == (name, [])


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_the_baud_rate_is_found_on_a_pseudo_terminal(monkeypatch):
    import termios

    monkeypatch.setattr(finder, "REQUESTS", finder.REQUESTS[:2])  # Each further one is only a wait.
    master, slave = os.openpty()
    device, pending, over = DEVICES["mt-sics"](World(SteppedClock())), bytearray(), threading.Event()

    def serve():
        while not over.is_set():
            if select.select([master], [], [], 0.02)[0]:
                data = os.read(master, 256)
                if termios.tcgetattr(slave)[4] == termios.B2400:
                    pending.extend(data)
                    os.write(master, device.receive(pending))

    thread = threading.Thread(target=serve)
    thread.start()
    try:
        found = finder.find(os.ttyname(slave), threading.Event(), wait_s=0.05)
    finally:
        over.set()
        thread.join()
        os.close(master)
        os.close(slave)
    assert (found.drivers, found.port.baud) == (("mt-sics",), 2400)


def test_a_stopped_search_sends_no_more_and_frees_the_port(monkeypatch):
    stop, sent = threading.Event(), []

    def tap(direction, data):
        sent.append(data)
        stop.set()

    with closing(DeviceServer(DEVICES["lt-300"](World(SteppedClock())))) as server:
        resource = f"socket://127.0.0.1:{server.port}"
        assert finder.find(resource, stop, wait_s=0.02, tap=tap) is None
        assert sent == [finder.REQUESTS[0]]
        monkeypatch.setattr(finder, "REQUESTS", [b"d\r"] * 5)
        assert finder.find(resource, threading.Event(), wait_s=0.03).drivers == ("lt-300",)


def test_the_command_line(areolab, tmp_path, monkeypatch):
    monkeypatch.setattr(finder, "serial_ports", lambda: {"COM7": "USB Serial"})
    assert "COM7" in areolab("ports").out
    with VirtualBench(SteppedClock()) as bench:
        outcome = areolab("find", bench.connections[Role.BALANCE][1], "--wait", 0.1, "--json")
    assert outcome.json == {"drivers": ["mt-sics"], "port": None}
    with pytest.raises(LinkError, match="no such port"):
        finder.find(str(tmp_path / "unplugged"), threading.Event())
