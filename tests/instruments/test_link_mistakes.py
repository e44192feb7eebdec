"""Slow ports, echoes, wrong parity and stray replies, on the drivers where each is least expected."""

from types import SimpleNamespace

import pytest

from instruments import link
from instruments.errors import FrameError, InstrumentError, LinkError
from methods.conditions import PRESSURE
from methods.hydrometers.verdict import HYDROSTATIC
from tests.instruments.dialogue import ScriptedPort, attach, dialogue

LIVE = b"getrawdata\r", b"0.998203;20.000;20.000;NaN\r"
LT300 = b"d\r", b"1077.94  20.00\r"


@pytest.fixture
def clock(monkeypatch):
    """The link's time, which moves by 1 ms at each look."""
    state = SimpleNamespace(now=0.0)

    def monotonic():
        state.now += 0.001
        return state.now

    monkeypatch.setattr(link, "time", SimpleNamespace(monotonic=monotonic))
    return state


def slow_to_open(port, clock, waiting):
    def open_():
        clock.now += 10
        port.incoming.extend(waiting)
        return port

    port.open = open_
    return port


@pytest.mark.parametrize("waiting", [(), (b"\r\n",)])
def test_a_port_that_opens_slowly_is_not_flooded(clock, waiting):
    thermometer = attach("lt-300", slow_to_open(ScriptedPort(LT300), clock, waiting))
    assert thermometer.read().values == {"temperature_c": 20.0}


def test_silence_is_counted_from_the_reopening(clock):
    port = ScriptedPort((LT300[0], OSError("unplugged")), LT300)
    late = []
    thermometer = attach("lt-300", slow_to_open(port, clock, late))
    with pytest.raises(LinkError):
        thermometer.read()
    late.extend([b""] * 5 + [b"1097.35  25.00\r"])
    assert thermometer.read().values == {"temperature_c": 20.0}


def test_the_density_meter_skips_an_echo():
    with dialogue("anton-paar-dma", (LIVE[0], *LIVE)) as meter:
        assert meter.read().values == {"density_kg_m3": 998.203, "temperature_c": 20.0}


def test_noise_ahead_of_an_answer_does_not_confirm_the_next_start():
    start, started = b"start\r", b"measurement started\r"
    marker = b"finished\r", started, b"Measurement finished\r"
    with dialogue("anton-paar-dma", (start, b"~\r"), marker, (start, b"heating\r")) as meter:
        for words in ("~", "heating"):
            with pytest.raises(InstrumentError, match=words):
                meter.start()


@pytest.mark.parametrize(("setting", "odd"), [("7E1", 0), ("7O1", 1)])
@pytest.mark.parametrize(
    ("name", "request_", "reply"),
    [("anton-paar-dma", *LIVE), ("ivtm-7", b"$FFFFRR00000808\r", b"!0001RR0000A04100004842\r")],
)
def test_wrong_parity_is_named_where_high_bytes_are_allowed(name, request_, reply, setting, odd):
    received = bytes(byte | 0x80 * ((byte.bit_count() + odd) % 2) for byte in reply)
    with dialogue(name, (request_, received)) as device, pytest.raises(FrameError, match=setting):
        device.read()


@pytest.mark.parametrize(
    ("name", "request_", "reply"),
    [
        ("sartorius-sbi", b"\x1bP\r\n", b"  31801165    \r\n"),
        ("termex", b":00000000 DAT.T.1 RD\r", b":00000000 0x00 1\r"),
    ],
)
def test_a_serial_number_or_a_state_is_no_reading(name, request_, reply):
    with dialogue(name, (request_, reply)) as device, pytest.raises(FrameError):
        device.read()


@pytest.mark.parametrize(("name", "shown"), [("brs-1m-hpa", 750), ("brs-1m-hpa", 795), ("brs-1m-mmhg", 840)])
def test_a_barometer_in_the_other_unit_breaks_the_conditions_of_a_weighing(name, shown):
    """Clause 3.1.1 allows 840 to 1060 hPa, which is 630 to 795 mmHg: the two ranges do not overlap."""
    port = ScriptedPort()
    port.incoming.extend([b"", (b"\xaa" + bytes(map(int, f"{shown:04}00"))) * 2])
    pressure = attach(name, port).read().values[PRESSURE]
    assert [finding.clause for finding in HYDROSTATIC.outside({PRESSURE: (pressure, pressure)})] == ["3.1.1"]
