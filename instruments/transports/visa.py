"""Ports through VISA: a vendor's library if one is installed, otherwise pyvisa-py."""

import functools
import math
import select
import socket
import threading
from typing import Any

import pyvisa
import serial
from pyvisa.constants import ControlFlow, Parity, SerialTermination, StatusCode, StopBits
from pyvisa.resources import SerialInstrument

from instruments.ports import PortSettings, supported_settings

_FLOW = {"none": ControlFlow.none, "rtscts": ControlFlow.rts_cts, "xonxoff": ControlFlow.xon_xoff}
_manager_lock = threading.Lock()


@functools.cache
def _manager() -> pyvisa.ResourceManager:
    return pyvisa.ResourceManager()


class VisaTransport:
    """VISA drops the bytes of a read that times out, so ask only for those that have come, or for one."""

    def __init__(self, resource: str, settings: PortSettings, timeout_s: float) -> None:
        with _manager_lock:
            manager = _manager()
        self._write_timeout_s = timeout_s
        self._timeout_s: float | None = None
        self._socket: socket.socket | None = None
        self._resource: Any = manager.open_resource(resource, open_timeout=math.ceil(timeout_s * 1000))
        try:
            self._configure(settings)
        except BaseException:
            self._resource.close()
            raise

    def _configure(self, settings: PortSettings) -> None:
        resource = self._resource
        # pyvisa-py cannot poll a socket, see it close or lock a port through VISA, so ask what it wraps.
        session = getattr(resource.visalib, "sessions", {}).get(resource.session)
        wrapped = getattr(session, "interface", None)
        if isinstance(wrapped, socket.socket):
            wrapped.getpeername()  # Opening "succeeds" even when the connection was refused.
            wrapped.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._socket = wrapped
        elif isinstance(wrapped, serial.SerialBase):
            wrapped.exclusive = True
            settings = supported_settings(wrapped.port or "", settings)
        if isinstance(resource, SerialInstrument):
            resource.baud_rate = settings.baud
            resource.data_bits = settings.bits
            resource.parity = {"N": Parity.none, "E": Parity.even, "O": Parity.odd}[settings.parity]
            resource.stop_bits = {1: StopBits.one, 2: StopBits.two}[settings.stop_bits]
            resource.flow_control = _FLOW[settings.flow]
            resource.end_input = SerialTermination.none

    def write(self, data: bytes) -> None:
        self._set_timeout(self._write_timeout_s)
        if self._resource.write_raw(data) != len(data):
            raise TimeoutError("write timeout")

    def read(self, timeout_s: float) -> bytes:
        if self._socket:
            if not select.select([self._socket], [], [], timeout_s)[0]:
                return b""
            if data := self._socket.recv(4096):
                return data
            raise ConnectionResetError("socket disconnected")
        waiting = 0
        if isinstance(self._resource, SerialInstrument):
            waiting = self._resource.bytes_in_buffer
            if not waiting and not timeout_s:
                return b""
        self._set_timeout(self._write_timeout_s if waiting else timeout_s)
        try:
            return bytes(self._resource.read_bytes(waiting or 1))
        except pyvisa.VisaIOError as error:
            if error.error_code == StatusCode.error_timeout and not waiting:
                return b""
            raise

    def close(self) -> None:
        self._resource.close()

    def _set_timeout(self, timeout_s: float) -> None:
        if timeout_s != self._timeout_s:
            self._resource.timeout = math.ceil(timeout_s * 1000)
            self._timeout_s = timeout_s
