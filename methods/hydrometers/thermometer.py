"""The thermometer that is built into a hydrometer."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated

from pydantic import Field

from methods.fields import Label
from methods.figures import Places
from methods.hydrometers.procedure import Procedure
from methods.inputs import Model, Plausible
from methods.messages import Message, refuse
from methods.quantities import CELSIUS
from methods.results import Derivation, Finding
from methods.rounding import between, deciding
from methods.usual import MOVED_POINT, Usual

#: A bath this near a procedure's point counts for it. Our own figure.
NEAR_C = 2
_Reading = Annotated[float, Plausible(-60, 160, CELSIUS)]


class ThermometerReading(Model):
    reading_c: Annotated[_Reading, Label("Reading of the built-in thermometer")]
    reference_c: Annotated[_Reading, Label("Reading of the reference")]
    reference_correction_c: Annotated[
        float, Plausible(-5, 5, CELSIUS, Usual(-0.5, 0.5, CELSIUS, MOVED_POINT)), Label("Correction")
    ] = 0


Readings = Annotated[
    tuple[ThermometerReading, ...], Field(max_length=30), Label("Built-in thermometer", last=True)
]


@dataclass(frozen=True)
class ThermometerPoint:
    actual_c: Annotated[float, Label("Actual temperature", unit=CELSIUS), Places(2)]
    reading_c: Annotated[float, Label("Reading", unit=CELSIUS), Places(2)]
    error_c: float
    #: Rounded for print, with the digit that decides.
    error: Annotated[Decimal, Label("Error", unit=CELSIUS)]
    limit_c: Annotated[float, Label("Permitted error, ±", unit=CELSIUS), Places(2)]
    within_limit: bool


@dataclass(frozen=True)
class Checked:
    points: tuple[ThermometerPoint, ...] = ()
    violations: tuple[Finding, ...] = ()
    reasons: tuple[Finding, ...] = ()
    warnings: tuple[Finding, ...] = ()
    working: tuple[Derivation, ...] = ()


def point_of(read: ThermometerReading, limit_c: float) -> ThermometerPoint:
    """Δt = tа − (tэ + c), °C: its reading, less the reference's with its correction."""
    actual = read.reference_c + read.reference_correction_c
    error = read.reading_c - actual
    shown = deciding(error, -limit_c, limit_c, 2)
    return ThermometerPoint(actual, read.reading_c, error, shown, limit_c, between(error, -limit_c, limit_c))


def check(readings: Sequence[ThermometerReading], limit_c: float | None, procedure: Procedure) -> Checked:
    """A hydrometer has a thermometer if it has a limit for one."""
    if limit_c is None:
        if readings:
            cause = Message("is missing, and the thermometer's readings cannot be judged without it")
            raise refuse("hydrometer.thermometer_limit_c", cause)
        return Checked()
    if not (readings or procedure.thermometer_points_c):
        text = Message("The built-in thermometer was not checked: the procedure names no points for it")
        return Checked(warnings=(Finding("", text),))
    points, clause = tuple(point_of(read, limit_c) for read in readings), procedure.clauses.thermometer
    return Checked(
        points,
        violations=tuple(Finding(clause, one) for one in _unchecked(points, procedure.thermometer_points_c)),
        reasons=tuple(Finding(clause, excess(point)) for point in points if not point.within_limit),
        working=tuple(_derive(row, *pair) for row, pair in enumerate(zip(readings, points, strict=True), 1)),
    )


def _unchecked(points: Sequence[ThermometerPoint], wanted_c: Sequence[float]) -> Iterator[Message]:
    """A reading counts only for the point that is nearest to it."""
    met = {
        nearest
        for point in (points if wanted_c else ())
        if between(
            point.actual_c - (nearest := min(wanted_c, key=lambda t: abs(t - point.actual_c))),
            -NEAR_C,
            NEAR_C,
        )
    }
    for wanted in (one for one in wanted_c if one not in met):
        yield Message(
            "The built-in thermometer must be checked at {point:g} °C, give or take {near:g} °C",
            point=wanted,
            near=NEAR_C,
        )


def excess(point: ThermometerPoint) -> Message:
    return Message(
        "The built-in thermometer's error at {at:.1f} °C is {error:+} °C; the limit is ±{limit:g} °C",
        at=point.actual_c,
        error=point.error,
        limit=point.limit_c,
    )


def _derive(row: int, read: ThermometerReading, point: ThermometerPoint) -> Derivation:
    operands = {"tа": read.reading_c, "tэ": read.reference_c, "c": read.reference_correction_c}
    key = f"thermometer[{row}].error_c"
    return Derivation(key, "(Т)", "Δt", "{tа} − ({tэ} + {c})", operands, point.error_c, CELSIUS)
