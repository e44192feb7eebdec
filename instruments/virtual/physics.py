"""The bodies of the virtual laboratory: its air, a bath, a density meter's cell and a hydrometer.

The state of each is a function of time, so the clock may jump.
"""

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass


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


_ROOM_C = 21.0
_REGULATED_LAG_S = 105.0
_IDLE_LAG_S = 3600.0
_RIPPLE_C, _RIPPLE_PERIOD_S = 0.0015, 420.0


def ethanol_density_kg_m3(temperature_c: float) -> float:
    """96 % by volume: a parabola through the OIML R 22 values at 15, 20 and 25 °C."""
    above = temperature_c - 20
    return 807.4151 - 0.8653 * above - 0.00048 * above**2


class Bath:
    """A thermostatted bath of 96 % ethanol."""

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


_GLASS_EXPANSION_PER_C = 25e-6
#: The air in which a scale's errors are stated.
_STANDARD_AIR_G_CM3 = 0.0012
_BARE_STEM_CM = 2.0
GRAVITY_M_S2 = 9.8155


def glass_swelling(
    temperature_c: float, reference_c: float, expansion_per_c: float = _GLASS_EXPANSION_PER_C
) -> float:
    """The volume of glass at one temperature over its volume at another."""
    return math.exp(expansion_per_c * (temperature_c - reference_c))


@dataclass(frozen=True)
class VirtualHydrometer:
    """A glass hydrometer whose errors are known, as a body with a mass and volumes.

    The names are those of a density scale at 15 °C. With a `curve`, the range, the errors, the division and
    every mark are in that scale's own unit, and the errors hold at `graduated_c`.
    """

    range_kg_m3: tuple[float, float]
    #: Scale mark minus true value, at the low end, the middle and the high end.
    errors_15_kg_m3: tuple[float, float, float]
    #: Surface tension of the liquid that the scale is made for, by mark.
    service_tension_mn_m: Callable[[float], float]
    division_kg_m3: float = 0.5
    mass_g: float = 60.0
    stem_diameter_mm: float = 4.6
    _: KW_ONLY
    #: From a value of the scale to kg/m³. It may rise or fall, and must go on a little past the range.
    curve: Callable[[float], float] = float
    graduated_c: float = 15.0
    expansion_per_c: float = _GLASS_EXPANSION_PER_C
    #: The scale is made to be read where the meniscus ends on the stem, and not at the liquid's level.
    read_at_top: bool = False
    #: Of a built-in thermometer: indicated less true, by the true temperature.
    thermometer_error_c: Callable[[float], float] | None = None
    thermometer_division_c: float = 1.0

    def __post_init__(self) -> None:
        low, high = self.range_kg_m3
        if not (low < high and min(self.curve(low), self.curve(high)) > 0):
            raise ValueError(f"range_kg_m3 must rise, at densities above zero: {self.range_kg_m3}")

    def error_at(self, mark_kg_m3: float) -> float:
        """Linear between the three stated errors, and level beyond the ends."""
        low, high = self.range_kg_m3
        at_low, at_middle, at_high = self.errors_15_kg_m3
        from_middle = (2 * mark_kg_m3 - low - high) / (high - low)
        at_end = at_high if from_middle > 0 else at_low
        return at_middle + (at_end - at_middle) * min(1.0, abs(from_middle))

    def true_density_kg_m3(self, mark: float) -> float:
        """Of the service liquid in which it reads this mark, at the temperature of its graduation."""
        return self.curve(mark - self.error_at(mark))

    def swelling(self, temperature_c: float) -> float:
        return glass_swelling(temperature_c, self.graduated_c, self.expansion_per_c)

    def meniscus_pull_g(self, tension_mn_m: float, gravity_m_s2: float) -> float:
        """The downward pull of a liquid that wets the stem, as the mass of the same weight."""
        dynes = tension_mn_m * math.pi * self.stem_diameter_mm / 10
        return dynes / (gravity_m_s2 * 100)

    def wetted_stem_cm3(self, tension_mn_m: float, density_kg_m3: float, gravity_m_s2: float) -> float:
        """The stem between the liquid's level and the top of the meniscus.

        Its height is Langberg's, h = (a²/d)·(√(1 + 2·d²/a²) − 1), where a² = σ/(ρ·g).
        """
        capillary_cm2 = 10 * tension_mn_m / (density_kg_m3 * gravity_m_s2)
        diameter_cm = self.stem_diameter_mm / 10
        height_cm = capillary_cm2 / diameter_cm * (math.sqrt(1 + 2 * diameter_cm**2 / capillary_cm2) - 1)
        return self._section_cm2 * height_cm

    def whole_volume_cm3(self, temperature_c: float, gravity_m_s2: float) -> float:
        """The lowest density is the top mark; a little bare stem stands above it."""
        top_mark = min(self.range_kg_m3, key=self.curve)
        density = self.true_density_kg_m3(top_mark)
        stem = self._section_cm2 * _BARE_STEM_CM + self._raised_cm3(top_mark, density, gravity_m_s2)
        # Afloat at the top mark, the weight and the meniscus are borne by liquid, and by air on the stem.
        borne_by_liquid_g = self._afloat_load_g(top_mark, gravity_m_s2) - _STANDARD_AIR_G_CM3 * stem
        return (1000 * borne_by_liquid_g / density + stem) * self.swelling(temperature_c)

    def volume_to_mark_cm3(self, mark_kg_m3: float, temperature_c: float, gravity_m_s2: float) -> float:
        whole = self.whole_volume_cm3(self.graduated_c, gravity_m_s2)
        return self._below_mark_cm3(mark_kg_m3, whole, gravity_m_s2) * self.swelling(temperature_c)

    def floats_at(
        self,
        density_kg_m3: float,
        temperature_c: float,
        tension_mn_m: float | None = None,
        gravity_m_s2: float = GRAVITY_M_S2,
        at_top: bool | None = None,
    ) -> float:
        """Its reading when afloat; by default with the service tension, and read as it is made to be."""
        whole, swelling = self.whole_volume_cm3(self.graduated_c, gravity_m_s2), self.swelling(temperature_c)

        def sinks(mark: float) -> bool:
            """Whether it would go deeper, if let go with the reading at this mark."""
            tension = self.service_tension_mn_m(mark) if tension_mn_m is None else tension_mn_m
            under = self._below_mark_cm3(mark, whole, gravity_m_s2) * swelling
            if self.read_at_top if at_top is None else at_top:
                under -= self.wetted_stem_cm3(tension, density_kg_m3, gravity_m_s2)
            borne_g = density_kg_m3 / 1000 * under + _STANDARD_AIR_G_CM3 * (whole * swelling - under)
            return borne_g < self.mass_g + self.meniscus_pull_g(tension, gravity_m_s2)

        upper, lower = sorted(self.range_kg_m3, key=self.curve)
        for _ in range(200):  # A liquid beyond the range is sought on the scale's continuation.
            if sinks(upper):
                upper, lower = 2 * upper - lower, upper
            elif not sinks(lower):
                upper, lower = lower, 2 * lower - upper
            else:
                break
        for _ in range(36):
            middle = (upper + lower) / 2
            upper, lower = (upper, middle) if sinks(middle) else (middle, lower)
        return (upper + lower) / 2

    @property
    def _section_cm2(self) -> float:
        return math.pi * (self.stem_diameter_mm / 20) ** 2

    def _below_mark_cm3(self, mark: float, whole_cm3: float, gravity_m_s2: float) -> float:
        """From floating as graduated: load = liquid · V + air · (whole − V)."""
        density = self.true_density_kg_m3(mark)
        load_g = self._afloat_load_g(mark, gravity_m_s2) - _STANDARD_AIR_G_CM3 * whole_cm3
        immersed = load_g / (density / 1000 - _STANDARD_AIR_G_CM3)
        return immersed + self._raised_cm3(mark, density, gravity_m_s2)

    def _raised_cm3(self, mark: float, density_kg_m3: float, gravity_m_s2: float) -> float:
        """The stem between the service liquid's level and the mark that is read in it."""
        if not self.read_at_top:
            return 0.0
        return self.wetted_stem_cm3(self.service_tension_mn_m(mark), density_kg_m3, gravity_m_s2)

    def _afloat_load_g(self, mark: float, gravity_m_s2: float) -> float:
        return self.mass_g + self.meniscus_pull_g(self.service_tension_mn_m(mark), gravity_m_s2)
