"""The guided weighing of any scale, under a lab's own procedure. All types and procedures are invented."""

import pytest

from instruments.virtual.slow_faults import SlowFault
from methods.messages import InputError
from methods.results import Verdict
from station.models.settings import Tensions
from station.runs.events import Answer, Progress, Prompt
from station.runs.session import start_run
from station.runs.simulation import virtual_hydrometer
from tests.station.test_types import procedure, spirit, take
from tests.station.verifier import MORNING, WEIGHING, Operator, start

AT_20 = {"scale": "density", "reference_temperature_c": 20}
TABLE = {"scale": "table", "reference_temperature_c": 20, "scale_unit": "°Т"}
SCALES = {
    "lightest": (AT_20, (650, 710), 0.5),
    "across the liquid": (AT_20, (790, 880), 1),
    "densest": (AT_20, (1780, 1840), 1),
    "read at the top": (AT_20 | {"read_at_top": True, "service_tension_mn_m": 45}, (1020, 1040), 0.5),
    "relative": (AT_20 | {"scale": "relative-density", "water_temperature_c": 4}, (0.81, 0.86), 0.0005),
    "by volume": ({"scale": "alcohol-vol"}, (10, 20), 0.1),
    "by mass": ({"scale": "alcohol-mass"}, (90, 100), 0.1),
    "sucrose": ({"scale": "sucrose-mass"}, (0, 25), 0.5),
    "api": ({"scale": "api"}, (29, 41), 0.1),
    "heavy": ({"scale": "baume-heavy"}, (0, 12), 0.1),
    "light": ({"scale": "baume-light"}, (59, 71), 0.1),
    "table": (TABLE | {"scale_table": [(0, 990), (10, 1010), (30, 1070)]}, (5, 25), 0.5),
}


def begin(lab, scale, serials="1", rules=(), method=WEIGHING, **series):
    keys, ends, division = SCALES[scale]
    row = {"model": "АСП-П", "range": ends, "division": division, "limit": division}
    lab.registers.save([procedure(**dict(rules)), spirit(keys | series | {"ranges": [row]})])
    jobs = take(lab, serials, scale_range=ends, **({} if method == WEIGHING else {"work": method}))
    return jobs, Operator(lab, start_run(lab, method, jobs, MORNING).id)


def assert_true_errors(job, marks):
    true, density = virtual_hydrometer(job), job.range.curve.density
    for mark in marks:
        found = density(mark.nominal - mark.error)
        assert found == pytest.approx(true.true_density_kg_m3(mark.nominal), abs=0.02)


def prompts(operator):
    return [str(event.text) for event in operator.events if isinstance(event, Prompt)]


def tasks(operator):
    return next(event.tasks for event in operator.events if isinstance(event, Progress))


@pytest.mark.parametrize("scale", SCALES)
def test_weighing_recovers_the_true_error(lab, scale):
    [job], operator = begin(lab, scale)
    [record] = operator.work()
    result = record.as_sealed().result
    assert (result.verdict, result.standard, len(result.marks)) == (Verdict.FIT, "МП 1", 3)
    assert operator.warnings == [] and {task.clause for task in tasks(operator)} == {""}
    assert_true_errors(job, result.marks)


def test_the_procedure_gives_the_marks_the_bath_the_waits_and_the_clauses(lab):
    weighing = {"liquid_temperature_c": [14.9, 15.1], "standard_hold_min": 7, "at_mark_clause": "6.3"}
    rules = {"marks_pct": [10, 50, 70, 90], "weighing": weighing}
    [job], operator = begin(lab, "relative", rules=rules)
    result = operator.work()[0].as_sealed().result
    log = {entry.step: entry.data for entry in lab.runs.log(operator.run_id)}
    assert log["bath"]["set_point_c"] == 15 and 420 <= log["liquid.hold"]["held_s"] < 500
    assert [mark.nominal for mark in result.marks] == [0.855, 0.845, 0.835, 0.815]
    assert [task.clause for task in tasks(operator)].count("6.3") == 4 and not result.unstated
    assert_true_errors(job, result.marks)


def test_the_shipped_procedure_keeps_its_clauses(lab):
    operator = Operator(lab, start(lab))
    operator.at("1.inspection", lambda prompt: operator.runner.stop()).work()
    assert " ".join(task.clause for task in tasks(operator) if task.clause) == (
        "7 8.1.1 8.1.2 8.4 9.1.1 9.1.2 9.1.3 9.1.3 9.1.4 9.1.4 9.1.4 10"
    )


def test_a_tension_that_we_do_not_hold_is_asked_once_and_a_query_is_in_the_scales_unit(lab):
    jobs, operator = begin(lab, "sucrose", "1 9", {"marks_pct": [50]})
    fit, unfit = (record.as_sealed() for record in operator.work())
    assert sum("surface tension" in text for text in prompts(operator)) == 1
    assert (fit.result.verdict, unfit.result.verdict) == (Verdict.FIT, Verdict.UNFIT)
    assert unfit.result.marks[0].service_tension_mn_m == 70
    [query] = operator.warnings
    assert f"12.5 {jobs[0].range.curve.unit} mark" in query and "kg/m³" not in query


def test_a_built_in_thermometer_counts_in_the_verdict_and_can_be_read_again_later(lab):
    rules = {"marks_pct": [50], "thermometer_points_c": [0, 30]}
    jobs, operator = begin(lab, "api", "1 8", rules, thermometer_limit_c=0.5)
    operator.at("1.stem", lambda prompt: operator.runner.repeat("1.built_in.at.30", "блик"))
    fit, unfit = (record.as_sealed().result for record in operator.work())
    assert (fit.verdict, unfit.verdict) == (Verdict.FIT, Verdict.UNFIT)
    assert [point.actual_c for point in unfit.thermometer] == pytest.approx([0, 30], abs=0.1)
    assert [point.error_c for point in unfit.thermometer] == pytest.approx([1, 1], abs=0.06)
    assert "built_in.at.0.bath" not in operator.steps and operator.steps.count("bath") == 2
    assert_true_errors(jobs[0], fit.marks)


def test_a_point_that_no_thermometer_covers_is_refused_at_the_start(lab):
    with pytest.raises(InputError, match="covers -20 °C"):
        begin(lab, "api", rules={"thermometer_points_c": [-20]}, thermometer_limit_c=0.5)


@pytest.mark.parametrize(("scale", "series"), [("light", {}), ("by volume", {"procedure": ""})])
def test_any_registered_type_is_calibrated(lab, scale, series):
    [job], operator = begin(lab, scale, method="hydrometer-calibration", **series)
    result = operator.work()[0].as_sealed().result
    assert (result.verdict, len(result.corrections)) == (Verdict.COMPUTED, 3)
    assert_true_errors(job, result.corrections)


def test_the_tension_of_a_liquid_that_is_not_spirit_is_asked_for(lab):
    lab.change_settings(lab.settings.model_copy(update={"surface_tension": Tensions()}))
    _, operator = begin(lab, "api", rules={"marks_pct": [50]})
    operator.at("liquid.tension", lambda prompt: Answer(numbers={"tension_mn_m": "23,1"}))
    sheet = operator.work()[0].as_sealed().sheet
    assert sheet.liquid.surface_tension_mn_m == 23.1 and not sheet.surface_tension.liquid_estimated


def test_a_growing_bubble_is_found_on_any_scale(lab):
    _, operator = begin(lab, "by volume", rules={"marks_pct": [50]})

    def grow(prompt):
        operator.world.set_slow_fault(SlowFault.BUBBLE, 0.002)
        return Answer()

    operator.at("1.mark.15.place", grow).work()
    assert "keeps moving" in operator.warnings[0]
