"""Faults of the bench itself that grow too slowly for any one reading to show. Off until asked for."""

import math
from enum import StrEnum

#: A load cell creeps towards its load, and back, with this lag.
_CREEP_LAG_S = 600.0
_CREEP_LOAD_G = 100.0


class SlowFault(StrEnum):
    """Each has a rate per minute, in the unit that is given here."""

    #: The balance's zero, in g.
    DRIFT = "drift"
    #: The balance's reading, in g, just after 100 g is hung. It dies away, and reverses on unloading.
    CREEP = "creep"
    #: The lift, in g, of a bubble on the hydrometer's bulb. It is lost when the bulb leaves the liquid.
    BUBBLE = "bubble"
    #: The density of the bath's liquid and of the cylinder's, in kg/m³.
    EVAPORATION = "evaporation"
    #: The thermometer's error, in °C.
    THERMOMETER = "thermometer"


class SlowFaults:
    def __init__(self) -> None:
        self._per_s = dict.fromkeys(SlowFault, 0.0)
        #: When each fault's size was last fixed, and what it was then.
        self._from = dict.fromkeys(SlowFault, (0.0, 0.0))
        self._load_g = 0.0
        self._immersed = False

    def set(self, fault: SlowFault, per_minute: float, now_s: float) -> None:
        """A mended fault leaves nothing behind, except that what has evaporated is gone."""
        stays = per_minute or fault is SlowFault.EVAPORATION
        self._from[fault] = now_s, self.size(fault, now_s) if stays else 0.0
        self._per_s[fault] = per_minute / 60

    def load(self, now_s: float, load_g: float, immersed: bool) -> None:
        """Something else hangs from the balance; `immersed` if it is a hydrometer in the liquid."""
        self._from[SlowFault.CREEP] = now_s, self.size(SlowFault.CREEP, now_s)
        if not (immersed and self._immersed):
            self._from[SlowFault.BUBBLE] = now_s, 0.0
        self._load_g, self._immersed = load_g, immersed

    def size(self, fault: SlowFault, now_s: float) -> float:
        (since_s, size), per_s = self._from[fault], self._per_s[fault]
        if fault is SlowFault.CREEP:
            final = per_s * _CREEP_LAG_S * self._load_g / _CREEP_LOAD_G
            return final + (size - final) * math.exp((since_s - now_s) / _CREEP_LAG_S)
        return size + per_s * (now_s - since_s)
