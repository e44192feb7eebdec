"""Vaisala PTU300. Reads any output format that labels P, T and RH and gives their units."""

import re
from collections.abc import Callable, Mapping
from functools import partial

from instruments.drivers.base import HPA_PER_MMHG, NUMBER, Driver
from instruments.errors import N_, FrameError, InstrumentError, NoReplyError
from instruments.framing import Lines, malformed, shown, text_of
from instruments.link import Dialect
from instruments.roles import Identity, Reading

_FIELD = re.compile(rf"([A-Za-z]\w*) *= *({NUMBER}|\*[*.]*)(?: *([A-Za-z'%][\w'%/]*))?(?:[ \t]+|$)", re.ASCII)
#: Label on the wire: the reading's key, and the conversion from each unit.
_QUANTITIES: Mapping[str, tuple[str, Mapping[str, Callable[[float], float]]]] = {
    "T": ("temperature_c", {"'C": float, "'F": lambda value: (value - 32) / 1.8}),
    "P": (
        "pressure_hpa",
        {
            "hPa": float,
            "mbar": float,
            "Pa": lambda value: value / 100,
            "kPa": lambda value: value * 10,
            "mmHg": lambda value: value * HPA_PER_MMHG,
            "inHg": lambda value: value * 25.4 * HPA_PER_MMHG,
        },
    ),
    "RH": ("humidity_pct", {"%RH": float}),
}


class VaisalaPtu300(Driver):
    dialect = Dialect(framing=Lines(prompt=b">"))
    #: The listing of `?` ends with this module.
    _last_module = 2

    def read(self) -> Reading:
        return self._link.ask(b"SEND\r", partial(_measurement, self.quantities))

    def identify(self) -> Identity:
        found: dict[str, str] = {}

        def collect(frame: bytes) -> bool | None:
            text = text_of(frame).strip()
            if match := re.fullmatch(r"(PT[UB]\w+) */ *\S+", text):
                found["model"] = match[1]
            elif match := re.fullmatch(r"Serial number *: *([!-~]+)", text):
                found["serial"] = match[1]
            return True if text.lower().startswith(f"module {self._last_module}") else None

        try:
            self._link.ask(b"?\r", collect)
        except NoReplyError:  # The listing has no documented last line.
            if not found:
                raise
        return Identity(**found)


def _fields(frame: bytes) -> dict[str, tuple[str, str | None]]:
    """Value and unit by label. The whole line must be such fields, each label once."""
    text = text_of(frame).strip(" \t")
    fields: dict[str, tuple[str, str | None]] = {}
    position = 0
    while position < len(text):
        match = _FIELD.match(text, position)
        if not match or match[1] in fields:
            raise malformed(frame)
        fields[match[1]] = match[2], match[3]
        position = match.end()
    return fields


def _measurement(only: tuple[str, ...], frame: bytes) -> Reading:
    fields = _fields(frame)
    if "pressure" in fields:  # The label in the PTB330 manual's example of FORM.
        fields.setdefault("P", fields["pressure"])
    values = {}
    for label, (key, conversions) in _QUANTITIES.items():
        if only and key not in only:
            continue
        value, unit = fields.get(label, ("", None))
        if value.startswith("*"):
            raise InstrumentError(
                N_("The instrument cannot measure {quantity}: “{frame}”"), quantity=label, frame=shown(frame)
            )
        if unit is None or unit not in conversions:
            raise FrameError(
                N_("The reply “{frame}” has no {quantity} in a known unit. Check the output format (FORM)"),
                quantity=label,
                frame=shown(frame),
            )
        values[key] = conversions[unit](float(value))
    return Reading(values, frame)
