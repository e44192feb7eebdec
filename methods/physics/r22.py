"""The density of water and ethanol by OIML R 22, from −20 to 40 °C.

ρ is the density in kg/m³, p the mass fraction of ethanol from 0 to 1, and t the temperature in °C.
"""

from collections.abc import Sequence
from functools import lru_cache

from methods.physics.numerics import bisect

# fmt: off
_A = (
    998.20123, -192.9769495, 389.1238958, -1668.103923, 13522.15441, -88292.78388,
    306287.4042, -613838.1234, 747017.2998, -547846.1354, 223446.0334, -39032.85426,
)
_B = (
    -0.20618513, -0.0052682542, 3.6130013e-05, -3.8957702e-07, 7.169354e-09, -9.9739231e-11,
)
_C = (
    (
        0.1693443461530087, -10.46914743455169, 71.96353469546523, -704.7478054272792,
        3924.090430035045, -12101.64659068747, 22486.46550400788, -26055.62982188164,
        18523.73922069467, -7420.201433430137, 1285.617841998974,
    ),
    (
        -0.0119301300505701, 0.2517399633803461, -2.170575700536993, 13.53034988843029,
        -50.29988758547014, 109.635566657757, -142.2753946421155, 108.043594285623,
        -44.14153236817392, 7.442971530188783,
    ),
    (
        -0.0006802995733503803, 0.01876837790289664, -0.2002561813734156, 1.02299296671922,
        -2.895696483903638, 4.810060584300675, -4.672147440794683, 2.458043105903461,
        -0.5411227621436812,
    ),
    (
        4.075376675622027e-06, -8.76305857347111e-06, 6.515031360099368e-06, -1.51578483698721e-06,
    ),
    (
        -2.788074354782409e-08, 1.345612883493354e-08,
    ),
)
# fmt: on


def _polynomial(coefficients: Sequence[float], x: float) -> float:
    total = 0.0
    for coefficient in reversed(coefficients):
        total = total * x + coefficient
    return total


def density_kg_m3(mass_fraction: float, temperature_c: float = 20) -> float:
    """ρ = Σ Aₖ·pᵏ + Σ Bₖ·(t − 20)ᵏ + ΣΣ Cᵢₖ·pᵏ·(t − 20)ⁱ, with the coefficients A, B and C of OIML R 22."""
    p, dt = mass_fraction, temperature_c - 20
    mixed = _polynomial([_polynomial(row, p) for row in _C], dt)
    return _polynomial(_A, p) + dt * (_polynomial(_B, dt) + p * mixed)


def volume_pct(mass_fraction: float) -> float:
    """Strength by volume, q = 100·p·ρ(p)/ρ(1), with both densities at 20 °C. РТ-МП-387, tables А2 and А3."""
    return 100 * mass_fraction * density_kg_m3(mass_fraction) / density_kg_m3(1)


@lru_cache(1024)
def fraction_of_strength(strength_pct: float) -> float:
    """The p whose `volume_pct` is this strength."""
    return bisect(lambda p: volume_pct(p) - strength_pct, 0, 1)


def fraction_of_density(density: float, temperature_c: float) -> float:
    """The p that gives this density, which must lie between ethanol's and water's at this temperature."""
    return bisect(lambda p: density - density_kg_m3(p, temperature_c), 0, 1)


def slope_kg_m3_c(density: float, temperature_c: float) -> float:
    """b = [ρ(p, t + 0.5) − ρ(p, t − 0.5)]/1 °C, where p gives this density, kg/m³, at t, °C. Ours."""
    p = fraction_of_density(density, temperature_c)
    return density_kg_m3(p, temperature_c + 0.5) - density_kg_m3(p, temperature_c - 0.5)
