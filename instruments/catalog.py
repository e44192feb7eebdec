"""The drivers by name, and the one way to connect to an instrument."""

import math
import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from instruments.clock import RunningClock
from instruments.drivers.base import Driver
from instruments.errors import N_, SettingError
from instruments.link import Link, Tap
from instruments.ports import PortSettings
from instruments.roles import QUANTITIES, Instrument, Role
from instruments.transports.opening import open_transport

T = TypeVar("T")


@dataclass(frozen=True)
class DriverSpec:
    name: str
    #: Maker and model, the same in every language.
    title: str
    role: Role
    port: PortSettings
    driver: type[Driver]

    @property
    def quantities(self) -> tuple[str, ...]:
        """The keys of every reading: all of the role's, or fewer, as with a barometer."""
        return self.driver.quantities or QUANTITIES[self.role]


#: Name, title, role, the factory's port settings, and `module:Class` in `instruments/drivers/`.
DRIVERS: Mapping[str, DriverSpec] = {
    name: DriverSpec(
        name, title, role, PortSettings.parse(port), pkgutil.resolve_name(f"instruments.drivers.{driver}")
    )
    for name, title, role, port, driver in (
        ("mt-sics", "Mettler Toledo MT-SICS", Role.BALANCE, "9600 8N1", "mt_sics:MtSics"),
        ("sartorius-sbi", "Sartorius SBI", Role.BALANCE, "9600 8O1", "sartorius_sbi:SartoriusSbi"),
        ("and", "A&D", Role.BALANCE, "2400 7E1", "a_and_d:AAndD"),
        ("radwag", "Radwag", Role.BALANCE, "9600 8N1", "radwag:Radwag"),
        ("ohaus", "Ohaus", Role.BALANCE, "9600 8N1", "ohaus:Ohaus"),
        ("vibra", "ViBRA", Role.BALANCE, "1200 8N2", "vibra:Vibra"),
        ("julabo", "Julabo", Role.THERMOSTAT, "4800 7E1 rtscts", "julabo:Julabo"),
        ("huber-pb", "Huber PB", Role.THERMOSTAT, "9600 8N1", "huber_pb:HuberPb"),
        ("lauda", "LAUDA", Role.THERMOSTAT, "9600 8N1", "lauda:Lauda"),
        ("termex", "Termex (ТЕРМЭКС)", Role.THERMOSTAT, "9600 8N1 dtr=on rts=off", "termex:Termex"),
        ("lt-300", "Termex ЛТ-300", Role.THERMOMETER, "4800 8N1 dtr=on rts=off", "lt300:Lt300"),
        ("fluke-1502a", "Fluke 1502A", Role.THERMOMETER, "2400 8N1 rtscts", "fluke:Fluke1502A"),
        ("fluke-1524", "Fluke 1524, T1", Role.THERMOMETER, "9600 8N1", "fluke:Fluke1524"),
        ("fluke-1524-t2", "Fluke 1524, T2", Role.THERMOMETER, "9600 8N1", "fluke:Fluke1524SecondProbe"),
        ("vaisala-ptu300", "Vaisala PTU300", Role.AMBIENT, "4800 7E1", "vaisala_ptu300:VaisalaPtu300"),
        ("vaisala-ptb330", "Vaisala PTB330", Role.AMBIENT, "4800 7E1", "vaisala_ptb330:VaisalaPtb330"),
        ("brs-1m-hpa", "БРС-1М, hPa", Role.AMBIENT, "1200 8N1", "brs_1m:Brs1mHpa"),
        ("brs-1m-mmhg", "БРС-1М, mmHg", Role.AMBIENT, "1200 8N1", "brs_1m:Brs1mMmHg"),
        ("ivtm-7", "ИВТМ-7", Role.AMBIENT, "9600 8N1", "ivtm_7:Ivtm7"),
        ("anton-paar-dma", "Anton Paar DMA M", Role.DENSITY_METER, "9600 8N1", "anton_paar_dma:AntonPaarDma"),
    )
}


def named(table: Mapping[str, T], driver: str) -> T:
    if driver not in table:
        raise SettingError(
            N_("There is no driver “{driver}”. The drivers are: {known}"),
            driver=driver,
            known=", ".join(table),
        )
    return table[driver]


def connect(
    driver: str | DriverSpec,
    resource: str,
    *,
    port: PortSettings | None = None,
    timeout_s: float = 2.0,
    tap: Tap | None = None,
    paced: bool = True,
) -> Instrument:
    """An instrument for one thread at a time. Its port opens at the first call, so nothing is sent yet.

    `paced=False` skips the pauses that real devices need between commands, for the virtual bench.
    """
    spec = named(DRIVERS, driver) if isinstance(driver, str) else driver
    if not 0 < timeout_s < math.inf:
        raise SettingError(
            N_("The timeout must be a positive number of seconds, not {value}"), value=timeout_s
        )
    opener = partial(open_transport, resource, port or spec.port, timeout_s)
    clock = RunningClock() if paced else None
    return spec.driver(Link(resource, opener, spec.driver.dialect, timeout_s=timeout_s, tap=tap, clock=clock))
