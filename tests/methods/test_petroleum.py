"""Р 50.2.076 against its printed cells and other programs, and a sample's density in the lab."""

import numpy as np
import pytest
from pytest import approx

from methods.messages import InputError
from methods.physics import petroleum, petroleum_arrays
from methods.physics.petroleum import GROUPS, Liquid
from station.cases.cells import DENSITY_15
from station.catalog import evaluate

SOLVERS = pytest.mark.parametrize("module", [petroleum, petroleum_arrays], ids=["scalar", "arrays"])


@SOLVERS
def test_the_printed_densities_at_15(module):
    for density, t, printed in DENSITY_15:
        assert module.density_15(Liquid.PRODUCT, density, t) == approx(printed, abs=0.05)


@SOLVERS
def test_the_values_of_other_programs(module):
    at_15 = module.density_15(Liquid.CRUDE, 836.15, 27.3, 2.45)
    assert module.density_at(Liquid.CRUDE, at_15, 16.32, 1.28) == approx(843.3433, abs=0.01)
    assert petroleum.compressibility(836.15, 27.3) == approx(0.0008148, abs=5e-8)
    for t, p, expected in ((-50, 0, 840.9433), (150, 0, 974.3867), (15, 10.34, 881.4419)):
        assert module.density_15(Liquid.CRUDE, 887.5, t, p) == approx(expected, abs=0.01)


@pytest.mark.parametrize("liquid", Liquid)
def test_both_solvers_converge_everywhere_and_at_each_limit(liquid):
    near = [
        end + step for one in GROUPS[liquid] for end, step in ((one.low, 0), (one.high, 0), (one.high, -0.2))
    ]
    spread = np.linspace(GROUPS[liquid][0].low, GROUPS[liquid][-1].high, 40)
    at_15, t, p = np.meshgrid([*near, *spread], [-50, 15, 40, 120, 150], [0, 10.34])
    density = petroleum_arrays.density_at(liquid, at_15, t, p)
    assert petroleum_arrays.density_15(liquid, density, t, p) == approx(at_15, abs=1e-6)
    scalar = [petroleum.density_15(liquid, *row) for row in zip(density.flat, t.flat, p.flat, strict=True)]
    assert scalar == approx(list(at_15.flat), abs=1e-6)


def convert(reading, t, liquid="product", **more):
    density = {"reading_kg_m3": reading, "temperature_c": t, "instrument": "density-meter"}
    return evaluate({"method": "density-conversion", "liquid": liquid, "density": density, **more})[1]


def test_a_gap_gives_the_limit_and_an_overlap_the_heavier_group():
    gap, overlap = convert(739.478, 50), convert(761.351, 50)
    assert gap.density_15_kg_m3 == 770.9 and "gap" in str(gap.warnings[0].message)
    assert overlap.group == "jet" and "two groups" in str(overlap.warnings[0].message)
    both = petroleum_arrays.density_15(Liquid.PRODUCT, [739.478, 761.351], 50)
    assert both == approx([770.9, overlap.density_15_kg_m3], abs=1e-6)
    assert not convert(739.4, 50).warnings


def test_beta_at_a_temperature_is_the_slope_of_the_density():
    around = [np.log(petroleum.density_at(Liquid.LUBRICANT, 880, t)) for t in (59.99, 60.01)]
    assert petroleum.expansion(Liquid.LUBRICANT, 880, 60) == approx((around[0] - around[1]) / 0.02)


def test_other_conditions():
    assert convert(850, 40, target={"temperature_c": 40}).target_density_kg_m3 == approx(850)


def test_a_density_outside_its_liquid_is_refused_by_its_place():
    with pytest.raises(InputError, match=r"density\.reading_kg_m3: .* 838\.7 to 1163\.9"):
        convert(750, 20, "mazut")
    for bad in (500, 1200, np.nan):
        with pytest.raises(InputError, match=r"density\[2\]"):
            petroleum_arrays.density_15(Liquid.CRUDE, [850, bad], 20)
    with pytest.raises(InputError, match=r"temperature_c\[1\]"):
        petroleum_arrays.density_at(Liquid.CRUDE, 850, 151)


def measure(readings=(949.2, 949.5), before=41.8, after=41.6, **more):
    rows = [
        {"reading_kg_m3": one, "temperature_before_c": before, "temperature_after_c": after}
        for one in readings
    ]
    keys = {"liquid": "mazut", "instrument": "hydrometer-15", "graduated_at": "upper-meniscus"}
    return evaluate({"method": "lab-density", "determinations": rows, **keys, **more})[1]


def clauses(result):
    return {one.clause for one in result.violations}


def test_half_a_degree_is_allowed_and_void_work_gives_no_density():
    assert measure(before=32.2, after=31.7).verdict == "computed"
    void = measure(before=32.2, after=31.69)
    assert clauses(void) == {"11.3.2.8"} and void.density_15_kg_m3 is None
    assert "0.51" in str(void.violations[0].message)
    assert clauses(measure(before=91, after=91)) == {"11.3.2.4"}


def test_the_meniscus_is_corrected_only_on_a_scale_graduated_at_its_bottom():
    assert measure(before=15, after=15).density_15_kg_m3 == approx(949.35)
    assert measure(before=15, after=15, graduated_at="lower-meniscus").density_15_kg_m3 == approx(950.05)


def test_a_density_meter_needs_one_portion_and_a_hydrometer_two():
    result = measure([946], 40.2, None, instrument="density-meter", graduated_at="lower-meniscus")
    assert result.density_15_kg_m3 == approx(963.2, abs=0.05)
    with pytest.raises(InputError, match="two portions"):
        measure([946])
    with pytest.raises(InputError, match=r"determinations\[1\]\.temperature_after_c"):
        measure(after=None)


def test_portions_that_disagree():
    assert "check the readings" in str(measure((949.2, 994.2)).warnings[0].message)
    assert clauses(measure(repeatability_kg_m3=0.2)) == {"11.3.2.10"}


def test_a_pooled_sample_is_mixed_by_volume_from_every_fourth_tank():
    tanks = [{"number": "1", "volume_m3": 60}, {"number": "5", "volume_m3": 40}]
    result = measure(pooled={"tanks_in_group": 8, "volume_cm3": 3000, "tanks": tanks})
    assert [one.volume_cm3 for one in result.shares] == approx([1800, 1200]) and not result.violations
    assert clauses(measure(pooled={"tanks_in_group": 12, "tanks": tanks})) == {"10.4.5"}
    assert clauses(measure(pooled={"tanks_in_group": 3, "tanks": tanks[:1]})) == {"10.4.5"}


def test_a_hydrometer_is_never_read_under_pressure():
    """The line's pressure beside a hydrometer's reading would lower ρ₁₅ by γ·P·ρ, 0.7 kg/m³ for each MPa."""
    density = {"reading_kg_m3": 850, "temperature_c": 20, "instrument": "hydrometer-20", "pressure_mpa": 1}
    with pytest.raises(InputError, match=r"density\.pressure_mpa: must be 0"):
        evaluate({"method": "density-conversion", "liquid": "crude", "density": density})
