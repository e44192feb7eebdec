"""The formulas of ГОСТ Р 8.787, sections 11 and 12. Every error is a limit, in % unless it says otherwise."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from methods.mass.errors import COVERAGE, Errors, combined
from methods.messages import Message, refuse
from methods.physics.air import weights_buoyancy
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
        """a or c of (20): √(δ_K² + (K_ф·100·ΔH/H)²)."""
        level_pct = 100 * errors.level_mm / self.level_mm if self.level_mm else 0
        return math.hypot(errors.table_pct, self.shape_factor * level_pct)


def oil_dm3(liquid: Layer, water: Layer) -> float:
    """V₀ = V₀ж − V₀в. ГОСТ Р 8.787 (1)"""
    return liquid.volume_dm3 - water.volume_dm3


def mean_by_volume(values: Sequence[float], volumes: Sequence[float]) -> float:
    """ρ_ц = Σρᵢ·Vᵢ / ΣVᵢ over the tanks that were measured. ГОСТ Р 8.787 (3), (4)"""
    return total([value * volume for value, volume in zip(values, volumes, strict=True)]) / total(volumes)


def total(parts: Sequence[float]) -> float:
    """The volume or mass of a group of tanks. ГОСТ Р 8.787 (4), (10), (17)"""
    return math.fsum(parts)


def volume_error_pct(liquid: Layer, water: Layer, beta: float, errors: Errors) -> float:
    """δV = 1.1·V₀ж/V₀·√(a² + (100·β·ΔT)² + (c·V₀в/V₀ж)² + δN²). ГОСТ Р 8.787 (20)"""
    of_water = water.error_pct(errors) * water.volume_dm3 / liquid.volume_dm3
    root = combined(
        liquid.error_pct(errors), 100 * beta * errors.temperature_c, of_water, errors.processing_pct
    )
    return root * liquid.volume_dm3 / oil_dm3(liquid, water)


def gross_error_pct(volume_pct: float, density_term_pct: float) -> float:
    """δm = 1.1·√((δV/1.1)² + x²): x is G·d, or a portable meter's δρ_ц. ГОСТ Р 8.787 (21), (25)"""
    return combined(volume_pct / COVERAGE, density_term_pct)


def sample_error_pct(liquid: Layer, water: Layer, density_pct: float, beta: float, errors: Errors) -> float:
    """d = V₀ж/V₀·√(δρ² + (100·β·ΔT_ρ)²). ГОСТ Р 8.787 (23)"""
    return (
        math.hypot(density_pct, 100 * beta * errors.temperature_c)
        * liquid.volume_dm3
        / oil_dm3(liquid, water)
    )


def group_error_pct(errors_pct: Sequence[float], amounts: Sequence[float]) -> float:
    """δ = √Σ(xᵢ·δᵢ)² / Σxᵢ, over volumes or masses. ГОСТ Р 8.787 (26), (28)"""
    squares = [(error * amount) ** 2 for error, amount in zip(errors_pct, amounts, strict=True)]
    return math.sqrt(total(squares)) / total(amounts)


def weighed_t(loaded_t: float, empty_t: float, density_15: float, air_kg_m3: float) -> float:
    """m = (m_г − m_п)·(1 − ρ_возд/8000) / (1 − ρ_возд/ρ₁₅). ГОСТ Р 8.787 (32), (33)"""
    return (loaded_t - empty_t) * weights_buoyancy(air_kg_m3) / (1 - air_kg_m3 / density_15)


def air_density_kg_m3(pressure_mm_hg: float, temperature_c: float) -> float:
    """ρ_возд = 0.4648·P / (273.15 + T). ГОСТ Р 8.787 (34)"""
    return 0.4648 * pressure_mm_hg / (273.15 + temperature_c)


def weighing_error_pct(mass_t: float, loaded_error_t: float, empty_error_t: float) -> float:
    """δm = 100·√(Δm_г² + Δm_п²) / m. ГОСТ Р 8.787 (35), (36), (37)"""
    return 100 * math.hypot(loaded_error_t, empty_error_t) / mass_t


def static_limit_t(load_t: float, interval_kg: float) -> float:
    """A standing scale's error limit in service, in t, by table 3."""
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
    """An in-motion scale's error limit in service, in t, by table 4; constant up to 35 % of the capacity."""
    return _IN_SERVICE * accuracy_class / 2 / 100 * max(load_t, 0.35 * capacity_t)
