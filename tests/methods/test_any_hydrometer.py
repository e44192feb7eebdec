"""Any scale under any procedure. Readings come from a balance of forces on a body whose errors are known."""

import io
import math
from dataclasses import dataclass

import pytest
from chemicals import utils
from pypdf import PdfReader

from methods.hydrometers import adjustments, stability, verdict
from methods.hydrometers.procedure import RT_MP_387
from methods.messages import InputError
from methods.paperwork import Paperwork
from methods.stored import keys_of
from methods.uncertainty.monte_carlo import confirms, simulate
from station.catalog import evaluate
from station.models.work import protocol_pdf, work_of
from tests.methods.test_hydrometers import COMPARED, GONE, WEIGHED, changed, result

G, AIR_KG_M3 = 9.8155, 1.19926
AIR = {"temperature_c": 20, "pressure_hpa": 1013.25, "humidity_pct": 50}
SPIRIT, SPIRIT_COMPARED, SUGAR = (
    "scale-alcohol-vol-weighing",
    "scale-alcohol-vol-comparison",
    "scale-sucrose-mass-comparison",
)
ERRORS = (0.6, -0.3, 0.8)  # In divisions.

#: A scale's keys, and its curve from a source other than the code.
SCALES = {
    "light": ({"range": [650, 710], "division": 0.5, "reference_temperature_c": 20}, float),
    "acid": ({"range": [1780, 1840], "division": 1, "reference_temperature_c": 20}, float),
    "api": ({"scale": "api", "range": [29, 41], "division": 0.1}, lambda x: utils.API_to_SG(x) * 999.016),
    "baume": (
        {"scale": "baume-light", "range": [20, 32], "division": 0.1},
        lambda x: utils.Baume_light_to_SG(x) * 999.016,
    ),
    "sea": (
        {"scale": "relative-density", "water_temperature_c": 17.5, "reference_temperature_c": 17.5}
        | {"range": [1.0, 1.036], "division": 0.001},
        lambda x: x * 998.690,
    ),
    "table": (
        {"scale": "table", "scale_unit": "°X", "scale_table": [[0, 1000], [20, 1020], [40, 1060]]}
        | {"range": [0, 40], "division": 0.5, "reference_temperature_c": 20},
        lambda x: 1000 + x + max(0, x - 20),
    ),
}


def climb_mm(diameter_mm, tension, density):
    """Young and Laplace's meniscus on a wetted rod, by shooting along its arc."""
    a2, low, high = 1000 * tension / (density * G), 0, 5
    for _ in range(14):
        z = start = (low + high) / 2
        r, angle = diameter_mm / 2, math.pi / 2
        while z > 0 and 0 < angle <= math.pi / 2:
            r, z, angle = (
                r + 0.005 * math.cos(angle),
                z - 0.005 * math.sin(angle),
                angle - 0.005 * (z / a2 + math.sin(angle) / r),
            )
        low, high = (start, high) if z <= 0 else (low, start)
    return start


@dataclass
class Glass:
    graduated_c: float
    tension: float = 30
    mass_g: float = 60
    stem_mm: float = 5
    expansion: float = 25e-6
    at_top: bool = False
    #: All of the body and the stem. What is not immersed is buoyed by the air.
    whole_cm3: float = 100

    def load_g(self, tension):
        return self.mass_g + math.pi * self.stem_mm * tension / G / 1000 - AIR_KG_M3 * self.whole_cm3 / 1000

    def swelling(self, liquid_c):
        return 1 + self.expansion * (liquid_c - self.graduated_c)

    def volume_cm3(self, density, liquid_c):
        """Up to the place on the stem that shows this density in service."""
        volume = 1000 * self.load_g(self.tension) / (density - AIR_KG_M3)
        if self.at_top:
            volume += math.pi * self.stem_mm**2 / 4000 * climb_mm(self.stem_mm, self.tension, density)
        return volume * self.swelling(liquid_c)

    def floats_in(self, density, tension, liquid_c):
        """The liquid whose level stands at that place."""
        return 1000 * self.load_g(tension) / self.volume_cm3(density, liquid_c) + AIR_KG_M3

    def shows(self, liquid, tension, liquid_c):
        graduated_cm3 = 1000 * self.load_g(tension) / (liquid - AIR_KG_M3) / self.swelling(liquid_c)
        return 1000 * self.load_g(self.tension) / graduated_cm3 + AIR_KG_M3


def described(name, **more):
    keys, curve = SCALES[name]
    low, high = keys["range"]
    hydrometer = {"model": "X", "serial": "1", "limit": keys["division"], "stem_diameter_mm": 5} | keys | more
    marks = [
        (mark, error * keys["division"])
        for mark, error in zip((low, (low + high) / 2, high), ERRORS, strict=True)
    ]
    head = {"hydrometer": hydrometer, "procedure": {"title": "МП 1"}, "inspection": {"defects": []}}
    return (
        head,
        curve,
        marks,
        Glass(keys.get("reference_temperature_c", 15.556), at_top="read_at_top" in more),
    )


def weighing(name, bath_c=20.0, liquid=807.0, **more):
    head, curve, marks, glass = described(name, service_tension_mn_m=30, **more)
    hook = 1 - AIR_KG_M3 / 8000

    def reading_g(density):
        return (glass.load_g(23) - (liquid - AIR_KG_M3) * glass.volume_cm3(density, bath_c) / 1000) / hook

    standard_g = (200 - liquid * 0.09 * (1 + 10e-6 * (bath_c - 20))) / hook
    return head | {
        "method": "hydrostatic-weighing",
        "gravity_m_s2": G,
        "density_standard": {"mass_g": 200, "volume_cm3": 90, "expansion_ppm_per_c": 10},
        "liquid": {"reading_g": standard_g, "temperature_c": bath_c, "surface_tension_mn_m": 23, "air": AIR},
        "in_air": {"reading_g": glass.load_g(0) / hook, "air": AIR},
        "marks": [
            {
                "nominal": x,
                "reading_g": reading_g(curve(x - error)),
                "liquid_temperature_c": bath_c,
                "air": AIR,
            }
            for x, error in marks
        ],
    }


def comparison(name, **more):
    """In a liquid of 45 mN/m at 22 °C, against an unlike reference in density."""
    head, curve, marks, glass = described(name, service_tension_mn_m=30, mass_g=60, **more)
    reference = Glass(15, tension=70, mass_g=95, stem_mm=4, expansion=10e-6, whole_cm3=150)
    made = {"reference_temperature_c": 15, "service_tension_mn_m": 70, "expansion_ppm_per_c": 10}
    return head | {
        "method": "hydrometer-comparison",
        "thermostat": True,
        "air": AIR,
        "reference": made | {"serial": "7", "mass_g": 95, "stem_diameter_mm": 4},
        "marks": [
            {
                "nominal": x,
                "reading": x,
                "reference_reading_kg_m3": reference.shows(glass.floats_in(curve(x - error), 45, 22), 45, 22)
                - 0.05,
                "reference_correction_kg_m3": 0.05,
                "liquid_temperature_c": 22,
                "surface_tension_mn_m": 45,
            }
            for x, error in marks
        ],
    }


def misses_kg_m3(name, marks):
    keys, curve = SCALES[name]
    return max(
        abs(curve(mark.nominal - mark.error) - curve(mark.nominal - error * keys["division"]))
        for mark, error in zip(marks, ERRORS, strict=True)
    )


def said(findings):
    return " | ".join(str(one.message) for one in findings)


@pytest.mark.parametrize("name", SCALES)
@pytest.mark.parametrize(("bath_c", "liquid"), [(20, 807), (26.3, 996.7)], ids=["spirit", "warm water"])
def test_weighing_recovers_the_true_error_in_any_bath(name, bath_c, liquid):
    found = evaluate(weighing(name, bath_c, liquid))[1]
    assert (found.verdict, found.unstated, found.warnings) == ("fit", (), ())
    assert misses_kg_m3(name, found.marks) < 0.01


@pytest.mark.parametrize("name", SCALES)
def test_comparison_recovers_the_true_error_through_every_correction(name):
    found = evaluate(comparison(name))[1]
    assert (found.verdict, found.unstated, found.warnings) == ("fit", (), ())
    assert misses_kg_m3(name, found.marks) < 0.01
    assert [one.key for one in found.marks[0].adjustments] == ["reference_capillary", "glass", "capillary"]


@pytest.mark.parametrize("method", [weighing, comparison])
def test_a_scale_for_the_top_of_the_meniscus_has_its_line_in_result_working_budget_and_protocol(method):
    keys = method("api", read_at_top=True) | {"uncertainty": {}}
    work = work_of(keys, Paperwork())
    found, mark = work.result, work.result.marks[0]
    assert misses_kg_m3("api", found.marks) < 0.02 and mark.adjustments[-1].value_kg_m3 > 0.4
    assert "(h)" in {step.formula for step in found.working}
    assert "meniscus" in {line.key for line in found.budgets[0].lines}
    assert (found.budgets[0].value, str(found.budgets[0].unit)) == (pytest.approx(mark.error), "°API")
    assert confirms(found.budgets[0], simulate(found.budgets[0].measurand, 50_000))
    text = " ".join(page.extract_text() for page in PdfReader(io.BytesIO(protocol_pdf(work))).pages)
    assert "по верхнему краю мениска" in text and "°API" in text and "Г1" not in text


def test_the_meniscus_of_spirit_on_a_5_mm_stem_is_that_of_young_and_laplace():
    assert adjustments.meniscus_height_mm(5, 22.4, 800) == pytest.approx(climb_mm(5, 22.4, 800), abs=0.06)


@pytest.mark.parametrize(
    "keys",
    [weighing("baume", 26.3, read_at_top=True), comparison("baume", read_at_top=True), comparison("acid")],
)
def test_the_working_gives_the_values_that_are_reported(keys):
    found = evaluate(keys)[1]
    curve = {"f": SCALES["baume"][1], "back": lambda density: utils.SG_to_Baume_light(density / 999.016)}
    for step in found.working:
        python = step.in_numbers().replace("·", "*").replace("−", "-").replace("π", "pi")
        python = python.replace("^", "**").replace("f⁻¹", "back")
        assert eval(python, vars(math) | curve) == pytest.approx(step.value, abs=2e-5), step.key
        assert eval(step.key.replace("]", "-1]"), vars(found).copy()) == step.value


def test_a_budget_is_in_the_scales_unit():
    """At 75 % vol, one per cent is 2.61 kg/m³ by the tables of OIML R 22."""
    stated = dict.fromkeys(("reference_reading_kg_m3", "capillary_kg_m3", "liquid_temperature_c"), 0)
    stated |= {
        "reference_drift_kg_m3": 0.0783,
        "layering_kg_m3": 0,
        "reading_divisions": 0,
        "reference": 0.04,
    }
    found = result(SPIRIT_COMPARED, uncertainty=stated)
    assert found.budgets[1].u == pytest.approx(0.05, rel=0.01)
    assert "over a third of the limit of ±0.1 % vol" in said(found.warnings)
    assert "third" not in said(result("scale-density-weighing", uncertainty={}).warnings)


def test_like_scales_meet_the_limit_exactly_and_a_certificate_may_be_in_their_unit():
    bare = {f"marks__{row}__reference_correction": GONE for row in range(3)}
    table = {"serial": "7", "corrections": [[70, 0.04], [80, 0.04]]}
    found = result(SPIRIT_COMPARED, reference=table, **bare)
    assert [mark.error for mark in found.marks] == pytest.approx([-0.1, 0.01, 0], abs=1e-12)
    assert found.verdict == "fit"
    beyond = result(SPIRIT_COMPARED, reference=table, marks__0__reading=70.0996, **bare)
    assert said(beyond.reasons) == "The error at the 70 % vol mark is -0.1004 % vol; the limit is ±0.1 % vol"


def test_values_in_kg_m3_are_densities_on_any_scale():
    found = result("scale-api-weighing")
    mark, curve = found.marks[0], SCALES["api"][1]
    assert mark.nominal_kg_m3 == pytest.approx(curve(19))
    assert mark.error_15_kg_m3 == pytest.approx(curve(19) - curve(19.03), abs=0.02)
    assert (found.limit, found.limit_kg_m3) == (0.1, pytest.approx(curve(30.9) - curve(31)))


def test_a_density_scale_takes_either_name_and_keeps_the_one_typed():
    renamed = changed(COMPARED)
    renamed["hydrometer"]["range"] = renamed["hydrometer"].pop("range_kg_m3")
    renamed["marks"] = [
        {key.removesuffix("_kg_m3"): x for key, x in mark.items()} for mark in renamed["marks"]
    ]
    sheet, found = evaluate(renamed)
    assert (found.marks, found.verdict) == (result(COMPARED).marks, "fit")
    assert "nominal_kg_m3" not in keys_of(sheet)["marks"][0] and evaluate(keys_of(sheet))[1] == found


@pytest.mark.parametrize(
    ("case", "changes", "field", "cause"),
    [
        (SPIRIT, {"procedure": GONE}, "procedure", "table Г1"),
        (SPIRIT, {"procedure__title": "рт-мп-387"}, "procedure", "table Г1"),
        (SPIRIT, {"procedure__comparison": {}}, "procedure.weighing", "does not provide"),
        (SPIRIT, {"hydrometer__range": [95, 105]}, "hydrometer.range", "outside the scale's curve"),
        (SPIRIT, {"hydrometer__limit": 0.001}, "hydrometer.limit", "unit"),
        (SPIRIT, {"hydrometer__limit": GONE}, "hydrometer.limit", "missing"),
        (SPIRIT, {"hydrometer__division": 0}, "hydrometer.division", "unit"),
        (SPIRIT, {"hydrometer__limit_kg_m3": 0.5}, "hydrometer.limit_kg_m3", "unknown key"),
        (
            SPIRIT,
            {"hydrometer__range": GONE, "hydrometer__range_kg_m3": [70, 80]},
            "hydrometer.range_kg_m3",
            "% vol",
        ),
        (
            SPIRIT,
            {"marks__0__nominal": GONE, "marks__0__nominal_kg_m3": 70},
            "marks[1].nominal_kg_m3",
            "% vol",
        ),
        (
            SPIRIT,
            {"marks__0__nominal": GONE, "marks__0__nominall": 70},
            "marks[1].nominall",
            "mean “nominal”",
        ),
        (SPIRIT, {"marks__0__nominal": 885}, "marks[1].nominal", "70–80 % vol"),
        (
            SPIRIT,
            {"marks__1__reading_g": 4.0},
            "marks[2].reading_g",
            "% vol at the 75 mark is over 20 divisions",
        ),
        (
            SPIRIT,
            {"thermometer": [{"reading_c": 20, "reference_c": 20}]},
            "hydrometer.thermometer_limit_c",
            "missing",
        ),
        ("scale-density-weighing", {"hydrometer__range": [1.015, 1.04]}, "hydrometer.range", "outside"),
        (
            "scale-density-weighing",
            {"marks__1__service_surface_tension_mn_m": GONE},
            "marks[2].service_surface_tension_mn_m",
            "missing",
        ),
        (
            SUGAR,
            {"marks__0__reference_correction_kg_m3": GONE, "marks__0__reference_correction": 0},
            "marks[1].reference_correction",
            "kg/m³",
        ),
        (SUGAR, {"marks__0__reference_reading_kg_m3": 1119.4}, "marks[1].reference_reading_kg_m3", "too far"),
        (SUGAR, {"marks__0__liquid": "water-ethanol"}, "marks[1].liquid", "cannot have"),
        (SUGAR, {"hydrometer__read_at_top": True}, "hydrometer.service_tension_mn_m", "missing"),
        (
            SUGAR,
            {"hydrometer__service_tension_mn_m": 73, "marks__0__surface_tension_mn_m": 30},
            "hydrometer.mass_g",
            "missing",
        ),
        (
            SPIRIT_COMPARED,
            {"marks__0__reference_correction": 3},
            "marks[1].reference_correction",
            "0.03 meant",
        ),
        (
            SPIRIT_COMPARED,
            {"reference": {"serial": "7", "reference_temperature_c": 15}},
            "reference.reference_temperature_c",
            "20 °C",
        ),
        (WEIGHED, {"hydrometer__limit": 1}, "hydrometer.limit", "table Г1"),
        (
            WEIGHED,
            {"hydrometer__limit": 1, "procedure": {"title": RT_MP_387.title}},
            "hydrometer.limit",
            "table Г1",
        ),
        (
            WEIGHED,
            {"hydrometer__reference_temperature_c": 20},
            "hydrometer.reference_temperature_c",
            "table Г1",
        ),
        (WEIGHED, {"procedure": {"title": RT_MP_387.title, "weighing": {}}}, "procedure.title", "ships"),
        (WEIGHED, {"marks__0__nominal": 890}, "marks[1].nominal_kg_m3", "twice"),
    ],
)
def test_nonsense_is_refused_by_field_and_cause(case, changes, field, cause):
    with pytest.raises(InputError) as refusal:
        result(case, **changes)
    assert any(one.field == field and cause in str(one.cause) for one in refusal.value.problems), (
        refusal.value
    )


@pytest.mark.parametrize(
    "case", [WEIGHED, COMPARED, "hydrostatic-void-drift", "hydrostatic-light-with-sinker", "comparison-unfit"]
)
def test_the_shipped_procedure_is_only_data(case):
    copy, shipped = result(case, procedure=keys_of(RT_MP_387) | {"title": "Копия"}), result(case)
    for name in ("verdict", "marks", "violations", "reasons", "warnings", "unstated", "working"):
        assert getattr(copy, name) == getattr(shipped, name)
    assert result(case, procedure=keys_of(RT_MP_387)) == shipped


@pytest.mark.parametrize(
    ("rules", "clause", "words"),
    [
        (
            {"weighing": {"air_temperature_c": [20, 22], "conditions_clause": "4"}},
            "4",
            "19.1 °C is outside 20 to 22",
        ),
        ({"weighing": {"liquid_kg_m3": [790, 800], "liquid_clause": "5"}}, "5", "outside 790 to 800"),
        ({"marks_pct": [0, 25, 100], "weighing": {"marks_clause": "6"}}, "6", "at 25 % of its range"),
    ],
)
def test_a_labs_procedure_voids_work_by_its_own_rules_and_clauses(rules, clause, words):
    found = result(SPIRIT, procedure={"title": "МП 1"} | rules)
    assert (found.verdict, found.standard, found.violations[0].clause) == ("void", "МП 1", clause)
    assert words in said(found.violations)


def test_our_own_guards_stand_where_a_procedure_is_silent():
    bunched = {"marks__1__nominal": 71, "marks__1__reading": 71, "marks__1__reference_reading": 71}
    assert "start, middle and end" in said(result(SPIRIT_COMPARED, **bunched).violations)
    assert result(SPIRIT_COMPARED, marks__1=GONE, procedure__marks_pct=[0, 100]).verdict == "fit"
    assert "moved by 0.30 °C" in said(result(SPIRIT, marks__2__liquid_temperature_c=20.302).warnings)
    assert "unusual" in said(result(SPIRIT, hydrometer__limit=0.5).warnings)
    slipped = {f"marks__{row}__reference_reading": x for row, x in enumerate((67, 72, 76.9))}
    with pytest.raises(InputError, match="gross_error_confirmed"):
        verdict.require_confirmed(result(SPIRIT_COMPARED, **slipped))


def test_guards_in_density_follow_the_scales_limit():
    """0.1 °API is 0.476 kg/m³ at 41 °API."""
    scale = evaluate(weighing("api"))[0].range
    assert stability.guard_kg_m3(scale) == pytest.approx(0.0476, abs=0.0002)
    assert scale.marks == (29, 35, 41)
    assert stability.may_decide(0.06, 60, scale) and not stability.may_decide(0.01, 60, scale)


def test_what_nobody_stated_is_asked_for_or_said():
    assert "no capillary correction" in said(result(SUGAR).warnings) and not result(SUGAR).unstated
    silent = result(SUGAR, hydrometer__service_tension_mn_m=73).unstated
    assert [one.key for one in silent] == [f"marks[{row}].surface_tension_mn_m" for row in (1, 2, 3)]
    acid = result(SUGAR, **{f"marks__{row}__liquid": "sulphuric-acid" for row in range(3)})
    assert {one.key for one in acid.unstated} == {
        "hydrometer.service_tension_mn_m",
        "reference.service_tension_mn_m",
    }
    assert "estimates" in said(acid.warnings) and acid.marks[0].tension_mn_m == pytest.approx(72.8, abs=0.2)
    warm = weighing("api", 25)
    del warm["density_standard"]["expansion_ppm_per_c"]
    assert [one.key for one in evaluate(warm)[1].unstated] == ["density_standard.expansion_ppm_per_c"]


@pytest.mark.parametrize(
    ("readings", "outcome"),
    [([(0.4, 0.1), (20.6, 20.1)], "fit"), ([(0.4, 0.1), (20.61, 20.1)], "unfit"), ([(20.2, 20.1)], "void")],
)
@pytest.mark.parametrize("case", [SPIRIT, SUGAR])
def test_a_built_in_thermometer_counts_in_the_verdict(case, readings, outcome):
    rows = [
        {"reading_c": own, "reference_c": true - 0.03, "reference_correction_c": 0.03}
        for own, true in readings
    ]
    keys = changed(
        case, thermometer=rows, hydrometer__thermometer_limit_c=0.5, procedure__thermometer_points_c=[0, 20]
    )
    work = work_of(keys, Paperwork())
    assert (work.result.verdict, protocol_pdf(work)[:4]) == (outcome, b"%PDF")
    assert ("+0.51 °C" in said(work.result.reasons)) == (outcome == "unfit")


@pytest.mark.parametrize("name", ["api", "sea"])
@pytest.mark.parametrize(
    ("readings", "method"),
    [(weighing, "hydrometer-calibration"), (comparison, "hydrometer-comparison-calibration")],
)
def test_either_method_calibrates_any_scale(name, readings, method):
    keys = readings(name) | {"method": method}
    del keys["inspection"], keys["hydrometer"]["limit"]
    work = work_of(keys, Paperwork())
    rows = work.result.corrections
    assert work.result.verdict == "computed" and misses_kg_m3(name, rows) < 0.01
    assert float(rows[0].correction) == pytest.approx(-0.6 * SCALES[name][0]["division"], rel=0.03)
    assert 0.03 < rows[0].expanded_kg_m3 < 0.4 and protocol_pdf(work)[:4] == b"%PDF"
