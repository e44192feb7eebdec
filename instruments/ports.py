"""What the link needs of a port, and a serial port's settings in their written form: `4800 7E1 rtscts`."""

import re
from dataclasses import dataclass, replace
from os.path import realpath
from typing import Protocol, Self

from instruments.errors import N_, SettingError

_WRITTEN = re.compile(
    r"(\d{1,7}) ([5-8])([neo])([12])(?: (rtscts|xonxoff))?(?: dtr=(on|off))?(?: rts=(on|off))?", re.ASCII
)
_LEVELS = {"on": True, "off": False, None: None}


@dataclass(frozen=True)
class PortSettings:
    baud: int = 9600
    bits: int = 8
    #: N, E or O.
    parity: str = "N"
    stop_bits: int = 1
    #: none, rtscts or xonxoff.
    flow: str = "none"
    #: Levels to hold the modem lines at; None leaves a line alone.
    dtr: bool | None = None
    rts: bool | None = None

    def __post_init__(self) -> None:
        handshake_owns_rts = self.flow == "rtscts" and self.rts is not None
        if self.baud <= 0 or handshake_owns_rts or not _WRITTEN.fullmatch(str(self).lower()):
            raise _refusal(str(self))

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read what `str` writes, such as `9600 8N1 rtscts` or `4800 8N1 dtr=on rts=off`."""
        match = _WRITTEN.fullmatch(" ".join(text.lower().split()))
        if not match:
            raise _refusal(text)
        baud, bits, parity, stop_bits, flow, dtr, rts = match.groups()
        return cls(
            int(baud), int(bits), parity.upper(), int(stop_bits), flow or "none", _LEVELS[dtr], _LEVELS[rts]
        )

    def __str__(self) -> str:
        words = [str(self.baud), f"{self.bits}{self.parity}{self.stop_bits}"]
        if self.flow != "none":
            words.append(self.flow)
        for line, level in (("dtr", self.dtr), ("rts", self.rts)):
            if level is not None:
                words.append(f"{line}={'on' if level else 'off'}")
        return " ".join(words)


def _refusal(text: str) -> SettingError:
    return SettingError(
        N_(
            "Port settings “{text}” are not valid. "
            "Examples: 9600 8N1; 4800 7E1 rtscts; 4800 8N1 dtr=on rts=off"
        ),
        text=text,
    )


class Transport(Protocol):
    """An open port. Its faults may be any exception: the link turns each into a `LinkError`."""

    def write(self, data: bytes) -> None: ...

    def read(self, timeout_s: float) -> bytes:
        """What has arrived, as soon as anything has; empty after `timeout_s`. Never drops a byte."""

    def close(self) -> None: ...


def supported_settings(device: str, settings: PortSettings) -> PortSettings:
    """A pseudo-terminal has no wire, and refuses any character format but 8 bits without parity."""
    if device.startswith("/") and realpath(device).startswith(("/dev/pts/", "/dev/ttys")):
        return replace(settings, bits=8, parity="N")
    return settings
