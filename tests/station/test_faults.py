"""A run on a bench that misbehaves."""

import itertools
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from benchmarks.faults import Ordeal
from instruments.catalog import DRIVERS
from instruments.clock import SteppedClock
from instruments.errors import InstrumentError, StoppedError
from instruments.roles import Role
from instruments.virtual import faults
from instruments.virtual.bench import VirtualBench
from station.lab.bench import Bench
from station.models.runs import Log
from station.models.settings import Connection
from station.runs.events import Answer, Progress, Prompt, RoleState, Waiting
from station.runs.poller import RETRY_S
from station.runs.runner import Runner
from tests.station.test_hydrostatic_run import assert_true_errors
from tests.station.test_safeguards import change_settings
from tests.station.verifier import MORNING, Operator, start


@pytest.fixture
def operator(lab):
    return Operator(lab, start(lab))


@pytest.fixture
def virtual():
    with VirtualBench(SteppedClock(MORNING), bath_c=20) as made:
        yield made


def wire(operator, role):
    return operator.session.simulation.bench.wires[role]


def connections(virtual, **options):
    return {
        role: Connection(driver=driver, resource=resource, **options)
        for role, (driver, resource) in virtual.connections.items()
    }


def read(bench, role):
    return bench.submit(role, lambda instrument: instrument.read())


def test_a_silent_instrument_holds_up_no_other_and_can_be_broken_off(virtual):
    virtual.wires[Role.BALANCE].planned.append(faults.Fault.DROP)
    asked = threading.Event()
    with Bench(connections(virtual, timeout_s=60), lambda *_: asked.set(), paced=False) as bench:
        silent = read(bench, Role.BALANCE)
        assert asked.wait(20)
        assert read(bench, Role.THERMOMETER).result(20).values == {"temperature_c": 20}
        assert not silent.done()
        bench.break_off()
        assert isinstance(silent.exception(20), StoppedError)
        assert read(bench, Role.BALANCE).result(20).stable


def test_connecting_changes_nothing_and_another_serial_number_is_refused(virtual):
    virtual.world.hang_standard()
    tare_g = virtual.world.tare()
    with Bench(connections(virtual, serial="B207"), paced=False) as bench:
        with pytest.raises(InstrumentError, match=r"VIRTUAL-1.*B207"):
            read(bench, Role.BALANCE).result()
        read(bench, Role.THERMOSTAT).result()
    assert (virtual.world.tare_g(), virtual.world.bath_control()) == (tare_g, (20, True))


def test_a_set_point_that_reads_back_otherwise_is_a_fault(virtual):
    virtual.wires[Role.THERMOSTAT].rewrite(1, lambda reply: reply.replace(b"15.00", b"16.00"))
    with Bench(connections(virtual), paced=False) as bench, pytest.raises(InstrumentError, match=r"16\.00"):
        bench.submit(Role.THERMOSTAT, lambda bath: bath.regulate(15)).result()


def test_a_pulled_cable_pauses_the_step_which_then_goes_on(lab, operator):
    [record] = operator.during("1.in_air", lambda _: wire(operator, Role.BALANCE).pull(40), after_s=3).work()
    assert any(isinstance(event, Waiting) and "Trying again" in str(event.text) for event in operator.events)
    assert (operator.warnings, operator.steps.count("1.in_air")) == ([], 1)
    assert_true_errors(lab, record)


def test_retries_are_bounded_and_then_the_operator_is_asked(lab, operator):
    def plug_in(_):
        wire(operator, Role.BALANCE).pull(0)
        return Answer("retry")

    operator.during("1.in_air", lambda _: wire(operator, Role.BALANCE).pull(1e9), after_s=3)
    [record] = operator.at("1.in_air", plug_in).work()
    assert sum(bool(isinstance(one, RoleState) and one.fault) for one in operator.events) == len(RETRY_S) + 1
    assert_true_errors(lab, record)


@pytest.mark.parametrize("tells_its_tare", [True, False])
def test_the_tare_is_taken_again_after_a_restart_with_no_banner(lab, operator, monkeypatch, tells_its_tare):
    def restart(_):
        faults.restart_balance_unannounced(operator.world, wire(operator, Role.BALANCE))
        if not tells_its_tare:
            wire(operator, Role.BALANCE).pull(1.5)  # It misses one poll.

    if not tells_its_tare:
        monkeypatch.setattr(DRIVERS["mt-sics"].driver, "stored_tare_g", lambda self: None)
    [record] = operator.during("1.mark.860", restart, after_s=3).work()
    assert operator.steps.count("1.tare") == 2
    assert_true_errors(lab, record)


def test_a_restart_that_leaves_no_trace_gives_a_reading_that_cannot_be_kept(lab, operator, monkeypatch):
    monkeypatch.setattr(DRIVERS["mt-sics"].driver, "stored_tare_g", lambda self: None)
    operator.during(
        "1.mark.860",
        lambda _: faults.restart_balance_unannounced(operator.world, wire(operator, Role.BALANCE)),
    )
    [record] = operator.at("1.mark.860.check", lambda _: Answer("remedy-2")).work()
    [query] = [event for event in operator.events if isinstance(event, Prompt) and event.warning]
    assert "keep" not in [choice.key for choice in query.choices]
    assert_true_errors(lab, record)


def test_a_banner_is_believed_over_a_remembered_tare(operator, monkeypatch):
    monkeypatch.setattr(DRIVERS["mt-sics"].driver, "stored_tare_g", lambda self: 7.0)
    operator.during("1.in_air", lambda _: operator.world.restart_balance(), after_s=3).work()
    assert operator.steps.count("1.tare") == 2


def test_a_flipped_digit_is_stored_but_never_weighed(lab, operator):
    def spoil(_):
        """Every fifth reply for 200 s, so that no eight in a row are sound until then."""
        sound = itertools.cycle([False, True, True, True, True])
        wire(operator, Role.BALANCE).rewrite(
            200, lambda reply: reply if next(sound) else reply.replace(b" 11", b" 17")
        )

    [record] = operator.at("liquid", spoil, Progress).work()
    log = Log(lab.runs.log(operator.run_id))
    assert any(one.values["mass_g"] > 170 for one in lab.runs.readings(operator.run_id, Role.BALANCE))
    assert log["liquid"].at - log["liquid.hold"].at >= 195
    assert log["liquid"].data["mass_g"] < 120
    assert_true_errors(lab, record)


def test_a_flipped_digit_within_the_allowed_conditions_is_not_recorded(lab, operator):
    def spoil(_):
        wire(operator, Role.AMBIENT).rewrite(0.5, lambda reply: reply.replace(b"1003", b"1053"))

    operator.at("room", spoil, Progress).at("wash", lambda _: operator.runner.stop()).work()
    assert any(one.values["pressure_hpa"] > 1050 for one in lab.runs.readings(operator.run_id, Role.AMBIENT))
    assert Log(lab.runs.log(operator.run_id))["room"].data["air"]["pressure_hpa"] < 1010


def test_weighing_waits_out_an_alarm_and_the_bath_is_started_again(lab, operator):
    operator.during(
        "1.mark.860", lambda _: faults.raise_bath_alarm(operator.world, wire(operator, Role.THERMOSTAT), 100)
    )
    [record] = operator.work()
    assert any(isinstance(one, RoleState) and "ALARM" in str(one.fault) for one in operator.events)
    log = Log(lab.runs.log(operator.run_id))
    assert log["1.mark.860"].at - log["1.mark.860.place"].at > 100
    assert log["1.mark.860"].data["liquid_temperature_c"] <= 20.01
    assert operator.world.bath_control() == (20, True)
    assert str(operator.runner.bath_state) == "The thermostat goes on regulating."
    assert_true_errors(lab, record)


def test_a_bath_switched_off_for_a_pause_is_waited_for_again(lab, operator):
    change_settings(lab, switch_bath_off=True)
    operator.during("liquid", lambda _: operator.runner.stop()).work()
    second = Operator(lab, operator.run_id, operator.clock.now() + 600)
    [record] = second.work()
    for sitting in (operator, second):
        assert sitting.world.bath_control() == (20, False)
        assert str(sitting.runner.bath_state) == "The thermostat is switched off."
    assert second.steps[:3] == ["bath", "liquid.hold", "liquid"]
    assert_true_errors(lab, record)


@pytest.mark.parametrize(("pulled_s", "words"), [(0, "is switched off"), (1e9, "Switch it off on its panel")])
def test_ctrl_c_leaves_the_bath_in_a_stated_state(lab, operator, pulled_s, words):
    def interrupt(_):
        wire(operator, Role.THERMOSTAT).pull(pulled_s)
        raise KeyboardInterrupt

    change_settings(lab, switch_bath_off=True)
    with pytest.raises(KeyboardInterrupt):
        operator.during("bath", interrupt).work()
    assert words in str(operator.runner.bath_state)
    assert operator.world.bath_control() == (20, bool(pulled_s))


def test_the_terminal_tells_the_baths_state_on_ctrl_c(areolab, lab, operator, monkeypatch):
    def press(*_):
        raise KeyboardInterrupt

    operator.at("liquid.tare", lambda _: operator.runner.stop()).work()
    change_settings(lab, switch_bath_off=True)
    monkeypatch.setattr("station.cli.terminal._next", press)
    assert "The thermostat is switched off.\nPaused" in areolab("--lab", lab.folder, "verify").out


def test_a_run_stops_in_the_middle_of_a_long_timeout(lab, virtual):
    for cable in virtual.wires.values():
        cable.planned.append(faults.Fault.DROP)
    asked = threading.Event()
    bench = Bench(connections(virtual, timeout_s=60), lambda *_: asked.set(), paced=False)
    runner = Runner(lab, start(lab), bench, SteppedClock(MORNING), lambda event: None)

    def sitting():
        with bench:
            return runner.run()

    with ThreadPoolExecutor(1) as thread:
        outcome = thread.submit(sitting)
        asked.wait(20)
        runner.stop()
        assert outcome.result(20) is False
    assert runner.bath_state is None


def test_a_run_with_random_faults(lab):
    tally = Ordeal(lab, seed=0).undergo()
    assert tally.injected.total() > 5
    assert not tally.bad_seeds
