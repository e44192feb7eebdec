"""The tank's capacity at 20 °C: after each dose (annex Д), and at each centimetre (10.2).

V, H        volume, dm³, and level, mm
Tⱼ, ρⱼ, βⱼ  temperature, °C, density, kg/m³, and expansion, 1/°C, of the liquid in the tank after dose j
Tм          temperature of a dose in the measures or the meter, °C      βст  cubic expansion of steel, 1/°C
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean
from typing import Annotated

from methods.conditions import agree
from methods.fields import Label
from methods.figures import Places
from methods.messages import Message
from methods.quantities import CELSIUS, MILLIMETRE
from methods.rounding import between, half_up
from methods.tank_calibration.doses import read_volumes_dm3
from methods.tank_calibration.sheet import DM3, CalibrationSheet, Dose, Dosing, Liquid

STEEL_PER_C, WATER_PER_C, WATER_PER_MPA = 37.5e-6, 200e-6, 49e-5


@dataclass(frozen=True)
class DoseCapacity:
    level_mm: Annotated[float, Label("Level", unit=MILLIMETRE)]
    tank_temperature_c: Annotated[float, Label("In the tank", unit=CELSIUS), Places(2)]
    expansion_per_c: float
    #: False where Д.3 leaves the corrections out.
    corrected: Annotated[bool, Label("Corrections applied")]
    volume_dm3: Annotated[float, Label("Dose", unit=DM3), Places(1)]
    capacity_dm3: Annotated[float, Label("Capacity at 20 °C", unit=DM3), Places(1)]


def tank_temperatures_c(samples: Sequence[float | None]) -> list[float]:
    """Tⱼ for every dose: constant up to the first sample, then linear in j. ПМГ 65 (Д.8) to (Д.11)."""
    known = [(place, value) for place, value in enumerate(samples) if value is not None]
    found = [known[0][1]] * (known[0][0] + 1)
    for (start, first), (end, last) in pairwise(known):
        found += [first + (last - first) * step / (end - start) for step in range(1, end - start + 1)]
    return found


def oil_expansions_per_c(density_kg_m3: float, temperatures_c: Sequence[float]) -> list[float]:
    """For oil, βⱼ = 1.825/ρⱼ − 0.001315, with ρⱼ = ρⱼ₋₁·(1 − βⱼ₋₁·(Tⱼ − Tⱼ₋₁)). ПМГ 65 (Д.4), (Д.6)."""
    found = [1.825 / density_kg_m3 - 0.001315]
    for before, after in pairwise(temperatures_c):
        density_kg_m3 *= 1 - found[-1] * (after - before)
        found.append(1.825 / density_kg_m3 - 0.001315)
    return found


def source_temperature_c(dose: Dose) -> float:
    """Tм: the meter's temperature, or the plain mean over the measures poured. ПМГ 65 (Д.2)."""
    return fmean(dose.measure_temperature_c) if dose.measures_dm3 else dose.meter_temperature_c or 0.0


def compressibility_per_mpa(sheet: CalibrationSheet) -> float | None:
    return WATER_PER_MPA if sheet.liquid is Liquid.WATER else sheet.compressibility_per_mpa


def _negligible_c(sheet: CalibrationSheet) -> float:
    return 2 if sheet.liquid is Liquid.WATER else 0.5


def dose_factor(sheet: CalibrationSheet, dose: Dose, tank_c: float, expansion: float) -> float | None:
    """From a dose as read to its volume in the tank, F·(1 + βⱼ·(Tⱼ − Tм)); None where clause Д.3 waives it.

    For measures F = 1 + βст·(Tм − 20), ПМГ 65 (Д.1), (Д.3), (Д.5). For a meter F = 1 + γ·p, with the liquid's
    compressibility γ in 1/MPa and gauge pressure p in MPa, (Д.14), (Д.15).
    """
    source_c = source_temperature_c(dose)
    if sheet.dosing is Dosing.MEASURES:
        slight, factor = between(source_c, 10, 30), 1 + STEEL_PER_C * (source_c - 20)
    else:
        pressure = dose.pressure_mpa or 0
        slight = between(pressure, 0, 0.5 if sheet.liquid is Liquid.WATER else 0.3)
        factor = 1 + (compressibility_per_mpa(sheet) or 0) * pressure
    if slight and agree((tank_c, source_c), _negligible_c(sheet)):
        return None
    return factor * (1 + expansion * (tank_c - source_c))


def dose_capacities(sheet: CalibrationSheet) -> tuple[tuple[DoseCapacity, ...], bool]:
    """Capacity after dose k, Vₖ = Σ ΔVⱼ·(1 + βⱼ·(Tₖ − Tⱼ))·(1 + βст·(20 − Tₖ)). ПМГ 65 (Д.16) to (Д.19).

    ΔVⱼ is dose j in the tank, dm³. The flag is False where Д.4.3 waives the temperature terms. That is judged
    over the whole run: judged dose by dose, it would put a step into the table.
    """
    samples = [dose.tank_temperature_c for dose in sheet.doses]
    tank_c = tank_temperatures_c(samples)
    if sheet.liquid is Liquid.WATER or sheet.density_kg_m3 is None:
        expansions = [WATER_PER_C] * len(tank_c)
    else:
        expansions = oil_expansions_per_c(sheet.density_kg_m3, tank_c)
    steady = agree(tank_c, _negligible_c(sheet))
    corrected = not (steady and all(between(each, 10, 30) for each in tank_c))
    rows, sparse = [], None in samples
    #: What is in the tank: volumes, each with its β and the temperature at which it holds.
    held: list[tuple[float, float, float]] = []
    for dose, read, now_c, beta in zip(sheet.doses, read_volumes_dm3(sheet), tank_c, expansions, strict=True):
        factor = dose_factor(sheet, dose, now_c, beta)
        volume = read * (factor or 1)
        held.append((volume, beta, now_c))
        liquid = sum(part * (1 + corrected * its_beta * (now_c - its_c)) for part, its_beta, its_c in held)
        if sparse and dose.tank_temperature_c is not None:
            held = [(liquid, beta, now_c)]
        capacity = liquid * (1 + corrected * STEEL_PER_C * (20 - now_c))
        rows.append(DoseCapacity(dose.level_mm, now_c, beta, factor is not None, volume, capacity))
    return tuple(rows), corrected


#: A level in mm and the capacity there in dm³.
Point = tuple[float, float]


@dataclass(frozen=True)
class TableRow:
    level_cm: Annotated[int, Label("Level", unit=Message("cm"))]
    capacity_dm3: Annotated[int, Label("Capacity at 20 °C", unit=DM3)]
    #: Of the centimetre above the row, as table Е.3 prints it.
    coefficient_dm3_mm: Annotated[
        float | None, Label("Capacity coefficient", unit=Message("dm³/mm")), Places(1)
    ]


def capacity_dm3(points: Sequence[Point], level_mm: float) -> float:
    """Capacity at level H between doses k and k+1, V = Vₖ + (H − Hₖ)·(s + b·(H − Hₖ₊₁)). ПМГ 65 (10).

    s is the slope from k to k+1, dm³/mm; b is the mean second divided difference over k−1…k+1 and k…k+2, or
    the only one at an end. With equal steps this is Bessel's formula. V is held within Vₖ and Vₖ₊₁.
    """
    k = max(0, bisect_left(points, level_mm, key=lambda point: point[0]) - 1)
    (low_mm, low), (high_mm, high) = points[k : k + 2]
    slope = (high - low) / (high_mm - low_mm)
    bends = [
        ((volume - low) / (mm - low_mm) - slope) / (mm - high_mm)
        for mm, volume in (points[place] for place in (k - 1, k + 2) if 0 <= place < len(points))
    ]
    value = low + (level_mm - low_mm) * (slope + fmean(bends or [0]) * (level_mm - high_mm))
    return min(high, max(low, value))


def centimetre_table(doses: Sequence[Point], top_mm: float) -> tuple[TableRow, ...]:
    """Capacities Vᵢ at each whole cm, and the capacity of 1 mm above it, Θ = (Vᵢ₊₁ − Vᵢ)/10. ПМГ 65 (11).

    V is in whole dm³ and Θ in dm³/mm. (11) numbers this Θ by the upper row; table Е.3 prints it on the lower.
    """
    points, volumes = [(0.0, 0.0), *doses], [0]
    for level_cm in range(1, int(top_mm // 10) + 1):
        volumes.append(max(volumes[-1], int(half_up(capacity_dm3(points, 10 * level_cm), 0))))
    return tuple(
        TableRow(cm, volume, (volumes[cm + 1] - volume) / 10 if cm + 1 < len(volumes) else None)
        for cm, volume in enumerate(volumes)
    )
