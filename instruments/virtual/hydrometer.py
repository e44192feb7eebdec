"""A glass hydrometer whose errors are known, as a body with a mass and volumes."""

import math
from collections.abc import Callable
from dataclasses import dataclass

_GRADUATED_AT_C = 15.0
_GLASS_EXPANSION_PER_C = 25e-6
#: The air in which a scale's errors are stated.
_STANDARD_AIR_G_CM3 = 0.0012
_BARE_STEM_CM = 2.0


def glass_swelling(temperature_c: float, reference_c: float) -> float:
    """The volume of glass at one temperature over its volume at another."""
    return math.exp(_GLASS_EXPANSION_PER_C * (temperature_c - reference_c))


@dataclass(frozen=True)
class VirtualHydrometer:
    range_kg_m3: tuple[float, float]
    #: Scale mark minus true density at 15 °C, at the low end, the middle and the high end.
    errors_15_kg_m3: tuple[float, float, float]
    #: Surface tension of the liquid that the scale is made for, by mark.
    service_tension_mn_m: Callable[[float], float]
    division_kg_m3: float = 0.5
    mass_g: float = 60.0
    stem_diameter_mm: float = 4.6

    def __post_init__(self) -> None:
        if not 0 < self.range_kg_m3[0] < self.range_kg_m3[1]:
            raise ValueError(f"range_kg_m3 must rise from above zero: {self.range_kg_m3}")

    def error_at(self, mark_kg_m3: float) -> float:
        """Linear between the three stated errors, and level beyond the ends."""
        low, high = self.range_kg_m3
        at_low, at_middle, at_high = self.errors_15_kg_m3
        from_middle = (2 * mark_kg_m3 - low - high) / (high - low)
        at_end = at_high if from_middle > 0 else at_low
        return at_middle + (at_end - at_middle) * min(1.0, abs(from_middle))

    def meniscus_pull_g(self, tension_mn_m: float, gravity_m_s2: float) -> float:
        """The downward pull of a liquid that wets the stem, as the mass of the same weight."""
        dynes = tension_mn_m * math.pi * self.stem_diameter_mm / 10
        return dynes / (gravity_m_s2 * 100)

    def whole_volume_cm3(self, temperature_c: float, gravity_m_s2: float) -> float:
        """The lowest density is the top mark; a little bare stem stands above it."""
        top_mark = self.range_kg_m3[0]
        stem = math.pi * (self.stem_diameter_mm / 20) ** 2 * _BARE_STEM_CM
        # Afloat at the top mark, the weight and the meniscus are borne by liquid, and by air on the stem.
        borne_by_liquid_g = self._afloat_load_g(top_mark, gravity_m_s2) - _STANDARD_AIR_G_CM3 * stem
        immersed = borne_by_liquid_g / self._true_g_cm3(top_mark)
        return (immersed + stem) * glass_swelling(temperature_c, _GRADUATED_AT_C)

    def volume_to_mark_cm3(self, mark_kg_m3: float, temperature_c: float, gravity_m_s2: float) -> float:
        """From floating at the mark at 15 °C: load = liquid · V + air · (whole − V)."""
        whole = self.whole_volume_cm3(_GRADUATED_AT_C, gravity_m_s2)
        load_g = self._afloat_load_g(mark_kg_m3, gravity_m_s2) - _STANDARD_AIR_G_CM3 * whole
        volume = load_g / (self._true_g_cm3(mark_kg_m3) - _STANDARD_AIR_G_CM3)
        return volume * glass_swelling(temperature_c, _GRADUATED_AT_C)

    def floats_at(self, density_kg_m3: float, temperature_c: float) -> float:
        """The scale value at the surface of a liquid that has the service tension."""
        # Warm glass displaces more, and rides as it would at 15 °C in a denser liquid.
        as_at_15 = density_kg_m3 * glass_swelling(temperature_c, _GRADUATED_AT_C)
        mark = as_at_15
        for _ in range(8):  # The error changes far more slowly than the scale, so this converges fast.
            mark = as_at_15 + self.error_at(mark)
        return mark

    def _true_g_cm3(self, mark_kg_m3: float) -> float:
        return (mark_kg_m3 - self.error_at(mark_kg_m3)) / 1000

    def _afloat_load_g(self, mark_kg_m3: float, gravity_m_s2: float) -> float:
        return self.mass_g + self.meniscus_pull_g(self.service_tension_mn_m(mark_kg_m3), gravity_m_s2)
