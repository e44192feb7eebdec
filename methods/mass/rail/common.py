"""What both methods share: the tanks' names and the limits of table 2."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Annotated, TypeVar

from methods.fields import Label
from methods.inputs import Model, Name, Text, brief
from methods.mass.limits import Allowed
from methods.mass.totals import too_wide
from methods.messages import InputError, Message, Problem, refuse_any
from methods.results import Finding

STANDARD = "ГОСТ Р 8.787-2012"
MAX_TANKS = 10_000


class Wagon(Model):
    number: Annotated[Name, Label("Rail tank number")]
    type: Annotated[Text, Label("Tank type")] = ""


W = TypeVar("W", bound=Wagon)
T = TypeVar("T")


def of_tank(number: str, cause: Message) -> Message:
    return Message("tank {number}: {cause}", number=brief(number), cause=cause) if number else cause


def in_tank(number: str, findings: Iterable[Finding]) -> Iterator[Finding]:
    return (Finding(one.clause, of_tank(number, one.message)) for one in findings)


def in_row(row: int, tank: Wagon, problems: Iterable[Problem]) -> Iterator[Problem]:
    return (Problem(f"tanks[{row}].{one.field}", of_tank(tank.number, one.cause)) for one in problems)


def of_each(tanks: Sequence[W], compute: Callable[[W], T]) -> list[T]:
    """A tank that cannot be computed refuses the whole train, so no total is ever short of one."""
    found, problems = [], list[Problem]()
    for row, tank in enumerate(tanks, 1):
        try:
            found.append(compute(tank))
        except InputError as error:
            problems += in_row(row, tank, error.problems)
    refuse_any(problems)
    return found


def repeated(tanks: Sequence[Wagon]) -> Iterator[Problem]:
    """A tank that is listed twice would be counted twice."""
    first: dict[str, int] = {}
    for row, tank in enumerate(tanks, 1):
        earlier = first.setdefault(tank.number.replace(" ", "").casefold(), row)
        if earlier != row:
            yield from in_row(row, tank, [Problem("number", Message("is already in row {row}", row=earlier))])


def check_errors(gross_pct: float, net_pct: float, allowed: Allowed, tank: str) -> Iterator[Finding]:
    """Table 2."""
    return in_tank(tank, too_wide(gross_pct, net_pct, allowed, ("4.1.2", "4.1.2")))
