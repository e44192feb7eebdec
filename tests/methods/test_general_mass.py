"""ГОСТ Р 8.595 against a known mass of liquid, arithmetic by hand, and its own annex."""

import io
import math
import re

import openpyxl
import pytest
from pytest import approx

from methods.figures import figures
from methods.mass import limits
from methods.messages import InputError
from station.catalog import evaluate
from station.worksheets.files import example_path, read_worksheet

METHODS = ("direct-mass", "pipeline-mass", "tank-mass", "full-measure-mass", "hydrostatic-mass")
RHO_15, STEEL = 850.0, 12.5e-6


def keys_of(method, **changes):
    keys = {**read_worksheet(example_path(method))[0], **changes}
    return {key: value for key, value in keys.items() if value is not None}


def run(method, **changes):
    return evaluate(keys_of(method, **changes))[1]


def formulas_of(result):
    return {int(step.formula.strip("()")) for step in result.working if step.formula}


def crude(t, p=0.0):
    """The density of a crude of 850 kg/m³ at 15 °C, written out from Р 50.2.076."""
    growth = 613.9723 / RHO_15**2 * (t - 15)
    gamma = 1e-3 * math.exp(-1.6208 + 0.00021592 * t + (870960 + 4209.2 * t) / RHO_15**2)
    return RHO_15 * math.exp(-growth * (1 + 0.8 * growth)) / (1 - gamma * p)


def by_meter(t, p=0.0):
    return {
        "reading_kg_m3": crude(t, p),
        "temperature_c": t,
        "pressure_mpa": p,
        "instrument": "density-meter",
    }


def by_hydrometer(t):
    return {
        "reading_kg_m3": crude(t) / (1 - 25e-6 * (t - 20)),
        "temperature_c": t,
        "instrument": "hydrometer-20",
    }


def piped(density, t=30, **changes):
    """1000 t pass the meter at 3 MPa."""
    flow = {"volume_m3": 1e6 / crude(t, 3), "temperature_c": t, "pressure_mpa": 3}
    return run("pipeline-mass", **flow, density=density, inline_density="pressure_mpa" in density, **changes)


UPRIGHT = {"number": "1", "table_cm_dm3": [[cm, 1000 * cm] for cm in range(0, 1201, 10)]}
#: A funnel with V = h², so that its shape factor is 2.
FUNNEL = {"number": "2", "table_cm_dm3": [[cm, cm * cm] for cm in range(1001)]}


def poured(mass_t, t, wall=STEEL, tape=STEEL):
    """What a tape reads when a mass stands in a tank whose section is 100 m² at 20 °C."""
    height_mm = 1e6 * mass_t / crude(t) / (100 * (1 + wall * (t - 20)) ** 2)
    return {"level_mm": height_mm / (1 + tape * (t - 20)), "temperature_c": t, "density": by_hydrometer(22)}


def pressed(mass_t, t):
    pressure_kpa = mass_t * 9.8155 / (100 * (1 + STEEL * (t - 20)) ** 2)
    return {"pressure_kpa": pressure_kpa, "level_mm": poured(mass_t, t)["level_mm"], "temperature_c": t}


@pytest.mark.parametrize(
    ("density", "route", "used", "within"),
    [
        (by_meter(24, 1), "standard", {1, 2, 3, 4, 5, 22, 23}, 1e-7),
        (by_hydrometer(18), "standard", {4, 5, 6, 7, 8, 22, 23}, 1e-7),
        (by_meter(24, 1), "simplified", {2, 9, 24, 25}, 1e-4),
        (by_hydrometer(18), "simplified", {7, 10, 24, 25}, 1e-4),
    ],
)
def test_every_route_finds_the_mass_that_passed_the_meter(density, route, used, within):
    result = piped(density, route=route, quality=None)
    assert result.gross_t == approx(1000, rel=within)
    assert formulas_of(result) == used and not result.warnings


def test_the_mass_is_the_same_at_20_degrees():
    reduced = piped(by_meter(24, 1)).measurements[0].reduced
    assert reduced.density_20_kg_m3 == approx(crude(20))
    assert reduced.volume_20_m3 == approx(1e6 / crude(20))


@pytest.mark.parametrize(("t", "holds"), [(32.2, True), (2.2, True), (32.3, False), (2.1, False)])
def test_the_simplified_formulas_hold_to_15_degrees_apart(t, holds):
    in_tank = {**poured(500, t), "density": by_hydrometer(17.2)}
    tank = run("tank-mass", tank=UPRIGHT, before=in_tank, after=None, route="simplified")
    line = piped(by_hydrometer(17.2), t, route="simplified")
    for result, mass, simple, full, clause in (
        (tank, 500, 16, 11, "5.7.2.5"),
        (line, 1000, 10, 6, "5.7.1.5"),
    ):
        assert formulas_of(result) & {simple, full} == {simple if holds else full}
        assert [each.clause for each in result.warnings] == ([] if holds else [clause])
        assert result.gross_t == approx(mass, rel=1e-4)


def test_the_errors_in_a_pipeline():
    # ρ = 836.15, so table А.1 gives 0.00086; δρ = 0.03588 %; G = 1.028036/1.046956 = 0.98193.
    by_22 = 1.1 * math.sqrt(0.15**2 + 0.98193**2 * (0.03588**2 + 0.0172**2) + 0.0172**2 + 0.05**2)
    by_24 = 1.1 * math.sqrt(0.15**2 + 0.03588**2 + 2 * (0.0172 / 1.00946) ** 2 + 0.05**2)
    assert run("pipeline-mass").gross_error_pct == approx(by_22, abs=1e-6)
    assert run("pipeline-mass", route="simplified").gross_error_pct == approx(by_24, abs=1e-6)


@pytest.mark.parametrize(
    ("wall", "gauge", "alphas"),
    [
        ("steel", "steel", (STEEL, STEEL)),
        ("concrete", "aluminium", (10e-6, 23e-6)),
        ("steel", "corrected", (STEEL, 0)),
    ],
)
def test_a_tank_holds_the_same_mass_cold_and_hot(wall, gauge, alphas):
    for t in (-20, 60):
        result = run(
            "tank-mass", tank=UPRIGHT, wall=wall, gauge=gauge, before=poured(700, t, *alphas), after=None
        )
        assert result.gross_t == approx(700, rel=2e-6)


@pytest.mark.parametrize(("method", "gauging"), [("tank-mass", poured), ("hydrostatic-mass", pressed)])
def test_a_transfer_either_way_and_its_error(method, gauging):
    full, low = gauging(800, 35), gauging(300, 5)
    out, back = (run(method, tank=UPRIGHT, before=a, after=b) for a, b in ((full, low), (low, full)))
    assert (out.gross_t, back.gross_t) == approx((500, 500), rel=2e-6)
    assert "Delivered" in str(out.operation) and "Received" in str(back.operation)
    # The errors of the two gaugings add in tonnes, and the processing counts once.
    tonnes = [
        each.gross_t * math.sqrt((each.gross_error_pct / 1.1) ** 2 - 0.05**2) for each in out.measurements
    ]
    assert out.gross_error_pct == approx(1.1 * math.hypot(math.hypot(*tonnes) / 500, 0.05), rel=1e-5)


def test_the_shape_of_a_tank_weighs_the_error_of_its_level():
    gauging = {"level_mm": 1005, "temperature_c": 15, "density": {"density_15_kg_m3": 850}}
    column = {"level_mm": 1005, "temperature_c": 20, "pressure_kpa": 8.4}
    level, rest = 300 / 1005, 0.2**2 + 0.05**2
    for upright, shape in ((True, 1), (False, 2)):
        common = {"tank": FUNNEL, "upright": upright, "after": None}
        static = 1.1 * math.sqrt(rest + (shape * level) ** 2 + (50 / 850) ** 2 + 2 * 0.0405**2)
        hydrostatic = 1.1 * math.sqrt(rest + 0.1**2 + ((shape - 1) * level) ** 2)
        assert run("tank-mass", before=gauging, **common).gross_error_pct == approx(static, rel=1e-4)
        assert run("hydrostatic-mass", before=column, **common).gross_error_pct == approx(
            hydrostatic, rel=1e-4
        )


def test_a_full_measure_grows_with_its_wall():
    result = run("full-measure-mass", liquid="crude", temperature_c=40, density=by_meter(40))
    assert result.gross_t == approx(17.044 * (1 + 20 * STEEL) ** 3 * crude(40) / 1000, rel=1e-6)
    assert result.gross_error_pct == approx(1.1 * math.hypot(0.4, 50 / crude(40), 0.043, 0.043, 0.05))


def test_salts_are_ballast_and_only_an_indirect_error_sheds_its_factor():
    ballast = math.sqrt((0.04 - 0.005) + (1e-4 - 1.25e-5) + (4e-6 - 5e-7)) / math.sqrt(2) / 0.9967
    direct, indirect = run("direct-mass", mass_t=1000), piped(by_meter(24, 1))
    assert (direct.ballast_t, direct.net_t, indirect.net_t) == approx((3.3, 996.7, 996.7))
    assert direct.net_error_pct == approx(1.1 * math.hypot(0.25, ballast))
    assert indirect.net_error_pct == approx(math.hypot(indirect.gross_error_pct, 1.1 * ballast))


@pytest.mark.parametrize(
    ("means", "gross", "net"), [("mass-meter", 0.25, 0.35), ("uncoupled", 0.4, 0.5), ("in-motion", 0.5, 0.6)]
)
def test_a_limit_is_inclusive_and_the_deciding_digit_is_shown(means, gross, net):
    readings = {"mass_t": 60} if means == "mass-meter" else {"mass_t": None, "full_t": 84.5, "empty_t": 24.5}
    at, over = (run("direct-mass", means=means, error_pct=gross + more, **readings) for more in (0, 0.0001))
    assert (at.gross_t, at.allowed_gross_error_pct, at.allowed_net_error_pct, at.verdict) == (
        60,
        gross,
        net,
        "computed",
    )
    assert over.verdict == "void" and [each.clause for each in over.violations] == ["5.1.1"]
    assert {one.key: str(one.value) for one in figures(over)}["gross_error_pct"] == f"{gross + 0.0001:.4f}"


def test_a_net_error_alone_can_be_too_wide():
    quality = keys_of("direct-mass")["quality"]
    water = {**quality["water"], "reproducibility_pct": 0.4}
    result = run("direct-mass", quality={**quality, "water": water})
    assert result.verdict == "void" and [each.clause for each in result.violations] == ["5.1.2"]


def test_120_tonnes_take_the_narrower_limits():
    assert limits.allowed_in_vessel(120 - 1e-12) == limits.Allowed(0.5, 0.6)
    assert limits.allowed_in_vessel(119.999) == limits.Allowed(0.65, 0.75)
    small = run("tank-mass", tank=UPRIGHT, before=poured(800, 20), after=poured(750, 20))
    assert small.allowed_gross_error_pct == 0.65 and small.verdict == "void"


@pytest.mark.parametrize(
    ("density", "beta"),
    [
        (690, 0.00130),
        (699.9, 0.00130),
        (700, 0.00126),
        (849.9, 0.00084),
        (850, 0.00081),
        (946, 0.00061),
        (999.9, 0.00052),
    ],
)
def test_table_a1(density, beta):
    result = run(
        "full-measure-mass",
        density={"reading_kg_m3": density, "temperature_c": 9, "instrument": "density-meter"},
    )
    assert next(step for step in result.working if step.formula == "(23)").operands["βА"] == approx(beta)


def test_a_density_beyond_the_annex_and_an_alert_are_raised():
    assert "table А.1" in str(run("full-measure-mass", density={"density_15_kg_m3": 680}).warnings[0].message)
    assert [str(each.message) for each in run("tank-mass", alerts=["{просрочен}"]).warnings] == [
        "{просрочен}"
    ]


@pytest.mark.parametrize(
    ("method", "changes"),
    [
        *((method, {}) for method in METHODS),
        ("direct-mass", {"means": "uncoupled", "mass_t": None, "full_t": 80, "empty_t": 25}),
        ("pipeline-mass", {"route": "simplified"}),
        ("pipeline-mass", {"route": "simplified", "inline_density": False, "density": by_hydrometer(25)}),
        ("tank-mass", {"route": "simplified", "upright": False}),
    ],
)
def test_the_printed_working_adds_up(method, changes):
    signs = {"·": "*", "−": "-", "²": "**2", "√": "sqrt", "[": "(", "]": ")"}
    for step in run(method, **changes).working:
        text = re.sub(r"\|(.*)\|", r"abs(\1)", step.in_numbers().translate(str.maketrans(signs)))
        assert eval(text, {"sqrt": math.sqrt, "exp": math.exp}) == approx(step.value, rel=1e-6), step.formula


@pytest.mark.parametrize(
    ("method", "changes", "field"),
    [
        ("direct-mass", {"full_t": 80}, "full_t"),
        ("direct-mass", {"means": "uncoupled", "mass_t": None, "full_t": 20, "empty_t": 25}, "full_t"),
        ("direct-mass", {"liquid": "mazut"}, "quality"),
        ("pipeline-mass", {"inline_density": False}, "density.pressure_mpa"),
        ("pipeline-mass", {"density": by_hydrometer(20)}, "density.instrument"),
        ("full-measure-mass", {"neck_dm3_per_mm": None}, "neck_dm3_per_mm"),
        ("tank-mass", {"after": poured(500, 20)}, "after.level_mm"),
        ("tank-mass", {"tank": {"number": "5"}}, "tank"),
        ("tank-mass", {"tank": UPRIGHT, "before": poured(500, 20), "after": poured(500, 20)}, "after"),
        (
            "hydrostatic-mass",
            {"before": {"pressure_kpa": 1.7, "level_mm": 2107, "temperature_c": 9}},
            "before.pressure_kpa",
        ),
    ],
)
def test_bad_input_is_refused_by_its_field(method, changes, field):
    with pytest.raises(InputError) as refusal:
        run(method, **changes)
    assert [problem.field for problem in refusal.value.problems] == [field]


def test_the_act_as_a_spreadsheet_holds_the_masses_as_numbers(areolab, tmp_path):
    path = tmp_path / "акт.xlsx"
    assert areolab("calc", example_path("direct-mass"), "--xlsx", path).status == 0
    rows = [row[:2] for page in openpyxl.load_workbook(io.BytesIO(path.read_bytes())) for row in page.values]
    assert ("Масса брутто, т", 1250.4) in rows and ("Масса нетто, т", 1246.274) in rows
