"""USB HID devices that exchange lines of text, through hidapi: `hid:MAKER` or `hid:MAKER:SERIAL`."""

import importlib
import math
from typing import Any

from instruments.errors import N_, LinkError

_LONGEST_REPORT = 1024
#: hidapi takes the first byte as the report's number, and does not send a 0.
_UNNUMBERED = b"\0"


class HidTransport:
    def __init__(self, resource: str) -> None:
        maker, _, serial = resource.partition(":")[2].partition(":")
        try:
            hid: Any = importlib.import_module("hid")
        except ImportError:
            raise LinkError(N_("USB HID needs the hidapi package: pip install areolab[hid]")) from None
        # The path changes whenever the device comes back to the bus, so it is looked up at each opening.
        paths = {
            found["path"]
            for found in hid.enumerate()
            if maker
            and (found["manufacturer_string"] or "").casefold() == maker.casefold()
            and serial in ("", found["serial_number"])
        }
        if not paths:
            raise LinkError(N_("No USB device {resource} is connected"), resource=resource)
        if len(paths) > 1:
            raise LinkError(
                N_("Several USB devices match {resource}. Add a colon and the serial number"),
                resource=resource,
            )
        self._device = hid.device()
        self._device.open_path(paths.pop())
        self._device.set_nonblocking(True)

    def write(self, data: bytes) -> None:
        if self._device.write(_UNNUMBERED + data) < 0:
            raise OSError(self._device.error())

    def read(self, timeout_s: float) -> bytes:
        """A report up to its first NUL. The rest is padding, and may hold the tail of an older reply."""
        text, end, _ = bytes(self._device.read(_LONGEST_REPORT, math.ceil(timeout_s * 1000))).partition(b"\0")
        return text + end

    def close(self) -> None:
        self._device.close()
