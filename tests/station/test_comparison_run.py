import pytest

from methods.messages import InputError
from station.demo.lab import receive
from station.models.runs import Log
from station.registers import Purpose, Standard
from station.runs.events import Answer, Prompt
from station.runs.session import start_run
from tests.station.test_hydrostatic_run import assert_true_errors
from tests.station.verifier import COMPARISON, MORNING, Operator, start


@pytest.mark.both_engines
def test_several_hydrometers_share_a_cylinder(lab):
    operator = Operator(lab, start(lab, COMPARISON, ("07", "08", "09")))
    records = operator.work()
    assert [record.verdict for record in records] == ["fit", "fit", "unfit"]
    for record in records:
        assert_true_errors(lab, record, within=0.035)  # Half a tenth of a division, and the reference's.
        cited = [means["serial"] for means in record.paperwork["means"] if means["kind"] == "mieta"]
        assert set(cited) == {mark["reference"]["serial"] for mark in record.worksheet["marks"]}
    log = Log(lab.runs.log(operator.run_id))
    assert log["bath"].data["set_point_c"] == 15
    for mark in (890, 860, 830):
        assert log[f"mark.{mark}.1"].at - log[f"mark.{mark}.immerse"].at >= 180
        assert log[f"mark.{mark}.reference"].at - log[f"mark.{mark}.immerse"].at >= 300


def test_a_slip_is_refused_or_queried_while_the_hydrometer_is_in_the_liquid(lab):
    operator = Operator(lab, start(lab, COMPARISON))
    operator.at("mark.860.1", lambda _: Answer(numbers={"reading_kg_m3": "680,1"}))
    operator.at("mark.860.1", lambda _: Answer(numbers={"reading_kg_m3": "862,1"}))
    [record] = operator.at("mark.860.1.check", lambda _: Answer("remedy-1")).work()
    assert any(isinstance(event, Prompt) and "too far" in str(event.refusal) for event in operator.events)
    assert operator.steps.count("mark.860.immerse") == 1
    assert (record.verdict, record.paperwork["repeats"][0]["earlier"]) == ("fit", "862,1 кг/м³")


def type_readings(operator, mark, hydrometer, reference):
    for step, value in (("1", hydrometer), ("reference", reference)):
        operator.at(f"mark.{mark}.{step}", lambda _, value=value: Answer(numbers={"reading_kg_m3": value}))


def test_a_reading_far_from_the_end_sends_the_verifier_back_to_the_liquid(lab):
    operator = Operator(lab, start(lab, COMPARISON, model="АН", span=(830, 860)))
    type_readings(operator, 860, "852", "852")
    [record] = operator.at("mark.860.1.check", lambda _: Answer("remedy-2")).work()
    assert "reads 854 to 860" in operator.warnings[0]
    assert (record.verdict, operator.steps.count("mark.860.liquid")) == ("fit", 2)


def test_a_slipped_scale_is_unfit_once_the_verifier_confirms_it(lab):
    operator = Operator(lab, start(lab, COMPARISON))
    for mark in (890, 860, 830):
        type_readings(operator, mark, str(mark), str(mark + 11))
    [record] = operator.work()
    assert "confirm the gross error" in operator.warnings[-1]
    assert (record.verdict, record.worksheet["gross_error_confirmed"]) == ("unfit", True)


def test_different_ranges_cannot_share_a_cylinder(lab):
    jobs = receive(lab, "АН", (830, 860), ["1"]) + receive(lab, "АН", (860, 890), ["2"])
    with pytest.raises(InputError, match=r"9\.2\.2"):
        start_run(lab, COMPARISON, jobs, MORNING)
    assert lab.jobs.queued() == jobs


@pytest.mark.parametrize("task", ["mark.890.immerse", "mark.890.1", "mark.890.reference"])
def test_going_back_to_an_earlier_mark_takes_both_liquids_and_their_waits_again(lab, task):
    operator = Operator(lab, start(lab, COMPARISON))
    [record] = operator.at("mark.860.1", lambda _: operator.runner.repeat(task, "пузырёк")).work()
    for step in ("mark.890.immerse", "mark.890.hold", "mark.860.immerse", "mark.860.hold"):
        assert operator.steps.count(step) == 2
    assert_true_errors(lab, record, within=0.035)


def test_every_mark_that_lacks_a_reference_is_named_at_once(lab):
    references = [one for one in lab.registers.all(Standard) if one.purpose is Purpose.REFERENCE_HYDROMETER]
    lab.registers.save([one.model_copy(update={"in_use": False}) for one in references])
    with pytest.raises(InputError) as refusal:
        start(lab, COMPARISON)
    assert all(f"covers the {mark} kg/m³ mark" in str(refusal.value) for mark in (830, 860, 890)), (
        refusal.value
    )
