"""ИВТМ-7 thermohygrometer, by its ASCII protocol. Known from one program, not from a manual or a capture.

Pressure is not read: its unit is not established, and at the ends of its range it is clamped.
"""

import re
import struct

from instruments.drivers.base import Driver
from instruments.errors import N_, InstrumentError
from instruments.framing import malformed, shown
from instruments.link import Dialect, Marker
from instruments.roles import Identity, Reading

#: The only two requests: other commands write to the device's memory. FFFF is any address.
_READ, _IDENTIFY = b"$FFFFRR00000808\r", b"$FFFFIRD7\r"
_REPLY = re.compile(rb"([!?])[0-9A-F]{4}([A-Z]{2})(.*)([0-9A-F]{2})")
#: Beyond any room's temperature.
_LOWEST_C, _HIGHEST_C = -50, 100


class Ivtm7(Driver):
    # Not `text`: the model's name may be in Cyrillic.
    dialect = Dialect(text=False, marker=Marker(_IDENTIFY, lambda frame: frame[:1] + frame[5:7] == b"!IR"))
    quantities = ("temperature_c", "humidity_pct")

    def read(self) -> Reading:
        return self._link.ask(_READ, _measurement)

    def identify(self) -> Identity:
        return self._link.ask(_IDENTIFY, _identity)


def _data(request: bytes, frame: bytes) -> bytes:
    """What a reply to `request` carries. The checksum is the sum of bytes."""
    line = frame.rstrip(b"\r\n")
    match = _REPLY.fullmatch(line)
    if not match or match[2] != request[5:7] or int(match[4], 16) != sum(line[:-2]) % 256:
        raise malformed(frame)
    if match[1] == b"?":
        raise InstrumentError(N_("The hygrometer refused the request: “{frame}”"), frame=shown(frame))
    return match[3]


def _measurement(frame: bytes) -> Reading:
    data = _data(_READ, frame)
    if not re.fullmatch(rb"[0-9A-F]{16}", data):
        raise malformed(frame)
    temperature_c, humidity_pct = struct.unpack("<2f", bytes.fromhex(data.decode("ascii")))
    # Rounding drops the digits that a float32 does not have, and turns the tiny numbers of noise into 0.
    temperature_c, humidity_pct = round(temperature_c, 4), round(humidity_pct, 4)
    if not (_LOWEST_C <= temperature_c <= _HIGHEST_C and 0 < humidity_pct <= 100):
        raise InstrumentError(
            N_("The hygrometer is out of its range: “{frame}”. Check the sensor"), frame=shown(frame)
        )
    return Reading({"temperature_c": temperature_c, "humidity_pct": humidity_pct}, frame)


def _identity(frame: bytes) -> Identity:
    data = _data(_IDENTIFY, frame)
    if not re.match(rb"[!-~]{8}", data):
        raise malformed(frame)
    return Identity(data[8:].decode("cp1251", "replace").strip() or None, data[:8].decode("ascii"))
