"""What the annual checks share: heights read at each point of a hatch."""

from typing import Annotated

from pydantic import BeforeValidator

from methods.inputs import Plausible
from methods.messages import Message
from methods.quantities import MILLIMETRE


def _taken(readings: object) -> object:
    """A form's row has more cells than most points need."""
    return [one for one in readings if one != ""] if isinstance(readings, list) else readings


HEIGHT = Plausible(1, 25_000, MILLIMETRE)
Height = Annotated[float, HEIGHT]
#: A row for each point, with its readings in the order that they were taken.
Points = tuple[Annotated[tuple[Height, ...], BeforeValidator(_taken)], ...]
READINGS = tuple(Message("Reading {number}, mm", number=number) for number in range(1, 5))
BY_POINT = Message("A row for each point of the hatch, with two readings or more")
TOO_FEW = Message("Two readings or more are needed at each point")
ONE_POINT = Message("Readings are needed at two opposite points of the hatch")
