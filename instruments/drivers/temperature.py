"""What thermostats and thermometers share: plain numbers, set points, and the words for their faults."""

import math
import re

from instruments.drivers.base import NUMBER
from instruments.errors import N_, InstrumentError, RestartedError
from instruments.framing import malformed, shown
from instruments.roles import Reading


def number(text: str, frame: bytes) -> float:
    """`text`, a part of `frame`, as a plain decimal."""
    if not re.fullmatch(NUMBER, text.strip(" ")):
        raise malformed(frame)
    return float(text)


def written(set_point_c: float, places: int = 2) -> str:
    """A set point as it is sent."""
    if not (math.isfinite(set_point_c) and -273.15 < set_point_c < 1000):
        raise InstrumentError(N_("The set point {value} is not a temperature"), value=set_point_c)
    return f"{set_point_c:z.{places}f}"


def confirmed(wanted: str, reading: Reading) -> Reading:
    """The set point as read back, if it is the one sent: a device may clamp it without a word."""
    if reading.values["set_point_c"] != float(wanted):
        raise InstrumentError(
            N_("The thermostat was set to {wanted} °C but reports “{frame}”"),
            wanted=wanted,
            frame=shown(reading.raw),
        )
    return reading


def alarm(frame: bytes) -> InstrumentError:
    return InstrumentError(N_("The thermostat reports an alarm: “{frame}”"), frame=shown(frame))


def refused(frame: bytes) -> InstrumentError:
    return InstrumentError(N_("The thermostat refused the command: “{frame}”"), frame=shown(frame))


def not_started(frame: bytes) -> InstrumentError:
    return InstrumentError(N_("The thermostat did not start: “{frame}”"), frame=shown(frame))


def not_stopped() -> InstrumentError:
    return InstrumentError(N_("The thermostat did not stop. Switch it off on its panel"))


def stopped(frame: bytes) -> RestartedError:
    return RestartedError(N_("The thermostat has stopped regulating: “{frame}”"), frame=shown(frame))


def out_of_range(frame: bytes) -> InstrumentError:
    return InstrumentError(
        N_("The thermometer is out of its range: “{frame}”. Check the sensor"), frame=shown(frame)
    )
