import math
import random
import threading
import tomllib
from pathlib import Path

import pytest

from benchmarks.monte_carlo import MEASURAND
from instruments.clock import SteppedClock
from instruments.virtual.physics import VirtualHydrometer
from instruments.virtual.world import World
from methods.hydrometers.hydrostatic import Weighings, weigh
from methods.inputs import parse
from methods.messages import Message
from methods.quantities import KG_M3
from methods.uncertainty.budget import Input, Measurand, budget, places_for
from methods.uncertainty.monte_carlo import confirms, simulate
from station.catalog import evaluate

NAME = Message("x")


def result_of(case, **stated):
    text = (Path(__file__).parents[2] / "station" / "cases" / f"{case}.toml").read_text(encoding="utf-8")
    return evaluate(tomllib.loads(text) | {"uncertainty": stated})[1]


def alone(one):
    return budget(NAME, KG_M3, Measurand({"x": one}, lambda x: x["x"]))


def test_formula_4_gives_the_value_that_three_public_tools_agree_on():
    found = budget(NAME, KG_M3, MEASURAND)
    assert found.value == pytest.approx(865.198854, abs=5e-7)
    assert found.u == pytest.approx(0.0193194, abs=5e-8)
    assert (found.k, found.dof) == (2, None)


def test_monte_carlo_finds_the_normal_interval_and_repeats_with_its_seed():
    found = simulate(MEASURAND, seed=7)
    assert (found.mean, found.u) == pytest.approx((865.198854, 0.0193194), abs=8e-5)
    assert (found.low, found.high) == pytest.approx((865.160989, 865.236719), abs=2e-4)
    assert found == simulate(MEASURAND, seed=7)
    assert found.low != simulate(MEASURAND, seed=8).low


def test_a_normal_input_has_the_normal_moments_and_bounds():
    normal = Input(NAME, 0, 1)
    found = simulate(alone(normal).measurand)
    assert (found.mean, found.u, found.low, found.high) == pytest.approx((0, 1, -1.96, 1.96), abs=0.008)
    assert simulate(Measurand({"x": normal}, lambda x: x["x"] ** 4)).mean == pytest.approx(3, abs=0.03)
    product = simulate(Measurand({"x": normal, "y": normal}, lambda x: x["x"] * x["y"]), 500_001)
    assert (product.mean, product.u) == pytest.approx((0, 1), abs=0.008)


@pytest.mark.parametrize("sigmas", [3, 4, 4.5])
@pytest.mark.parametrize("side", [-1, 1])
def test_a_normal_input_has_the_normal_tails(sigmas, side):
    """The count of trials past z is Poisson's, with a mean of N·erfc(z/√2)/2: 34 for z = 4.5."""
    trials = 10_000_000
    expected = trials * math.erfc(sigmas / math.sqrt(2)) / 2
    beyond = Measurand({"x": Input(NAME, 0, 1)}, lambda x: side * x["x"] > sigmas)
    assert trials * simulate(beyond, trials).mean == pytest.approx(expected, abs=4 * math.sqrt(expected))


def test_few_degrees_of_freedom_give_students_factor_both_ways():
    found = alone(Input(NAME, 0, 1, dof=4))
    assert found.k == 2.78  # GUM, table G.2.
    assert simulate(found.measurand).high == pytest.approx(2.776, abs=0.02)


def test_monte_carlo_disowns_k_2_for_a_lone_rectangular_input():
    found = alone(Input(NAME, 0, 1, rectangular=True))
    trials = simulate(found.measurand)
    assert trials.high == pytest.approx(0.95 * math.sqrt(3), abs=0.005)
    assert not confirms(found, trials)


@pytest.mark.parametrize(("value", "places"), [(0.0193, 3), (0.0996, 2), (1.2, 1), (120, 0), (0, 0)])
def test_an_uncertainty_keeps_two_digits(value, places):
    assert places_for(value) == places


@pytest.mark.parametrize("case", ["hydrostatic-fit", "hydrostatic-light-with-sinker", "comparison-unfit"])
def test_a_budget_is_that_of_the_marks_own_error_and_monte_carlo_confirms_it(case):
    result = result_of(case)
    errors = [mark.error_15_kg_m3 for mark in result.marks]
    assert [one.value for one in result.budgets] == pytest.approx(errors, abs=1e-9)
    assert confirms(result.budgets[0], simulate(result.budgets[0].measurand, 100_000))


def test_a_shared_sensitivity_cancels_in_the_hydrometers_two_weighings():
    """What is left is that of formula (1): Mж/Vп = 1379 kg/m³, times 890/823 for the mark."""
    lines = {line.key: line for line in result_of("hydrostatic-fit").budgets[0].lines}
    assert lines["sensitivity"].sensitivity == pytest.approx(1379.4 * 890 / 823.4, rel=0.002)


def test_what_is_not_stated_is_marked_and_never_taken_for_zero():
    lines = result_of("hydrostatic-fit", standard_volume_cm3=0.0006).budgets[0].lines
    estimated = {line.key: line.estimated for line in lines}
    assert estimated["standard_mass"] and not estimated["standard_volume"] and "bench" not in estimated


def test_a_comparison_adds_its_sources_in_quadrature():
    stated = {"reference_kg_m3": 0.03, "reference_reading_kg_m3": 0.04, "capillary_kg_m3": 0.12}
    stated |= {"reference_drift_kg_m3": 0, "layering_kg_m3": 0, "glass_expansion_per_c": 0}
    result = result_of("comparison-unfit", reading_divisions=0, liquid_temperature_c=0, **stated)
    assert result.budgets[0].expanded == pytest.approx(0.26)


def test_an_error_near_the_limit_is_flagged_and_the_verdict_stays():
    result = result_of("comparison-at-the-limit")
    assert result.verdict == "fit" and "of the limit" in str(result.warnings[0].message)
    assert not result_of("hydrostatic-fit").warnings
    assert not result_of("comparison-void-warm-liquid", capillary_kg_m3=5).warnings


#: Chosen so that no one source hides the others.
U = {
    **{"standard_mass_g": 0.001, "standard_volume_cm3": 0.0012, "stem_diameter_mm": 0.1},
    **{"balance_g": 0.0005, "balance_relative": 8e-6, "tare_g": 0.0007, "scatter_g": 0.0005},
    **{"air_temperature_c": 0.12, "air_pressure_hpa": 0.2, "air_humidity_pct": 0.6},
    **{"liquid_tension_mn_m": 0.5, "service_tension_mn_m": 0.5},
    **{"liquid_temperature_c": 0.015, "mark_setting_mm": 0.06},
}


def virtual_run(seed):
    """The budget of one mark, and its true error. The world is exact; what is written down errs by `U`."""
    dice, clock = random.Random(seed), SteppedClock(0)
    world, off = World(clock, seed=seed, bath_c=20), {key: dice.gauss(0, u) for key, u in U.items()}
    mark, error = dice.choice((830, 860, 890)), dice.uniform(-0.4, 0.4)
    glass = VirtualHydrometer((830, 890), (error,) * 3, lambda _: 28.0)

    def weighing(tare_g=0.0):
        clock.sleep(120, threading.Event())
        grams = world.weigh()[0] * (1 + off["balance_relative"]) + tare_g
        air = {key: value + off[f"air_{key}"] for key, value in vars(world.air()).items()}
        return {
            "reading_g": grams + dice.gauss(0, U["balance_g"]) + dice.gauss(0, U["scatter_g"]),
            "air": air,
        }

    world.hang_suspension()
    world.tare()
    world.hang_standard()
    tension = world.liquid_surface_tension_mn_m + off["liquid_tension_mn_m"]
    liquid = weighing() | {"temperature_c": 20, "surface_tension_mn_m": tension}
    world.hang_holder(added_weight=False)
    world.tare()
    world.hang_in_air(glass, added_weight=False)
    in_air = weighing(off["tare_g"])
    world.offset_bath(off["liquid_temperature_c"])
    stem_cm3 = math.pi / 4 * glass.stem_diameter_mm**2 * off["mark_setting_mm"] / 1000
    world.set_at_mark(glass, mark * (1 + stem_cm3 / glass.volume_to_mark_cm3(mark, 20, 9.8155)), False)
    at_mark = weighing(off["tare_g"]) | {"nominal_kg_m3": mark, "liquid_temperature_c": 20}
    stem = glass.stem_diameter_mm + off["stem_diameter_mm"]
    sheet = {
        "gravity_m_s2": world.gravity_m_s2,
        "hydrometer": {"model": "АНТ-1", "serial": "1", "range_kg_m3": [830, 890], "stem_diameter_mm": stem},
        "density_standard": {
            "mass_g": world.standard_mass_g + off["standard_mass_g"],
            "volume_cm3": world.standard_volume_cm3 + off["standard_volume_cm3"],
        },
        "liquid": liquid,
        "in_air": in_air,
        "marks": [at_mark | {"service_surface_tension_mn_m": 28 + off["service_tension_mn_m"]}],
        "uncertainty": U,
    }
    return weigh(parse(Weighings, sheet)).budgets[0], error


def test_the_interval_holds_the_true_error_in_93_to_97_percent_of_1000_virtual_runs():
    runs = [virtual_run(seed) for seed in range(1000)]
    held = sum(abs(found.value - true) <= found.expanded for found, true in runs)
    print("held", held)
    assert 930 <= held <= 970
