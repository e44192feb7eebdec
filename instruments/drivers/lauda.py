"""LAUDA thermostats on RS-232. An RS-485 address prefix is refused."""

import re
from functools import partial

from instruments.drivers import temperature
from instruments.drivers.base import Driver
from instruments.framing import malformed, text_of
from instruments.link import Dialect, Marker
from instruments.roles import Identity, Reading

#: With its point, so that a status is never a temperature.
_CELSIUS = r"[-+]?[0-9]{1,3}\.[0-9]{1,3}"
_TYPE = r"(?!OK$|ERR[_ ]|A[0-9]{3}_)(?=.*[A-Za-z])[ -~]+"
_ZERO_OR_ONE, _FINE_OR_FAULT = r"0{0,2}[01]", r"0{1,3}|-0{0,2}1"


def _answer(pattern: str, frame: bytes) -> bytes:
    text = text_of(frame).strip(" ")
    if re.fullmatch(r"ERR[_ ][0-9]+", text):
        raise temperature.refused(frame)
    if not re.fullmatch(pattern, text):
        raise malformed(frame)
    return frame


def _is_type(frame: bytes) -> bool:
    return re.fullmatch(_TYPE, text_of(frame).strip(" ")) is not None


class Lauda(Driver):
    dialect = Dialect(marker=Marker(b"TYPE\r\n", _is_type))

    _started = False

    def read(self) -> Reading:
        reading = self._celsius("IN_PV_00", "temperature_c")
        self._check_status()
        if self._started and (frame := self._standby()):
            self._started = False
            raise temperature.stopped(frame)
        return reading

    def identify(self) -> Identity:
        return Identity(model=text_of(self._ask("TYPE", _TYPE)).strip())

    def regulate(self, set_point_c: float) -> Reading:
        wanted = temperature.written(set_point_c)
        self._ask(f"OUT_SP_00_{wanted}", "OK")
        reading = temperature.confirmed(wanted, self._celsius("IN_SP_00", "set_point_c"))
        self._ask("START", "OK")
        self._check_status()
        if frame := self._standby():
            raise temperature.not_started(frame)
        self._started = True
        return reading

    def stop(self) -> None:
        self._started = False
        temperature.insist(self._link, b"STOP\r\n", partial(_answer, "OK"))
        if not self._standby():
            raise temperature.not_stopped()

    def _ask(self, command: str, pattern: str) -> bytes:
        return self._link.ask(f"{command}\r\n".encode("ascii"), partial(_answer, pattern))

    def _celsius(self, command: str, key: str) -> Reading:
        frame = self._ask(command, _CELSIUS)
        return Reading({key: float(text_of(frame))}, frame)

    def _standby(self) -> bytes | None:
        """The reply, if it says standby. Here 1 is standby and 0 is running."""
        frame = self._ask("IN_MODE_02", _ZERO_OR_ONE)
        return frame if int(text_of(frame)) else None

    def _check_status(self) -> None:
        """The flags are shown as they come: their order differs between models."""
        if int(text_of(self._ask("STATUS", _FINE_OR_FAULT))):
            raise temperature.alarm(b"STAT " + self._ask("STAT", "[ -~]+"))
