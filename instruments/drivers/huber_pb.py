"""Huber thermostats by PB commands, in the short form. Data Communication manual V2.3.0en."""

from contextlib import suppress
from functools import partial

from instruments.drivers.base import no_set_point
from instruments.drivers.bath import BathDriver, alarm, refused
from instruments.errors import N_, InstrumentError
from instruments.framing import matched, shown
from instruments.link import Dialect, Marker
from instruments.roles import Identity, Reading

_SET_POINT, _BATH, _ERROR, _WARNING, _STATUS, _REGULATION = "00", "01", "05", "06", "0A", "14"
_SERIAL_LOW, _SERIAL_HIGH = "1B", "1C"
_REGULATING, _HAS_ERROR, _HAS_WARNING, _NOT_RESTARTED = 1 << 0, 1 << 8, 1 << 9, 1 << 14
#: These would read as 327.67 °C and -151 °C.
_UNSUPPORTED, _NO_SENSOR = 0x7FFF, 0xC504
#: In 0.01 °C. A word that would be below the lowest is unsigned.
_LOWEST = -15111
_HIGHEST = _LOWEST + 0xFFFF


def _request(address: str, word: int | None = None) -> bytes:
    return ("{M" + address + ("****" if word is None else f"{word & 0xFFFF:04X}") + "\r\n").encode("ascii")


def _word(address: str, frame: bytes) -> tuple[int, bytes]:
    return int(matched(r"\{S" + address + "([0-9A-F]{4})", frame)[1], 16), frame


class HuberPb(BathDriver):
    dialect = Dialect(marker=Marker(_request(_SERIAL_HIGH), lambda frame: frame.startswith(b"{S1C")))

    def identify(self) -> Identity:
        low, high = (
            self._link.ask(_request(address), partial(_word, address))[0]
            for address in (_SERIAL_LOW, _SERIAL_HIGH)
        )
        return Identity(serial=None if high == _UNSUPPORTED else str(high << 16 | low))

    def _temperature(self) -> Reading:
        return _celsius("temperature_c", *self._ask(_BATH))

    def _halted(self) -> bytes | None:
        status, frame = self._status()
        return None if status & _REGULATING and status & _NOT_RESTARTED else frame

    def _set(self, celsius: str) -> Reading:
        """The answer to a write is the value now in force."""
        hundredths = round(float(celsius) * 100)
        if not _LOWEST <= hundredths <= _HIGHEST:
            raise no_set_point(float(celsius))
        return _celsius("set_point_c", *self._ask(_SET_POINT, hundredths))

    def _start(self) -> bytes | None:
        running, frame = self._ask(_REGULATION, 1)
        self._status()
        return None if running == 1 else frame

    def _stop(self) -> bool:
        return not self._insist(_request(_REGULATION, 0), partial(_word, _REGULATION))[0]

    def _ask(self, address: str, word: int | None = None) -> tuple[int, bytes]:
        answer, frame = self._link.ask(_request(address, word), partial(_word, address))
        if answer == _UNSUPPORTED:
            raise refused(frame)
        return answer, frame

    def _status(self) -> tuple[int, bytes]:
        status, frame = self._ask(_STATUS)
        for flag, address in ((_HAS_ERROR, _ERROR), (_HAS_WARNING, _WARNING)):
            if status & flag:
                with suppress(InstrumentError):
                    code = self._ask(address)[0]
                    frame = b"%d" % (code - 0x10000 * (code > 0x7FFF))
                raise alarm(frame)
        return status, frame


def _celsius(key: str, word: int, frame: bytes) -> Reading:
    if word == _NO_SENSOR:
        raise InstrumentError(N_("The thermostat has no sensor: “{frame}”"), frame=shown(frame))
    return Reading({key: (word - 0x10000 * (word > _HIGHEST)) / 100}, frame)
