"""What the acts of both annual checks share."""

from collections.abc import Sequence

from reports import numbers
from reports.listing import Cell, Listing


def at_points(title: str, points: Sequence[Sequence[float]]) -> Listing:
    """A row of readings for each point of the hatch."""
    width = max([2, *map(len, points)])
    rows: list[list[Cell]] = [
        [str(place), *map(numbers.exact, readings), *["—"] * (width - len(readings))]
        for place, readings in enumerate(points, 1)
    ]
    return Listing(title, ["Точка", *(f"Отсчёт {place}, мм" for place in range(1, width + 1))], rows)
