"""Termex ЛТ-300 thermometer. The layout is known from other programs, not from a manual or a capture."""

import re

from instruments.drivers.base import Driver, out_of_range
from instruments.framing import malformed, text_of
from instruments.link import Dialect
from instruments.roles import Reading

_LINE = re.compile(r" *[0-9]+\.[0-9]+ +([-+]?[0-9]+\.[0-9]+)")
_LINE_LENGTH = 14
_LOWEST_C, _HIGHEST_C = -50, 300


class Lt300(Driver):
    dialect = Dialect(gap_s=0.1)

    def read(self) -> Reading:
        return self._link.ask(b"d\r", _temperature)


def _temperature(frame: bytes) -> Reading:
    text = text_of(frame)
    match = _LINE.fullmatch(text)
    if not match or len(text) != _LINE_LENGTH:
        raise malformed(frame)
    temperature_c = float(match[1])
    if not _LOWEST_C <= temperature_c <= _HIGHEST_C:
        raise out_of_range(frame)
    return Reading({"temperature_c": temperature_c}, frame)
