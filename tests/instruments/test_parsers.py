"""Every driver that has a virtual device, under fragments, truncations and noise."""

import random
import re

import pytest

from instruments.virtual.bench import DEVICES
from tests.instruments.parsers import CALLS, Tampered, attach, outcome

pytestmark = pytest.mark.parametrize("name", DEVICES)


def clean(name):
    port = Tampered(name)
    return attach(name, port).read().values, port.replies


def test_a_reply_in_fragments_reads_the_same(name):
    class Trickling(Tampered):
        def read(self, timeout_s):
            data, size = super().read(timeout_s), dice.randint(1, 4)
            self.incoming = data[size:]
            return data[:size]

    dice = random.Random(name)
    for _ in range(20):
        assert attach(name, Trickling(name)).read().values == clean(name)[0]


def test_a_reply_that_stops_short_is_no_other_number(name):
    values, replies = clean(name)
    for index, reply in enumerate(replies):
        for size in range(len(reply)):
            reading = outcome(name, "read", index, lambda reply, size=size: reply[:size])
            assert reading is None or reading.values == values, reply[:size]


def test_a_stray_byte_within_a_reply_gives_no_other_number(name):
    """A digit, a sign, a separator or a line ending could make another well-formed frame; these cannot."""
    values, replies = clean(name)
    for index, reply in enumerate(replies):
        for at in range(len(reply)):
            for stray in b"\x7f\x1b\xb0\xff_~":
                for lost in (0, 1):
                    damaged = reply[:at] + bytes([stray]) + reply[at + lost :]
                    reading = outcome(name, "read", index, lambda _, damaged=damaged: damaged)
                    assert reading is None or reading.values == values, damaged


def test_what_only_python_calls_a_number_is_refused(name):
    values, replies = clean(name)
    for index, reply in enumerate(replies):
        for number in re.finditer(rb"[0-9]+\.[0-9]+", reply):
            for word in (b"nan", b"inf", b"1e999", b"1_0", b"1.2.3", b"."):
                damaged = reply[: number.start()] + word.rjust(len(number[0])) + reply[number.end() :]
                reading = outcome(name, "read", index, lambda _, damaged=damaged: damaged)
                assert reading is None or reading.values.items() <= values.items(), damaged


def test_a_line_of_noise_is_no_number(name):
    values, replies = clean(name)
    dice = random.Random(name)
    for _ in range(200):
        noise = bytes(dice.choices(range(32, dice.choice([127, 256])), k=dice.randint(8, 300))) + b"\r\n"
        reading = outcome(name, "read", dice.randrange(len(replies)), lambda _, noise=noise: noise)
        assert reading is None or reading.values == values, noise


def test_no_call_crashes_on_a_damaged_reply(name):
    dice = random.Random(name)

    def damage(reply):
        at = dice.randrange(len(reply))
        noise = bytes(dice.choices(b"0123456789+-. ,;:eE\r\n\x00\xb2\xff", k=dice.randint(0, 6)))
        return reply[:at] + noise + reply[at + dice.randint(0, 6) :]

    for call in CALLS:
        for _ in range(100):
            outcome(name, call, dice.randrange(3), damage)  # Asserts that the numbers are finite.
