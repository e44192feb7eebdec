"""The thermostatted cell of an oscillating-tube density meter. Its state is a function of time."""

import math
from collections.abc import Callable

#: A sample: its true density in kg/m³ at a temperature in °C.
Sample = Callable[[float], float]

_LAG_S = 15.0
_SETTLED_WITHIN_C = 0.001


class Cell:
    def __init__(self) -> None:
        #: None while the cell holds the room's air.
        self.sample: Sample | None = None
        self.set_point_c = 20.0
        #: Indicated less true: of density as a function of the true density, and of temperature.
        self.density_error_kg_m3: Callable[[float], float] = lambda density_kg_m3: 0.0
        self.temperature_error_c = 0.0
        self._away_c = 0.0
        self._since_s = 0.0

    def fill(self, now_s: float, sample: Sample | None, sample_c: float) -> None:
        self.sample = sample
        self._away_c, self._since_s = sample_c - self.set_point_c, now_s

    def control(self, now_s: float, set_point_c: float) -> None:
        self._away_c, self._since_s = self.indicated_c(now_s) - set_point_c, now_s
        self.set_point_c = set_point_c

    def indicated_c(self, now_s: float) -> float:
        return self.set_point_c + self._away_c * math.exp((self._since_s - now_s) / _LAG_S)

    def true_c(self, now_s: float) -> float:
        """The cell regulates on its own sensor, so that sensor's error moves the sample's temperature."""
        return self.indicated_c(now_s) - self.temperature_error_c

    def is_settled(self, now_s: float) -> bool:
        return abs(self.indicated_c(now_s) - self.set_point_c) < _SETTLED_WITHIN_C
