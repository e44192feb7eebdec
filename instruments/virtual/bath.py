"""A thermostatted bath of 96 % ethanol. Its state is a function of time, so the clock may jump."""

import math

_ROOM_C = 21.0
_REGULATED_LAG_S = 105.0
_IDLE_LAG_S = 3600.0
_RIPPLE_C, _RIPPLE_PERIOD_S = 0.0015, 420.0


def ethanol_density_kg_m3(temperature_c: float) -> float:
    """96 % by volume: a parabola through the OIML R 22 values at 15, 20 and 25 °C."""
    above = temperature_c - 20
    return 807.4151 - 0.8653 * above - 0.00048 * above**2


class Bath:
    def __init__(self, settled_at_c: float | None) -> None:
        self.running = settled_at_c is not None
        self.set_point_c = _ROOM_C if settled_at_c is None else settled_at_c
        self.offset_c = 0.0
        self._from_c = self.set_point_c
        self._since_s = 0.0

    def control(self, now_s: float, set_point_c: float, running: bool) -> None:
        self._from_c, self._since_s = self._mean_c(now_s), now_s
        self.set_point_c, self.running = set_point_c, running

    def temperature_c(self, now_s: float) -> float:
        ripple = _RIPPLE_C * math.sin(math.tau * now_s / _RIPPLE_PERIOD_S)
        return self._mean_c(now_s) + ripple + self.offset_c

    def _mean_c(self, now_s: float) -> float:
        target, lag_s = (self.set_point_c, _REGULATED_LAG_S) if self.running else (_ROOM_C, _IDLE_LAG_S)
        return target + (self._from_c - target) * math.exp((self._since_s - now_s) / lag_s)
