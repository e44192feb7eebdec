"""What goes wrong between a virtual device and its driver. Seeded, and off until asked for."""

import math
import random
import re
from collections import Counter, deque
from collections.abc import Callable
from enum import StrEnum

from instruments.virtual.world import World


class Fault(StrEnum):
    """What befalls one reply."""

    DROP = "drop"
    DELAY = "delay"
    #: The head comes in time and the tail late.
    STALL = "stall"
    #: The tail never comes.
    CUT = "cut"
    GARBAGE = "garbage"
    #: Seven bits with even parity, read as eight.
    PARITY = "parity"
    ECHO = "echo"
    #: One digit becomes another, and the frame stays well formed.
    FLIP = "flip"


class Wire:
    """The cable of one device. `now` is the bench's clock; delays pass in real time, as timeouts do."""

    def __init__(self, now: Callable[[], float]) -> None:
        #: Faults for the next replies, in order.
        self.planned: deque[Fault] = deque()
        #: The share of the other replies that meet a fault drawn by `dice`.
        self.rate = 0.0
        self.dice = random.Random(0)
        self.delay_s = 3.0
        self.injected: Counter[str] = Counter()
        #: Whether what the device says unasked, such as a banner, gets through.
        self.carries_banners = True
        self._now = now
        self._pulled_until = self._rewritten_until = -math.inf
        self._rewrite: Callable[[bytes], bytes] = bytes

    @property
    def is_pulled(self) -> bool:
        return self._now() < self._pulled_until

    def pull(self, seconds: float) -> None:
        """Take the cable out for this long; 0 puts it back."""
        self._pulled_until = self._now() + seconds

    def rewrite(self, seconds: float, change: Callable[[bytes], bytes]) -> None:
        self._rewrite, self._rewritten_until = change, self._now() + seconds

    def carry(self, request: bytes, reply: bytes) -> tuple[bytes, bytes]:
        """What arrives at once, and what arrives `delay_s` later."""
        if self._now() < self._rewritten_until:
            reply = self._rewrite(reply)
        if not reply or not (self.planned or self.dice.random() < self.rate):
            return reply, b""
        fault = self.planned.popleft() if self.planned else self.dice.choice(list(Fault))
        self.injected[fault] += 1
        cut = self.dice.randint(1, max(1, len(reply.rstrip()) - 1))
        noise = bytes(self.dice.randrange(128, 256) for _ in range(3))
        return {
            Fault.DROP: (b"", b""),
            Fault.DELAY: (b"", reply),
            Fault.STALL: (reply[:cut], reply[cut:]),
            Fault.CUT: (reply[:cut], b""),
            Fault.GARBAGE: (reply[:cut] + noise + reply[cut:], b""),
            Fault.PARITY: (bytes(byte | byte.bit_count() % 2 << 7 for byte in reply), b""),
            Fault.ECHO: (request + reply, b""),
            Fault.FLIP: (self._flipped(reply), b""),
        }[fault]

    def _flipped(self, reply: bytes) -> bytes:
        changed = bytearray(reply)
        if digits := [digit.start() for digit in re.finditer(rb"[0-9]", reply)]:
            place = self.dice.choice(digits)
            changed[place] = self.dice.choice([other for other in b"0123456789" if other != reply[place]])
        return bytes(changed)


def restart_balance_unannounced(world: World, wire: Wire) -> None:
    wire.carries_banners = False
    world.restart_balance()
    wire.carries_banners = True


def cut_bath_power(world: World, wire: Wire, seconds: float) -> None:
    """The bath comes back stopped, with another set point."""
    world.control_bath(25.0, False)
    wire.pull(seconds)


def raise_bath_alarm(world: World, wire: Wire, seconds: float) -> None:
    """A Julabo trips: it stops, reports the alarm for this long, and stays stopped until it is told."""

    def tripped(reply: bytes) -> bytes:
        world.control_bath(world.bath_control()[0], False)
        return re.sub(rb"0[23] REMOTE \w+", b"-01 LOW LEVEL ALARM", reply)

    tripped(b"")
    wire.rewrite(seconds, tripped)
