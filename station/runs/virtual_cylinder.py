"""A comparison on the virtual bench: the references, and the liquid that a verifier would pour."""

import random
from collections.abc import Mapping
from dataclasses import replace

from instruments.virtual.physics import VirtualHydrometer
from instruments.virtual.world import World
from methods.physics.meniscus import estimated_petroleum_tension_mn_m
from mixtures.liquids import MarkLiquid
from station.registers import Standard

#: The virtual reference hydrometers, by serial number. Neighbours overlap, so every mark is well inside one.
REFERENCES: Mapping[str, VirtualHydrometer] = {
    f"ДЕМО-{low}": VirtualHydrometer(
        (low, low + 80), (0.06, -0.04, 0.1), estimated_petroleum_tension_mn_m, division_kg_m3=0.1
    )
    for low in range(640, 1001, 60)
}
#: Invented: the tension of a mixture for which we hold none, mN/m.
_UNKNOWN_MN_M = 30.0
_DIVISIONS = 800


def virtual_reference(standard: Standard, beside: VirtualHydrometer) -> VirtualHydrometer:
    """One of `REFERENCES`, or else a body that bears out its certificate at the ends and the middle.

    Unless the register gives a tension, it is made for the liquid that the hydrometer `beside` it is.
    """
    if standard.serial in REFERENCES:
        return REFERENCES[standard.serial]
    certificate = standard.as_reference()
    low, high = min(certificate.rows)[0], max(certificate.rows)[0]
    first, middle, last = (-certificate.correction_at(at) for at in (low, (low + high) / 2, high))
    usual_mn_m = beside.service_tension_mn_m(sum(beside.range_kg_m3) / 2)

    def made_for(mark: float) -> float:
        alike = usual_mn_m if standard.curve.is_density else beside.service_tension_mn_m(mark)
        return standard.tension_mn_m or alike

    return VirtualHydrometer(
        (low, high),
        (first, middle, last),
        made_for,
        division_kg_m3=(high - low) / _DIVISIONS,
        mass_g=certificate.mass_g or beside.mass_g,
        stem_diameter_mm=certificate.stem_diameter_mm or beside.stem_diameter_mm,
        curve=standard.curve.density,
        graduated_c=standard.graduated_c or beside.graduated_c,
    )


def tension_mn_m(liquid: MarkLiquid) -> float:
    return liquid.estimated_tension_mn_m or _UNKNOWN_MN_M


def pour(world: World, hydrometer: VirtualHydrometer, mark: float, tension: float | None) -> None:
    """Mix to about the mark's density, and trim if a true scale would then be over a division from it."""
    density = hydrometer.curve(mark) + random.Random(mark).uniform(-0.3, 0.3)
    true_scale = replace(hydrometer, errors_15_kg_m3=(0, 0, 0))
    reading = true_scale.floats_at(density, world.bath_c(), tension, world.gravity_m_s2, at_top=False)
    if abs(reading - mark) > hydrometer.division_kg_m3:
        density += hydrometer.curve(mark) - hydrometer.curve(reading)
    world.fill_cylinder(density, tension)
