"""What the link needs of a port."""

from dataclasses import replace
from os.path import realpath
from typing import Protocol

from instruments.ports import PortSettings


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
