"""Ports through pyserial: `COM3`, `/dev/ttyUSB0`, `socket://host:port`."""

import select
import socket
from typing import Any

import serial

from instruments.ports import PortSettings, supported_settings


class SerialTransport:
    def __init__(self, device: str, settings: PortSettings, timeout_s: float) -> None:
        settings = supported_settings(device, settings)
        port: Any = serial.serial_for_url(
            device,
            baudrate=settings.baud,
            bytesize=settings.bits,
            parity=settings.parity,
            stopbits=settings.stop_bits,
            rtscts=settings.flow == "rtscts",
            xonxoff=settings.flow == "xonxoff",
            timeout=0,
            write_timeout=timeout_s,
            exclusive=True,
            do_not_open=True,
        )
        self._port = port
        # Set before opening, so that a device powered by these lines never sees the wrong level.
        if settings.dtr is not None:
            self._port.dtr = settings.dtr
        if settings.rts is not None:
            self._port.rts = settings.rts
        self._port.open()
        self._socket: socket.socket | None = None
        if device.lower().startswith("socket://"):
            self._socket = port._socket
            port._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def write(self, data: bytes) -> None:
        self._port.write(data)

    def read(self, timeout_s: float) -> bytes:
        if self._socket:  # Its `in_waiting` is only ever 0 or 1.
            ready, _, _ = select.select([self._socket], [], [], timeout_s)
            return bytes(self._port.read(4096)) if ready else b""
        waiting = self._port.in_waiting
        if not waiting and not timeout_s:
            return b""
        if not waiting and self._port.timeout != timeout_s:  # Each change reconfigures the port.
            self._port.timeout = timeout_s
        return bytes(self._port.read(waiting or 1))

    def close(self) -> None:
        if self._socket:  # pyserial's own close sleeps for 0.3 s.
            self._port.is_open = False
            self._socket.close()
        self._port.close()
