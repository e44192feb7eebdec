"""The densities of moist air and of pure water, and the air's buoyancy on a balance's weights.

e, ρ  density, kg/m³     t, T  temperature, °C and K     P, p  pressure, hPa and Pa     H  humidity, %
"""

import math

#: The conventional density of the weights that a balance is adjusted with, kg/m³.
WEIGHTS_DENSITY_KG_M3 = 8000


def air_density_kg_m3(temperature_c: float, pressure_hpa: float, humidity_pct: float) -> float:
    """Density of air, e = (0.34848·P − 0.009024·H·exp(0.0612·t))/(273.15 + t). РТ-МП-387 (Б1)."""
    vapour: float = 0.009024 * humidity_pct * math.e ** (0.0612 * temperature_c)  # ** takes arrays.
    return (0.34848 * pressure_hpa - vapour) / (273.15 + temperature_c)


def weights_buoyancy(air_kg_m3: float) -> float:
    """The factor 1 − e/8000 that turns a balance's reading into the load on its hook. РТ-МП-387 (1), (4)."""
    return 1 - air_kg_m3 / WEIGHTS_DENSITY_KG_M3


def vapour_pressure_pa(temperature_c: float) -> float:
    """Saturation pressure of water vapour in Pa, exp(A·T² + B·T + C + D/T), with A to D of CIPM-2007."""
    t = temperature_c + 273.15
    pressure: float = math.e ** (1.2378847e-5 * t**2 - 1.9121316e-2 * t + 33.93711047 - 6343.1645 / t)
    return pressure


def cipm_air_density_kg_m3(temperature_c: float, pressure_hpa: float, humidity_pct: float) -> float:
    """Density of air with 400 µmol/mol of CO₂, ρ = p·Ma/(Z·R·T)·(1 − x·(1 − Mv/Ma)). CIPM-2007.

    Ma and Mv are the molar masses of dry air and of water, kg/mol; x is the vapour's mole fraction,
    Z the compressibility factor, and R the gas constant, J/(mol·K).
    """
    t, kelvin, p = temperature_c, temperature_c + 273.15, 100 * pressure_hpa
    dry, water = 0.02896546, 0.01801528
    x = humidity_pct / 100 * (1.00062 + 3.14e-8 * p + 5.6e-7 * t**2) * vapour_pressure_pa(t) / p
    virial = (
        1.58123e-6
        - 2.9331e-8 * t
        + 1.1043e-10 * t**2
        + (5.707e-6 - 2.051e-8 * t) * x
        + (1.9898e-4 - 2.376e-6 * t) * x**2
    )
    z = 1 - p / kelvin * virial + (p / kelvin) ** 2 * (1.83e-11 - 7.65e-9 * x**2)
    return p * dry / (z * 8.314472 * kelvin) * (1 - x * (1 - water / dry))


def water_density_kg_m3(temperature_c: float, pressure_hpa: float = 1013.25) -> float:
    """Density of air-free water at t, ρ = a₅·(1 − (t + a₁)²·(t + a₂)/(a₃·(t + a₄)))·(1 + κ·(p − 101325)).

    By Tanaka and others, Metrologia 38 (2001), from 0 to 40 °C.
    a₁ to a₅ are their constants for ocean isotopes, κ is the compressibility at t in 1/Pa, and p is in Pa.
    """
    t = temperature_c
    at_one_atmosphere = 999.97495 * (1 - (t - 3.983035) ** 2 * (t + 301.797) / (522528.9 * (t + 69.34881)))
    return at_one_atmosphere * (
        1 + (5.074e-10 - 3.26e-12 * t + 4.16e-15 * t**2) * (100 * pressure_hpa - 101325)
    )
