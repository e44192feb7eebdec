"""Hydrometers of any scale on the virtual bench, against values worked out by hand."""

import math
import threading

import pytest

from instruments.clock import SteppedClock
from instruments.virtual.bench import VirtualHydrometer, World
from methods.hydrometers.scales import Graduation

G = 9.8155


def api(degrees):
    return 141.5 / (degrees + 131.5) * 999.016


def glass(span, error=0.0, tension=30.0, **made):
    return VirtualHydrometer(span, (error,) * 3, lambda _: tension, **made)


def test_an_error_is_in_the_unit_of_a_falling_scale():
    h = glass((19, 31), 0.3, curve=api, graduated_c=15.556)
    assert h.floats_at(903.264, 15.556) == pytest.approx(25.3, abs=0.0002)  # 25 °API is 903.264 kg/m³.
    assert h.volume_to_mark_cm3(19, 20, G) < h.volume_to_mark_cm3(31, 20, G) < h.whole_volume_cm3(20, G)


def test_glass_expands_from_its_own_temperature():
    h = glass((1780, 1840), graduated_c=20, expansion_per_c=10e-6)
    assert h.floats_at(1800, 20) == pytest.approx(1800, abs=1e-6)
    assert h.floats_at(1800, 15) == pytest.approx(1800 - 1800 * 5 * 10e-6, abs=0.0001)


def test_a_weaker_meniscus_lets_it_ride_higher():
    # 45 mN/m less on a 5 mm stem is 72.0 mg off a load of 60.120 g.
    h = glass((1000, 1060), tension=75, stem_diameter_mm=5)
    assert h.floats_at(1030, 15, 30) == pytest.approx(1030 * 60.120 / 60.048, abs=0.003)


def test_the_meniscus_of_spirit_climbs_1_9_mm_up_a_5_mm_stem():
    # That is 0.0371 cm³ of stem, beside 76.09 cm³ under the liquid.
    low = glass((760, 820), tension=22.3, stem_diameter_mm=5)
    top = glass((760, 820), tension=22.3, stem_diameter_mm=5, read_at_top=True)
    shift = 789 * 0.0371 / 76.09
    assert low.floats_at(789, 15, at_top=True) == pytest.approx(789 - shift, abs=0.003)
    assert top.floats_at(789, 15) == pytest.approx(789, abs=1e-6)
    assert top.floats_at(789, 15, at_top=False) == pytest.approx(789 + shift, abs=0.003)


def test_a_reference_floats_in_the_same_liquid_by_its_own_build():
    world = World(SteppedClock(0), bath_c=20)
    world.fill_cylinder(1030, tension_mn_m=30)
    reference = glass(
        (1000, 1060), tension=75, division_kg_m3=0.1, mass_g=120, stem_diameter_mm=4, graduated_c=15
    )
    # 57.6 mg off 120.1 g is 0.494 kg/m³, and five degrees of glass are 0.129.
    assert world.read_scale(reference) == 1030.62
    with pytest.raises(ValueError, match="off the scale"):
        world.read_scale(glass((19, 31), curve=api, division_kg_m3=0.1))


def test_a_built_in_thermometer_shows_the_bath_with_its_error():
    world = World(SteppedClock(0), bath_c=30)
    h = glass((800, 860), thermometer_error_c=lambda t: 0.012 * t, thermometer_division_c=0.5)
    assert world.read_thermometer(h) == 30.35
    with pytest.raises(ValueError, match="no thermometer"):
        world.read_thermometer(glass((800, 860)))


def weighed_g(world, clock, hang):
    world.hang_holder(True)
    world.tare()
    hang()
    clock.sleep(120, threading.Event())
    return sum(world.weigh()[0] for _ in range(20)) / 20 * (1 - world.air().density_kg_m3 / 8000)


@pytest.mark.parametrize(
    ("scale", "span", "mark", "error", "at_c", "true_kg_m3"),
    [
        ("density", (650, 710), 650, 0.4, 15, 649.6),
        ("density", (1780, 1840), 1840, -0.7, 20, 1840.7),
        ("alcohol-vol", (40, 50), 40.1, 0.1, 20, 948.045),  # OIML R 22
        ("sucrose-mass", (0, 25), 0, 0, 20, 998.203),
        ("api", (19, 31), 25.2, 0.2, 15.556, 903.264),
        ("baume-heavy", (40, 50), 44.5, -0.5, 15.556, 1448.573),
    ],
)
def test_cuckows_weighing_finds_the_true_density(scale, span, mark, error, at_c, true_kg_m3):
    clock = SteppedClock(0)
    world = World(clock, bath_c=20)
    h = glass(span, error, 55, curve=Graduation(scale=scale).curve.density, graduated_c=at_c)
    in_air = weighed_g(world, clock, lambda: world.hang_in_air(h, True))
    at_mark = weighed_g(world, clock, lambda: world.set_at_mark(h, mark, True))
    air, per_mn_m = world.air().density_kg_m3, math.pi * 4.6 / G / 1000
    ratio = (in_air + 55 * per_mn_m) / (in_air - at_mark + 22.8 * per_mn_m)
    at_20 = ratio * (world.liquid_density_kg_m3() - air) + air
    assert at_20 * (1 + 25e-6 * (20 - at_c)) == pytest.approx(true_kg_m3, abs=0.01)


def test_a_mark_at_the_top_of_the_meniscus_leaves_more_stem_in_the_air():
    clock = SteppedClock(0)
    world, h = World(clock, bath_c=20), glass((900, 960), stem_diameter_mm=5)
    level = weighed_g(world, clock, lambda: world.set_at_mark(h, 930, True))
    top = weighed_g(world, clock, lambda: world.set_at_mark(h, 930, True, at_top=True))
    assert top - level == pytest.approx(0.0371 * 0.8062, abs=0.0004)
