import pytest

from instruments.roles import Role
from instruments.virtual.physics import VirtualHydrometer
from methods.hydrometers.ranges import TABLE_G1
from methods.messages import InputError
from station.demo.lab import receive
from station.models.runs import Log
from station.runs.events import Answer, Measured, Progress, Prompt
from station.runs.session import start_run
from station.runs.simulation import virtual_hydrometer
from tests.station.verifier import MORNING, WEIGHING, Operator, start


def assert_true_errors(lab, record, within=0.02):
    job = next(job for job in lab.runs.get(record.run_id).jobs if job.id == record.job_id)
    truth = virtual_hydrometer(job)
    assert len(record.result["marks"]) == 3
    for mark in record.result["marks"]:
        assert mark["error_15_kg_m3"] == pytest.approx(truth.error_at(mark["nominal_kg_m3"]), abs=within)


def test_the_true_error_is_recovered_on_every_range_from_one_determination_of_the_liquid(lab):
    jobs = [receive(lab, row.model, (row.low, row.high), [f"{n:03}"])[0] for n, row in enumerate(TABLE_G1)]
    operator = Operator(lab, start_run(lab, WEIGHING, jobs, MORNING).id)
    records = operator.work()
    assert [record.number for record in records] == [f"2026-{n:05}" for n in range(1, 27)]
    for record in records:
        assert_true_errors(lab, record)
        assert record.verdict == ("unfit" if record.serial.endswith("9") else "fit")
        assert record.result["added_weight"] == (record.worksheet["hydrometer"]["range_kg_m3"][1] <= 860)
        assert record.simulated
    assert operator.steps.count("liquid") == 1


def test_steps_follow_the_standard_with_its_waits_and_no_typed_number_but_the_stem(lab):
    operator = Operator(lab, start(lab))
    [record] = operator.work()
    assert [step for step in operator.steps if "check" not in step] == [
        *("1.inspection", "room", "wash", "bath", "liquid.tare", "liquid.place", "liquid.hold", "liquid"),
        *(
            "1.stem",
            "1.tare",
            "1.in_air.place",
            "1.in_air",
            "1.mark.890.place",
            "1.mark.890.hold",
            "1.mark.890",
        ),
        *(
            "1.mark.860.place",
            "1.mark.860",
            "1.mark.830.place",
            "1.mark.830",
            *("1.zero.place", "1.zero", "1.closing.tare", "1.closing.place", "1.closing.hold", "1.closing"),
            "1.final",
            "1.confirm",
            "1.record",
        ),
    ]
    log = Log(lab.runs.log(operator.run_id))
    assert log["bath"].data["set_point_c"] == 20
    assert log["liquid.hold"].at - log["liquid.place"].at >= 1200
    assert log["1.mark.890.hold"].at - log["1.mark.890.place"].at >= 300
    prompts = [event for event in operator.events if isinstance(event, Prompt)]
    assert [field.key for prompt in prompts for field in prompt.fields] == ["stem_diameter_mm"]
    frames = {one.id: one.raw for one in lab.runs.readings(operator.run_id, Role.BALANCE)}
    frame = frames[log["1.mark.860"].data["readings"]["balance"]["id"]]
    assert frame.split()[:3] == [b"S", b"S", b"%.4f" % record.worksheet["marks"][1]["reading_g"]]
    assert record.paperwork["valid_until"] == "2027-12-17"


def test_a_failed_inspection_is_recorded_with_no_weighing(lab):
    operator = Operator(lab, start(lab)).at(
        "1.inspection", lambda _: Answer(ticked=("ballast",), note="скол")
    )
    [record] = operator.work()
    assert (record.verdict, record.worksheet["inspection"]["note"]) == ("unfit", "скол")
    assert "7.1.4" in record.paperwork["findings"][0]
    assert "bath" not in operator.steps


def test_a_repeated_weighing_keeps_the_earlier_reading_and_the_reason(lab):
    operator = Operator(lab, start(lab))
    [record] = operator.at("1.confirm", lambda _: operator.runner.repeat("1.mark.860", "пузырёк")).work()
    assert operator.steps.count("1.mark.860") == 2
    [repeat] = record.paperwork["repeats"]
    assert (repeat["step"], repeat["reason"]) == ("Отметка 860 кг/м³", "пузырёк")
    with pytest.raises(InputError, match="reason"):
        operator.runner.repeat("1.mark.860", " ")


def test_repeating_the_liquid_takes_both_tares_again(lab):
    operator = Operator(lab, start(lab))
    [record] = operator.at(
        "1.mark.860.place", lambda _: operator.runner.repeat("liquid", "долит спирт")
    ).work()
    assert operator.steps.count("liquid.tare") == operator.steps.count("1.tare") == 2
    assert operator.steps.count("1.mark.890.hold") == 2
    assert_true_errors(lab, record)


def test_a_wrongly_set_mark_is_queried_at_once(lab):
    operator = Operator(lab, start(lab))
    hydrometer = virtual_hydrometer(lab.runs.get(operator.run_id).jobs[0])
    operator.at("1.mark.860", lambda _: operator.world.set_at_mark(hydrometer, 861, False), Progress)
    [record] = operator.at("1.mark.860.check", lambda _: Answer("remedy-1")).work()
    assert "Is the mark set right" in operator.warnings[0]
    assert_true_errors(lab, record)


def test_an_impossible_reading_cannot_be_kept(lab):
    operator = Operator(lab, start(lab))
    operator.at("1.in_air", lambda _: operator.world.hang_holder(False), Progress)
    operator.at("1.in_air.check", lambda _: Answer("keep"))
    [record] = operator.work()
    assert len(operator.warnings) == 2
    assert_true_errors(lab, record)


def test_a_hold_starts_over_when_the_bath_leaves_its_range(lab):
    operator = Operator(lab, start(lab))
    operator.during("liquid.hold", lambda _: operator.world.offset_bath(0.2), after_s=600)
    operator.during("liquid.hold", lambda _: operator.world.offset_bath(0), after_s=700).work()
    log = Log(lab.runs.log(operator.run_id))
    assert log["liquid.hold"].at - log["liquid.place"].at >= 1900


def test_the_standard_waits_for_a_bath_that_is_good_enough_only_for_the_marks(lab):
    operator = Operator(lab, start(lab))
    operator.during("liquid.hold", lambda _: operator.world.offset_bath(0.03), after_s=600)
    [record] = operator.during("liquid.hold", lambda _: operator.world.offset_bath(0), after_s=700).work()
    log = Log(lab.runs.log(operator.run_id))
    assert log["liquid.hold"].at - log["liquid.place"].at >= 1900 and record.verdict == "fit"


def test_an_excursion_between_weighings_is_seen_and_can_only_end_void(lab):
    operator = Operator(lab, start(lab))
    operator.during("1.mark.890.hold", lambda _: operator.world.offset_bath(0.3), after_s=20)
    [record] = operator.during("1.mark.890.hold", lambda _: operator.world.offset_bath(0), after_s=40).work()
    assert "varied by 0.3" in operator.warnings[0]
    assert record.verdict == "void"
    assert [job.serial for job in lab.jobs.queued()] == ["0417"]


def test_a_weighing_waits_for_the_air(lab):
    operator = Operator(lab, start(lab))
    operator.at("1.in_air", lambda _: operator.world.set_air(humidity_pct=85), Progress)
    [record] = operator.during(
        "1.in_air", lambda _: operator.world.set_air(humidity_pct=60), after_s=100
    ).work()
    assert record.verdict == "fit"
    assert record.worksheet["in_air"]["air"]["humidity_pct"] < 80


def test_the_tare_is_taken_again_after_the_balance_restarts(lab):
    operator = Operator(lab, start(lab))
    [record] = operator.during("1.mark.860", lambda _: operator.world.restart_balance(), after_s=3).work()
    assert operator.steps.count("1.tare") == 2
    assert "1.mark.860.hold" in operator.steps
    assert_true_errors(lab, record)


def test_a_role_can_go_over_to_the_keyboard_and_the_record_says_so(lab):
    operator = Operator(lab, start(lab))
    operator.at("1.mark.830.place", lambda _: operator.runner.use_keyboard(Role.THERMOMETER))
    operator.at("1.mark.830", lambda _: Answer(numbers={"temperature_c": "2000"}))
    [record] = operator.at("1.mark.830", lambda _: Answer(numbers={"temperature_c": "20,01"})).work()
    assert any(isinstance(event, Prompt) and "impossible" in str(event.refusal) for event in operator.events)
    assert record.worksheet["marks"][2]["liquid_temperature_c"] == 20.01
    assert {"Термометр: Termex ЛТ-300", "Термометр: ввод с клавиатуры"} <= set(record.paperwork["sources"])


def test_yesterdays_liquid_is_queried(lab):
    first = Operator(lab, start(lab))
    assert first.at("1.stem", lambda _: first.runner.stop()).work() == []
    second = Operator(lab, first.run_id, MORNING + 86400)
    [record] = second.work()
    assert second.warnings == ["The liquid's density was determined on 2026-12-18."]
    assert str(record.date) == "2026-12-19"


def test_a_hydrometer_set_aside_returns_to_the_queue(lab):
    operator = Operator(lab, start(lab, serials=("1", "2")))
    records = operator.at("1.tare", lambda _: operator.runner.set_aside(1, "не тот номер")).work()
    assert ([one.serial for one in records], [job.serial for job in lab.jobs.queued()]) == (["2"], ["1"])
    assert lab.runs.unfinished() == []


def test_a_doubled_key_answers_one_prompt_only(lab):
    def twice(prompt):
        operator.runner.answer(prompt.id, Answer())
        return Answer()

    operator = Operator(lab, start(lab)).at("1.inspection", twice).at("wash", lambda _: None)
    operator.when(
        lambda event: (
            isinstance(event, Measured) and operator.step == "wash" and event.at > operator.began + 60
        ),
        lambda _: operator.runner.stop(),
    )
    operator.work()
    assert operator.steps[-1] == "wash"


def test_one_run_at_a_time_holds_the_bench(lab):
    run_id = start(lab)
    with lab.bench_lock(), pytest.raises(InputError, match="in use"):
        Operator(lab, run_id).work()


def test_marks_weighed_in_an_earlier_liquid_are_weighed_again(lab):
    operator = Operator(lab, start(lab))
    [record] = operator.at("1.confirm", lambda _: operator.runner.repeat("liquid", "долит спирт")).work()
    log = Log(lab.runs.log(operator.run_id))
    assert all(log.is_newer(f"1.mark.{mark}", ["liquid"]) for mark in (890, 860, 830))
    assert [repeat["reason"] for repeat in record.paperwork["repeats"]] == ["долит спирт"] * 4
    assert_true_errors(lab, record)


@pytest.mark.parametrize(("choice", "verdict"), [("keep", "void"), ("remedy-1", "fit")])
def test_a_room_that_failed_its_check_voids_the_work_until_it_is_checked_again(lab, choice, verdict):
    warm = {"temperature_c": 27, "pressure_hpa": 1000, "humidity_pct": 50}
    operator = Operator(lab, start(lab))
    operator.at("1.inspection", lambda _: operator.runner.use_keyboard(Role.AMBIENT))
    operator.at("room", lambda _: Answer(numbers=warm))
    operator.at("wash", lambda _: operator.runner.use_keyboard(Role.AMBIENT, False))
    [record] = operator.at("1.final", lambda _: Answer(choice)).work()
    assert record.verdict == verdict


def test_a_slipped_scale_is_unfit_once_the_verifier_confirms_it(lab, monkeypatch):
    def slipped(**made):
        return VirtualHydrometer(**made | {"errors_15_kg_m3": (11, 11, 11)})

    monkeypatch.setattr("station.runs.simulation.VirtualHydrometer", slipped)
    operator = Operator(lab, start(lab))
    [record] = operator.work()
    assert "confirm the gross error" in operator.warnings[-1]
    assert (record.verdict, record.worksheet["gross_error_confirmed"]) == ("unfit", True)
    assert [mark["error_15_kg_m3"] for mark in record.result["marks"]] == pytest.approx([11] * 3, abs=0.05)
    assert "грубую" in record.paper.queries[-1].text
