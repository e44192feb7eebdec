import pytest
from hypothesis import given
from hypothesis import strategies as st

from methods.messages import InputError
from methods.physics import r22
from station.cases.cells import A1, A2, MISPRINTS
from station.catalog import evaluate
from station.worksheets.files import calculate_file, example_path


def result(method="mixture", **keys):
    return evaluate({"method": method, "kind": "ethanol-water", "volume_ml": 2000, **keys})[1]


def test_the_four_misprinted_cells_of_annex_a_disagree_with_r22():
    """The self-test holds every other cell to it."""
    fractions = [r22.fraction_of_strength(q) for q in range(101)]
    computed = {"А1": [r22.density_kg_m3(p) / 1000 for p in fractions], "А2": [100 * p for p in fractions]}
    within = {"А1": 0.00015, "А2": 0.025}
    assert all(abs(printed - computed[table][q]) > within[table] for (table, q), printed in MISPRINTS.items())


@given(st.floats(0.01, 0.99), st.floats(5, 35), st.integers(0, 40), st.integers(90, 100))
def test_a_recipe_mixes_back_to_its_target(share, t, weak, strong):
    # The strengths by mass and the densities that the portions are mixed with are the annex's own.
    low, high = (r22.density_kg_m3(A2[q] / 100, t) for q in (strong, weak))
    target = low + share * (high - low)
    recipe = result(
        temperature_c=t, first_volume_pct=weak, second_volume_pct=strong, target_density_kg_m3=target
    )
    masses = recipe.first_ml * A1[weak], recipe.second_ml * A1[strong]
    fraction = (masses[0] * A2[weak] + masses[1] * A2[strong]) / sum(masses) / 100
    assert r22.density_kg_m3(fraction, t) == pytest.approx(target, abs=0.05)


@pytest.mark.parametrize(("target", "adds"), [(890, "second"), (893, "first")])
def test_trimming_reaches_the_mark(target, adds):
    trim = result("mixture-trim", temperature_c=15, measured_density_kg_m3=891.4, target_density_kg_m3=target)
    mass, added = 2 * 891.4, A2[96] / 100 if adds == "second" else 0
    fraction = (mass * r22.fraction_of_density(891.4, 15) + trim.add_g * added) / (mass + trim.add_g)
    assert (trim.add, r22.density_kg_m3(fraction, 15)) == (adds, pytest.approx(target, abs=0.005))


def test_acid_starts_from_spirit_of_85_and_carries_its_warnings():
    recipe = result(kind="sulphuric-spirit", second_density_kg_m3=1835.5, target_density_kg_m3=1000)
    assert recipe.second_ml == pytest.approx(2000 * (1000 - 844.85) / (1835.5 - 844.85), rel=1e-4)
    assert recipe.base[0].volume_ml / recipe.base[1].volume_ml == pytest.approx(0.147, abs=0.001)
    assert recipe.approximate and "never the reverse" in str(recipe.warnings[-1].message)


def test_a_stated_contraction_keeps_mass_and_volume():
    keys = {"first_density_kg_m3": 650, "second_density_kg_m3": 810, "target_density_kg_m3": 740}
    recipe = result(kind="two-liquid", contraction_pct=1, **keys)
    assert recipe.first_g + recipe.second_g == pytest.approx(2 * 740)
    assert 0.99 * (recipe.first_ml + recipe.second_ml) == pytest.approx(2000)


def test_an_unreachable_target_is_refused_with_the_range():
    with pytest.raises(InputError, match=r"790 cannot be reached: these liquids give 807\.4 to 998\.2"):
        result(target_density_kg_m3=790)


def test_the_plan_shares_marks_and_goes_from_the_densest_down():
    plan = calculate_file(example_path("mixture-plan")).result
    assert [one.mark_kg_m3 for one in plan.liquids] == [1010, 980, 950, 920, 890, 875, 860, 800, 785, 770]
    assert (plan.saved_count, plan.liquids[2].hydrometers) == (2, 2)
    assert [one.serials for one in plan.order] == ["004", "003", "001", "002"]


def test_the_example_of_annex_a_is_one_part_of_water_to_about_seven():
    # (А1) with the annex's numbers: 14.44 / 79.40 · 807.5 / 998.2 = 1 / 6.80.
    assert str(result(target_volume_pct=85).ratio) == "1.00 : 6.80"


def test_a_liquid_outside_its_row_of_table_4_is_noted():
    assert [finding.clause for finding in result(temperature_c=20, target_density_kg_m3=980).warnings] == [
        "8.5.1"
    ]
    assert not result(temperature_c=20, target_density_kg_m3=950).warnings
