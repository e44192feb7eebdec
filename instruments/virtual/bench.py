"""The virtual bench: a world, and a device on a loopback port for each role."""

from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from typing import Self

from instruments.clock import Clock
from instruments.errors import N_, SettingError
from instruments.roles import Role
from instruments.virtual.devices.a_and_d import AAndDBalance
from instruments.virtual.devices.anton_paar_dma import DmaMeter
from instruments.virtual.devices.base import Device
from instruments.virtual.devices.brs_1m import Brs1mInHpa, Brs1mInMmHg
from instruments.virtual.devices.fluke import Fluke1502AReadout, Fluke1524Readout
from instruments.virtual.devices.huber_pb import HuberBath
from instruments.virtual.devices.ivtm_7 import Ivtm7Hygrometer
from instruments.virtual.devices.julabo import JulaboBath
from instruments.virtual.devices.lauda import LaudaBath
from instruments.virtual.devices.lt300 import Lt300Thermometer
from instruments.virtual.devices.mt_sics import MtSicsBalance
from instruments.virtual.devices.ohaus import OhausBalance
from instruments.virtual.devices.radwag import RadwagBalance
from instruments.virtual.devices.sartorius_sbi import SbiBalance
from instruments.virtual.devices.termex import TermexBath
from instruments.virtual.devices.vaisala_ptb330 import Ptb330Barometer
from instruments.virtual.devices.vaisala_ptu300 import Ptu300Transmitter
from instruments.virtual.devices.vibra import VibraBalance
from instruments.virtual.faults import Wire
from instruments.virtual.hydrometer import VirtualHydrometer
from instruments.virtual.server import HOST, DeviceServer
from instruments.virtual.world import World

__all__ = ["DEVICES", "VirtualBench", "VirtualHydrometer", "World"]

_VISA = "TCPIP::{host}::{port}::SOCKET"
_PYSERIAL = "socket://{host}:{port}"

#: By driver name: the role, the device, and how its resource is written. A role's first is its default.
DEVICES: Mapping[str, tuple[Role, type[Device], str]] = {
    "mt-sics": (Role.BALANCE, MtSicsBalance, _VISA),
    "sartorius-sbi": (Role.BALANCE, SbiBalance, _VISA),
    "and": (Role.BALANCE, AAndDBalance, _VISA),
    "radwag": (Role.BALANCE, RadwagBalance, _VISA),
    "ohaus": (Role.BALANCE, OhausBalance, _VISA),
    "vibra": (Role.BALANCE, VibraBalance, _VISA),
    "julabo": (Role.THERMOSTAT, JulaboBath, _VISA),
    "huber-pb": (Role.THERMOSTAT, HuberBath, _PYSERIAL),
    "lauda": (Role.THERMOSTAT, LaudaBath, _PYSERIAL),
    "termex": (Role.THERMOSTAT, TermexBath, _PYSERIAL),
    "lt-300": (Role.THERMOMETER, Lt300Thermometer, _PYSERIAL),
    "fluke-1502a": (Role.THERMOMETER, Fluke1502AReadout, _PYSERIAL),
    "fluke-1524": (Role.THERMOMETER, Fluke1524Readout, _PYSERIAL),
    "fluke-1524-t2": (Role.THERMOMETER, Fluke1524Readout, _PYSERIAL),
    "vaisala-ptu300": (Role.AMBIENT, Ptu300Transmitter, _VISA),
    "vaisala-ptb330": (Role.AMBIENT, Ptb330Barometer, _PYSERIAL),
    "brs-1m-hpa": (Role.AMBIENT, Brs1mInHpa, _PYSERIAL),
    "brs-1m-mmhg": (Role.AMBIENT, Brs1mInMmHg, _PYSERIAL),
    "ivtm-7": (Role.AMBIENT, Ivtm7Hygrometer, _PYSERIAL),
    "anton-paar-dma": (Role.DENSITY_METER, DmaMeter, _VISA),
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
                if driver not in DEVICES:
                    raise SettingError(
                        N_("There is no driver “{driver}”. The drivers are: {known}"),
                        driver=driver,
                        known=", ".join(DEVICES),
                    )
                role, device, resource = DEVICES[driver]
                if role not in connections:
                    server = DeviceServer(device(self.world))
                    servers.callback(server.close)
                    self.wires[role] = server.wire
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
