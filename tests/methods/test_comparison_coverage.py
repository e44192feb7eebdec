"""The comparison's interval against two glass bodies afloat. Nothing here uses the budget's model."""

import math
import random

import pytest

from instruments.virtual.physics import VirtualHydrometer, ethanol_density_kg_m3
from station.catalog import evaluate

G = 9.8155
SCALE = (770, 830)
#: Chosen so that no one source hides the others.
U = {
    **{"reference_kg_m3": 0.03, "reference_drift_kg_m3": 0.04, "reference_reading_kg_m3": 0.03},
    **{"reading_divisions": 0.08, "layering_kg_m3": 0.04, "liquid_temperature_c": 0.04},
    "glass_expansion_per_c": 2e-5,
}
TENSION_U_MN_M = 3.0


def afloat(glass, density, celsius, tension, expansion):
    """The scale value at the surface, from the balance of weight, meniscus and buoyancy, by bisection."""
    load_g = glass.mass_g + glass.meniscus_pull_g(tension, G)
    swelling = 1 + expansion * (celsius - 15)
    whole = glass.whole_volume_cm3(15, G) * swelling
    low, high = density - 5, density + 5
    for _ in range(20):
        mark = (low + high) / 2
        under = glass.volume_to_mark_cm3(mark, 15, G) * swelling
        borne_g = density / 1000 * under + 0.0012 * (whole - under)
        low, high = (mark, high) if borne_g > load_g else (low, mark)
    return mark


def glasses(error, reference_error):
    return (
        VirtualHydrometer(SCALE, (error,) * 3, lambda _: 25.0),
        VirtualHydrometer(SCALE, (reference_error,) * 3, lambda _: 25.0, mass_g=110, stem_diameter_mm=3.5),
    )


def capillary_u():
    """As a lab finds it: ρ·π·u(σ)/g times the difference of the two stems' d/m."""
    one, other = (each.stem_diameter_mm / each.mass_g for each in glasses(0, 0))
    return 800 * math.pi * TENSION_U_MN_M / G / 1000 * (one - other)


def virtual_comparison(seed, stated):
    """One mark's budget, and the hydrometer's true error."""
    dice = random.Random(seed)
    error, certified = dice.uniform(-0.4, 0.4), dice.uniform(-0.1, 0.1)
    moved = dice.gauss(0, U["reference_kg_m3"]) + dice.gauss(0, U["reference_drift_kg_m3"])
    glass, reference = glasses(error, certified + moved)
    marks = []
    for nominal, inward in ((830, -1), (800, 0), (770, 1)):
        density, celsius = nominal + inward + dice.uniform(-0.3, 0.3), dice.choice((13.2, 16.8))
        tension, later = dice.gauss(25, TENSION_U_MN_M), celsius + dice.gauss(0, U["liquid_temperature_c"])
        shown = afloat(glass, density, celsius, tension, dice.gauss(25e-6, U["glass_expansion_per_c"]))
        density *= ethanol_density_kg_m3(later) / ethanol_density_kg_m3(celsius)
        by_reference = afloat(reference, dice.gauss(density, U["layering_kg_m3"]), later, tension, 25e-6)
        marks.append(
            {
                "nominal_kg_m3": nominal,
                "reading_kg_m3": dice.gauss(shown, U["reading_divisions"] * glass.division_kg_m3),
                "reference_reading_kg_m3": dice.gauss(by_reference, U["reference_reading_kg_m3"]),
                "reference_correction_kg_m3": -certified,
                "liquid_temperature_c": celsius,
            }
        )
    sheet = {
        "method": "hydrometer-comparison",
        "thermostat": True,
        "hydrometer": {"model": "АНТ-1", "serial": "1", "range_kg_m3": SCALE},
        "air": {"temperature_c": 20, "pressure_hpa": 1000, "humidity_pct": 50},
        "marks": marks,
        "uncertainty": stated | {"capillary_kg_m3": capillary_u()},
    }
    return evaluate(sheet)[1].budgets[seed % 3], error


@pytest.mark.parametrize(
    ("dropped", "least", "most"),
    [((), 930, 970), (("reference_drift_kg_m3", "layering_kg_m3", "glass_expansion_per_c"), 0, 929)],
    ids=["whole budget", "without drift, layering and the glasses"],
)
def test_only_the_whole_budget_holds_the_true_error_in_93_to_97_percent_of_1000_runs(dropped, least, most):
    runs = [virtual_comparison(seed, U | dict.fromkeys(dropped, 0)) for seed in range(1000)]
    held = sum(abs(found.value - true) <= found.expanded for found, true in runs)
    print("held", held)
    assert least <= held <= most
