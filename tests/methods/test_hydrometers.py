import math

import pytest

from methods.hydrometers.ranges import TABLE_G1
from methods.hydrometers.verdict import require_confirmed
from methods.messages import InputError
from station.catalog import evaluate
from tests.reports.samples import worksheet

WEIGHED, COMPARED = "hydrostatic-fit", "comparison-at-the-limit"
LIGHT = "hydrostatic-light-with-sinker"
GONE = object()


def changed(case, **changes):
    """`marks__0__reading_g=1` sets marks[0].reading_g; GONE deletes a key."""
    sheet = worksheet(case)
    for path, value in changes.items():
        *parents, last = [int(part) if part.isdigit() else part for part in path.split("__")]
        table = sheet
        for parent in parents:
            table = table[parent]
        if value is GONE:
            del table[last]
        else:
            table[last] = value
    return sheet


def result(case, **changes):
    return evaluate(changed(case, **changes))[1]


def read_at(*readings, error=0.0):
    """Changes to the comparison: its three readings, each this far above the reference's."""
    changes = {}
    for row, reading in enumerate(readings):
        changes[f"marks__{row}__reading_kg_m3"] = reading
        changes[f"marks__{row}__reference_reading_kg_m3"] = reading - error
        changes[f"marks__{row}__reference_correction_kg_m3"] = 0
    return changes


def test_table_g1_is_the_printed_one():
    printed = {
        ("АНТ-1", 0.5, 0.5): [650, 710, 770, 830, 890, 950, 1010, 1070],
        ("АНТ-2", 1.0, 1.0): [670, 750, 830, 910, 990, 1070],
        ("АН", 0.5, 0.5): [650, 680, 710, 740, 770, 800, 830, 860, 890, 920, 950, 980, 1010, 1040, 1070],
    }
    assert len(TABLE_G1) == 26
    for (model, division, limit), bounds in printed.items():
        rows = [row for row in TABLE_G1 if row.model == model]
        assert [row.low for row in rows] + [rows[-1].high] == bounds
        assert {(row.division, row.limit) for row in rows} == {(division, limit)}


@pytest.mark.parametrize("case", [WEIGHED, "hydrostatic-light-with-sinker", COMPARED])
def test_the_working_that_is_shown_gives_the_value_that_is_reported(case):
    outcome = result(case)
    for step in outcome.working:
        python = step.in_numbers().replace("·", "*").replace("−", "-").replace("π", "pi")
        assert eval(python, vars(math).copy()) == pytest.approx(step.value, abs=2e-5), step.key
        assert eval(step.key.replace("]", "-1]"), vars(outcome).copy()) == step.value
    expected = {"(7)"} if case == COMPARED else {"(Б1)", "(1)", "(2)", "(3)", "(4)", "(5)", "(6)"}
    assert {step.formula for step in outcome.working} == expected


@pytest.mark.parametrize(
    ("case", "changes", "field", "cause"),
    [
        (WEIGHED, {"gravity_m_s2": GONE}, "gravity_m_s2", "is missing"),
        (WEIGHED, {"gravity_m_s2": GONE, "gravity_ms2": 9.8}, "gravity_ms2", "did you mean “gravity_m_s2”"),
        (WEIGHED, {"method": "hydrostatic"}, "method", "hydrostatic-weighing"),
        (WEIGHED, {"marks__1__reading_g": math.nan}, "marks[2].reading_g", "finite"),
        (WEIGHED, {"marks__1__reading_g": True}, "marks[2].reading_g", "must be a number"),
        (WEIGHED, {"hydrometer__range_kg_m3": [830, 880]}, "hydrometer.range_kg_m3", "830–890"),
        (WEIGHED, {"hydrometer__model": "АОН-1"}, "hydrometer.model", "АНТ-1, АНТ-2, АН"),
        (WEIGHED, {"hydrometer__serial": " "}, "hydrometer.serial", "empty"),
        (WEIGHED, {"hydrometer__stem_diameter_mm": GONE}, "hydrometer.stem_diameter_mm", "is missing"),
        (WEIGHED, {"hydrometer__stem_diameter_mm": 0.00461}, "hydrometer.stem_diameter_mm", "unit"),
        (WEIGHED, {"marks__0__nominal_kg_m3": 900}, "marks[1].nominal_kg_m3", "outside the range"),
        (WEIGHED, {"marks__2__nominal_kg_m3": 860}, "marks[3].nominal_kg_m3", "twice"),
        (WEIGHED, {"marks__2": GONE}, "marks", "at least 3"),
        (WEIGHED, {"in_air__reading_g": 0.0409966}, "in_air.reading_g", "unit"),
        (WEIGHED, {"marks__2__reading_g": 0.0003031}, "marks[3].reading_g", "kilograms"),
        (WEIGHED, {"density_standard__mass_g": 0.2001374}, "density_standard.mass_g", "unit"),
        (WEIGHED, {"liquid__reading_g": 0.1253343}, "liquid.reading_g", "impossible density"),
        (WEIGHED, {"liquid__air__pressure_hpa": 93.32}, "liquid.air.pressure_hpa", "kPa"),
        (WEIGHED, {"marks__0__reading_g": 30.526}, "marks[1].reading_g", "impossible density"),
        (WEIGHED, {"marks__0__reading_g": 40.9966}, "marks[1].reading_g", "weight in air"),
        (COMPARED, {"marks__0__reading_kg_m3": 0.8598}, "marks[1].reading_kg_m3", "unit"),
        (COMPARED, {"marks__0__reading_kg_m3": 895.8}, "marks[1].reading_kg_m3", "too far"),
        (COMPARED, read_at(861.1, 845, 830), "marks[1].reading_kg_m3", "off the hydrometer's scale"),
        (COMPARED, read_at(860, 845, 828.9), "marks[3].reading_kg_m3", "off the hydrometer's scale"),
        (COMPARED, read_at(830, 845, 860), "marks[1].reading_kg_m3", "too far"),
        (COMPARED, {"marks__1__reading_kg_m3": 857.4}, "marks[2].reading_kg_m3", "gross_error_confirmed"),
        (WEIGHED, {"marks__1__reading_g": 2.7371}, "marks[2].reading_g", "gross_error_confirmed"),
        (
            COMPARED,
            {"marks__0__reference_correction_kg_m3": GONE},
            "marks[1].reference_correction_kg_m3",
            "missing",
        ),
        (COMPARED, {"inspection": {"defects": ["dirty"]}}, "inspection.defects[1]", "ballast"),
    ],
)
def test_nonsense_is_refused_by_field_and_cause(case, changes, field, cause):
    with pytest.raises(InputError) as refusal:
        result(case, **changes)
    assert any(one.field == field and cause in str(one.cause) for one in refusal.value.problems), (
        refusal.value
    )


@pytest.mark.parametrize(
    ("case", "changes", "clause"),
    [
        (WEIGHED, {"in_air__air__temperature_c": 25.1}, "3.1.1"),
        (WEIGHED, {"liquid__air__humidity_pct": 29.9}, "3.1.1"),
        (WEIGHED, {"marks__0__air__pressure_hpa": 839}, "3.1.1"),
        (WEIGHED, {"marks__0__liquid_temperature_c": 20.06}, "3.1.1"),
        (WEIGHED, {"in_air__liquid_temperature_c": 20.04}, "3.1.1"),
        (WEIGHED, {"liquid__temperature_c": 20.011}, "9.1.1.2"),
        (WEIGHED, {"liquid__temperature_c": 19.989}, "9.1.1.2"),
        (LIGHT, {"added_weight": False}, "9.1.4"),
        (WEIGHED, {"watched": {"liquid_temperature_c": [19.99, 20.04]}}, "3.1.1"),
        (COMPARED, {"thermostat": False}, "3.1.2"),
        (COMPARED, {"marks__0__liquid_temperature_c": 16.98}, "3.1.2"),
        (COMPARED, read_at(860, 850.1, 830), "9.2.1"),
        (COMPARED, read_at(853.9, 845, 830), "9.2.1"),
        (COMPARED, read_at(860, 845, 836.1), "9.2.1"),
        (COMPARED, read_at(850, 845, 840), "9.2.1"),
    ],
)
def test_broken_conditions_make_the_work_void(case, changes, clause):
    outcome = result(case, **changes)
    assert (outcome.verdict, {finding.clause for finding in outcome.violations}) == ("void", {clause})


def test_weak_spirit_makes_the_work_void():
    # 0.6 g less on a 90.86 cm³ standard is a bath of 830.06 kg/m³: under 90 % by table А1.
    assert [finding.clause for finding in result(WEIGHED, liquid__reading_g=124.7343).violations] == ["8.2"]


def test_conditions_at_their_limits_hold():
    edges = {"marks__0__liquid_temperature_c": 19.99, "marks__1__liquid_temperature_c": 20.03}
    assert (
        result(WEIGHED, **edges, liquid__temperature_c=20.01, in_air__air__humidity_pct=80).verdict == "fit"
    )


def test_readings_at_the_edges_of_their_zones_count():
    assert result(COMPARED, **read_at(854, 850, 836)).verdict == "fit"
    assert result(COMPARED, **read_at(861, 840, 829)).verdict == "fit"


def test_the_span_that_is_judged_takes_in_the_determination_of_the_liquid():
    warm = {f"marks__{row}__liquid_temperature_c": 20.045 for row in range(3)}
    outcome = result(WEIGHED, **warm, liquid__temperature_c=20.0)
    assert outcome.verdict == "void" and outcome.basis.liquid_change_c == pytest.approx(0.045)


def test_a_slipped_scale_is_unfit_and_is_recorded_only_once_confirmed():
    slipped = read_at(860, 845, 830, error=11)
    doubted, confirmed = result(COMPARED, **slipped), result(COMPARED, **slipped, gross_error_confirmed=True)
    assert (doubted.verdict, confirmed.verdict, confirmed.warnings) == ("unfit", "unfit", ())
    require_confirmed(confirmed)
    with pytest.raises(InputError, match="gross_error_confirmed"):
        require_confirmed(doubted)


def test_confirmation_admits_one_gross_mark_but_nothing_impossible():
    assert result(WEIGHED, marks__1__reading_g=2.7371, gross_error_confirmed=True).verdict == "unfit"
    with pytest.raises(InputError, match="impossible density"):
        result(WEIGHED, marks__1__reading_g=17.371, gross_error_confirmed=True)


def test_the_added_weight_has_its_line_in_the_budget():
    def lines(case):
        budget = result(case, uncertainty={"added_weight_g": 0.002}).budgets[0]
        return [line for line in budget.lines if line.key == "added_weight"]

    # By (4), ρ goes as 1 / (weight in air − reading): 710 kg/m³ · 0.002 g / (78.52 + 10.70) g.
    assert [abs(line.contribution) for line in lines(LIGHT)] == [pytest.approx(0.0159, rel=0.01)]
    assert lines(WEIGHED) == []


def test_a_failed_inspection_is_unfit_and_needs_no_readings():
    outcome = result(WEIGHED, inspection={"defects": ["BALLAST", "marking"]}, marks=GONE, liquid=GONE)
    assert (outcome.verdict, [reason.clause for reason in outcome.reasons]) == ("unfit", ["7.1.1", "7.1.4"])


def test_corrections_are_interpolated_from_the_certificate():
    bare = {f"marks__{row}__reference_correction_kg_m3": GONE for row in range(3)}
    certificate = {"serial": "7", "corrections_kg_m3": [[820, 0.0], [840, -0.2], [860, 0.2]]}
    marks = result(COMPARED, reference=certificate, **bare).marks
    assert [mark.reference_correction_kg_m3 for mark in marks] == pytest.approx([0.1872, -0.0936, -0.0953])
    with pytest.raises(InputError, match=r"marks\[3\].reference_reading_kg_m3: 829.53 is outside"):
        result(COMPARED, reference=certificate | {"corrections_kg_m3": [[830, 0], [860, 0]]}, **bare)


@pytest.mark.parametrize("typed", ["AHT-1", "ант-1", " АНТ 1", "АНТ–1"])
def test_a_model_is_known_on_any_keyboard(typed):
    assert evaluate(changed(WEIGHED, hydrometer__model=typed))[0].hydrometer.model == "АНТ-1"
