"""Faults that grow too slowly for one reading to show: each is queried, and the answer is in the record."""

import tomllib

import pytest

from instruments.virtual.slow_faults import SlowFault
from methods.hydrometers import stability
from methods.messages import InputError
from station.catalog import evaluate
from station.runs.events import Answer, Progress, Prompt
from station.validation.selftest import CASES
from tests.station.test_hydrostatic_run import assert_true_errors
from tests.station.verifier import COMPARISON, Operator, start


def troubled(operator, step, fault, per_minute):
    return operator.at(step, lambda _: operator.world.set_slow_fault(fault, per_minute), Progress)


def mending(operator, fault):
    def mend(_):
        operator.world.set_slow_fault(fault, 0)
        return Answer("remedy-1")

    return operator.when(lambda event: isinstance(event, Prompt) and event.warning, mend)


@pytest.mark.parametrize(
    ("fault", "per_minute", "step", "seen"),
    [
        (SlowFault.DRIFT, -0.002, "room", "moving by -2."),
        (SlowFault.CREEP, 0.004, "1.in_air", "closing weighing gives"),
        (SlowFault.BUBBLE, 0.001, "room", "keeps moving by -"),
        (SlowFault.EVAPORATION, 0.003, "1.stem", "closing weighing gives"),
    ],
)
def test_a_slow_fault_is_queried_and_its_remedy_gives_the_true_errors(lab, fault, per_minute, step, seen):
    operator = Operator(lab, start(lab))
    [record] = mending(troubled(operator, step, fault, per_minute), fault).work()
    assert seen in operator.warnings[0]
    assert "собственный порог" in record.paperwork["queries"][0]["text"]
    assert_true_errors(lab, record)


def test_an_overruled_query_stays_in_the_record(lab):
    """The zero moves during the hold, and is steady again by the time that a trend is looked for."""
    operator = troubled(Operator(lab, start(lab)), "1.mark.890.hold", SlowFault.DRIFT, 0.002)
    [record] = troubled(operator, "1.mark.890", SlowFault.DRIFT, 1e-9).work()
    assert record.paperwork["queries"][-1]["answer"] == "Всё верно, продолжить"
    assert "Разгруженные весы" in record.paperwork["queries"][-1]["text"]
    assert "unloaded balance" in str(record.as_sealed().result.warnings[0].message)


def test_a_zero_is_not_recorded_once_its_tare_is_lost(lab):
    operator = Operator(lab, start(lab))
    [record] = operator.at("1.zero", lambda _: operator.world.restart_balance(), Progress).work()
    assert record.result["closing"]["zero_g"] is None
    assert record.result["closing"]["liquid_shift_kg_m3"] < 0.01


def test_the_liquid_is_held_against_the_last_run(lab):
    first = Operator(lab, start(lab))
    first.work()
    second = Operator(lab, start(lab, serials=["0418"]), first.clock.now())
    troubled(second, "room", SlowFault.EVAPORATION, 0.1)
    second.at(
        "liquid.place", lambda _: second.world.set_slow_fault(SlowFault.EVAPORATION, 0), Progress
    ).work()
    assert not first.warnings
    [query] = second.warnings
    assert "last time it was 807.4" in query


@pytest.mark.parametrize(
    ("fault", "seen"),
    [(SlowFault.EVAPORATION, "before the reference"), (SlowFault.THERMOMETER, "own sensor")],
)
def test_comparison_queries_its_slow_faults(lab, fault, seen):
    """The error at 890 is +0.23, and the changing liquid brings it near the limit."""
    operator = Operator(lab, start(lab, COMPARISON))
    [record] = mending(troubled(operator, "mark.890.immerse", fault, -0.1), fault).work()
    assert seen in operator.warnings[0]
    assert record.paperwork["queries"][0]["answer"]


def test_a_trend_counts_only_beyond_the_noise_and_the_guard():
    """20 kg/m³ to the gram: 0.4 mg a minute is 0.08 kg/m³ in ten minutes."""
    assert "0.080 kg/m³" in str(stability.trend(0.0004, 60, 20, 0.05, 0.0005))
    assert stability.trend(0.0004, 60, 20, 0.1, 0.0005) is None
    assert stability.trend(0.0004, 60, 20, 0.05, 0.001) is None


def test_a_thermometer_is_doubted_for_moving_and_not_for_its_offset():
    assert stability.parting((20.04, 20.0), (20.05, 20.01), 0.03) is None
    assert "+0.035" in str(stability.parting((20.0, 20.0), (20.035, 20.0), 0.03))


def test_a_worksheet_is_warned_by_its_closing_weighings():
    keys = tomllib.loads((CASES / "hydrostatic-closing.toml").read_text(encoding="utf-8"))
    assert len(evaluate(keys)[1].warnings) == 2
    assert not evaluate(keys | {"closing": {"zero_g": 0.0002, "standard_g": 125.3340}})[1].warnings
    with pytest.raises(InputError, match=r"closing\.standard_g"):
        evaluate(keys | {"closing": {"standard_g": 12.5334}})


@pytest.mark.parametrize(
    ("fault", "per_minute", "step", "seen", "advice"),
    [
        (SlowFault.DRIFT, 0.01, "room", "The balance does not settle", "draught"),
        (SlowFault.DRIFT, -0.02, "1.mark.860", "The balance does not settle", "draught"),
        (SlowFault.THERMOMETER, 0.01, "liquid.hold", "must stay within 19.99 to 20.01 °C", "immersion"),
        (SlowFault.THERMOMETER, 0.5, "1.in_air.place", "is outside", "thermostat"),
    ],
)
def test_a_wait_that_would_never_end_is_queried(lab, fault, per_minute, step, seen, advice):
    def mend(_):
        operator.world.set_slow_fault(fault, 0)
        return Answer("wait")

    operator = troubled(Operator(lab, start(lab)), step, fault, per_minute)
    operator.when(lambda event: isinstance(event, Prompt) and event.choices[0].key == "wait", mend).work()
    assert seen in operator.warnings[0]
    assert advice in operator.warnings[0]
    assert operator.finished
