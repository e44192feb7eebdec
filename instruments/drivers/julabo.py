"""Julabo circulators. The panel must be in remote mode and show °C: the wire carries no unit."""

import re
from collections.abc import Collection
from functools import partial

from instruments.drivers.base import NUMBER
from instruments.drivers.bath import BathDriver, alarm, refused
from instruments.errors import N_, InstrumentError
from instruments.framing import malformed, matched, shown, text_of
from instruments.link import Dialect, Marker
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


class Julabo(BathDriver):
    dialect = Dialect(gap_s=0.01, marker=Marker(b"STATUS\r", _is_status))

    def identify(self) -> Identity:
        return Identity(model=self._link.ask(b"VERSION\r", _version))

    def _temperature(self) -> Reading:
        return self._link.ask(b"IN_PV_00\r", partial(_number, "temperature_c"))

    def _halted(self) -> bytes | None:
        code, frame = self._status(tolerated=_REJECTIONS)
        return frame if code in _STOPPED else None

    def _set(self, celsius: str) -> Reading:
        self._send("OUT_MODE_01 0")  # Regulate on the first set point; some models have no other.
        self._status(tolerated=[_UNKNOWN_COMMAND])
        self._send(f"OUT_SP_00 {celsius}")
        self._status()
        return self._link.ask(b"IN_SP_00\r", partial(_number, "set_point_c"))

    def _start(self) -> bytes | None:
        self._send("OUT_MODE_05 1")
        code, frame = self._status()
        if code in _MANUAL:
            raise InstrumentError(_NOT_REMOTE, frame=shown(frame))
        return None if code == _REMOTE_START else frame

    def _stop(self) -> bool:
        self._send("OUT_MODE_05 0")
        return not self._link.ask(b"IN_MODE_05\r", partial(_number, "running")).values["running"]

    def _send(self, command: str) -> None:
        self._link.send(f"{command}\r".encode("ascii"), _PAUSE_AFTER_SET_S)

    def _status(self, tolerated: Collection[int] = ()) -> tuple[int, bytes]:
        """The only place where the bath tells of an alarm or of a rejected command."""
        code, frame = self._link.ask(b"STATUS\r", lambda frame: (int(matched(_STATUS, frame)[1]), frame))
        if code >= 0 or code in tolerated:
            return code, frame
        if code == _WRONG_MODE:
            raise InstrumentError(_NOT_REMOTE, frame=shown(frame))
        if code in _REJECTIONS:
            raise refused(frame)
        raise alarm(frame)


def _number(key: str, frame: bytes) -> Reading:
    return Reading({key: float(matched(f" *({NUMBER}) *", frame)[1])}, frame)


def _version(frame: bytes) -> str:
    if _is_status(frame) or not text_of(frame).isprintable():
        raise malformed(frame)
    return text_of(frame).strip()
