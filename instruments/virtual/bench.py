"""The virtual bench: a world, and a device on a loopback port for each role."""

import selectors
import socket
import threading
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, suppress
from typing import Self

from instruments.catalog import DRIVERS, named
from instruments.clock import Clock
from instruments.roles import Role
from instruments.virtual.devices import balances, base, baths, sensors
from instruments.virtual.faults import Wire
from instruments.virtual.physics import GRAVITY_M_S2, VirtualHydrometer
from instruments.virtual.world import World

__all__ = ["DEVICES", "VirtualBench", "VirtualHydrometer", "World"]

_VISA = "TCPIP::{host}::{port}::SOCKET"
_PYSERIAL = "socket://{host}:{port}"
#: These and all balances are reached through VISA, the others through pyserial, so that a run works both.
_BY_VISA = {"julabo", "vaisala-ptu300", "anton-paar-dma"}

#: By driver name. A role's first is its default.
DEVICES: Mapping[str, type[base.Device]] = {
    "mt-sics": balances.MtSicsBalance,
    "sartorius-sbi": balances.SbiBalance,
    "and": balances.AAndDBalance,
    "radwag": balances.RadwagBalance,
    "ohaus": balances.OhausBalance,
    "vibra": balances.VibraBalance,
    "julabo": baths.JulaboBath,
    "huber-pb": baths.HuberBath,
    "lauda": baths.LaudaBath,
    "termex": baths.TermexBath,
    "lt-300": sensors.Lt300Thermometer,
    "fluke-1502a": sensors.Fluke1502AReadout,
    "fluke-1524": sensors.Fluke1524Readout,
    "fluke-1524-t2": sensors.Fluke1524Readout,
    "vaisala-ptu300": sensors.Ptu300Transmitter,
    "vaisala-ptb330": sensors.Ptb330Barometer,
    "brs-1m-hpa": sensors.Brs1mInHpa,
    "brs-1m-mmhg": sensors.Brs1mInMmHg,
    "ivtm-7": sensors.Ivtm7Hygrometer,
    "anton-paar-dma": sensors.DmaMeter,
}


class VirtualBench:
    """With `bath_c` the bath is already regulating and settled there; without, it is off at 21 °C.

    Each of `drivers` takes the place of the default device of its role.
    """

    def __init__(
        self,
        clock: Clock,
        *,
        seed: int = 0,
        gravity_m_s2: float = GRAVITY_M_S2,
        bath_c: float | None = None,
        drivers: Iterable[str] = (),
    ) -> None:
        self.world = World(clock, seed=seed, gravity_m_s2=gravity_m_s2, bath_c=bath_c)
        connections: dict[Role, tuple[str, str]] = {}
        #: Each device's cable, where faults are injected.
        self.wires: dict[Role, Wire] = {}
        with ExitStack() as servers:
            for driver in (*drivers, *DEVICES):
                device, role = named(DEVICES, driver), DRIVERS[driver].role
                if role not in connections:
                    server = DeviceServer(device(self.world))
                    servers.callback(server.close)
                    self.wires[role] = server.wire
                    resource = _VISA if role is Role.BALANCE or driver in _BY_VISA else _PYSERIAL
                    connections[role] = driver, resource.format(host=HOST, port=server.port)
            self._servers = servers.pop_all()
        #: The driver name and the resource to give `instruments.catalog.connect`.
        self.connections: Mapping[Role, tuple[str, str]] = connections

    def close(self) -> None:
        self._servers.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


HOST = "127.0.0.1"
#: A client that stops reading is dropped after this long.
_SEND_TIMEOUT_S = 1.0


class DeviceServer:
    def __init__(self, device: base.Device) -> None:
        self._device = device
        #: Where faults are injected.
        self.wire = Wire(device.world.now_s)
        self._closing = threading.Event()
        self._listener = socket.create_server((HOST, 0))
        self._listener.setblocking(False)
        self.port: int = self._listener.getsockname()[1]
        self._stop_signal, self._stop = socket.socketpair()
        self._clients: dict[socket.socket, bytearray] = {}
        self._lock = threading.RLock()
        self._selector = selectors.DefaultSelector()
        self._selector.register(self._listener, selectors.EVENT_READ)
        self._selector.register(self._stop_signal, selectors.EVENT_READ)
        device.announce = self._announce
        self._thread = threading.Thread(target=self._serve, name=type(device).__name__, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._stop.close()
        self._thread.join()

    def _announce(self, data: bytes) -> None:
        if self.wire.is_pulled or not self.wire.carries_banners:
            return
        with self._lock:
            for client in self._clients:
                with suppress(OSError):
                    client.sendall(data)

    def _serve(self) -> None:
        period_s = self._device.stream_period_s
        try:
            while True:
                ready = {key.fileobj for key, _ in self._selector.select(period_s if self._clients else None)}
                if not ready:
                    self._announce(self._device.streamed())
                if self._stop_signal in ready:
                    return
                with self._lock:
                    for client in [client for client in self._clients if client in ready]:
                        self._answer(client)
                    if self._listener in ready:
                        self._accept()
        finally:
            with self._lock:
                self._selector.close()
                for connection in (self._listener, self._stop_signal, *self._clients):
                    connection.close()
                self._clients.clear()

    def _accept(self) -> None:
        with suppress(OSError):
            client, _ = self._listener.accept()
            client.settimeout(_SEND_TIMEOUT_S)
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._clients[client] = bytearray()
            self._selector.register(client, selectors.EVENT_READ)

    def _answer(self, client: socket.socket) -> None:
        with suppress(OSError):
            if (data := client.recv(4096)) and not self.wire.is_pulled:
                self._clients[client] += data
                at_once, late = self.wire.carry(data, self._device.receive(self._clients[client]))
                client.sendall(at_once)
                if late and not self._closing.wait(self.wire.delay_s):
                    client.sendall(late)
                return
        self._selector.unregister(client)
        del self._clients[client]
        client.close()
