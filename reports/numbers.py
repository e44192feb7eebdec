"""Numbers and dates as Russian documents print them: a decimal comma and a true minus sign."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from methods.rounding import deciding, half_up

MINUS = "−"


def decimal(value: Decimal, signed: bool = False) -> str:
    """Every digit of `value`. `signed` gives a positive value its plus; zero never has a sign."""
    sign = MINUS if value < 0 else "+" if signed and value > 0 else ""
    return sign + f"{abs(value):f}".replace(".", ",")


def fixed(value: float, places: int, signed: bool = False) -> str:
    """A computed value, rounded half up."""
    return decimal(half_up(value, places), signed)


def against(error: float, limit: float, places: int = 2) -> str:
    """An error beside its ± limit, with the digit that decides: +0,504 and never +0,50."""
    return decimal(deciding(error, -limit, limit, places), signed=True)


def exact(value: float) -> Decimal:
    """A reading as it was given. A double holds 15 decimal digits; any further ones are binary noise."""
    return Decimal(f"{value:.15g}")


def raw(value: float, places: int = 0) -> str:
    """A reading with all its digits, padded with zeros to at least `places`."""
    return column([value], places)[0]


def column(values: Sequence[float], places: int = 0) -> list[str]:
    """Readings of one instrument, padded to the longest: a float forgets its trailing zeros."""
    given = [exact(value) for value in values]
    places = max([places, *(-int(value.as_tuple().exponent) for value in given)])
    return [decimal(Decimal(f"{value:.{places}f}")) for value in given]


def span(low: float, high: float, places: int = 0) -> str:
    """«от 19,99 до 20,01», or one number where nothing varied."""
    first, last = column([low, high], places)
    return first if first == last else f"от {first} до {last}"


def day(value: date | None) -> str:
    return f"{value.day:02}.{value.month:02}.{value.year:04}" if value else ""


def utc_offset(minutes: int) -> str:
    """+03:00, with the hyphen-minus of ISO 8601."""
    hours, rest = divmod(abs(minutes), 60)
    return f"{'-' if minutes < 0 else '+'}{hours:02}:{rest:02}"
