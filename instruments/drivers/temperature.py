"""Temperatures on the wire: a set point as it is sent, and a sensor out of its range."""

import math

from instruments.errors import N_, InstrumentError
from instruments.framing import shown


def written(set_point_c: float, places: int = 2) -> str:
    """A set point as it is sent."""
    if not (math.isfinite(set_point_c) and -273.15 < set_point_c < 1000):
        raise no_set_point(set_point_c)
    return f"{set_point_c:z.{places}f}"


def no_set_point(value: float) -> InstrumentError:
    return InstrumentError(N_("The set point {value} is not a temperature"), value=value)


def out_of_range(frame: bytes) -> InstrumentError:
    return InstrumentError(
        N_("The thermometer is out of its range: “{frame}”. Check the sensor"), frame=shown(frame)
    )
