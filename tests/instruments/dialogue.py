"""A port that plays a script, for testing drivers and the link without a device."""

from collections import deque
from contextlib import contextmanager

from instruments.catalog import DRIVERS
from instruments.link import Link


class ScriptedPort:
    """Each step is the request expected, then the chunks that answer it. An exception is raised when read."""

    def __init__(self, *steps):
        self.steps = deque(steps)
        self.incoming = deque()
        self.opened = 0

    def open(self):
        self.opened += 1
        return self

    def write(self, data):
        # SystemExit is no Exception, so the link cannot take a broken script for a lost port.
        if not self.steps or self.steps[0][0] != data:
            raise SystemExit(f"sent {data!r}; the script has {list(self.steps)}")
        self.incoming.extend(self.steps.popleft()[1:])

    def read(self, timeout_s):
        chunk = self.incoming.popleft() if self.incoming else b""
        if isinstance(chunk, Exception):
            raise chunk
        return chunk

    def close(self):
        self.incoming.clear()


def attach(name, port, **options):
    driver = DRIVERS[name].driver
    return driver(Link("COM3", port.open, driver.dialect, timeout_s=0.05, **options))


@contextmanager
def dialogue(name, *steps, **options):
    port = ScriptedPort(*steps)
    yield attach(name, port, **options)
    assert not port.steps, "the driver left requests unsent"
