"""Limits and rounding as a person does them in decimal, whatever binary floats say."""

from decimal import ROUND_HALF_UP, Context, Decimal

#: Digits past this one are the noise of binary arithmetic, far below any instrument's resolution.
_SIGNIFICANT_PLACES = 9
_ANY_FLOAT = Context(prec=400)


def _decimal(value: float) -> Decimal:
    return Decimal(f"{value:.{_SIGNIFICANT_PLACES}f}")


def between(value: float, low: float, high: float) -> bool:
    """Limits are inclusive: 830.35 − 829.85 is within 0.5."""
    return low <= value <= high or _decimal(low) <= _decimal(value) <= _decimal(high)


def half_up(value: float, places: int) -> Decimal:
    """Round for print. A half goes away from zero, and a zero has no sign."""
    rounded = _decimal(value).quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP, _ANY_FLOAT)
    return rounded if rounded else abs(rounded)


def deciding(value: float, low: float, high: float, places: int) -> Decimal:
    """Round to `places`, or to as many more as it takes for a value outside the limits to look it."""
    inside = between(value, low, high)
    while places < _SIGNIFICANT_PLACES and between(float(half_up(value, places)), low, high) != inside:
        places += 1
    return half_up(value, places)
