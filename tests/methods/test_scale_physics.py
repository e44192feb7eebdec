"""The corrections on falling scales, the ends of a curve, and the limit itself."""

import pytest

from methods.messages import InputError
from station.catalog import evaluate
from tests.methods.test_any_hydrometer import AIR, SCALES, Glass, comparison, misses_kg_m3, weighing

BODY = {"mass_g": 40, "stem_diameter_mm": 4}
#: Ethanol in water at 20 °C, kg/m³ by % of mass, from the tables of OIML R 22.
BY_MASS = {0: 998.20, 10: 981.85, 20: 968.61, 80: 843.39, 90: 817.88, 100: 789.24}


def compared(hydrometer, marks, reference=None):
    keys = {
        "method": "hydrometer-comparison",
        "thermostat": True,
        "air": AIR,
        "procedure": {"title": "МП 1"},
        "inspection": {"defects": []},
        "hydrometer": {"model": "X", "serial": "1", "division": 0.1, "limit": 0.1} | hydrometer,
        "reference": {"serial": "2"} | (reference or {}),
        "marks": [{"liquid_temperature_c": 20} | mark for mark in marks],
    }
    return evaluate(keys)[1]


def like_scales(low, high, error, **more):
    """The liquids are a little off the marks, as mixed ones are."""
    return [
        {"nominal": x, "reading": round(x + off + error, 6), "reference_reading": x + off}
        | {"reference_correction": 0, **more}
        for x, off in ((low, 0), ((low + high) / 2, 0.4), (high, -0.3))
    ]


@pytest.mark.parametrize(
    ("scale", "low", "liquid"),
    [("alcohol-vol", 0, "water-ethanol"), ("alcohol-mass", 90, "water-ethanol"), ("api", 29, "petroleum")],
)
@pytest.mark.parametrize("bodies", [False, True])
@pytest.mark.parametrize(("error", "outcome"), [(0.1, "fit"), (-0.1, "fit"), (-0.101, "unfit")])
def test_a_scale_in_its_own_liquid_needs_no_capillary_correction(scale, low, liquid, bodies, error, outcome):
    found = compared(
        {"scale": scale, "range": [low, low + 10]} | (BODY if bodies else {}),
        like_scales(low, low + 10, error, liquid=liquid),
        {"mass_g": 90, "stem_diameter_mm": 3} if bodies else {},
    )
    assert found.verdict == outcome
    assert [mark.error for mark in found.marks] == pytest.approx([error] * 3, abs=1e-9)


def test_the_service_tension_is_that_at_the_reading():
    def at_5_4_pct(nominal):
        marks = like_scales(0, 10, 0, surface_tension_mn_m=40)
        marks[1]["nominal"] = nominal
        return compared({"scale": "alcohol-vol", "range": [0, 10]} | BODY, marks, BODY).marks[1]

    assert at_5_4_pct(5).service_tension_mn_m == at_5_4_pct(5.4).service_tension_mn_m


@pytest.mark.parametrize("low", [0, 80])
def test_spirit_by_mass_against_a_density_reference_to_the_ends_of_its_curve(low):
    """The reference is graduated at 15 °C, so at 20 °C it reads high by 125 parts in a million."""
    marks = [
        {"nominal": x, "reading": x + error, "reference_correction_kg_m3": 0}
        | {"reference_reading_kg_m3": Glass(15).shows(BY_MASS[x], 30, 20)}
        for x, error in ((low, -0.15), (low + 10, 0.05), (low + 20, 0.15))
    ]
    found = compared(
        {"scale": "alcohol-mass", "range": [low, low + 20]}, marks, {"reference_temperature_c": 15}
    )
    assert [mark.error for mark in found.marks] == pytest.approx([-0.15, 0.05, 0.15], abs=0.006)
    assert (found.verdict, len(found.reasons)) == ("unfit", 2)


@pytest.mark.parametrize("name", ["api", "baume", "acid", "sea"])
@pytest.mark.parametrize("method", [weighing, comparison])
def test_the_top_of_the_meniscus_stands_for_a_denser_liquid_on_any_scale(name, method):
    found = evaluate(method(name, read_at_top=True))[1]
    keys, curve = SCALES[name]
    line, rises = found.marks[0].adjustments[-1], curve(keys["range"][1]) > curve(keys["range"][0])
    assert (line.key, line.value_kg_m3 > 0, line.value > 0) == ("meniscus", True, rises)
    # Langberg's height is not exact, and a tenth of the correction allows for it.
    assert misses_kg_m3(name, found.marks) < 0.1 * line.value_kg_m3


@pytest.mark.parametrize(
    ("hydrometer", "field"),
    [
        ({"scale": "api", "range": [29, 41], "limit": 0.0005}, "limit"),
        ({"scale": "api", "range": [820, 880]}, "range"),
        ({"scale": "alcohol-mass", "range": [95, 105]}, "range"),
        ({"scale": "baume-light", "range": [0, 12]}, "range"),
        (SCALES["sea"][0] | {"limit": 1}, "limit"),
    ],
)
def test_a_wrong_unit_or_a_range_off_the_curve_is_refused_by_field(hydrometer, field):
    with pytest.raises(InputError) as refused:
        compared(hydrometer, like_scales(29, 41, 0))
    assert [one.field for one in refused.value.problems] == [f"hydrometer.{field}"]
