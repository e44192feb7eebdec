"""The virtual bench: a world, and a device on a loopback port for each role."""

from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from typing import Self

from instruments.catalog import DRIVERS, named
from instruments.clock import Clock
from instruments.roles import Role
from instruments.virtual.devices import anton_paar_dma, balances, baths, sensors
from instruments.virtual.devices.base import Device
from instruments.virtual.faults import Wire
from instruments.virtual.physics import VirtualHydrometer
from instruments.virtual.server import HOST, DeviceServer
from instruments.virtual.world import World

__all__ = ["DEVICES", "VirtualBench", "VirtualHydrometer", "World"]

_VISA = "TCPIP::{host}::{port}::SOCKET"
_PYSERIAL = "socket://{host}:{port}"
#: These and all balances are reached through VISA, the others through pyserial, so that a run works both.
_BY_VISA = {"julabo", "vaisala-ptu300", "anton-paar-dma"}

#: By driver name. A role's first is its default.
DEVICES: Mapping[str, type[Device]] = {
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
    "anton-paar-dma": anton_paar_dma.DmaMeter,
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
        gravity_m_s2: float = 9.8155,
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
