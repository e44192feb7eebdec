"""Table 2 of РТ-МП-387: the means that each operation needs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from methods.hydrometers import comparison, hydrostatic
from methods.messages import Message, Problem
from station.registers import PURPOSES, UNITS, InstrumentType, Purpose, Standard, measuring

#: The temperature at which reference hydrometers must be graduated (row 9.2).
GRADUATED_AT_C = 15


@dataclass(frozen=True)
class Row:
    clause: str
    purpose: Purpose
    quantity: str
    low: float
    high: float
    #: The permitted error, ±.
    error: float
    #: Smaller errors: each with the value up to which it holds.
    errors_up_to: tuple[tuple[float, float], ...] = ()


_LOUPE = Row("7", Purpose.LOUPE, "length_mm", 0, 15, 0.020, ((0.1, 0.010), (5, 0.015)))
#: 9.6·10⁻⁶·T + 0.01 s at T = 1 h, to the millisecond.
_HOUR_ERROR_S = 0.045

#: Work that ended at a failed inspection (7.2), and the means that it can have used.
INSPECTION = "inspection"
AT_INSPECTION = (Purpose.LOUPE, Purpose.THERMOHYGROMETER, Purpose.BAROMETER)

#: Row 8.1.1 follows from the stricter air row of either method.
ROWS: Mapping[str, tuple[Row, ...]] = {
    INSPECTION: (_LOUPE, Row("8.1.1", Purpose.THERMOHYGROMETER, "temperature_c", 15, 25, 0.5)),
    hydrostatic.NAME: (
        _LOUPE,
        Row("9.1", Purpose.CALIPER, "length_mm", 0, 150, 0.03),
        Row("9.1", Purpose.BAROMETER, "pressure_hpa", 840, 1060, 0.33),
        Row("9.1", Purpose.THERMOHYGROMETER, "humidity_pct", 30, 80, 1),
        Row("9.1", Purpose.THERMOHYGROMETER, "temperature_c", 15, 25, 0.2),
        Row("9.1", Purpose.STOPWATCH, "time_s", 0, 3600, _HOUR_ERROR_S),
    ),
    comparison.NAME: (
        _LOUPE,
        Row("9.2", Purpose.THERMOMETER, "temperature_c", 13, 17, 0.05),
        Row("9.2", Purpose.THERMOHYGROMETER, "temperature_c", 13, 25, 0.5),
        Row("9.2", Purpose.STOPWATCH, "time_s", 0, 3600, _HOUR_ERROR_S),
    ),
}


def unmet(
    method: str, cited: Sequence[Standard], marks_kg_m3: Sequence[float], *, every_row: bool = True
) -> Iterator[Problem]:
    """Every cited means must meet its row, since the record does not say which of two was picked up.

    Without `every_row`, a row for which nothing is cited is let through.
    """
    for standard in cited:
        if standard.purpose is Purpose.DENSITY_STANDARD:
            yield from (_problem("9.1", standard.name, cause) for cause in _bench(standard, marks_kg_m3))
        elif standard.purpose is Purpose.REFERENCE_HYDROMETER:
            yield from (_problem("9.2", standard.name, cause) for cause in _reference(standard))
    for row in ROWS[method]:
        serving = measuring(cited, row.purpose, row.quantity)
        if every_row and not serving:
            cause = Message(
                "none is in use; needs {low:g} to {high:g} {unit} within ±{error:g} {unit}",
                low=row.low,
                high=row.high,
                error=row.error,
                unit=UNITS[row.quantity],
            )
            yield _problem(row.clause, PURPOSES[row.purpose], cause)
        for standard in serving:
            yield from (_problem(row.clause, standard.name, cause) for cause in _shortfalls(standard, row))


def _problem(clause: str, name: Message, cause: Message) -> Problem:
    return Problem(
        "", Message("Table 2, row {clause}. {name}: {cause}", clause=clause, name=name, cause=cause)
    )


def _rank(standard: Standard) -> Iterator[Message]:
    if standard.rank is None:
        yield Message("needs the rank of a working standard or higher; the register has none")


def _bench(standard: Standard, marks_kg_m3: Sequence[float]) -> Iterator[Message]:
    yield from _rank(standard)
    yield from _range(standard, "density_kg_m3", min(marks_kg_m3), max(marks_kg_m3))


def _reference(standard: Standard) -> Iterator[Message]:
    yield from _rank(standard)
    if (graduated := standard.graduated_at_c) != GRADUATED_AT_C:
        has = Message("nothing") if graduated is None else Message("{value:g} °C", value=graduated)
        yield Message(
            "must be graduated at {value} °C; the register has {has}", value=GRADUATED_AT_C, has=has
        )


def _range(standard: Standard, quantity: str, low: float, high: float) -> Iterator[Message]:
    scale = standard.scales.get(quantity)
    span = scale.range if scale else None
    if span is None or span[0] > low or span[1] < high:
        yield Message(
            "needs a range of {low:g} to {high:g} {unit}; the register has {has}",
            low=low,
            high=high,
            unit=UNITS[quantity],
            has=Message("{low:g} to {high:g}", low=span[0], high=span[1]) if span else Message("nothing"),
        )


def _shortfalls(standard: Standard, row: Row) -> Iterator[Message]:
    yield from _range(standard, row.quantity, row.low, row.high)
    scale = standard.scales.get(row.quantity)
    for top, limit in (*row.errors_up_to, (row.high, row.error)):
        error = scale.error_at(top) if scale else None
        if error is None or error > limit:
            yield Message(
                "needs an error within ±{limit:g} {unit} up to {top:g} {unit}; the register has {has}",
                limit=limit,
                top=top,
                unit=UNITS[row.quantity],
                has=Message("nothing") if error is None else Message("±{value:g}", value=error),
            )
            return


def limit_problems(kind: InstrumentType, table: Mapping[str, float]) -> Iterator[Problem]:
    """`table` has the limits of table Г1 by model."""
    if not kind.limits:
        return
    for model, limit in table.items():
        own = {one.limit_kg_m3 for one in kind.limits if one.model == model}
        if not own:
            cause = Message("Type {number} lists no model {model}", number=kind.number, model=model)
            yield Problem("", cause)
        for other in own - {limit}:
            cause = Message(
                "Type {number} gives {model} ±{own:g} kg/m³ and table Г1 gives ±{limit:g}: "
                "РТ-МП-387 does not cover this type",
                number=kind.number,
                model=model,
                own=other,
                limit=limit,
            )
            yield Problem("", cause)
