"""Masses and volumes. Densities are in kg/m³, volumes in m³, masses in kg and temperatures in °C."""

import math

from methods.mass.materials import STEEL
from methods.physics.petroleum import thermal_exponent


def mass_kg(density: float, volume: float) -> float:
    """m = ρ₀·V₀, both at the same standard conditions. ГОСТ Р 8.595 (1), (6), (11)."""
    return density * volume


def metered_volume_15(volume: float, ctl: float, cpl: float) -> float:
    """V₁₅ = V·CTL·CPL. ГОСТ Р 8.595 (4)."""
    return volume * ctl * cpl


def volume_20(volume_15: float, beta_15: float) -> float:
    """V₂₀ = V₁₅·exp[5·β₁₅·(1 + 4·β₁₅)]. ГОСТ Р 8.595 (5), (15)."""
    return volume_15 * math.exp(-thermal_exponent(beta_15, 20))


def metered_mass_kg(
    volume: float, density: float, beta: float, cooling_c: float, gamma: float, compression_mpa: float
) -> float:
    """m = V·ρ·[1 + β·(T_ρ − T_V) + γ·(P_V − P_ρ)]. ГОСТ Р 8.595 (9), (10).

    `cooling_c` is T_ρ − T_V and `compression_mpa` is P_V − P_ρ. In (10) P_ρ is 0, and ρ includes K.
    """
    return volume * density * (1 + beta * cooling_c + gamma * compression_mpa)


def vessel_factor(wall: float, gauge: float, temperature_c: float) -> float:
    """1 + (2·α_ст + α_s)·(T_ст − 20): the growth of a vessel's section and of the scale of its level."""
    return 1 + (2 * wall + gauge) * (temperature_c - 20)


def vessel_volume_15(table_volume: float, factor: float, ctl: float) -> float:
    """V₁₅ = V₂₀·[1 + (2·α_ст + α_s)·(T_ст − 20)]·CTL. ГОСТ Р 8.595 (14)."""
    return table_volume * factor * ctl


def vessel_mass_kg(
    table_volume: float, factor: float, density: float, beta: float, cooling_c: float
) -> float:
    """m = V₂₀·ρ·K·[1 + (2·α_ст + α_s)·(T_ст − 20)]·[1 + β·(T_ρ − T_ст)]. ГОСТ Р 8.595 (16).

    `density` includes K, and `cooling_c` is T_ρ − T_ст.
    """
    return table_volume * factor * density * (1 + beta * cooling_c)


def hydrostatic_mass_kg(pressure_pa: float, area_m2: float, gravity_m_s2: float) -> float:
    """m = P·S_ср/g. ГОСТ Р 8.595 (17)."""
    return pressure_pa * area_m2 / gravity_m_s2


def mean_area_m2(table_volume: float, level_m: float, temperature_c: float) -> float:
    """S_ср = V₂₀·[1 + 2·α_ст·(T_ст − 20)]/H, for a steel wall. ГОСТ Р 8.595 (18)."""
    return table_volume * vessel_factor(STEEL, 0, temperature_c) / level_m
