import itertools
import math

import pytest

from methods.messages import InputError
from methods.physics.fluids import air_density_kg_m3
from methods.physics.meniscus import (
    estimated_petroleum_tension_mn_m,
    estimated_spirit_tension_mn_m,
    meniscus_mass_g,
)
from methods.physics.numerics import interpolate
from methods.rounding import between, deciding, half_up


def cipm_2007(t, p_pa, h):
    """Picard et al., Metrologia 45 (2008) 149, with 0.04 % of CO₂."""
    kelvin = t + 273.15
    saturation = math.exp(1.2378847e-5 * kelvin**2 - 1.9121316e-2 * kelvin + 33.93711047 - 6343.1645 / kelvin)
    x = h * (1.00062 + 3.14e-8 * p_pa + 5.6e-7 * t**2) * saturation / p_pa
    virial = 1.58123e-6 - 2.9331e-8 * t + 1.1043e-10 * t**2
    virial += (5.707e-6 - 2.051e-8 * t) * x + (1.9898e-4 - 2.376e-6 * t) * x**2
    z = 1 - p_pa / kelvin * virial + (p_pa / kelvin) ** 2 * (1.83e-11 - 7.65e-9 * x**2)
    return p_pa * 0.02896546 / (z * 8.314472 * kelvin) * (1 - x * (1 - 0.01801528 / 0.02896546))


def test_air_density_agrees_with_cipm_2007_over_the_allowed_conditions():
    assert cipm_2007(20, 101325, 0.5) == pytest.approx(1.199314, abs=1e-6)
    for t, p, h in itertools.product(range(15, 26), range(840, 1061, 20), range(30, 81, 5)):
        assert air_density_kg_m3(t, p, h) == pytest.approx(cipm_2007(t, p * 100, h / 100), abs=0.0003)


def test_the_meniscus_weighs_what_surface_tension_pulls():
    pull_n = 2 * math.pi * 0.0025 * 0.0228
    assert meniscus_mass_g(5, 22.8, 9.8155) == pytest.approx(pull_n / 9.8155 * 1000)


@pytest.mark.parametrize(("density", "tension"), [(650, 16.9), (800, 27.4), (1000, 36.5)])
def test_the_petroleum_estimate_is_baker_and_swerdloffs(density, tension):
    assert estimated_petroleum_tension_mn_m(density) == pytest.approx(tension, abs=0.11)


def test_the_spirit_estimate_meets_pure_ethanol():
    assert estimated_spirit_tension_mn_m(789.0) == 22.4


def test_a_table_is_read_in_any_order_and_never_beyond_its_ends():
    assert interpolate([(20, 3), (10, 1)], 12.5) == 1.5
    with pytest.raises(InputError, match="10 to 20"):
        interpolate([(20, 3), (10, 1)], 20.01)


def test_limits_are_inclusive_in_decimal():
    assert 20.05 - 20.01 < 0.04 < 20.03 - 19.99
    assert between(20.03 - 19.99, 0, 0.04)
    assert not between(0.5000001, -0.5, 0.5)


@pytest.mark.parametrize(("value", "text"), [(2.675, "2.68"), (-0.125, "-0.13"), (-0.001, "0.00")])
def test_halves_round_up(value, text):
    assert str(half_up(value, 2)) == text


@pytest.mark.parametrize(("value", "text"), [(0.5004, "0.5004"), (-0.503, "-0.503"), (0.4996, "0.50")])
def test_the_deciding_digit_is_shown(value, text):
    assert str(deciding(value, -0.5, 0.5, 2)) == text
