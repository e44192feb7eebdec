"""One owner a port, across threads and processes.

A serial-to-Ethernet converter may accept two clients, and VISA resets a serial port before it finds it
locked. So a lock file is taken before the port is touched. The system frees that of a killed process.
"""

import hashlib
import os
import tempfile
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from instruments.diagnosis import PortBusyError
from instruments.transports.base import Transport


class OwnedTransport:
    def __init__(self, name: str, opener: Callable[[], Transport]) -> None:
        digest = hashlib.sha256(os.fsencode(name)).hexdigest()[:16]
        path = Path(tempfile.gettempdir(), "areolab-ports", f"{digest}.lock")
        with ExitStack() as held:
            # Where no lock file can be made, the port's own lock is all there is.
            with suppress(PermissionError, NotImplementedError):
                try:
                    held.enter_context(FileLock(path, blocking=False, thread_local=False))
                except Timeout:
                    raise PortBusyError(name) from None
            self._port = opener()
            held.callback(self._port.close)
            self._held = held.pop_all()

    def write(self, data: bytes) -> None:
        self._port.write(data)

    def read(self, timeout_s: float) -> bytes:
        return self._port.read(timeout_s)

    def close(self) -> None:
        self._held.close()
