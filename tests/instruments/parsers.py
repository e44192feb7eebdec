"""Put any bytes in the place of one reply of a virtual device, with no port and no waiting.

To fuzz every driver: `pip install atheris`, then `python -m tests.instruments.parsers -max_total_time=60`.
"""

import math
import sys
from contextlib import suppress

from instruments.clock import SteppedClock
from instruments.errors import InstrumentError
from instruments.link import Link
from instruments.virtual.world import World

CALLS = {"read": (), "identify": (), "tare": (), "stored_tare_g": (), "regulate": (20,), "stop": ()}


class Tampered:
    """A port to a virtual device, whose reply number `index` passes through `change`."""

    def __init__(self, name, index=-1, change=None):
        from instruments.virtual.bench import DEVICES

        self.device = DEVICES[name](World(SteppedClock(0), bath_c=15))
        self.index, self.change = index, change
        self.replies, self.incoming = [], b""

    def write(self, data):
        self._send(self.device.receive(bytearray(data)))

    def _send(self, reply):
        if reply:
            self.incoming += self.change(reply) if len(self.replies) == self.index else reply
            self.replies.append(reply)

    def read(self, timeout_s):
        if timeout_s and not self.incoming:
            self._send(self.device.streamed())
            if not self.incoming:  # Nothing more can come, so spare the wait.
                raise TimeoutError
        data, self.incoming = self.incoming, b""
        return data

    def close(self):
        pass


def attach(name, port):
    from instruments.catalog import DRIVERS

    driver = DRIVERS[name].driver
    return driver(Link("COM3", lambda: port, driver.dialect, timeout_s=1))


def outcome(name, call, index, change):
    """What the call returns, or None if it refuses. Any other exception is a crash."""
    driver = attach(name, Tampered(name, index, change))
    with suppress(InstrumentError):
        result = getattr(driver, call)(*CALLS[call]) if hasattr(driver, call) else None
        assert all(map(math.isfinite, getattr(result, "values", {}).values())), result
        return result
    return None


def fuzz():
    import atheris

    with atheris.instrument_imports(include=["instruments.drivers"]):
        from instruments.virtual.bench import DEVICES

    def one(data):
        if len(data) > 4:
            name, call = list(DEVICES)[data[0] % len(DEVICES)], list(CALLS)[data[1] % len(CALLS)]
            at, size = data[3] % 64, data[4] % 64
            outcome(name, call, data[2] % 4, lambda reply: reply[:at] + data[5:] + reply[at + size :])

    atheris.Setup(sys.argv, one)
    atheris.Fuzz()


if __name__ == "__main__":
    fuzz()
