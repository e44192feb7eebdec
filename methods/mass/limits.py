"""Error limits of the means and of the gross mass, and the values that 5.1 of ГОСТ Р 8.595 allows.

Each δ is a relative error in %: δm of the mass, δV the volume, δρ the density, δH the level, δP the pressure,
δK the calibration table, δN the data processing.
T_V, T_ρ    temperatures at which the volume and the density are measured, °C; ΔT_V, ΔT_ρ are their errors
β           the product's expansion, 1/°C          K_ф  the tank's shape factor
G           see `g_factor`                         D    see `DensityTerms.pct`
X           one gauging's error in %, from `static_term_pct` or `hydrostatic_term_pct`
"""

import math
from dataclasses import dataclass
from typing import Annotated

from methods.fields import Label
from methods.inputs import Model, Plausible
from methods.physics.petroleum import Liquid, expansion
from methods.quantities import CELSIUS, KG_M3, MILLIMETRE, PERCENT
from methods.rounding import between

#: Independent limits add in quadrature, times this for a confidence of 0.95.
COVERAGE = 1.1


THERMOMETER = Plausible(0.01, 5, CELSIUS)
TableError = Annotated[float, Plausible(0.01, 5, PERCENT), Label("Error of the calibration table")]
LevelError = Annotated[float, Plausible(0.1, 50, MILLIMETRE), Label("Error of the level")]
TemperatureError = Annotated[float, THERMOMETER, Label("Error of the temperature")]
DensityError = Annotated[float, Plausible(0.01, 10, KG_M3), Label("Error of the density")]
ProcessingError = Annotated[float, Plausible(0, 1, PERCENT), Label("Error of the data processing")]


class Errors(Model):
    table_pct: TableError
    level_mm: LevelError
    temperature_c: TemperatureError
    density_kg_m3: DensityError
    processing_pct: ProcessingError


def combined(*limits: float) -> float:
    """Independent error limits δᵢ together, δ = 1.1·√Σδᵢ², in their unit. As in ГОСТ Р 8.595, 5.8."""
    return COVERAGE * math.hypot(*limits)


@dataclass(frozen=True)
class Allowed:
    """The greatest errors that 5.1.1 and 5.1.2 allow."""

    gross_pct: float
    net_pct: float


DYNAMIC = Allowed(0.25, 0.35)
UNCOUPLED = Allowed(0.40, 0.50)
IN_MOTION = Allowed(0.50, 0.60)
SMALL_VESSEL = Allowed(0.65, 0.75)


def allowed_in_vessel(mass_t: float) -> Allowed:
    """For the indirect static and the hydrostatic methods; 120 t takes the narrower limits."""
    return Allowed(0.50, 0.60) if between(min(mass_t, 120), 120, 120) else SMALL_VESSEL


#: Table А.1, in 10⁻⁵/°C, for each 10 kg/m³ from 690.
_BETA = (130, 126, 123, 119, 116, 113, 109, 106, 103, 100, 97, 94, 92, 89, 86, 84,
         81, 79, 76, 74, 72, 70, 67, 65, 63, 61, 59, 57, 55, 53, 52)  # fmt: skip


def tabled_expansion(density_kg_m3: float) -> float | None:
    """β at a density by ГОСТ Р 8.595, table А.1; None outside the table."""
    row = int((density_kg_m3 - 690) // 10)
    return _BETA[row] / 1e5 if 0 <= row < len(_BETA) else None


def error_expansion(liquid: Liquid, measured: float, density_15: float, temperature_c: float) -> float:
    """β of the error formulas: table А.1 at the measured density, and past its ends that of Р 50.2.076."""
    return tabled_expansion(measured) or expansion(liquid, density_15, temperature_c)


def g_factor(beta: float, volume_c: float, density_c: float) -> float:
    """Weight of the density's error in the mass's, G = (1 + 2·β·T_V)/(1 + 2·β·T_ρ). ГОСТ Р 8.595 (23)."""
    return (1 + 2 * beta * volume_c) / (1 + 2 * beta * density_c)


@dataclass(frozen=True)
class DensityTerms:
    """What the density and the two temperatures add to an error limit."""

    g: float
    beta: float
    #: The errors δρ, ΔT_ρ and ΔT_V.
    density_pct: float
    density_c: float
    volume_c: float

    @property
    def pct(self) -> float:
        """D = √(G²·(δρ² + (100·β·ΔT_ρ)²) + (100·β·ΔT_V)²). Part of ГОСТ Р 8.595 (22), (26) and (27)."""
        per_degree = 100 * self.beta
        return math.hypot(
            self.g * self.density_pct, self.g * per_degree * self.density_c, per_degree * self.volume_c
        )


def volume_error_pct(volume_pct: float, terms: DensityTerms, processing_pct: float) -> float:
    """Error of a mass by a meter or a full measure, δm = 1.1·√(δV² + D² + δN²). ГОСТ Р 8.595 (22), (27)."""
    return combined(volume_pct, terms.pct, processing_pct)


def temperatures_error_pct(terms: DensityTerms, cooling_c: float) -> float:
    """The thermometers' share, δT = 100·β/(1 + β·(T_ρ − T_V))·√(ΔT_ρ² + ΔT_V²). ГОСТ Р 8.595 (25)."""
    return 100 * terms.beta / (1 + terms.beta * cooling_c) * math.hypot(terms.density_c, terms.volume_c)


def simplified_error_pct(
    volume_pct: float, density_pct: float, temperatures_pct: float, processing_pct: float
) -> float:
    """Error of a metered mass by (9) or (10), δm = 1.1·√(δV² + δρ² + δT² + δN²). ГОСТ Р 8.595 (24)."""
    return combined(volume_pct, density_pct, temperatures_pct, processing_pct)


def static_term_pct(table_pct: float, shape: float, level_pct: float, terms: DensityTerms) -> float:
    """Error of a gauging by level and density, X = √(δK² + (K_ф·δH)² + D²). ГОСТ Р 8.595 (26), (30)."""
    return math.hypot(table_pct, shape * level_pct, terms.pct)


def hydrostatic_term_pct(pressure_pct: float, table_pct: float, shape: float, level_pct: float) -> float:
    """Error of a gauging by pressure, X = √(δP² + δK² + (K_ф − 1)²·δH²). ГОСТ Р 8.595 (29), (31)."""
    return math.hypot(pressure_pct, table_pct, (shape - 1) * level_pct)


def gauged_error_pct(term_pct: float, processing_pct: float) -> float:
    """Error of the mass held in a tank, δm = 1.1·√(X² + δN²). ГОСТ Р 8.595 (26), (29)."""
    return combined(term_pct, processing_pct)


def transfer_error_pct(
    before: float, before_pct: float, after: float, after_pct: float, processing_pct: float
) -> float:
    """Error of a transferred mass, δm = 1.1·√((m₁·X₁/m₀)² + (m₂·X₂/m₀)² + δN²). ГОСТ Р 8.595 (30), (31).

    m₁ and m₂ are the masses before and after, in one unit, and m₀ is their difference.
    """
    moved = before - after
    return combined(before * before_pct / moved, after * after_pct / moved, processing_pct)


def indirect_term_pct(gross_error_pct: float) -> float:
    """An indirect method's gross error as it enters the net mass's, δm* = δm/1.1. ГОСТ Р 8.595 (33)."""
    return gross_error_pct / COVERAGE


def density_error_pct(error_kg_m3: float, density_kg_m3: float) -> float:
    """Relative error of a density ρ whose absolute error is Δρ, δρ = 100·Δρ/ρ. ГОСТ Р 8.787 (24), (27)."""
    return 100 * error_kg_m3 / density_kg_m3
