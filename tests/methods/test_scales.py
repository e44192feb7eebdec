"""The curves of the scales, against an independent library and published values."""

import pytest
from chemicals import utils

from methods.hydrometers.scales import SCALES, Graduation
from methods.inputs import parse
from methods.messages import InputError

TABLE = {"scale": "table", "scale_unit": "°Oe", "scale_table": [[0, 1000], [50, 1050], [130, 1140]]}
OWN_KEYS = {"table": TABLE, "relative-density": {"water_temperature_c": 4}}


def curve(scale, **keys):
    return parse(Graduation, {"scale": scale, **keys}).curve


@pytest.mark.parametrize(
    ("scale", "to_gravity", "values"),
    [
        ("api", utils.API_to_SG, (-1, 10, 35.5, 101)),
        ("baume-heavy", utils.Baume_heavy_to_SG, (0, 24.5, 66)),
        ("baume-light", utils.Baume_light_to_SG, (10, 47, 90)),
    ],
)
def test_degrees_agree_with_the_chemicals_package(scale, to_gravity, values):
    for value in values:
        assert curve(scale).density(value) == pytest.approx(to_gravity(value) * 999.016, abs=1e-9)


@pytest.mark.parametrize(("pct", "density"), [(10, 984.7), (40, 948.0), (55, 920.0), (90, 829.2)])
def test_spirit_agrees_with_published_values(pct, density):
    assert curve("alcohol-vol").density(pct) == pytest.approx(density, abs=0.08)


@pytest.mark.parametrize(("pct", "density"), [(5, 1017.8), (10, 1038.1), (20, 1081.0), (40, 1176.5)])
def test_sucrose_agrees_with_the_crc_handbook(pct, density):
    assert curve("sucrose-mass").density(pct) == pytest.approx(density, abs=0.1)


@pytest.mark.parametrize(("water_c", "water"), [(4, 999.975), (20, 998.207), (15.556, 999.016)])
def test_relative_density_is_over_water_at_the_second_temperature(water_c, water):
    found = curve("relative-density", water_temperature_c=water_c).density(1.2)
    assert found == pytest.approx(1.2 * water, abs=0.002)


@pytest.mark.parametrize("scale", SCALES)
def test_a_value_comes_back_from_its_density_even_just_past_the_ends(scale):
    found = curve(**{"scale": scale} | OWN_KEYS.get(scale, {}))
    low, high = found.span
    for share in (-0.004, 0, 0.1, 0.37, 0.9, 1, 1.004):
        value = low + share * (high - low)
        assert found.value(found.density(value)) == pytest.approx(value, abs=1e-7)


def test_an_error_follows_the_curve_and_not_one_slope():
    """1040 kg/m³ is 40 on the table's first interval, though the mark lies on its second."""
    assert curve(**TABLE).error(60, 1040) == pytest.approx(20)


@pytest.mark.parametrize(
    ("keys", "field"),
    [
        (TABLE | {"scale_table": [[0, 1000], [50, 1050], [60, 1049], [130, 1140]]}, "scale_table[3]"),
        (TABLE | {"scale_table": [[0, 1000], [0, 1050]]}, "scale_table[2]"),
        ({"scale": "brix"}, "scale"),
        ({"scale": "relative-density"}, "water_temperature_c"),
        ({"scale": "api", "water_temperature_c": 4}, "water_temperature_c"),
        ({"scale": "alcohol-vol", "reference_temperature_c": 15}, "reference_temperature_c"),
    ],
)
def test_a_scale_with_no_sound_curve_is_refused_by_field(keys, field):
    with pytest.raises(InputError) as refusal:
        parse(Graduation, keys)
    assert refusal.value.problems[0].field == field
