"""The balances against the layouts and the traps of their manuals."""

import pytest

from instruments.clock import SteppedClock
from instruments.errors import InstrumentError, NoReplyError
from instruments.roles import Identity
from instruments.virtual.bench import DEVICES, World
from tests.instruments.dialogue import ScriptedPort, attach, dialogue

READ = {
    "mt-sics": b"SI\r\n",
    "sartorius-sbi": b"\x1bP\r\n",
    "and": b"Q\r\n",
    "radwag": b"SI\r\n",
    "ohaus": b"IP\r\n",
    "vibra": b"O8\r\n",
}
WEIGHTS = [
    ("mt-sics", b"S S    100.00  g", 100, True),
    ("sartorius-sbi", b"+   123.56 g  ", 123.56, True),
    ("sartorius-sbi", b"-   123.56 g  ", -123.56, True),
    ("sartorius-sbi", b"    0.0000 g  ", 0, True),
    ("sartorius-sbi", b"N     +  123.5[6]g  ", 123.56, True),
    ("sartorius-sbi", b"+111.25507 mg ", 0.11125507, True),
    ("sartorius-sbi", b"N     +   0.0006    ", 0.0006, False),
    ("and", b"ST,+011.5495  g", 11.5495, True),
    ("and", b"US,-000.0176  g", -0.0176, False),
    ("and", b"ST,+011549.5 mg", 11.5495, True),
    ("radwag", b"SI ?       18.5 kg ", 18500, False),
    ("radwag", b"SI   -      8.5 g  ", -8.5, True),
    ("radwag", b"SI    -      8.5 g  ", -8.5, True),
    ("ohaus", b"     192.21 g", 192.21, True),
    ("ohaus", b"      -12.73 g    ?", -12.73, False),
    ("ohaus", b"     176.30 g ? 00:00:15", 176.3, False),
    ("ohaus", b"     176.30     g   N", 176.3, True),
    ("vibra", b"+00123.4 G S", 123.4, True),
    ("vibra", b"-0123.45 G U", -123.45, False),
    ("vibra", b"+0123.4/5 GGS", 123.45, True),
    ("vibra", b"+  10.000CT  ", 2, None),
]


def read(name, reply):
    with dialogue(name, (READ[name], reply + b"\r\n")) as balance:
        return balance.read()


@pytest.mark.parametrize(("name", "line", "mass_g", "stable"), WEIGHTS)
def test_weights(name, line, mass_g, stable):
    reading = read(name, line)
    assert (reading.values, reading.stable, reading.raw) == ({"mass_g": mass_g}, stable, line + b"\r\n")


@pytest.mark.parametrize(
    ("name", "line", "cause"),
    [
        ("mt-sics", b"S S 100.0000100.0000 g", "not a valid"),
        ("mt-sics", b"S S 1000000100.0000 g", "not a valid"),
        ("mt-sics", b"TA A    100.0000 g", "not a valid"),
        ("sartorius-sbi", b"Stat        High    ", "overloaded"),
        ("sartorius-sbi", b"      L       ", "underloaded"),
        ("sartorius-sbi", b"Stat     ERR  54    ", "underloaded"),
        ("sartorius-sbi", b"   Err 101    ", "fault"),
        ("sartorius-sbi", b"Stat     PRT.ERR    ", "fault"),
        ("sartorius-sbi", b"Stat     Cal.Int.   ", "busy"),
        ("sartorius-sbi", b" " * 14, "busy"),
        ("sartorius-sbi", b"Stat       OFF", "standby"),
        ("sartorius-sbi", b"SerNo.    0031801165", "not a valid"),
        ("sartorius-sbi", b"    0031801165", "not a valid"),
        ("sartorius-sbi", b"T     +   123.56 g  ", "net weight"),
        ("sartorius-sbi", b"G#    +   1255.7 g  ", "net weight"),
        ("sartorius-sbi", b"+   62.916 GN ", "to grams"),
        ("sartorius-sbi", b"+   12.56 g  ", "not a valid"),
        ("and", b"OL,+9999999E+19", "overloaded"),
        ("and", b"OL,-9999999E+19", "underloaded"),
        ("and", b"OL,+999999.9  g", "overloaded"),
        ("and", b"QT,+00012345 PC", "to grams"),
        ("and", b"PT,+011.5495  g", "not a valid"),
        ("and", b"ST,+01.5495  g", "not a valid"),
        ("and", b"EC,E02", "busy"),
        ("and", b"EC,E00", "parity"),
        ("radwag", b"SI ^      0.000 g  ", "overloaded"),
        ("radwag", b"SI v      0.000 g  ", "underloaded"),
        ("radwag", b"SI I", "busy"),
        ("radwag", b"ES ", "does not know"),
        ("radwag", b"SI   -  172.135 N  ", "to grams"),
        ("radwag", b"OT        8.500 g  ", "not a valid"),
        ("ohaus", b"     207.80 g TOTAL", "net weight"),
        ("ohaus", b"     207.80 g   T", "net weight"),
        ("ohaus", b"     207.80 oz", "to grams"),
        ("ohaus", b"07.80 g", "not a valid"),
        ("ohaus", b"ES", "refused"),
        ("vibra", b"+99999.9 G E", "fault"),
        ("vibra", b"+00123.4OZ S", "to grams"),
        ("vibra", b"E01", "refused"),
    ],
)
def test_lines_that_are_no_weight(name, line, cause):
    with pytest.raises(InstrumentError, match=cause):
        read(name, line)


@pytest.mark.parametrize(("name", "line", "mass_g", "stable"), WEIGHTS)
def test_neither_end_of_a_cut_line_is_another_weight(name, line, mass_g, stable):
    for cut in range(1, len(line)):
        for part in (line[cut:], line[:cut]):
            try:
                reading = read(name, part)
            except InstrumentError:
                continue
            assert reading.values == {"mass_g": mass_g}, part


def test_the_net_line_is_taken_from_a_print_of_several():
    lines = [b"20.12.2026  10:15", b"G#    +   150.00 g  ", b"T     +    26.44 g  ", b"N     +   123.56 g  "]
    assert read("sartorius-sbi", b"\r\n".join(lines)).values == {"mass_g": 123.56}


def test_an_sbi_line_in_motion_is_in_the_unit_of_the_last_at_rest():
    ask = READ["sartorius-sbi"]
    with dialogue("sartorius-sbi", (ask, b"+    500.0 mg \r\n"), (ask, b"+    600.0    \r\n")) as balance:
        assert [balance.read().values["mass_g"] for _ in range(2)] == [0.5, 0.6]


@pytest.mark.parametrize(
    ("name", "command", "replies"),
    [
        ("sartorius-sbi", b"\x1bT\r\n", [b" " * 14, b"+   0.0002    ", b"+   0.0000 g  "]),
        ("and", b"R\r\n", [b"\x06\r\nEC,E02", b"ST,+011.5495  g", b"\x06\r\nST,+000.0000  g"]),
        ("ohaus", b"T\r\n", [b"OK!\r\n     192.21 g", b"       0.00 g"]),
    ],
)
def test_a_tare_with_no_acknowledgement_is_verified_by_reading(name, command, replies):
    with dialogue(name, (command,), *((READ[name], reply + b"\r\n") for reply in replies)) as balance:
        assert balance.tare() == replies[-1].split(b"\n")[-1] + b"\r\n"


def test_a_tare_that_was_ignored_is_an_error():
    port = ScriptedPort((b"R\r\n",), *[(b"Q\r\n", b"ST,+011.5495  g\r\n")] * 100)
    with pytest.raises(InstrumentError, match="did not tare"):
        attach("and", port).tare()


@pytest.mark.parametrize(
    ("name", "command", "reply", "cause"),
    [
        ("radwag", b"T\r\n", b"T A\r\nT v\r\n", "underloaded"),
        ("radwag", b"T\r\n", b"T A\r\nT E\r\n", "not settled"),
        ("vibra", b"T \r\n", b"E01\r\n", "refused"),
    ],
)
def test_a_refused_tare(name, command, reply, cause):
    with dialogue(name, (command, reply)) as balance, pytest.raises(InstrumentError, match=cause):
        balance.tare()


def test_silence_means_no_tare_request_only_on_a_balance_that_never_answered_it():
    with dialogue("and", (b"?PT\r\n",)) as balance:
        assert balance.stored_tare_g() is None
    with dialogue("and", (b"?PT\r\n", b"PT,+011.5495  g\r\n"), (b"?PT\r\n",)) as balance:
        assert balance.stored_tare_g() == 11.5495
        with pytest.raises(NoReplyError):
            balance.stored_tare_g()


@pytest.mark.parametrize(
    ("name", "identity", "options"),
    [
        ("mt-sics", Identity("Virtual balance", "VIRTUAL-1"), {}),
        ("sartorius-sbi", Identity("Virtual balance", "VIRTUAL-1"), {}),
        ("sartorius-sbi", Identity("Virtual balance", "VIRTUAL-1"), {"labelled": False}),
        ("and", Identity("VIRTUAL", "VIRTUAL-1"), {"acknowledges": True}),
        ("radwag", Identity("Virtual balance", "VIRTUAL-1"), {}),
        ("ohaus", Identity(), {"acknowledges": True}),
        ("vibra", Identity(), {}),
    ],
)
def test_continuous_output_is_never_taken_for_an_answer(name, identity, options):
    world = World(SteppedClock(0), bath_c=20)
    device = DEVICES[name](world)
    vars(device).update(options)

    class Streaming(ScriptedPort):
        def write(self, data):
            self.incoming.append(device.receive(bytearray(READ[name] + data)))

    balance = attach(name, Streaming())
    world.hang_standard()
    assert balance.identify() == identity
    balance.tare()
    assert balance.stored_tare_g() in (None, round(world.tare_g(), 4))
    assert balance.read().values["mass_g"] == pytest.approx(0, abs=0.0003)
    assert world.tare_g() > 100
