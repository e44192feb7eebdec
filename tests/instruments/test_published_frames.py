"""Frames from manuals and captures through `areolab read`: each is read rightly, or refused.

A frame takes the place of a virtual device's answer to the same request, or else to the reading's first.
"""

import json
import re
from contextlib import closing
from pathlib import Path

import pytest

from instruments.clock import SteppedClock
from instruments.virtual.bench import DEVICES, DeviceServer, World
from instruments.virtual.devices.base import Device
from tests.instruments.parsers import Tampered, attach

FRAMES = Path(__file__).parents[3] / "shared" / "instruments" / "frames.json"
#: Where a protocol is not named as its drivers begin. Noise goes to every driver.
PREFIXES = {"sbi": "sartorius", "fluke-1522": "fluke-1502", "bad-link": "", "other-scale": ""}


def grams(mass_g, stable=True):
    return {"mass_g": mass_g, "stable": stable}


#: The frames that must be read, without their line endings.
READINGS = {
    "S S     100.00 g": grams(100),
    "S D     -0.125 kg": grams(-125, False),
    "S S    45.1234 g": grams(45.1234),
    "S D    62.4265 g": grams(62.4265, False),
    "+   123.56 g  ": grams(123.56),
    "+  123.5[6]g  ": grams(123.56),
    "N     +   123.56 g  ": grams(123.56),
    "N     +  123.5[6]g  ": grams(123.56),
    "+111.25507 mg ": grams(0.11125507),
    "N     +   0.0006    ": grams(0.0006, False),
    "ST,+011.5495  g": grams(11.5495),
    "ST,+011.5483  g": grams(11.5483),
    "ST,-000.0003  g": grams(-0.0003),
    "US,+000.0176  g": grams(0.0176, False),
    "SI ?       18.5 kg ": grams(18500, False),
    "     192.21 g": grams(192.21),
    "       0.01 g ?": grams(0.01, False),
    "     176.30 g ? 00:00:15": grams(176.3, False),
    "        0.00 g     ": grams(0),
    "       12.73 g    ?": grams(12.73, False),
    "+00123.4 G S": grams(123.4),
    "23.824746416666667": {"temperature_c": 23.824746416666667},
    "{S011010": {"temperature_c": 41.12},
    "t: 25.587 C": {"temperature_c": 25.587},
    "P= 1013.2 hPa T= 31.1 'C RH= 38.3 %RH": {
        "pressure_hpa": 1013.2,
        "temperature_c": 31.1,
        "humidity_pct": 38.3,
    },
    "P1= 1008.9 hPa P2= 1009.1 hPa P= 1009.0 hPa T= 23.9 'C RH= 34.5 %RH": {
        "pressure_hpa": 1009.0,
        "temperature_c": 23.9,
        "humidity_pct": 34.5,
    },
}
#: Frames that a driver may refuse, and what they mean if it does not.
MAY_BE_READ = {
    "pressure = 1013.02 hPa": {"pressure_hpa": 1013.02},
    "1.102689;19.999;20.000:8": {"density_kg_m3": 1102.689, "temperature_c": 19.999},
    "0.000892;0.000894;20.001;valid": {"density_kg_m3": 0.892, "temperature_c": 20.001},
}


def cases():
    if not FRAMES.exists():
        return [pytest.param("", {}, marks=pytest.mark.skip(reason="the collection of frames is not here"))]
    return [
        pytest.param(name, frame, id=f"{name}-{number}")
        for number, frame in enumerate(json.loads(FRAMES.read_text("utf-8")))
        for name in DEVICES
        if name.startswith(PREFIXES.get(frame["protocol"], frame["protocol"]))
    ]


def spelling(request):
    """Case, spaces and a bus address do not make it another request."""
    return re.sub(r"^:\S+|\s", "", request).upper()


def dialogue_of_a_reading(name):
    class Listening(Tampered):
        def write(self, data):
            requests.append(spelling(data.decode("latin-1")))
            super().write(data)

    requests = []
    reading = attach(name, Listening(name)).read()
    return requests, reading.values


class Substituted(Device):
    def __init__(self, device, request, reply):
        super().__init__(device.world)
        self.stream_period_s = device.stream_period_s
        self.device, self.request, self.reply = device, request, reply

    def receive(self, pending):
        request = spelling(pending.decode("latin-1"))
        own = self.device.receive(pending)
        return self.reply if request == self.request else own

    def streamed(self):
        return self.reply


@pytest.mark.parametrize(("name", "frame"), cases())
def test_read_rightly_or_refused(name, frame, areolab):
    requests, true_values = dialogue_of_a_reading(name)
    request, reply = spelling(frame["request"] or ""), frame["reply"] or ""
    in_its_place, line = request in requests, reply.rstrip("\r\n")
    if name == "termex" and reply.startswith(":ADDR"):  # The source gives neither address nor ending.
        reply = reply.replace("ADDR", "00000000") + "\r"
    device = DEVICES[name](World(SteppedClock(0), bath_c=15))
    substituted = Substituted(
        device, request if in_its_place else [*requests, ""][0], reply.encode("latin-1")
    )
    with closing(DeviceServer(substituted)) as server:
        resource = f"TCPIP::127.0.0.1::{server.port}::SOCKET"
        result = areolab("read", name, resource, "--json", "--timeout", 2 if line in READINGS else 0.05)
    if result.status:
        assert (result.status, result.out, line in READINGS) == (3, "", False), result.err
        assert result.err
        return
    number = re.fullmatch(r"(?::ADDR 0x00 )?(-?[0-9.]+)", line)
    if expected := (READINGS | MAY_BE_READ).get(line):
        assert result.json == pytest.approx({key: expected[key] for key in result.json}, rel=1e-12)
    elif number and not in_its_place:  # A bare number does not say which request it answers.
        assert result.json == {"temperature_c": float(number[1])}
    else:  # A status of good health, beside the device's own number.
        assert in_its_place
        assert len(requests) > 1
        assert result.json == true_values
