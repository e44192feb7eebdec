"""Julabo circulators. The panel must be in remote mode and show °C: the wire carries no unit."""

import re
from collections.abc import Collection
from functools import partial

from instruments.drivers import temperature
from instruments.drivers.base import NUMBER, Driver
from instruments.errors import N_, InstrumentError
from instruments.framing import malformed, shown, text_of
from instruments.link import Dialect, Link, Marker
from instruments.roles import Identity, Reading

_PAUSE_AFTER_SET_S = 0.25
_STATUS = re.compile(r" *(-?[0-9]{2,4}) +[A-Za-z][ -~]*")
_MANUAL, _STOPPED, _REMOTE_START = (0, 1), (0, 2), 3
_UNKNOWN_COMMAND, _WRONG_MODE = -8, -9
#: Status codes that speak of the last command, not of the bath.
_REJECTIONS = (_UNKNOWN_COMMAND, _WRONG_MODE, -10, -11, -13)
_NOT_REMOTE = N_("Switch the thermostat to remote control on its panel; its status is “{frame}”")


def _is_status(frame: bytes) -> bool:
    return _STATUS.fullmatch(text_of(frame)) is not None


class Julabo(Driver):
    dialect = Dialect(gap_s=0.01, marker=Marker(b"STATUS\r", _is_status))

    def __init__(self, link: Link) -> None:
        super().__init__(link)
        self._started = False

    def read(self) -> Reading:
        reading = self._link.ask(b"IN_PV_00\r", partial(_number, "temperature_c"))
        code, frame = self._status(tolerated=_REJECTIONS)
        if self._started and code in _STOPPED:
            self._started = False
            raise temperature.stopped(frame)
        return reading

    def identify(self) -> Identity:
        return Identity(model=self._link.ask(b"VERSION\r", _version))

    def regulate(self, set_point_c: float) -> Reading:
        wanted = temperature.written(set_point_c)
        self._set("OUT_MODE_01 0")  # Regulate on the first set point; some models have no other.
        self._status(tolerated=[_UNKNOWN_COMMAND])
        self._set(f"OUT_SP_00 {wanted}")
        self._status()
        reading = self._link.ask(b"IN_SP_00\r", partial(_number, "set_point_c"))
        temperature.confirmed(wanted, reading)
        self._set("OUT_MODE_05 1")
        code, frame = self._status()
        if code in _MANUAL:
            raise InstrumentError(_NOT_REMOTE, frame=shown(frame))
        if code != _REMOTE_START:
            raise temperature.not_started(frame)
        self._started = True
        return reading

    def stop(self) -> None:
        self._started = False
        self._set("OUT_MODE_05 0")
        mode = self._link.ask(b"IN_MODE_05\r", partial(_number, "running"))
        if mode.values["running"]:
            raise temperature.not_stopped()

    def _set(self, command: str) -> None:
        self._link.send(f"{command}\r".encode("ascii"), _PAUSE_AFTER_SET_S)

    def _status(self, tolerated: Collection[int] = ()) -> tuple[int, bytes]:
        """The only place where the bath tells of an alarm or of a rejected command."""
        code, frame = self._link.ask(b"STATUS\r", _status)
        if code >= 0 or code in tolerated:
            return code, frame
        if code == _WRONG_MODE:
            raise InstrumentError(_NOT_REMOTE, frame=shown(frame))
        if code in _REJECTIONS:
            raise temperature.refused(frame)
        raise temperature.alarm(frame)


def _is_echo(frame: bytes) -> bool:
    """The link skips the echo of a query, but that of a set command may come during the next one."""
    return frame.startswith(b"OUT_")


def _number(key: str, frame: bytes) -> Reading | None:
    if _is_echo(frame):
        return None
    text = text_of(frame).strip(" ")
    if not re.fullmatch(NUMBER, text):
        raise malformed(frame)
    return Reading({key: float(text)}, frame)


def _status(frame: bytes) -> tuple[int, bytes] | None:
    if _is_echo(frame):
        return None
    match = _STATUS.fullmatch(text_of(frame))
    if not match:
        raise malformed(frame)
    return int(match[1]), frame


def _version(frame: bytes) -> str:
    if _is_status(frame) or not text_of(frame).isprintable():
        raise malformed(frame)
    return text_of(frame).strip()
