"""Estimates of the surface tension of solutions in water. None is normative, and their user must say so."""

from methods.physics.numerics import interpolate

#: Sulphuric acid, % by mass, with c₀ in mN/m and c₁ in mN/(m·K), of a published fit.
_ACID = (
    (0, 117.564, -0.153641),
    (23.8141, 103.303, -0.0982007),
    (38.0279, 101.796, -0.0872379),
    (40.6856, 100.42, -0.0818509),
    (45.335, 98.4993, -0.0746702),
    (52.9305, 91.8866, -0.0522399),
    (56.2735, 88.3033, -0.0407773),
    (59.8557, 86.5546, -0.0357946),
    (66.2364, 84.471, -0.0317062),
    (73.103, 81.2939, -0.025825),
    (79.432, 79.3556, -0.0267212),
    (85.9195, 75.608, -0.0269204),
    (91.7444, 70.0777, -0.0276187),
    (97.6687, 63.7412, -0.0302094),
    (100, 61.4591, -0.0303081),
)


def of_spirit_mn_m(mass_fraction: float, temperature_c: float) -> float:
    """σ = a + b/(100·p + c) for a mass fraction p of ethanol, where a, b and c are linear in t − 25 °C.

    A public fit to Vázquez, Álvarez and Navaza (1995). It is 0.5 mN/m high for pure ethanol.
    """
    above = temperature_c - 25
    a, b, c = 16.045 - 0.0643279 * above, 730.407 - 1.89571 * above, 13.1225 - 0.011996 * above
    return round(a + b / (100 * mass_fraction + c), 1)


def of_acid_mn_m(mass_pct: float, temperature_c: float) -> float:
    """σ = c₀ + c₁·T at T kelvin, and linear between the strengths of the fit."""
    kelvin = temperature_c + 273.15
    return round(interpolate([(pct, c0 + c1 * kelvin) for pct, c0, c1 in _ACID], mass_pct), 1)
