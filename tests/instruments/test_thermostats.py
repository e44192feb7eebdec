"""Huber, LAUDA and Termex against scripted dialogues. Huber's numbers are its manual's examples."""

import sys
from types import SimpleNamespace

import pytest

from instruments.catalog import connect
from instruments.errors import (
    FrameError,
    InstrumentError,
    LinkError,
    NoReplyError,
    RestartedError,
    SwitchedOffError,
)
from instruments.roles import Identity
from tests.instruments.dialogue import dialogue


def huber(request, reply):
    return f"{{M{request}\r\n".encode(), f"{{S{reply}\r\n".encode()


def lauda(request, reply):
    return f"{request}\r\n".encode(), f"{reply}\r\n".encode()


def termex(request, reply, ending="\r"):
    return f":00000000 {request}\r".encode(), f":170053-M {reply}{ending}".encode()


HUBER_FINE, LAUDA_FINE = huber("0A****", "0A4011"), lauda("STATUS", "0")
TERMEX_FINE, TERMEX_ON = termex("ALM.STATUS RD", "0x00 000000"), termex("RUN RD", "0x00 1")
HUBER_BATH, LAUDA_BATH = huber("01****", "011010"), lauda("IN_PV_00", "020.00")
TERMEX_BATH = termex("DAT.T.1 RD", "0x00 20.01")
REGULATE = {
    "huber-pb": [huber("00F6F5", "00F6F5"), huber("140001", "140001"), huber("0A****", "0A0011")],
    "lauda": [
        *(lauda("OUT_SP_00_-23.15", "OK"), lauda("IN_SP_00", "-023.15"), lauda("START", "OK")),
        *(LAUDA_FINE, lauda("IN_MODE_02", "0")),
    ],
    "termex": [
        *(termex("RUN RD", "0x00 0"), termex("RUN WR 1", "0x00"), termex("RUN RD", "0x06"), TERMEX_ON),
        *(termex("SET.VAL WR -23.15", "0x00"), termex("SET.VAL RD", "0x00 -23.15"), TERMEX_FINE),
    ],
}


@pytest.mark.parametrize(
    ("name", "script", "expected"),
    [
        ("huber-pb", [HUBER_BATH, HUBER_FINE], 41.12),
        ("huber-pb", [huber("01****", "01FFCC"), HUBER_FINE], -0.52),
        ("huber-pb", [huber("01****", "019C40"), HUBER_FINE], 400),
        ("lauda", [lauda("IN_PV_00", "-005.25"), LAUDA_FINE], -5.25),
        *(
            ("termex", [termex("DAT.T.1 RD", "0x00 60", end), TERMEX_FINE], 60)
            for end in ("\r\n", "\n", "\0\0")
        ),
    ],
)
def test_temperature(name, script, expected):
    with dialogue(name, *script) as bath:
        assert bath.read().values == {"temperature_c": expected}


@pytest.mark.parametrize(
    ("name", "script", "cause"),
    [
        ("huber-pb", [huber("01****", "017FFF")], "refused"),
        ("huber-pb", [huber("01****", "01C504")], "no sensor"),
        ("huber-pb", [huber("01****", "0007D0")], "not a valid"),
        ("huber-pb", [huber("01****", "0100004E20")], "not a valid"),
        ("huber-pb", [HUBER_BATH, huber("0A****", "0A4100"), huber("05****", "05FFF0")], "alarm: “-16”"),
        ("huber-pb", [HUBER_BATH, huber("0A****", "0A4211"), huber("06****", "060007")], "alarm: “7”"),
        ("lauda", [lauda("IN_PV_00", "ERR_3")], "refused"),
        ("lauda", [lauda("IN_PV_00", "-1")], "not a valid"),
        ("lauda", [lauda("IN_PV_00", "A015_020.00")], "not a valid"),
        ("lauda", [LAUDA_BATH, lauda("STATUS", "-1"), lauda("STAT", "0100100")], "alarm.*0100100"),
        ("termex", [termex("DAT.T.1 RD", "0x03")], "refused"),
        ("termex", [termex("DAT.T.1 RD", "0x00")], "not a valid"),
        ("termex", [termex("DAT.T.1 RD", "0x00 000000")], "not a valid"),
        ("termex", [termex("DAT.T.1 RD", "0x00 170053")], "not a valid"),
        ("termex", [TERMEX_BATH, termex("ALM.STATUS RD", "0x00 000010")], "alarm"),
    ],
)
def test_no_temperature(name, script, cause):
    with dialogue(name, *script) as bath, pytest.raises(InstrumentError, match=cause):
        bath.read()


@pytest.mark.parametrize(
    ("name", "later"),
    [
        ("huber-pb", [HUBER_BATH, huber("0A****", "0A4000")]),
        ("huber-pb", [HUBER_BATH, huber("0A****", "0A0011")]),
        ("lauda", [LAUDA_BATH, LAUDA_FINE, lauda("IN_MODE_02", "1")]),
        ("termex", [termex("DAT.T.1 RD", "0x06")]),
        ("termex", [TERMEX_BATH, TERMEX_FINE, termex("RUN RD", "0x00 0")]),
    ],
)
def test_set_point_is_read_back_and_a_later_stop_or_restart_is_noticed(name, later):
    with dialogue(name, *REGULATE[name], *later) as bath:
        assert bath.regulate(-23.15).values == {"set_point_c": -23.15}
        with pytest.raises(RestartedError):
            bath.read()


@pytest.mark.parametrize(
    ("name", "kept", "rest", "cause"),
    [
        ("huber-pb", 0, [huber("00F6F5", "00F830")], "set to -23.15"),
        ("huber-pb", 1, [huber("140001", "140000"), HUBER_FINE], "did not start"),
        ("lauda", 0, [lauda("OUT_SP_00_-23.15", "ERR_6")], "refused"),
        ("lauda", 1, [lauda("IN_SP_00", "-020.00")], "set to -23.15"),
        ("lauda", 4, [lauda("IN_MODE_02", "1")], "did not start"),
        (
            "termex",
            4,
            [termex("SET.VAL WR -23.15", "0x05"), termex("RUN WR 0", "0x00"), termex("RUN RD", "0x00 0")],
            "refused",
        ),
        ("termex", 2, [termex("RUN RD", "0x00 0")] * 30, "did not start"),
    ],
)
def test_bath_that_does_not_obey(name, kept, rest, cause):
    with dialogue(name, *REGULATE[name][:kept], *rest) as bath, pytest.raises(InstrumentError, match=cause):
        bath.regulate(-23.15)


@pytest.mark.parametrize("name", REGULATE)
@pytest.mark.parametrize("value", [float("nan"), float("inf"), -300, 1e9])
def test_an_impossible_set_point_is_never_sent(name, value):
    with dialogue(name) as bath, pytest.raises(InstrumentError, match="not a temperature"):
        bath.regulate(value)


def test_a_set_point_never_wraps_round_in_hubers_16_bits():
    with dialogue("huber-pb") as bath, pytest.raises(InstrumentError, match="not a temperature"):
        bath.regulate(675.36)


@pytest.mark.parametrize(
    ("name", "requests"),
    [
        ("huber-pb", [b"{M01****\r\n", b"{M1C****\r\n", b"{M140000\r\n"]),
        ("lauda", [b"IN_PV_00\r\n", b"TYPE\r\n", b"STOP\r\n"]),
    ],
)
def test_stop_goes_out_even_when_replies_are_lost(name, requests):
    with dialogue(name, *zip(requests)) as bath:
        for call in (bath.read, bath.stop):
            with pytest.raises(NoReplyError):
                call()


@pytest.mark.parametrize(
    ("name", "script"),
    [("huber-pb", [huber("140000", "140001")]), ("lauda", [lauda("STOP", "OK"), lauda("IN_MODE_02", "0")])],
)
def test_bath_that_keeps_running(name, script):
    with dialogue(name, *script) as bath, pytest.raises(InstrumentError, match="did not stop"):
        bath.stop()


@pytest.mark.parametrize(
    ("name", "script", "identity"),
    [
        ("huber-pb", [huber("1B****", "1BE240"), huber("1C****", "1C0001")], Identity(serial="123456")),
        ("huber-pb", [huber("1B****", "1B7FFF"), huber("1C****", "1C7FFF")], Identity()),
        ("lauda", [lauda("TYPE", "BC_LOOP")], Identity(model="BC_LOOP")),
        ("termex", [termex("SER RD", "0x00 170053-M")], Identity(serial="170053-M")),
    ],
)
def test_identity(name, script, identity):
    with dialogue(name, *script) as bath:
        assert bath.identify() == identity


def test_a_late_status_is_not_laudas_type():
    with dialogue("lauda", lauda("TYPE", "0")) as bath, pytest.raises(FrameError):
        bath.identify()


def test_termex_that_is_off_is_not_switched_on_by_reading():
    with dialogue("termex", termex("DAT.T.1 RD", "0x06")) as bath, pytest.raises(SwitchedOffError):
        bath.read()


class UsbBath:
    """Stands for hidapi with one unit, which drops its reply and changes its path when it is switched."""

    def __init__(self, serials=("A1",)):
        self.serials, self.path, self.running, self.reports, self.away = serials, 0, "1", [], 0

    def enumerate(self):
        self.away -= 1
        units = [("TERMEX", serial) for serial in self.serials if self.away < 0]
        return [
            {"manufacturer_string": maker, "serial_number": serial, "path": (serial, self.path)}
            for maker, serial in [(None, ""), *units]
        ]

    def device(self):
        opened = []

        def read(length, timeout_ms):
            if opened[0][1] != self.path:
                raise OSError("read error")
            return list(self.reports.pop().ljust(64, b"9")) if self.reports else []

        return SimpleNamespace(
            open_path=opened.append, set_nonblocking=bool, write=self.write, read=read, close=opened.clear
        )

    def write(self, report):
        command = report.removeprefix(b"\0:00000000 ").decode().strip()
        if command.startswith("RUN WR"):
            self.running, self.path, self.away = command[-1], self.path + 1, 3
        else:
            data = {"RUN RD": self.running, "DAT.T.1 RD": "20.5", "ALM.STATUS RD": "000000"}[command]
            self.reports.append(f":A1 0x00 {data}\0".encode())
        return len(report)


def test_termex_on_usb_is_read_and_found_again_after_switching(monkeypatch):
    monkeypatch.setitem(sys.modules, "hid", usb := UsbBath(("A1", "B2")))
    bath = connect("termex", "hid:termex:A1", paced=False, timeout_s=0.05)
    assert bath.read().values == {"temperature_c": 20.5}
    bath.stop()
    bath.close()
    assert (usb.running, usb.path) == ("0", 1)


@pytest.mark.parametrize(
    ("library", "cause"),
    [(None, "hidapi"), (UsbBath(()), "No USB device"), (UsbBath(("A1", "B2")), "Several")],
)
def test_usb_that_cannot_be_opened(monkeypatch, library, cause):
    monkeypatch.setitem(sys.modules, "hid", library)
    with pytest.raises(LinkError, match=cause):
        connect("termex", "hid:TERMEX").read()
