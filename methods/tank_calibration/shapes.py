"""The tank types of table В.1, their limit levels and their nominal shapes. Lengths are in mm.

D, L  the cylinder's inner diameter and length     δ  its wall     H  the level above its lowest line
δв  depth of the sump     f  depth of the stamped slope     hк  height of the dome
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

from pydantic import BeforeValidator

from methods.fields import Label
from methods.inputs import brief, cyrillic_code, to_text
from methods.messages import Message, refuse

#: Types; nominal m³; figure of annex А; D, L, δ, δв and f in mm. Type 25 is misprinted as 6 m³.
_TABLE_B1 = (
    ("1", 30, 3, 2210, 7643, 9, 0, 0),
    ("2", 30, 3, 2203, 7684, 10, 0, 0),
    ("5", 50, 3, 2600, 9000, 8, 0, 0),
    ("6 7", 50, 3, 2586, 9000, 7, 0, 0),
    ("8 36", 50, 3, 2600, 9000, 7, 0, 0),
    ("9", 50, 3, 2607, 9000, 7, 0, 0),
    ("10", 50, 4, 2586, 9000, 7, 7, 0),
    ("11", 50, 4, 2593, 9000, 7, 7, 0),
    ("12", 50, 4, 2600, 9000, 7, 7, 0),
    ("13", 50, 4, 2607, 9000, 7, 7, 0),
    ("14", 50, 4, 2586, 8880, 9, 9, 0),
    ("15", 50, 4, 2593, 8880, 9, 9, 0),
    ("16 23", 50, 4, 2600, 8880, 9, 9, 0),
    ("17", 50, 4, 2607, 8880, 9, 9, 0),
    ("18", 50, 3, 2586, 8880, 9, 0, 0),
    ("19", 50, 3, 2593, 8880, 9, 0, 0),
    ("20", 50, 3, 2600, 8880, 9, 0, 0),
    ("21", 50, 3, 2607, 8880, 9, 0, 0),
    ("22 24", 50, 3, 2600, 8950, 9, 0, 0),
    ("25", 61, 6, 2800, 9280, 9, 0, 0),
    ("25а", 61, 7, 2800, 9280, 9, 0, 30),
    ("26", 61, 6, 2805, 9280, 9, 0, 0),
    ("26а", 61, 7, 2805, 9280, 8, 0, 30),
    ("27", 61, 6, 2795, 9280, 9, 0, 0),
    ("27а", 61, 7, 2795, 9280, 8, 0, 30),
    ("28", 100, 6, 2997.5, 13470, 9, 0, 0),
    ("29", 100, 6, 3002.5, 13470, 9, 0, 0),
    ("30", 61, 7, 2800, 9370, 9, 0, 30),
    ("31", 136, 7, 3000, 18670, 9, 0, 30),
    ("32", 32, 5, 1998, 9450, 10, 0, 30),
    ("33", 32, 5, 2002, 9450, 10, 0, 30),
    ("34", 28, 3, 2000, 8252, 10, 0, 0),
    ("37", 27, 4, 1890, 9000, 10, 10, 0),
    ("38", 33, 4, 2190, 8250, 10, 10, 0),
    ("39", 33, 4, 2200, 8250, 10, 10, 0),
    ("40", 25, 3, 2193, 6260, 6, 0, 0),
    ("41", 25, 3, 2200, 6260, 6, 0, 0),
    ("42", 25, 3, 2193, 6300, 6, 0, 0),
    ("43", 25, 3, 2200, 6300, 6, 0, 0),
    ("44", 25, 3, 2200, 6340, 6, 0, 0),
    ("45", 25, 3, 2200, 6400, 6, 0, 0),
    ("46", 25, 3, 2200, 6300, 6, 0, 0),
    ("47", 25, 4, 2186, 6200, 8, 8, 0),
    ("48", 25, 4, 2193, 6200, 8, 8, 0),
    ("49", 25, 4, 2200, 6200, 10, 10, 0),
    ("50", 25, 4, 2207, 6200, 8, 8, 0),
    ("51", 25, 3, 2200, 6200, 8, 0, 0),
    ("52", 25, 3, 2184, 6315, 8, 0, 0),
    ("53", 72, 6, 3000, 9400, 8, 0, 0),
    ("53а 59", 72, 7, 3000, 9450, 9, 0, 30),
    ("54", 36, 7, 2197.5, 9000, 9, 0, 30),
    ("55", 37, 7, 2202.5, 9000, 9, 0, 30),
    ("56", 100, 6, 3000, 12610, 9, 0, 0),
    ("57", 46, 7, 2414, 9450, 8, 0, 30),
    ("58", 44, 7, 2417, 9000, 9, 0, 30),
    ("60", 46, 7, 2410, 9280, 9, 0, 30),
    ("61", 140, 7, 3000, 18900, 9, 0, 30),
    ("62 67", 73, 7, 3000, 9450, 9, 0, 30),
    ("63", 156, 6, 3400, 16606, 9, 0, 0),
    ("64", 86, 7, 3000, 11630, 9, 0, 30),
    ("65", 38, 6, 2200, 9450, 8, 0, 0),
    ("66", 84, 7, 3200, 9450, 9, 0, 30),
    ("71", 161, 6, 3200, 18900, 9, 0, 0),
)


def fill_coefficient(level_over_diameter: float) -> float:
    """Filled share of a lying cylinder, K = (φ − sin φ)/2π, with φ = 2·acos(1 − 2H/D). ПМГ 65, table Г.1."""
    angle = 2 * math.acos(1 - 2 * min(1, max(0, level_over_diameter)))
    return (angle - math.sin(angle)) / (2 * math.pi)


@dataclass(frozen=True)
class TankType:
    nominal_m3: float
    #: 3 to 7, for figures А.3 to А.7.
    figure: int
    diameter_mm: float
    length_mm: float
    wall_mm: float
    sump_mm: float
    slope_mm: float

    @property
    def has_dome(self) -> bool:
        return self.figure <= 5

    @property
    def bottom_mm(self) -> float:
        """The level of the shell's lowest line, above the point in the sump or the stamped slope."""
        return self.sump_mm + self.slope_mm

    @property
    def top_mm(self) -> float:
        return self.bottom_mm + self.diameter_mm

    @property
    def cylinder_dm3(self) -> float:
        """Capacity of the cylinder, Vц = π·D²·L/(4·10⁶). ПМГ 65 (3)."""
        return math.pi * self.diameter_mm**2 * self.length_mm / 4e6

    def limit_level_mm(self, dome_mm: float) -> float:
        """The highest level to calibrate, Hпр = D + δв + f, plus δ + hк with a dome. ПМГ 65 (5) to (9)."""
        return self.top_mm + (self.wall_mm + dome_mm if self.has_dome else 0)

    def cylinder_dose_dm3(self, from_mm: float, to_mm: float) -> float:
        """Volume between two levels, ΔV = Vц·(K₂ − K₁), with K from `fill_coefficient`. ПМГ 65 (4)."""
        low, high = (fill_coefficient((mm - self.bottom_mm) / self.diameter_mm) for mm in (from_mm, to_mm))
        return self.cylinder_dm3 * (high - low)

    def nominal_dm3(self, level_mm: float) -> float:
        """Estimate for plans and checks, V = Vц·K + Vh·s²·(3 − 2s): s = H/D, Vh = nominal capacity − Vц."""
        share = min(1, max(0, (level_mm - self.bottom_mm) / self.diameter_mm))
        heads = max(0, 1000 * self.nominal_m3 - self.cylinder_dm3)
        return self.cylinder_dose_dm3(0, level_mm) + heads * share**2 * (3 - 2 * share)


TYPES: Mapping[str, TankType] = dict(
    sorted(
        ((name, TankType(*row[1:])) for row in _TABLE_B1 for name in row[0].split()),
        key=lambda pair: (int(pair[0].rstrip("а")), pair[0]),
    )
)


def _to_type(value: object) -> str:
    name = cyrillic_code(to_text(value)).lower().replace(" ", "")
    if name not in TYPES:
        raise refuse("", Message("“{value}” is not a type of table В.1 of ПМГ 65", value=brief(value)))
    return name


TypeName = Annotated[
    str, BeforeValidator(_to_type), Label("Calibration type", choices={name: name for name in TYPES})
]
