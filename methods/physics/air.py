"""Moist air, and its buoyancy on a balance's weights."""

import math

#: The conventional density of the weights that a balance is adjusted with, kg/m³.
WEIGHTS_DENSITY_KG_M3 = 8000


def air_density_kg_m3(temperature_c: float, pressure_hpa: float, humidity_pct: float) -> float:
    """e = (0.34848·P − 0.009024·H·exp(0.0612·t)) / (273.15 + t). РТ-МП-387 (Б1), in kg/m³."""
    vapour: float = 0.009024 * humidity_pct * math.e ** (0.0612 * temperature_c)  # So for arrays too.
    return (0.34848 * pressure_hpa - vapour) / (273.15 + temperature_c)


def weights_buoyancy(air_kg_m3: float) -> float:
    """The factor 1 − e/8000 that turns a balance's reading into the load on its hook."""
    return 1 - air_kg_m3 / WEIGHTS_DENSITY_KG_M3
