"""Choose a transport from the way a resource is written. Nothing is ever searched for."""

import re
import sys
from os.path import realpath

from instruments.ports import PortSettings
from instruments.transports.base import Transport

_VISA_SERIAL = re.compile(r"ASRL(.+?)(?:::INSTR)?", re.IGNORECASE)
_NETWORK = re.compile(r"(?:TCPIP\d*::|socket://)(.+?)::?(\d+)(?:::SOCKET)?", re.IGNORECASE)


def open_transport(resource: str, settings: PortSettings, timeout_s: float) -> Transport:
    from instruments.transports.ownership import OwnedTransport

    return OwnedTransport(port_name(resource), lambda: _open(resource, settings, timeout_s))


def port_name(resource: str) -> str:
    """One name for the ways of writing one port, such as `COM3` and `ASRL3::INSTR`."""
    name = serial_device(resource, PortSettings(dtr=True)) or resource
    if match := _NETWORK.fullmatch(name):
        return f"{match[1].lower().replace('localhost', '127.0.0.1')}:{match[2]}"
    return realpath(name) if name.startswith("/") else name.removeprefix("\\\\.\\").upper()


def _open(resource: str, settings: PortSettings, timeout_s: float) -> Transport:
    if resource.lower().startswith("hid:"):
        from instruments.transports.usb_hid import HidTransport

        return HidTransport(resource)
    device = serial_device(resource, settings)
    if device is None:
        from instruments.transports.visa import VisaTransport

        return VisaTransport(resource, settings, timeout_s)
    from instruments.transports.serial_port import SerialTransport

    return SerialTransport(device, settings, timeout_s)


def serial_device(resource: str, settings: PortSettings) -> str | None:
    """The name to give pyserial, or None if the resource is for VISA."""
    if match := _VISA_SERIAL.fullmatch(resource):
        if settings.dtr is None and settings.rts is None:
            return None
        board = match[1]  # pyvisa-py cannot set the modem lines.
        if not board.isdecimal():
            return board
        return f"COM{board}" if sys.platform == "win32" else f"/dev/ttyS{int(board) - 1}"
    return None if "::" in resource and "://" not in resource else resource
