"""What thermostats share: the order of their commands, their checks, and the words for their faults."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TypeVar

from instruments.drivers.base import Driver, written
from instruments.errors import N_, FrameError, InstrumentError, NoReplyError, RestartedError
from instruments.framing import shown
from instruments.roles import Reading

T = TypeVar("T")


class BathDriver(Driver, ABC):
    """A driver supplies five exchanges. What is made of their answers is the same for every bath."""

    _started = False

    @abstractmethod
    def _temperature(self) -> Reading:
        """The bath's `temperature_c`."""

    @abstractmethod
    def _halted(self) -> bytes | None:
        """Raise the bath's `alarm`, if any. If it is not regulating, return the frame that shows so."""

    @abstractmethod
    def _set(self, celsius: str) -> Reading:
        """Send the set point, and return `set_point_c` as the bath now has it."""

    @abstractmethod
    def _start(self) -> bytes | None:
        """Start it, and return as `_halted` does."""

    @abstractmethod
    def _stop(self) -> bool:
        """Stop it, and return whether it has confirmed that."""

    def read(self) -> Reading:
        reading = self._temperature()
        if (frame := self._halted()) and self._started:
            raise self._lost(frame)
        return reading

    def regulate(self, set_point_c: float) -> Reading:
        wanted = written(set_point_c)
        reading = self._set(wanted)
        if reading.values["set_point_c"] != float(wanted):  # A device may clamp it without a word.
            raise InstrumentError(
                N_("The thermostat was set to {wanted} °C but reports “{frame}”"),
                wanted=wanted,
                frame=shown(reading.raw),
            )
        if frame := self._start():
            raise not_started(frame)
        self._started = True
        return reading

    def stop(self) -> None:
        self._started = False
        if not self._stop():
            raise InstrumentError(N_("The thermostat did not stop. Switch it off on its panel"))

    def _insist(self, request: bytes, parse: Callable[[bytes], T | None]) -> T:
        """Ask, and if replies are lost, still send the request: it may be the one that stops a heater."""
        try:
            return self._link.ask(request, parse)
        except (NoReplyError, FrameError):
            self._link.send(request)
            raise

    def _lost(self, frame: bytes) -> RestartedError:
        """Told once: until it is started again, a bath that stands still is no news."""
        self._started = False
        return RestartedError(N_("The thermostat has stopped regulating: “{frame}”"), frame=shown(frame))


def not_started(frame: bytes) -> InstrumentError:
    return InstrumentError(N_("The thermostat did not start: “{frame}”"), frame=shown(frame))


def alarm(frame: bytes) -> InstrumentError:
    return InstrumentError(N_("The thermostat reports an alarm: “{frame}”"), frame=shown(frame))


def refused(frame: bytes) -> InstrumentError:
    return InstrumentError(N_("The thermostat refused the command: “{frame}”"), frame=shown(frame))
