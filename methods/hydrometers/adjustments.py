"""What stands between the density that a standard gives, and the one that the scale should show.

None of these is in РТ-МП-387. Each follows from a floating hydrometer's balance, M + m = ρ·V.

ρ, δ   a density, and what is added to it, kg/m³       t, t₀   the liquid's and the scale's temperature, °C
M      the hydrometer's mass, g                        β       its glass's cubic expansion, 1/°C
d, h   its stem's diameter, the meniscus's height, mm  σ, σ′   the test and the service liquid's tension, mN/m

The index э marks the reference hydrometer, whose own service tension is σэ.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from methods.hydrometers.scales import Curve
from methods.messages import Message
from methods.physics.meniscus import meniscus_mass_g
from methods.quantities import KG_M3, MILLIMETRE
from methods.results import Derivation, operands_of

#: Local gravity differs from this by 0.3 % at most, and so do the corrections.
_GRAVITY_M_S2 = 9.81
#: By symbol: floats, GTC's uncertain numbers or arrays.
Known = Mapping[str, Any]

GLASS, REFERENCE_CAPILLARY, CAPILLARY, MENISCUS = "glass", "reference_capillary", "capillary", "meniscus"


def meniscus_height_mm(stem_diameter_mm: float, tension_mn_m: float, density_kg_m3: float) -> float:
    """How far a wetting liquid climbs the stem, by Langberg: h = (a²/d)·(√(1 + 2·d²/a²) − 1).

    a² = 1000·σ/(ρ·g) is the capillary constant, mm².
    """
    capillary_mm2 = 1000 * tension_mn_m / (density_kg_m3 * _GRAVITY_M_S2)
    return capillary_mm2 / stem_diameter_mm * (math.sqrt(1 + 2 * stem_diameter_mm**2 / capillary_mm2) - 1)


def _load_g(mass_g: Any, stem_mm: Any, tension_mn_m: Any) -> Any:
    return mass_g + meniscus_mass_g(stem_mm, tension_mn_m, _GRAVITY_M_S2)


def _glass(density: Any, x: Known) -> Any:
    """δ = ρ·((1 + β·(t − t₀))/(1 + βэ·(t − tэ)) − 1): each body has swollen since its own graduation."""
    return density * ((1 + x["β"] * (x["t"] - x["t₀"])) / (1 + x["βэ"] * (x["t"] - x["tэ"])) - 1)


def _reference_capillary(density: Any, x: Known) -> Any:
    """δ = ρ·((Mэ + m(σ))/(Mэ + m(σэ)) − 1): a heavier meniscus sinks the reference, which then reads low."""
    return density * (_load_g(x["Mэ"], x["dэ"], x["σ"]) / _load_g(x["Mэ"], x["dэ"], x["σэ"]) - 1)


def _capillary(density: Any, x: Known) -> Any:
    """δ = ρ·((M + m(σ′))/(M + m(σ)) − 1): to the service liquid in which it would float at the same depth."""
    return density * (_load_g(x["M"], x["d"], x["σ′"]) / _load_g(x["M"], x["d"], x["σ"]) - 1)


def _meniscus(density: Any, x: Known) -> Any:
    """δ = ρ/((M + m(σ′))/(10⁻⁶·ρ·h·π·d²/4) − 1): with the meniscus's top at the mark, h less is immersed."""
    return density / (_load_g(x["M"], x["d"], x["σ′"]) / (density * x["h"] * math.pi * x["d"] ** 2 / 4e6) - 1)


@dataclass(frozen=True)
class _Kind:
    title: Message
    symbol: str
    shown: str
    function: Callable[[Any, Known], Any]

    @property
    def formula(self) -> str:
        return f"({self.symbol[1:]})"


_IN_SERVICE = "({M} + π·{d}·{σ′}/9810)"
#: In the order in which they are applied.
KINDS: Mapping[str, _Kind] = {
    REFERENCE_CAPILLARY: _Kind(
        Message("Capillary correction of the reference"),
        "δσэ",
        "{ρ}·(({Mэ} + π·{dэ}·{σ}/9810) / ({Mэ} + π·{dэ}·{σэ}/9810) − 1)",
        _reference_capillary,
    ),
    GLASS: _Kind(
        Message("Correction for the glasses' expansion"),
        "δt",
        "{ρ}·((1 + {β}·({t} − {t₀})) / (1 + {βэ}·({t} − {tэ})) − 1)",
        _glass,
    ),
    CAPILLARY: _Kind(
        Message("Capillary correction"),
        "δσ",
        f"{{ρ}}·({_IN_SERVICE} / ({{M}} + π·{{d}}·{{σ}}/9810) − 1)",
        _capillary,
    ),
    MENISCUS: _Kind(
        Message("Correction for reading at the top of the meniscus"),
        "δh",
        f"{{ρ}} / (4000000·{_IN_SERVICE} / ({{ρ}}·{{h}}·π·{{d}}·{{d}}) − 1)",
        _meniscus,
    ),
}
_HEIGHT = "{σ′}·1000/({ρ}·9.81·{d})·((1 + 2·{d}·{d}·{ρ}·9.81/({σ′}·1000))^0.5 − 1)"


@dataclass(frozen=True)
class Adjustment:
    """One correction, as it is added to a mark's actual value."""

    #: One of `KINDS`.
    key: str
    title: Message
    #: In the scale's unit.
    value: float
    value_kg_m3: float


def line(key: str, before_kg_m3: float, change_kg_m3: float, curve: Curve) -> Adjustment:
    """A δ of the density ρ, carried through the curve f: f⁻¹(ρ + δ) − f⁻¹(ρ)."""
    value = curve.value(before_kg_m3 + change_kg_m3) - curve.value(before_kg_m3)
    return Adjustment(key, KINDS[key].title, value, change_kg_m3)


@dataclass(frozen=True)
class Chain:
    """The corrections that apply at one mark, and the values of their symbols."""

    keys: Sequence[str]
    known: Mapping[str, float]
    #: The density for which h was found, if it was.
    height_at_kg_m3: float = 0

    def steps(self, density: Any, shifts: Known | None = None) -> Iterator[tuple[str, Any, Any]]:
        """Each key, the density before it, and its δ. A budget `shifts` some symbols by their errors."""
        known = {symbol: value + (shifts or {}).get(symbol, 0) for symbol, value in self.known.items()}
        for key in (key for key in KINDS if key in self.keys):
            change = KINDS[key].function(density, known)
            yield key, density, change
            density = density + change

    def applied(self, density: Any, shifts: Known | None = None) -> Any:
        return sum((change for *_, change in self.steps(density, shifts)), density)

    def lines(self, density_kg_m3: float, curve: Curve) -> tuple[Adjustment, ...]:
        return tuple(line(*step, curve) for step in self.steps(density_kg_m3))

    def working(self, density_kg_m3: float, mark: str) -> Iterator[Derivation]:
        """`mark` is the mark's place in the result."""
        if MENISCUS in self.keys:
            operands = operands_of(_HEIGHT, {**self.known, "ρ": self.height_at_kg_m3})
            yield Derivation(
                f"{mark}.meniscus_height_mm", "(L)", "h", _HEIGHT, operands, self.known["h"], MILLIMETRE
            )
        for row, (key, before, change) in enumerate(self.steps(density_kg_m3), 1):
            kind, place = KINDS[key], f"{mark}.adjustments[{row}].value_kg_m3"
            operands = operands_of(kind.shown, {**self.known, "ρ": before})
            yield Derivation(place, kind.formula, kind.symbol, kind.shown, operands, change, KG_M3)

    def added(self, expression: str) -> str:
        """The expression with each δ added to it."""
        return " + ".join(
            [expression, *(f"{{{kind.symbol}}}" for key, kind in KINDS.items() if key in self.keys)]
        )


def symbols_of(lines: Sequence[Adjustment]) -> dict[str, float]:
    return {KINDS[line.key].symbol: line.value_kg_m3 for line in lines}


def with_top(chain: Chain, density_kg_m3: float) -> Chain:
    """For a scale that is read at the top of the meniscus, and tested at the liquid's level."""
    height = meniscus_height_mm(chain.known["d"], chain.known["σ′"], density_kg_m3)
    return Chain((*chain.keys, MENISCUS), {**chain.known, "h": height}, density_kg_m3)
