"""The formulas of ГОСТ Р 8.787, sections 11 and 12. Each δ is a relative error limit, in %.

Vж, Vв, V₀  volumes by the table, dm³: all the liquid, the bottom water, and the mazut between them
δK, δρ, δN  errors of the calibration table, the density and the data processing
ΔT  error of the temperature, °C          β  the mazut's expansion, 1/°C          ρ  density, kg/m³
m_г, m_п    the scale's readings for the loaded and the empty tank, t; Δm_г and Δm_п are their error limits
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from methods.mass.limits import COVERAGE, Errors, combined
from methods.messages import Message, refuse
from methods.physics.fluids import weights_buoyancy
from methods.rounding import between

#: Table 3: the top of each range of loads and its limit at verification, both in scale intervals.
_STATIC_LIMITS = ((500, 0.5), (2000, 1.0), (10_000, 1.5))
#: In service the limits of tables 3 and 4 double.
_IN_SERVICE = 2


@dataclass(frozen=True)
class Layer:
    """What lies below a level."""

    level_mm: float = 0
    volume_dm3: float = 0
    shape_factor: float = 0

    def error_pct(self, errors: Errors) -> float:
        """Error of the volume below a level H, δ = √(δK² + (K_ф·100·ΔH/H)²). ГОСТ Р 8.787 (20), a and c.

        K_ф is the shape factor at H, and ΔH the error of the level in mm.
        """
        level_pct = 100 * errors.level_mm / self.level_mm if self.level_mm else 0
        return math.hypot(errors.table_pct, self.shape_factor * level_pct)


def oil_dm3(liquid: Layer, water: Layer) -> float:
    """Volume of the mazut above the bottom water, V₀ = Vж − Vв. ГОСТ Р 8.787 (1)."""
    return liquid.volume_dm3 - water.volume_dm3


def mean_by_volume(values: Sequence[float], volumes: Sequence[float]) -> float:
    """Mean of the tanks' values xᵢ weighted by their volumes Vᵢ, x = Σxᵢ·Vᵢ/ΣVᵢ. ГОСТ Р 8.787 (3), (4)."""
    return total([value * volume for value, volume in zip(values, volumes, strict=True)]) / total(volumes)


def total(parts: Sequence[float]) -> float:
    """Volume or mass of a group of tanks, Σxᵢ, in the unit of the parts xᵢ. ГОСТ Р 8.787 (4), (10), (17)."""
    return math.fsum(parts)


def volume_error_pct(liquid: Layer, water: Layer, beta: float, errors: Errors) -> float:
    """Error of the mazut's volume, δV = 1.1·Vж/V₀·√(a² + (100·β·ΔT)² + (c·Vв/Vж)² + δN²). ГОСТ Р 8.787 (20).

    a and c are the errors of Vж and Vв, from `Layer.error_pct`.
    """
    of_water = water.error_pct(errors) * water.volume_dm3 / liquid.volume_dm3
    root = combined(
        liquid.error_pct(errors), 100 * beta * errors.temperature_c, of_water, errors.processing_pct
    )
    return root * liquid.volume_dm3 / oil_dm3(liquid, water)


def gross_error_pct(volume_pct: float, density_term_pct: float) -> float:
    """Error of the gross mass from that of the volume, δm = 1.1·√((δV/1.1)² + x²). ГОСТ Р 8.787 (21), (25).

    The density's share x is δρ for a portable meter, and `limits.g_factor`·`sample_error_pct` for a sample.
    """
    return combined(volume_pct / COVERAGE, density_term_pct)


def sample_error_pct(liquid: Layer, water: Layer, density_pct: float, beta: float, errors: Errors) -> float:
    """Error that a sample's density brings to the mass, d = Vж/V₀·√(δρ² + (100·β·ΔT)²). ГОСТ Р 8.787 (23)."""
    return (
        math.hypot(density_pct, 100 * beta * errors.temperature_c)
        * liquid.volume_dm3
        / oil_dm3(liquid, water)
    )


def group_error_pct(errors_pct: Sequence[float], amounts: Sequence[float]) -> float:
    """Error of a sum of volumes or masses xᵢ with errors δᵢ, δ = √Σ(xᵢ·δᵢ)²/Σxᵢ. ГОСТ Р 8.787 (26), (28)."""
    squares = [(error * amount) ** 2 for error, amount in zip(errors_pct, amounts, strict=True)]
    return math.sqrt(total(squares)) / total(amounts)


def weighed_t(loaded_t: float, empty_t: float, density_15: float, air_kg_m3: float) -> float:
    """Gross mass by weighing, m = (m_г − m_п)·(1 − ρ_air/8000)/(1 − ρ_air/ρ₁₅). ГОСТ Р 8.787 (32), (33)."""
    return (loaded_t - empty_t) * weights_buoyancy(air_kg_m3) / (1 - air_kg_m3 / density_15)


def air_density_kg_m3(pressure_mm_hg: float, temperature_c: float) -> float:
    """Density of air at P mm Hg and T °C, ρ_air = 0.4648·P/(273.15 + T). ГОСТ Р 8.787 (34)."""
    return 0.4648 * pressure_mm_hg / (273.15 + temperature_c)


def weighing_error_pct(mass_t: float, loaded_error_t: float, empty_error_t: float) -> float:
    """Error of a weighed gross mass m, δm = 100·√(Δm_г² + Δm_п²)/m. ГОСТ Р 8.787 (35), (36), (37)."""
    return 100 * math.hypot(loaded_error_t, empty_error_t) / mass_t


def static_limit_t(load_t: float, interval_kg: float) -> float:
    """A static scale's error limit in service: 1, 2 or 3 scale intervals, by load. ГОСТ Р 8.787, table 3."""
    for top, intervals in _STATIC_LIMITS:
        if between(load_t * 1000 / interval_kg, 0, top):
            return _IN_SERVICE * intervals * interval_kg / 1000
    cause = Message(
        "{load:g} t is more than 10000 scale intervals of {interval:g} kg, where table 3 ends",
        load=load_t,
        interval=interval_kg,
    )
    raise refuse("", cause)


def moving_limit_t(load_t: float, accuracy_class: float, capacity_t: float) -> float:
    """In-motion scale's limit in service, Δm = class/100·max(load, 0.35·capacity). ГОСТ Р 8.787, table 4."""
    return _IN_SERVICE * accuracy_class / 2 / 100 * max(load_t, 0.35 * capacity_t)
