"""The table of a bench's roles, with their drivers, and what the station may ask of an instrument in each."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Protocol, Self, runtime_checkable

from instruments.errors import N_


@dataclass(frozen=True)
class Unit:
    """A kind of number: its key in `Reading.values`, its unit, the decimals shown, and what may be typed."""

    key: str
    symbol: str
    places: int
    low: float
    high: float


@dataclass(frozen=True)
class Quantity:
    """One number of a role's reading."""

    unit: Unit
    #: Its name where it is typed, and on the run screen's list of gauges, if it is there.
    label: str
    gauge: str = ""
    #: The key in `methods.conditions` under which a method limits it.
    condition: str = ""
    #: Two readings in a row confirm each other if they differ by no more than this. Our own guard.
    agrees_within: float | None = None
    #: The purpose of the register's entry whose certificate corrects it, and its name on the protocol.
    corrected_by: tuple[str, str] | None = None

    @property
    def key(self) -> str:
        return self.unit.key


@dataclass(frozen=True)
class RoleSpec:
    title: str
    #: Between two polls.
    period_s: float
    #: Each one's name, title, factory port settings, and `module:Class` in `instruments/drivers/`.
    drivers: tuple[tuple[str, str, str, str], ...]
    #: A role that gives no number has nothing to type in its place.
    quantities: tuple[Quantity, ...] = ()


_CELSIUS = Unit("temperature_c", N_("°C"), 2, -10, 50)


class Role(StrEnum):
    spec: RoleSpec

    def __new__(cls, key: str, *spec: RoleSpec) -> Self:
        role = str.__new__(cls, key)
        role._value_, (role.spec,) = key, spec
        return role

    # fmt: off
    BALANCE = "balance", RoleSpec(
        N_("Balance"), period_s=2,
        quantities=(Quantity(Unit("mass_g", N_("g"), 4, -2000, 2000), N_("Settled reading of the balance")),),
        drivers=(
            ("mt-sics", "Mettler Toledo MT-SICS", "9600 8N1", "mt_sics:MtSics"),
            ("sartorius-sbi", "Sartorius SBI", "9600 8O1", "sartorius_sbi:SartoriusSbi"),
            ("and", "A&D", "2400 7E1", "a_and_d:AAndD"),
            ("radwag", "Radwag", "9600 8N1", "radwag:Radwag"),
            ("ohaus", "Ohaus", "9600 8N1", "ohaus:Ohaus"),
            ("vibra", "ViBRA", "1200 8N2", "vibra:Vibra"),
        ),
    )
    THERMOSTAT = "thermostat", RoleSpec(
        N_("Thermostat"), period_s=10,
        quantities=(Quantity(_CELSIUS, N_("Thermostat's temperature"), N_("Thermostat")),),
        drivers=(
            ("julabo", "Julabo", "4800 7E1 rtscts", "julabo:Julabo"),
            ("huber-pb", "Huber PB", "9600 8N1", "huber_pb:HuberPb"),
            ("lauda", "LAUDA", "9600 8N1", "lauda:Lauda"),
            ("termex", "Termex (ТЕРМЭКС)", "9600 8N1 dtr=on rts=off", "termex:Termex"),
        ),
    )
    THERMOMETER = "thermometer", RoleSpec(
        N_("Thermometer"), period_s=5,
        quantities=(
            Quantity(_CELSIUS, N_("Liquid temperature"), N_("Liquid"), "liquid_temperature_c",
                     agrees_within=0.02, corrected_by=("thermometer", "Температура жидкости, °C")),
        ),
        drivers=(
            ("lt-300", "Termex ЛТ-300", "4800 8N1 dtr=on rts=off", "lt300:Lt300"),
            ("fluke-1502a", "Fluke 1502A", "2400 8N1 rtscts", "fluke:Fluke1502A"),
            ("fluke-1524", "Fluke 1524, T1", "9600 8N1", "fluke:Fluke1524"),
            ("fluke-1524-t2", "Fluke 1524, T2", "9600 8N1", "fluke:Fluke1524SecondProbe"),
        ),
    )
    AMBIENT = "ambient", RoleSpec(
        N_("Air sensor"), period_s=30,
        quantities=(
            Quantity(_CELSIUS, N_("Air temperature"), N_("Air"), "air_temperature_c",
                     agrees_within=0.2, corrected_by=("thermohygrometer", "Температура воздуха, °C")),
            Quantity(Unit("pressure_hpa", N_("hPa"), 1, 500, 1200), N_("Atmospheric pressure"),
                     N_("Pressure"), "pressure_hpa",
                     agrees_within=0.5, corrected_by=("barometer", "Давление, гПа")),
            Quantity(Unit("humidity_pct", N_("%"), 1, 0, 100), N_("Relative humidity"), N_("Humidity"),
                     "humidity_pct", agrees_within=2, corrected_by=("thermohygrometer", "Влажность, %")),
        ),
        drivers=(
            ("vaisala-ptu300", "Vaisala PTU300", "4800 7E1", "vaisala_ptu300:VaisalaPtu300"),
            ("vaisala-ptb330", "Vaisala PTB330", "4800 7E1", "vaisala_ptb330:VaisalaPtb330"),
            ("brs-1m-hpa", "БРС-1М, hPa", "1200 8N1", "brs_1m:Brs1mHpa"),
            ("brs-1m-mmhg", "БРС-1М, mmHg", "1200 8N1", "brs_1m:Brs1mMmHg"),
            ("ivtm-7", "ИВТМ-7", "9600 8N1", "ivtm_7:Ivtm7"),
        ),
    )
    DENSITY_METER = "density_meter", RoleSpec(
        N_("Density meter"), period_s=5,
        quantities=(
            Quantity(Unit("density_kg_m3", N_("kg/m³"), 3, 0, 3000), N_("Density shown"),
                     N_("Density meter")),
            Quantity(_CELSIUS, N_("Cell temperature")),
        ),
        drivers=(
            ("anton-paar-dma", "Anton Paar DMA M", "9600 8N1", "anton_paar_dma:AntonPaarDma"),
        ),
    )
    # fmt: on


#: Every number that the bench gives.
MEASURED = tuple((role, quantity) for role in Role for quantity in role.spec.quantities)
#: The keys of `Reading.values` that a role must supply.
QUANTITIES: Mapping[Role, tuple[str, ...]] = {
    role: tuple(quantity.key for quantity in role.spec.quantities) for role in Role
}


@dataclass(frozen=True)
class Reading:
    """Numbers in the units that their keys name, with the frame they were read from."""

    values: Mapping[str, float]
    raw: bytes
    #: A balance's own stability flag; None where the instrument gives none.
    stable: bool | None = None


@dataclass(frozen=True)
class Identity:
    """What a device says of itself; None where its protocol has no such request."""

    model: str | None = None
    serial: str | None = None


@runtime_checkable
class Instrument(Protocol):
    """Every call blocks for a bounded time, and fails only with an `InstrumentError`."""

    def read(self) -> Reading:
        """The present value, without waiting for stability."""

    def identify(self) -> Identity: ...

    def close(self) -> None: ...


@runtime_checkable
class Balance(Instrument, Protocol):
    def tare(self) -> bytes:
        """Tare, and return the balance's reply (empty where the protocol has none)."""

    def stored_tare_g(self) -> float | None:
        """The tare in force, or None where this balance cannot tell."""


@runtime_checkable
class Thermostat(Instrument, Protocol):
    def regulate(self, set_point_c: float) -> Reading:
        """Set the bath and start it. Returns `set_point_c` as read back; a mismatch is an error."""

    def stop(self) -> None:
        """Switch regulation off."""


@runtime_checkable
class DensityMeter(Instrument, Protocol):
    """`read` gives the live values, which may still drift. A value for the record comes from `result`."""

    def regulate(self, set_point_c: float) -> Reading:
        """Set the cell's temperature. Returns `set_point_c` as read back; a mismatch is an error."""

    def start(self) -> None:
        """Begin to measure what is in the cell."""

    def result(self) -> Reading | None:
        """None while the measurement runs; then its values, once only. After a fault, `start` again."""

    def abort(self) -> None:
        """End the measurement, if there is one."""
