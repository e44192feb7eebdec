"""What the station may ask of an instrument: one interface a role."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Protocol, runtime_checkable


class Role(StrEnum):
    BALANCE = "balance"
    THERMOSTAT = "thermostat"
    THERMOMETER = "thermometer"
    AMBIENT = "ambient"
    DENSITY_METER = "density_meter"


#: The keys of `Reading.values` that a role must supply.
QUANTITIES: Mapping[Role, tuple[str, ...]] = {
    Role.BALANCE: ("mass_g",),
    Role.THERMOSTAT: ("temperature_c",),
    Role.THERMOMETER: ("temperature_c",),
    Role.AMBIENT: ("temperature_c", "pressure_hpa", "humidity_pct"),
    Role.DENSITY_METER: ("density_kg_m3", "temperature_c"),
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
