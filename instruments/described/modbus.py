"""A device read through Modbus RTU or TCP. Only functions 03 and 04 exist here, so nothing can be written.

pymodbus builds and checks the frames. They travel over the station's own link, which keeps them raw and
guards against late replies.
"""

import math
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from pymodbus.framer import FramerBase, FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU
from pymodbus.pdu.register_message import ReadHoldingRegistersRequest, ReadInputRegistersRequest

from instruments.described.channels import Channel
from instruments.drivers.base import Driver
from instruments.errors import N_, FrameError, InstrumentError
from instruments.link import Dialect
from instruments.roles import Reading

_LAYOUTS = {"int16": ">h", "uint16": ">H", "int32": ">i", "uint32": ">I", "float32": ">f"}
_REQUESTS = {3: ReadHoldingRegistersRequest, 4: ReadInputRegistersRequest}
_EXCEPTION = 0x80
#: More than the 3.5 characters of silence that RTU needs between frames, down to 1200 baud.
_GAP_S = 0.05


@dataclass(frozen=True)
class Register:
    channel: Channel
    #: As on the wire, counted from 0.
    address: int
    type: str
    #: The order on the wire of the value's bytes; `a` is the most significant.
    order: str = "abcd"
    scale: Fraction = Fraction(1)

    @property
    def count(self) -> int:
        return struct.calcsize(_LAYOUTS[self.type]) // 2

    def value(self, data: bytes, frame: bytes) -> float:
        ordered = bytes(byte for _, byte in sorted(zip(self.order, data, strict=False)))
        (number,) = struct.unpack(_LAYOUTS[self.type], ordered)
        if not math.isfinite(number):
            raise InstrumentError(N_("Register {address} holds no number"), address=self.address)
        return self.channel.convert(Fraction(number) * self.scale, frame)


@dataclass(frozen=True)
class _Replies:
    """Cuts out what begins as this device's reply. An adapter's echo and line noise do not."""

    tcp: bool
    device: int
    function: int
    byte_counts: frozenset[int]

    def take(self, buffer: bytearray) -> bytes | None:
        head = bytes([self.device, self.function])
        shapes = [(head + bytes([count]), 3 + count) for count in self.byte_counts]
        shapes.append((bytes([self.device, self.function | _EXCEPTION]), 3))
        if self.tcp:  # Two bytes of transaction, then the protocol and the length.
            skip, shapes = 2, [(struct.pack(">HH", 0, size) + start, 6 + size) for start, size in shapes]
        else:
            skip, shapes = 0, [(start, size + 2) for start, size in shapes]
        while buffer:
            sizes = [size for start, size in shapes if start.startswith(buffer[skip : skip + len(start)])]
            if not sizes:
                del buffer[0]
            elif len(buffer) < min(sizes):
                return None
            else:
                frame = bytes(buffer[: sizes[0]])
                del buffer[: len(frame)]
                return frame
        return None


def _blocks(registers: Sequence[Register]) -> list[range]:
    """Neighbours are read by one request. A gap is never read: a device may refuse it."""
    blocks: list[range] = []
    for register in sorted(registers, key=lambda each: each.address):
        start, stop = register.address, register.address + register.count
        if blocks and start <= blocks[-1].stop:
            last = blocks.pop()
            start, stop = last.start, max(stop, last.stop)
        blocks.append(range(start, stop))
    return blocks


def modbus_driver(tcp: bool, device: int, function: int, registers: Sequence[Register]) -> type[Driver]:
    framer: FramerBase = (FramerSocket if tcp else FramerRTU)(DecodePDU(is_server=False))
    blocks = _blocks(registers)

    def contents(block: range, transaction: int, frame: bytes) -> tuple[bytes, bytes] | None:
        used, _, answered, body = framer.decode(frame)
        if used != len(frame) or not body:
            raise FrameError(N_("The Modbus reply is damaged: {frame}"), frame=frame.hex(" "))
        if answered != transaction:
            return None
        if body[0] & _EXCEPTION:
            raise InstrumentError(
                N_("The device refused register {address} with Modbus exception {code}. Check the profile"),
                address=block.start,
                code=body[1],
            )
        if len(body) != 2 + 2 * len(block):
            raise FrameError(N_("The Modbus reply is damaged: {frame}"), frame=frame.hex(" "))
        return frame, body[2:]

    class Described(Driver):
        dialect = Dialect(
            framing=_Replies(tcp, device, function, frozenset(2 * len(block) for block in blocks)),
            text=False,
            gap_s=_GAP_S,
        )
        quantities = tuple(register.channel.key for register in registers)
        _transaction = 0

        def read(self) -> Reading:
            values, raw = {}, b""
            for block in blocks:
                number = self._transaction = self._transaction % 0xFFFF + 1 if tcp else 0
                request = _REQUESTS[function](
                    address=block.start, count=len(block), dev_id=device, transaction_id=number
                )
                frame, data = self._link.ask(framer.buildFrame(request), partial(contents, block, number))
                raw += frame
                for register in registers:
                    if register.address in block:
                        start = 2 * (register.address - block.start)
                        own = data[start : start + 2 * register.count]
                        values[register.channel.key] = register.value(own, frame)
            return Reading(values, raw)

    return Described
