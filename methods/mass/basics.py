"""The formulas that more than one standard has."""

from methods.mass.materials import STEEL


def volume_m3(table_dm3: float, temperature_c: float, dipstick_expansion: float) -> float:
    """V(t) = 10⁻³·V₀·(1 + (3α_ст + α_s)·(T − 20)). ГОСТ Р 8.787 (9)"""
    return table_dm3 / 1000 * (1 + (3 * STEEL + dipstick_expansion) * (temperature_c - 20))


def gross_t(volume: float, density_kg_m3: float) -> float:
    """m = 10⁻³·V(t)·ρ, both at the tank's temperature. ГОСТ Р 8.787 (11), (12), (15), (16)"""
    return volume * density_kg_m3 / 1000


def density_error_pct(error_kg_m3: float, density_kg_m3: float) -> float:
    """δρ = 100·Δρ/ρ. ГОСТ Р 8.787 (24), (27)"""
    return 100 * error_kg_m3 / density_kg_m3


def transferred(before: float, after: float) -> float:
    """m₀ = |m_i − m_(i+1)|. ГОСТ Р 8.595 (19)."""
    return abs(before - after)
