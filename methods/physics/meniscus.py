"""The meniscus on a stem, and estimates of surface tension for a lab that has entered none.

РТ-МП-387 takes surface tensions from ГОСТ 8.428, which this project does not hold. The estimates
are not normative, and whatever uses one must say so.
"""

import math
from collections.abc import Sequence

from methods.physics.numerics import interpolate

#: Density of a water-ethanol solution at 20 °C, kg/m³, and its tension, mN/m: pure ethanol as
#: tabulated, 96 and 90 % by volume from a public fit to Vázquez, Álvarez and Navaza (1995).
_SPIRIT_TENSION = ((789.2, 22.39), (807.5, 23.28), (829.2, 23.85))


def meniscus_mass_g(stem_diameter_mm: float, tension_mn_m: float, gravity_m_s2: float) -> float:
    """Mass in grams of the liquid that clings to the stem, m = 10⁻³·π·d·σ/g. РТ-МП-387 (2), (3).

    d is the stem's diameter, mm; σ the surface tension, mN/m; g the local gravity, m/s².
    """
    return math.pi * stem_diameter_mm * tension_mn_m / gravity_m_s2 / 1000


def tabled_tension_mn_m(rows: Sequence[tuple[float, float]], density_kg_m3: float) -> float:
    """σ = σ₁ + (σ₂ − σ₁)·(ρ − ρ₁)/(ρ₂ − ρ₁), to 0.01 mN/m, between a lab's rows of ρ, kg/m³, and σ. Ours."""
    return round(interpolate(rows, density_kg_m3), 2)


def estimated_spirit_tension_mn_m(density_kg_m3: float) -> float:
    """Estimate for ethanol of 90 to 100 % by volume at 20 °C; outside that, the nearer end."""
    nearest = min(max(density_kg_m3, _SPIRIT_TENSION[0][0]), _SPIRIT_TENSION[-1][0])
    return round(interpolate(_SPIRIT_TENSION, nearest), 1)


def estimated_petroleum_tension_mn_m(density_kg_m3: float) -> float:
    """Crude oil at 20 °C by Baker and Swerdloff: σ = 39 − 0.2571·°API, in mN/m.

    °API = 141.5·999.016/ρ − 131.5, with the oil's density ρ in kg/m³.
    """
    api_gravity = 141.5 / (density_kg_m3 / 999.016) - 131.5
    return round(39 - 0.2571 * api_gravity, 1)
