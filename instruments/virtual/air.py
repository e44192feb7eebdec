"""The air of the virtual laboratory."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Air:
    temperature_c: float
    pressure_hpa: float
    humidity_pct: float

    @property
    def density_kg_m3(self) -> float:
        """CIPM-2007 (Picard et al., Metrologia 45, 149), with 0.04 % of carbon dioxide."""
        t, kelvin, p = self.temperature_c, self.temperature_c + 273.15, self.pressure_hpa * 100
        saturation = math.exp(
            1.2378847e-5 * kelvin**2 - 1.9121316e-2 * kelvin + 33.93711047 - 6343.1645 / kelvin
        )
        enhancement = 1.00062 + 3.14e-8 * p + 5.6e-7 * t**2
        vapour = self.humidity_pct / 100 * enhancement * saturation / p
        first = 1.58123e-6 - 2.9331e-8 * t + 1.1043e-10 * t**2
        first += (5.707e-6 - 2.051e-8 * t) * vapour + (1.9898e-4 - 2.376e-6 * t) * vapour**2
        second = 1.83e-11 - 7.65e-9 * vapour**2
        compressibility = 1 - p / kelvin * first + (p / kelvin) ** 2 * second
        molar_mass = 0.02896546 * (1 - vapour) + 0.01801528 * vapour
        return p * molar_mass / (compressibility * 8.314472 * kelvin)

    def drifted(self, seconds: float) -> "Air":
        """This air with the slow swing of a room's heating and of the weather."""
        turn = math.tau * seconds / 3600
        return Air(
            self.temperature_c + 0.15 * math.sin(turn / 2),
            self.pressure_hpa + 0.6 * math.sin(turn / 9),
            min(100.0, max(0.0, self.humidity_pct + 0.8 * math.sin(turn / 3))),
        )
