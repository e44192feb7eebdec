"""What all virtual devices share."""

from collections.abc import Callable

from instruments.virtual.world import World


class Device:
    """Answers commands that end in CR. A device with other framing overrides `receive`."""

    #: In real time, for a device that sends `streamed` unasked.
    stream_period_s: float | None = None

    def __init__(self, world: World) -> None:
        self.world = world
        #: Sends bytes that nobody asked for. Whoever serves the device replaces it.
        self.announce: Callable[[bytes], None] = lambda data: None

    def receive(self, pending: bytearray) -> bytes:
        """Consume the whole commands in `pending`, and return what goes back on the wire."""
        *commands, rest = pending.split(b"\r")
        pending[:] = rest[-256:]
        return "".join(self.answer(line.decode("latin-1").strip()) for line in commands).encode("latin-1")

    def answer(self, command: str) -> str:
        raise NotImplementedError

    def streamed(self) -> bytes:
        return b""
