"""Fluke thermometer readouts. Their echo, linefeed and sample period are left as the lab set them."""

import re
from typing import ClassVar

from instruments.drivers.base import Driver, out_of_range
from instruments.errors import N_, InstrumentError
from instruments.framing import malformed, matched, shown, text_of
from instruments.link import Dialect, Marker
from instruments.roles import Identity, Reading

_DECIMAL = r"[-+]?[0-9]{1,4}\.[0-9]+"
_LABELLED = re.compile(rf"t: *({_DECIMAL}) ([CFKO])(?: +[0-9]{{1,2}}:[0-9]{{2}}:[0-9]{{2}})? *")
#: Maker, model, serial number and firmware.
_IDENTITY = re.compile(r"[A-Za-z][A-Za-z ]*, *(15[0-9A-Z]+) *, *([0-9A-Za-z-]+) *,[ -~]*")
_ZERO_C_IN_K = 273.15


def _is_identity(frame: bytes) -> bool:
    return _IDENTITY.fullmatch(text_of(frame)) is not None


def _identity(frame: bytes) -> Identity | None:
    if _LABELLED.fullmatch(text_of(frame)):  # Sent unasked, at the sample period.
        return None
    return Identity(*matched(_IDENTITY, frame).groups())


class Fluke1502A(Driver):
    """Asks `T`, whose reply has a unit, and not `FETC?`, whose reply has none."""

    dialect = Dialect(marker=Marker(b"*IDN?\r", _is_identity))

    def read(self) -> Reading:
        return self._link.ask(b"T\r", _labelled)

    def identify(self) -> Identity:
        return self._link.ask(b"*IDN?\r", _identity)


class Fluke1524(Driver):
    """The reply carries no unit: the readout must show °C."""

    dialect = Dialect(marker=Marker(b"*IDN?\r\n", _is_identity))
    _probe: ClassVar[int] = 1

    def read(self) -> Reading:
        return self._link.ask(b"READ? %d\r\n" % self._probe, _bare)

    def identify(self) -> Identity:
        return self._link.ask(b"*IDN?\r\n", _identity)


class Fluke1524SecondProbe(Fluke1524):
    _probe = 2


def _labelled(frame: bytes) -> Reading:
    match = matched(_LABELLED, frame)
    value, unit = float(match[1]), match[2]
    if unit == "O":
        raise InstrumentError(N_("The thermometer shows ohms: “{frame}”. Set it to °C"), frame=shown(frame))
    return _reading({"C": value, "F": (value - 32) / 1.8, "K": value - _ZERO_C_IN_K}[unit], frame)


def _bare(frame: bytes) -> Reading:
    text = text_of(frame).strip(" ")
    if text.endswith("OL"):
        raise out_of_range(frame)
    if not re.fullmatch(_DECIMAL, text):
        raise malformed(frame)
    return _reading(float(text), frame)


def _reading(temperature_c: float, frame: bytes) -> Reading:
    if temperature_c <= -_ZERO_C_IN_K:
        raise out_of_range(frame)
    return Reading({"temperature_c": temperature_c}, frame)
