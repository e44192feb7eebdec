"""What both methods share: the tanks' names and the limits of table 2."""

from collections.abc import Iterator, Sequence
from typing import Annotated

from methods.fields import Label
from methods.inputs import Model, Name, Text
from methods.mass.conditions import (
    above,
    of_tank,
)
from methods.messages import Message, Problem
from methods.quantities import PERCENT
from methods.results import Finding

STANDARD = "ГОСТ Р 8.787-2012"
MAX_TANKS = 10_000


class Wagon(Model):
    number: Annotated[Name, Label("Rail tank number")]
    type: Annotated[Text, Label("Tank type")] = ""


def row_problem(row: int, tank: Wagon, field: str, cause: Message) -> Problem:
    return Problem(f"tanks[{row}].{field}", of_tank(tank.number, cause))


def repeated(tanks: Sequence[Wagon]) -> Iterator[Problem]:
    """A tank that is listed twice would be counted twice."""
    first: dict[str, int] = {}
    for row, tank in enumerate(tanks, 1):
        earlier = first.setdefault(tank.number.replace(" ", "").casefold(), row)
        if earlier != row:
            yield row_problem(row, tank, "number", Message("is already in row {row}", row=earlier))


def check_errors(gross: float, net: float, allowed: tuple[float, float], tank: str = "") -> Iterator[Finding]:
    """Table 2."""
    yield from above("4.1.2", Message("Error limit of the gross mass"), gross, allowed[0], PERCENT, tank)
    yield from above("4.1.2", Message("Error limit of the net mass"), net, allowed[1], PERCENT, tank)
