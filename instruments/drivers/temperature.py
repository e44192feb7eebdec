"""What thermostats and thermometers share: set points, and the words for their faults."""

import math
from collections.abc import Callable
from typing import TypeVar

from instruments.errors import N_, FrameError, InstrumentError, NoReplyError, RestartedError
from instruments.framing import shown
from instruments.link import Link
from instruments.roles import Reading

T = TypeVar("T")


def insist(link: Link, request: bytes, parse: Callable[[bytes], T | None]) -> T:
    """Ask, and if replies are lost, still send the request: it may be the one that stops a heater."""
    try:
        return link.ask(request, parse)
    except (NoReplyError, FrameError):
        link.send(request)
        raise


def written(set_point_c: float, places: int = 2) -> str:
    """A set point as it is sent."""
    if not (math.isfinite(set_point_c) and -273.15 < set_point_c < 1000):
        raise no_set_point(set_point_c)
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


def no_set_point(value: float) -> InstrumentError:
    return InstrumentError(N_("The set point {value} is not a temperature"), value=value)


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
