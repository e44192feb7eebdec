"""Termex (ТЕРМЭКС) thermostats: `:ADDR NODE RD` or `:ADDR NODE WR value`, answered by `:ADDR 0x00 data`."""

import re
import time
from contextlib import suppress
from dataclasses import dataclass

from instruments.drivers.base import written
from instruments.drivers.bath import BathDriver, alarm, not_started, refused
from instruments.errors import N_, FrameError, InstrumentError, LinkError, NoReplyError, SwitchedOffError
from instruments.framing import Lines, malformed, matched
from instruments.link import Dialect
from instruments.roles import Identity, Reading

_REPLY = re.compile(r":[0-9A-Za-z-]{1,8} 0x([0-9A-Fa-f]{2})(?: +([!-~]*))? *")
#: No leading zeros and at most three whole digits, unlike a serial number or the alarm flags.
_CELSIUS = r"[-+]?(?:0|[1-9][0-9]{0,2})(?:\.[0-9]+)?"
#: A bare 0 or 1 is a late answer to `RUN RD`.
_MEASURED = rf"(?![01]$){_CELSIUS}"
_DONE, _SWITCHED_OFF = 0, 6
#: Switching on or off takes the unit off the USB for a while.
_RETURN_S, _RETRY_S = 15.0, 0.5


@dataclass(frozen=True)
class _Replies:
    """The ending is not established, so NUL ends a reply as CR and LF do."""

    def take(self, buffer: bytearray) -> bytes | None:
        buffer[:] = buffer.replace(b"\0", b"\r")
        return Lines().take(buffer)


@dataclass(frozen=True)
class _Reply:
    status: int
    data: str
    frame: bytes


def _request(command: str) -> bytes:
    """The address of zeros reaches any unit, so there may be only one on the line."""
    return f":00000000 {command}\r".encode("ascii")


def _reply(frame: bytes) -> _Reply:
    match = matched(_REPLY, frame)
    status = int(match[1], 16)
    if status not in (_DONE, _SWITCHED_OFF):
        raise refused(frame)
    return _Reply(status, match[2] or "", frame)


class Termex(BathDriver):
    dialect = Dialect(framing=_Replies())

    def identify(self) -> Identity:
        return Identity(serial=self._ask("SER RD", "[0-9A-Za-z-]{1,8}").data)

    def regulate(self, set_point_c: float) -> Reading:
        """A unit that is off refuses a set point, so it is switched on first, and off again on a failure."""
        written(set_point_c)  # Nothing is switched on for what is no temperature.
        was_off = self._standby()
        if was_off and (frame := self._switch(True)):
            raise not_started(frame)
        try:
            return super().regulate(set_point_c)
        except InstrumentError:
            if was_off:
                with suppress(InstrumentError):
                    self.stop()
            raise

    def _temperature(self) -> Reading:
        return self._celsius("DAT.T.1", "temperature_c", _MEASURED)

    def _halted(self) -> bytes | None:
        self._check_alarms()
        return self._standby() if self._started else None

    def _set(self, celsius: str) -> Reading:
        self._ask(f"SET.VAL WR {celsius}", "")
        return self._celsius("SET.VAL", "set_point_c")

    def _start(self) -> None:
        """It is on by now."""
        self._check_alarms()

    def _stop(self) -> bool:
        return not self._switch(False)

    def _switch(self, on: bool) -> bytes | None:
        """None once it is so, or else the frame that shows it is not."""
        with suppress(LinkError, NoReplyError):  # The reply may be lost as the unit leaves the USB.
            self._insist(_request(f"RUN WR {on:d}"), _reply)
        give_up = time.monotonic() + _RETURN_S
        for tries_left in reversed(range(round(_RETURN_S / _RETRY_S))):
            last = not tries_left or time.monotonic() > give_up
            self._link.send(b"", _RETRY_S)
            try:
                running, frame = self._state()
            except (LinkError, NoReplyError, FrameError):
                self._link.close()
                if last:
                    raise
                continue
            if running == on:
                return None
            if last:
                break
        return frame

    def _standby(self) -> bytes | None:
        running, frame = self._state()
        return None if running else frame

    def _state(self) -> tuple[bool, bytes]:
        reply = self._link.ask(_request("RUN RD"), _reply)
        if reply.status == _DONE and reply.data not in ("0", "1"):
            raise malformed(reply.frame)
        return reply.status == _DONE and reply.data == "1", reply.frame

    def _ask(self, command: str, pattern: str) -> _Reply:
        def parse(frame: bytes) -> _Reply:
            reply = _reply(frame)
            if reply.status == _DONE and not re.fullmatch(pattern, reply.data):
                raise malformed(frame)
            return reply

        reply = self._link.ask(_request(command), parse)
        if reply.status == _DONE:
            return reply
        if self._started:
            raise self._lost(reply.frame)
        raise SwitchedOffError(N_("The thermostat is switched off, and gives no temperature until it is on"))

    def _celsius(self, node: str, key: str, pattern: str = _CELSIUS) -> Reading:
        reply = self._ask(f"{node} RD", pattern)
        return Reading({key: float(reply.data)}, reply.frame)

    def _check_alarms(self) -> None:
        """The meaning of each flag is not known, so any of them is an alarm."""
        reply = self._ask("ALM.STATUS RD", "[0-9]{6}")
        if int(reply.data):
            raise alarm(reply.frame)
