"""The Anton Paar DMA M against its manual's examples, and against the virtual cell."""

from contextlib import closing
from threading import Event

import pytest

from instruments.catalog import connect
from instruments.clock import SteppedClock
from instruments.errors import InstrumentError
from instruments.roles import DensityMeter, Identity, Role
from instruments.virtual.bench import VirtualBench
from tests.instruments.dialogue import dialogue

DMA = "anton-paar-dma"
START, FINISHED = (b"start\r", b"measurement started\r"), (b"finished\r", b"Measurement finished\r")
HEAD = "Density;Specific Gravity;Density Temperature;Density Condition"
UNITS, DATA = "g/cm³;-;°C;-", "0.000892;0.000894;20.001;valid"


def result(head=HEAD, units=UNITS, data=DATA):
    lines = {b"getdatahead\r": head, b"getdataunit\r": units, b"getdata\r": data}
    return [FINISHED, *((request, f"{line}\r".encode("cp850")) for request, line in lines.items())]


@pytest.mark.parametrize("ending", [b":8", b";NaN"])
def test_live_values(ending):
    with dialogue(DMA, (b"getrawdata\r", b"1.102689;19.999;20.000" + ending + b"\r")) as meter:
        assert meter.read().values == {"density_kg_m3": 1102.689, "temperature_c": 19.999}


@pytest.mark.parametrize(
    "line",
    [DATA, "998.203;20.000;20.000;1", "0.998203;293.150;293.150;1", "NaN;20.000;20.000;1", "0.99;20.0"],
)
def test_lines_that_are_no_live_values(line):
    with dialogue(DMA, (b"getrawdata\r", f"{line}\r".encode())) as meter, pytest.raises(InstrumentError):
        meter.read()


@pytest.mark.parametrize(
    "script",
    [result(), result("Density Temperature;Density Condition;Density", "°C;-;kg/m³", "20.001;valid;0.892")],
)
def test_a_result_is_awaited_found_by_name_and_asked_once(script):
    with dialogue(DMA, START, (b"finished\r", b"Measurement not finished\r"), *script) as meter:
        meter.start()
        assert meter.result() is None
        assert meter.result().values == {"density_kg_m3": 0.892, "temperature_c": 20.001}
        with pytest.raises(InstrumentError, match="Start it again"):
            meter.result()


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        (result(data="no new data available"), "no new data"),
        (result(data=DATA.replace("valid", "invalid")), "invalid"),
        (result(data=DATA[9:]), "not a valid"),
        (result(units="lb/gal;-;°C;-"), "must give"),
        (result(units="g/cm³;-;°F;-"), "must give"),
        ([(b"finished\r", b"Measurement not started\r")], "Start it again"),
    ],
)
def test_results_that_are_refused(script, cause):
    with dialogue(DMA, START, *script) as meter:
        meter.start()
        with pytest.raises(InstrumentError, match=cause):
            meter.result()


def test_a_measurement_that_someone_else_started_is_not_taken():
    with dialogue(DMA, (b"start\r", b"measurement already started\r")) as meter:
        for call in (meter.start, meter.result):
            with pytest.raises(InstrumentError):
                call()


def test_set_point_is_read_back():
    script = (b"set temperature 15.000\r", b"accepted\r"), (b"getrawdata\r", b"0.998203;20.000;20.000;1\r")
    with dialogue(DMA, *script) as meter, pytest.raises(InstrumentError, match=r"set to 15\.000"):
        meter.regulate(15)


@pytest.mark.parametrize("gap", [" ", "\r"])
def test_identity_on_one_line_or_three(gap):
    reply = gap.join(["serial number: 80000000", "DMA 4500M V1.70.6534.40", "protocol version: 2.00\r"])
    with dialogue(DMA, (b"getid\r", reply.encode())) as meter:
        assert meter.identify() == Identity("DMA 4500M", "80000000")


def test_the_virtual_cell_settles_and_shows_its_planted_errors():
    clock = SteppedClock(0)
    with (
        VirtualBench(clock) as bench,
        closing(connect(*bench.connections[Role.DENSITY_METER], paced=False)) as meter,
    ):
        assert isinstance(meter, DensityMeter)
        assert meter.read().values["density_kg_m3"] == pytest.approx(1.19, abs=0.01)
        bench.world.miscalibrate_cell(density_kg_m3=0.2, temperature_c=0.1)
        bench.world.fill_cell(lambda temperature_c: 750 - 0.8 * (temperature_c - 15))
        assert meter.regulate(15).values == {"set_point_c": 15}
        meter.start()
        while (reading := meter.result()) is None:
            clock.sleep(10, Event())
        meter.abort()
        assert 60 < clock.now() < 300
        assert bench.world.cell_c() == pytest.approx(14.9, abs=0.001)
    assert reading.values == pytest.approx({"density_kg_m3": 750.28, "temperature_c": 15}, abs=0.005)
