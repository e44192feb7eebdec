"""The table by centimetre (10.2)."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Annotated

from methods.fields import Label
from methods.figures import Places
from methods.messages import Message
from methods.rounding import half_up
from methods.tank_calibration.sheet import DM3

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
    """Capacities Vᵢ at each whole cm, and the capacity of 1 mm above it, Θ = (Vᵢ₊₁ − Vᵢ)/10. ПМГ 65 (11)."""
    points, volumes = [(0.0, 0.0), *doses], [0]
    for level_cm in range(1, int(top_mm // 10) + 1):
        volumes.append(max(volumes[-1], int(half_up(capacity_dm3(points, 10 * level_cm), 0))))
    return tuple(
        TableRow(cm, volume, (volumes[cm + 1] - volume) / 10 if cm + 1 < len(volumes) else None)
        for cm, volume in enumerate(volumes)
    )
