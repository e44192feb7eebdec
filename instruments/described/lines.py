"""A device that answers a request with a line of text, read by a pattern such as `T={temperature} C`.

A pattern is not a regular expression. Each of its parts takes all that it can and gives nothing back, so
matching takes time in proportion to the line, whatever the lab has written.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from instruments.described.channels import Channel
from instruments.drivers.base import Driver
from instruments.errors import N_, FrameError, SettingError
from instruments.framing import shown, text_of
from instruments.link import Dialect
from instruments.roles import Reading

_PARTS = re.compile(r"\{\{|\}\}|\{[^{}]*\}|[ \t]+|.", re.DOTALL)
_GAP_S = 0.1


def compile_pattern(pattern: str, decimals: Mapping[str, int | None], decimal_sign: str) -> re.Pattern[str]:
    """`decimals` has the names that must be read, each with its count of decimal places if that is fixed."""
    parts = _PARTS.findall(pattern.strip(" \t"))
    fields = [*decimals, *(f"{name}_unit" for name in decimals)]
    pieces, seen = [], set()
    for part, following in zip(parts, [*parts[1:], ""], strict=False):
        if not _is_field(part):
            if part in "{}":
                raise SettingError(N_("has a brace with no pair; write it twice if the device sends it"))
            pieces.append(r"[ \t]++" if part[0] in " \t" else re.escape(part[0]))
            continue
        name = part[1:-1].strip().lower()
        if name not in (*fields, "number", "word"):
            known = ", ".join(f"{{{each}}}" for each in (*fields, "number", "word"))
            raise SettingError(N_("“{value}” is not one of: {choices}"), value=part[:40], choices=known)
        if name in fields and name in seen:
            raise SettingError(N_("has {field} twice"), field=part)
        seen.add(name)
        numeric = name in (*decimals, "number")
        unit_follows = numeric and following.rstrip("} ").lower().endswith("_unit")
        if _is_field(following) and not unit_follows:
            raise SettingError(N_("needs a space or a sign after {field}, to show where it ends"), field=part)
        if numeric:
            piece = _number(decimal_sign, decimals.get(name))
        else:
            piece = rf"[^ \t{re.escape(following[:1])}]++"
        pieces.append(f"(?P<{name}>{piece})" if name in fields else piece)
    if missing := [name for name in decimals if name not in seen]:
        raise SettingError(N_("does not say where {field} is"), field=f"{{{missing[0]}}}")
    return re.compile("".join(pieces))


def _is_field(part: str) -> bool:
    return len(part) > 1 and part[0] == "{" and part[-1] == "}"


def _number(sign: str, decimals: int | None) -> str:
    point = re.escape(sign)
    if decimals is None:
        fraction = f"(?:{point}[0-9]++)?+"
    else:
        fraction = f"{point}[0-9]{{{decimals}}}" if decimals else ""
    return f"(?> *+[-+]?+ *+[0-9]{{1,20}}+{fraction}(?![0-9])(?:[eE][-+]?[0-9]{{1,2}}(?![0-9]))?+)"


@dataclass(frozen=True)
class LineProtocol:
    #: With its ending; empty for a device that sends by itself.
    request: bytes
    pattern: re.Pattern[str]
    #: By the name that each has in the pattern.
    channels: Mapping[str, Channel]
    encoding: str = "ascii"
    skip_other_lines: bool = False

    def parse(self, frame: bytes) -> Reading | None:
        try:
            match = self.pattern.fullmatch(
                text_of(frame).encode("latin-1").decode(self.encoding).strip(" \t")
            )
        except UnicodeDecodeError:
            match = None
        if match is None:
            if self.skip_other_lines:
                return None
            raise FrameError(
                N_("The reply “{frame}” does not match the profile's pattern"), frame=shown(frame)
            )
        found = match.groupdict()
        values = {
            channel.key: channel.convert(
                Fraction(found[name].replace(" ", "").replace(",", ".")), frame, found.get(f"{name}_unit")
            )
            for name, channel in self.channels.items()
        }
        return Reading(values, frame)


def line_driver(protocol: LineProtocol) -> type[Driver]:
    class Described(Driver):
        dialect = Dialect(text=protocol.encoding == "ascii", gap_s=_GAP_S)
        quantities = tuple(channel.key for channel in protocol.channels.values())
        _joined = False

        def read(self) -> Reading:
            if not protocol.request and not self._joined:
                # The port may open in the middle of a line, whose tail could pass for a whole one.
                self._link.ask(b"", bytes)
            self._joined = False
            reading = self._link.ask(protocol.request, protocol.parse)
            self._joined = True
            return reading

        def close(self) -> None:
            self._joined = False
            super().close()

    return Described
