"""The formulas that more than one standard has. A volume with no unit in its name is in m³."""

from methods.mass.materials import STEEL


def volume_m3(table_dm3: float, temperature_c: float, dipstick_expansion: float) -> float:
    """Volume at the tank's temperature T, V = 10⁻³·V₀·(1 + (3α_ст + α_s)·(T − 20)). ГОСТ Р 8.787 (9).

    V₀ is the table's volume; α_ст and α_s are the linear expansion of the steel wall and the dipstick, 1/°C.
    """
    return table_dm3 / 1000 * (1 + (3 * STEEL + dipstick_expansion) * (temperature_c - 20))


def gross_t(volume: float, density_kg_m3: float) -> float:
    """Gross mass m = 10⁻³·V·ρ, volume and density at one temperature. ГОСТ Р 8.787 (11), (12), (15), (16)."""
    return volume * density_kg_m3 / 1000


def density_error_pct(error_kg_m3: float, density_kg_m3: float) -> float:
    """Relative error of a density ρ whose absolute error is Δρ, δρ = 100·Δρ/ρ. ГОСТ Р 8.787 (24), (27)."""
    return 100 * error_kg_m3 / density_kg_m3


def transferred(before: float, after: float) -> float:
    """Mass received or delivered, m₀ = |mass before − mass after|, in their unit. ГОСТ Р 8.595 (19)."""
    return abs(before - after)
