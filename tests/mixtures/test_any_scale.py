"""Liquids for any scale, by the one rule. Densities are those of OIML R 22 and the CRC Handbook."""

import pytest

from methods.hydrometers.procedure import RT_MP_387
from methods.hydrometers.ranges import Range, find_range
from methods.hydrometers.scales import Graduation
from methods.inputs import parse
from methods.messages import InputError
from mixtures.liquids import Liquid, comparison_temperature_c, liquid_at
from station.catalog import evaluate
from station.registers.batches import Batch
from station.runs.steps.pouring import near
from station.worksheets.liquids import range_keys

AT_HAND = {"ether_density_kg_m3": 645, "acid_density_kg_m3": 1838, "acid_mass_pct": 96}


def result(method="mixture", **keys):
    return evaluate({"method": method, "volume_ml": 2000, **keys})[1]


def plan(*rows, **keys):
    return result("mixture-plan", hydrometers=[{"model": "Пример", **row} for row in rows], **AT_HAND | keys)


def scale(name, low, high):
    return Range("Пример", low, high, 1, 1, graduated_c=20, curve=Graduation(scale=name).curve)


def test_the_mark_830_has_one_answer():
    recipe, run = result(target=830), liquid_at(find_range("АНТ-1", 830, 890), 830)
    planned = plan({"model": "АНТ-1", "range_kg_m3": [830, 890]}).liquids[-1]
    assert {(one.kind, one.temperature_c) for one in (recipe, planned, run)} == {(Liquid.SPIRIT, 15)}
    assert (planned.water_ml, planned.spirit_ml) == (recipe.first_ml, recipe.second_ml)
    assert "takes water" in str(recipe.warnings[0].message)
    with pytest.raises(InputError, match="the liquid for it is water and ethanol"):
        result(kind="two-liquid", first_density_kg_m3=650, second_density_kg_m3=811, target=830)


def test_a_recipe_that_falls_back_on_20_degrees_says_so():
    recipe = result(kind="ethanol-water", target_density_kg_m3=900)
    assert recipe.temperature_c == 20 and "holds at 20 °C" in str(recipe.warnings[0].message)


@pytest.mark.parametrize(
    ("keys", "kind", "density", "at_c"),
    [
        ({"scale": "alcohol-vol", "target": 10}, Liquid.SPIRIT, 984.71, 20),
        ({"scale": "alcohol-vol", "target": 0}, Liquid.SPIRIT, 998.20, 20),
        ({"scale": "alcohol-vol", "target": 96}, Liquid.SPIRIT, 807.42, 20),
        ({"scale": "alcohol-vol", "target": 100}, Liquid.ETHER, 789.24, 20),
        ({"scale": "api", "target": 25}, Liquid.SPIRIT, 903.26, 15.556),
        ({"scale": "sucrose-mass", "target": 10}, Liquid.ACID, 1038.11, 20),
        ({"scale": "sucrose-mass", "target": 40}, Liquid.ACID_WATER, 1176.48, 20),
    ],
)
def test_a_recipe_for_a_mark_of_any_scale(keys, kind, density, at_c):
    recipe = result(**keys, first_density_kg_m3=645, second_density_kg_m3=1835, acid_mass_pct=96)
    assert (recipe.kind, recipe.temperature_c) == (kind, at_c)
    assert recipe.density_kg_m3 == pytest.approx(density, abs=0.05)
    assert sum(one.mass_g for one in recipe.portions) == pytest.approx(2 * density, rel=0.005)


def test_acid_and_water_follow_the_mass_balance_and_hold_at_20_degrees_alone():
    recipe = result(target=1395.2, acid_mass_pct=96)  # 50 % by mass
    assert recipe.second_ml == pytest.approx(2 * 1395.2 * 50 / 96 / 1.8355)
    assert (recipe.temperature_c, recipe.approximate) == (20, True)
    assert "trim it at 15 °C" in str(recipe.warnings[0].message)
    trim = result("mixture-trim", measured=1395.2, target=1302.8, acid_mass_pct=96)  # To 40 %
    assert (trim.add, trim.add_g) == ("first", pytest.approx(2 * 1395.2 / 4))
    assert "add the solution to it" in str(trim.instructions[0])


def test_trimming_in_the_scales_unit():
    trim = result("mixture-trim", scale="alcohol-mass", measured=50, target=40)
    assert trim.add_g == pytest.approx(2 * 913.77 / 4, abs=0.02)


@pytest.mark.parametrize(
    ("keys", "refusal"),
    [
        ({"target": 1900}, "target: no mixture gives 1900.0"),
        ({"scale": "api", "target": 100}, "target: no mixture gives 610.6"),
        ({"scale": "alcohol-vol", "target": 101}, "target: 101 is outside"),
        ({"target": 900, "target_density_kg_m3": 900}, "target: give either"),
        ({"target": 1200}, "acid_mass_pct: is missing"),
        ({"target": 1800, "acid_mass_pct": 50}, "target: 1800 cannot be reached"),
        ({"scale": "relative-density", "water_temperature_c": 4, "target": 0.9}, "reference_temperature_c"),
        ({}, "target_density_kg_m3: is missing"),
    ],
)
def test_refusals_name_the_field(keys, refusal):
    with pytest.raises(InputError, match=refusal):
        result(**keys)


def test_a_mixed_plan_keeps_temperatures_together_and_names_what_it_cannot_serve():
    day = plan(
        {"scale": "alcohol-vol", "range": [30, 40]},
        {"scale": "alcohol-vol", "range": [40, 50]},
        {"range_kg_m3": [1780, 1840], "reference_temperature_c": 20},
        {"model": "АН", "range_kg_m3": [860, 890]},
    )
    assert [one.temperature_c for one in day.liquids] == [15] * 3 + [20] * 7
    assert (day.saved_count, str(day.order[2].marks)) == (1, "30 → 35 → 40 % vol")
    assert any("1780–1840: no mixture gives 1840.0" in str(one.message) for one in day.warnings)
    with pytest.raises(InputError, match=r"hydrometers\[1\].range: 90 to 110 is outside"):
        plan({"scale": "alcohol-vol", "range": [90, 110]})


@pytest.mark.parametrize(
    ("keys", "ends", "densest"),
    [
        ({"scale": "density"}, (1000, 1040), 1040),
        ({"scale": "alcohol-vol"}, (10, 20), 984.71),
        ({"scale": "relative-density", "water_temperature_c": 20}, (1, 1.04), 1.04 * 998.207),
    ],
)
def test_a_queued_range_is_planned_as_the_run_will_ask_for_it(keys, ends, densest):
    queued = Range("Пример", *ends, 1, 1, ends, graduated_c=20, curve=Graduation(**keys).curve)
    liquids = plan(range_keys(queued)).liquids
    assert liquids[0].mark_kg_m3 == pytest.approx(densest, abs=0.01)
    assert {one.kind for one in liquids} == {liquid_at(queued, mark).kind for mark in ends}


def test_a_tension_is_estimated_only_where_we_hold_a_fit():
    assert liquid_at(scale("alcohol-mass", 30, 50), 40).estimated_tension_mn_m == pytest.approx(
        30.69, abs=0.5
    )
    acid = scale("density", 1000, 1900)
    assert liquid_at(acid, 1497.1).estimated_tension_mn_m == pytest.approx(75.98, abs=0.35)
    assert [liquid_at(acid, mark).estimated_tension_mn_m for mark in (700, 1000, 1900)] == [None] * 3


def test_the_procedure_sets_the_temperature_where_it_names_one():
    spirit = scale("alcohol-vol", 30, 40)
    assert (comparison_temperature_c(spirit), comparison_temperature_c(spirit, RT_MP_387)) == (20, 15)


def test_a_batch_is_matched_at_the_comparisons_temperature():
    made = {"kind": "ethanol-water", "volume_ml": 2000, "made_on": "2026-01-10", "made_at": "10:00"}
    warm = parse(Batch, made | {"number": "1", "density_kg_m3": 826, "temperature_c": 20})
    cold = parse(Batch, made | {"number": "2", "density_kg_m3": 828, "temperature_c": 15})
    assert near([warm, cold], 830, 15) == [warm, cold]
