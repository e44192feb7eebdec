"""БРС-1М barometer. The layout is known from one other program, not from a manual or a capture.

It streams 0xAA and six bytes, one decimal digit each, in hundredths of a unit that the frame does not name.
With no checksum either, a reading is two frames in a row that agree.
"""

from dataclasses import dataclass
from typing import ClassVar

from instruments.drivers.base import HPA_PER_MMHG, Driver
from instruments.errors import N_, FrameError, InstrumentError
from instruments.framing import malformed
from instruments.link import Dialect
from instruments.roles import Reading

_START, _LENGTH = 0xAA, 7
_AGREE_WITHIN_HPA = 0.5
#: Beyond any room's pressure.
_LOWEST_HPA, _HIGHEST_HPA = 500, 1150


@dataclass(frozen=True)
class _Frames:
    def take(self, buffer: bytearray) -> bytes | None:
        start = buffer.find(_START)
        del buffer[: start if start >= 0 else len(buffer)]
        cut_short = buffer.find(_START, 1, _LENGTH)
        if cut_short < 0 and len(buffer) < _LENGTH:
            return None
        frame = bytes(buffer[: _LENGTH if cut_short < 0 else cut_short])
        del buffer[: len(frame)]
        return frame


class Brs1mHpa(Driver):
    dialect = Dialect(framing=_Frames(), text=False)
    quantities = ("pressure_hpa",)
    _hpa_per_unit: ClassVar[float] = 1.0

    def read(self) -> Reading:
        seen_hpa: list[float] = []

        def second(frame: bytes) -> Reading | None:
            seen_hpa.append(self._pressure_hpa(frame))
            if len(seen_hpa) == 1:
                return None
            if abs(seen_hpa[1] - seen_hpa[0]) > _AGREE_WITHIN_HPA:
                raise FrameError(N_("Two readings in a row from the barometer disagree. Check its cable"))
            return Reading({"pressure_hpa": seen_hpa[1]}, frame)

        return self._link.ask(b"", second, 2 * self._link.timeout_s)

    def _pressure_hpa(self, frame: bytes) -> float:
        if len(frame) != _LENGTH or max(frame[1:]) > 9:
            raise malformed(frame)
        value = int("".join(map(str, frame[1:]))) / 100
        if not _LOWEST_HPA <= value * self._hpa_per_unit <= _HIGHEST_HPA:
            raise InstrumentError(
                N_("The barometer sends {value:.2f}. Check that the driver's unit is the one on its display"),
                value=value,
            )
        return value * self._hpa_per_unit


class Brs1mMmHg(Brs1mHpa):
    _hpa_per_unit = HPA_PER_MMHG
