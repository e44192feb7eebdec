"""The liquids, and the one rule that picks among them for a recipe, a plan and a guided run."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Annotated

from methods.fields import Label
from methods.hydrometers.procedure import Procedure
from methods.hydrometers.ranges import Range
from methods.hydrometers.scales import IN_DENSITY, Curve, Graduation
from methods.inputs import Keyword, Plausible
from methods.messages import Message, refuse
from methods.physics import acid, r22, solution_tension
from methods.quantities import CELSIUS, KG_M3, PERCENT
from methods.results import Finding
from methods.rounding import between

MILLILITRE = Message("ml")
REST_H = 24
#: The spirit that sulphuric-spirit solution starts from, % by volume (8.5.2.4).
ACID_BASE_PCT = 85
#: Rectified spirit, as in the example of annex А.
SPIRIT_PCT = 96
#: That of РТ-МП-387, 9.2.
COMPARISON_C = 15


class Liquid(StrEnum):
    ETHER = "two-liquid"
    SPIRIT = "ethanol-water"
    ACID = "sulphuric-spirit"
    ACID_WATER = "sulphuric-water"


LIQUIDS: Mapping[Liquid, Message] = {
    Liquid.SPIRIT: Message("water and ethanol"),
    Liquid.ETHER: Message("petroleum ether and ethanol"),
    Liquid.ACID: Message("sulphuric acid and ethanol"),
    Liquid.ACID_WATER: Message("sulphuric acid and water"),
}
_TABLE_4 = {Liquid.ETHER: (650, 850), Liquid.SPIRIT: (850, 950), Liquid.ACID: (950, 1070)}
#: The first and the second component.
PARTS: Mapping[Liquid, tuple[Message, Message]] = {
    Liquid.SPIRIT: (Message("Water, or the weaker solution"), Message("Spirit")),
    Liquid.ETHER: (Message("Petroleum ether"), Message("Spirit")),
    Liquid.ACID: (Message("Spirit of 85 %"), Message("Sulphuric acid")),
    Liquid.ACID_WATER: (Message("Water"), Message("Sulphuric acid")),
}
CAUTIONS: Mapping[Liquid, tuple[Finding, ...]] = {
    Liquid.SPIRIT: (),
    Liquid.ETHER: (Finding("8.5.2.5", Message("Approximate: trim it by the reference hydrometer")),),
    Liquid.ACID: (
        Finding("8.5.2.5", Message("Approximate: no density data exists for this solution, so trim it")),
        Finding(
            "8.5.2.6",
            Message("It heats strongly. Add the acid to the spirit in small portions, and never the reverse"),
        ),
    ),
    Liquid.ACID_WATER: (
        Finding(
            "8.5.2.6",
            Message("It heats strongly. Add the acid to the water in small portions, and never the reverse"),
        ),
    ),
}

LiquidKind = Annotated[Liquid, Keyword, Label("Liquid", choices=LIQUIDS)]
Volume = Annotated[float, Plausible(10, 100_000, MILLILITRE)]
Strength = Annotated[float, Plausible(0, 100, PERCENT)]
PartDensity = Annotated[float, Plausible(600, 1850, KG_M3)]
WORKING = Plausible(-20, 40, CELSIUS)
WorkingTemperature = Annotated[
    Annotated[float, WORKING] | None,
    Label("Working temperature", hint=Message("If empty, that at which the scale is graduated")),
]
AcidStrength = Annotated[
    Annotated[float, Plausible(1, 100, PERCENT)] | None,
    Label("Strength of the acid, by mass", hint=Message("For sulphuric acid and water")),
]


_OF_SPIRIT = tuple(Graduation.model_construct(scale=key).curve for key in ("alcohol-vol", "alcohol-mass"))


def spirit_kg_m3(volume_pct: float, temperature_c: float) -> float:
    return r22.density_kg_m3(r22.fraction_of_strength(volume_pct), temperature_c)


def liquid_for(
    mark_kg_m3: float,
    temperature_c: float = COMPARISON_C,
    curve: Curve = IN_DENSITY,
    spirit_pct: float = SPIRIT_PCT,
) -> Liquid | None:
    """The liquid for a density at this temperature, or None where no mixture reaches it.

    Table 4 of РТ-МП-387 decides, with these readings of ours:

    - Ether only lightens spirit, so whatever is denser than the spirit takes water.
    - 950 belongs to two liquids, and goes to the safer.
    - A scale of alcohol takes water and ethanol as far as they go, since it is made for them.
    - Above the table comes sulphuric acid in water, which 8.5.2.6 names.
    """
    densest = r22.density_kg_m3(0, temperature_c) if curve in _OF_SPIRIT else _TABLE_4[Liquid.SPIRIT][1]
    spirit = spirit_kg_m3(spirit_pct, temperature_c)
    spans = {
        Liquid.SPIRIT: (min(spirit, _TABLE_4[Liquid.SPIRIT][0]), densest),
        Liquid.ETHER: _TABLE_4[Liquid.ETHER],
        Liquid.ACID: _TABLE_4[Liquid.ACID],
        Liquid.ACID_WATER: acid.SPAN_KG_M3,
    }
    return next((kind for kind, span in spans.items() if between(mark_kg_m3, *span)), None)


def no_mixture(density_kg_m3: float) -> Message:
    return Message(
        "no mixture gives {density:.1f} kg/m³: they cover {low:g} to {high:g}",
        density=density_kg_m3,
        low=_TABLE_4[Liquid.ETHER][0],
        high=acid.SPAN_KG_M3[1],
    )


def comparison_temperature_c(scale: Range, procedure: Procedure | None = None) -> float:
    """The middle of what the procedure allows the liquid, or else the temperature of the graduation."""
    span = procedure.comparison.liquid_temperature_c if procedure and procedure.comparison else None
    return sum(span) / 2 if span else scale.graduated_c


@dataclass(frozen=True)
class MarkLiquid:
    """What the cylinder holds while a mark is compared."""

    #: None where no mixture reaches the density: `no_mixture` says so.
    kind: Liquid | None
    #: At `temperature_c`.
    density_kg_m3: float
    temperature_c: float

    @property
    def estimated_tension_mn_m(self) -> float | None:
        """Whatever uses it must call it an estimate. We hold none for spirit with ether or with acid."""
        if self.kind is Liquid.SPIRIT:
            fraction = r22.fraction_of_density(self.density_kg_m3, self.temperature_c)
            return solution_tension.of_spirit_mn_m(fraction, self.temperature_c)
        if self.kind is Liquid.ACID_WATER:
            return solution_tension.of_acid_mn_m(acid.mass_pct(self.density_kg_m3), self.temperature_c)
        return None


def liquid_at(
    scale: Range, mark: float, temperature_c: float | None = None, spirit_pct: float = SPIRIT_PCT
) -> MarkLiquid:
    """The liquid for a mark in the scale's own unit, by default at the temperature of its graduation.

    It has the mark's density at the comparison's temperature. The glass's expansion is left to trimming.
    """
    at_c = scale.graduated_c if temperature_c is None else temperature_c
    density = scale.curve.density(mark)
    return MarkLiquid(liquid_for(density, at_c, scale.curve, spirit_pct), density, at_c)


def cautions(
    kind: Liquid, target_kg_m3: float | None, temperature_c: float = acid.AT_C, ruled: Liquid | None = None
) -> tuple[Finding, ...]:
    """Those of the liquid, after a note if it departs from table 4. `ruled` is what `liquid_for` gave."""
    notes = []
    if kind in _TABLE_4 and target_kg_m3 is not None and not between(target_kg_m3, *_TABLE_4[kind]):
        low, high = _TABLE_4[kind]
        if kind is not ruled:
            text = Message("Table 4 gives this liquid only for {low} to {high} kg/m³", low=low, high=high)
            notes.append(Finding("8.5.1", text))
        elif target_kg_m3 < low:
            text = Message("Table 4 names ether here, but a liquid denser than the spirit takes water")
            notes.append(Finding("8.5.1", text))
    if kind is Liquid.ACID_WATER and temperature_c != acid.AT_C:
        text = Message(
            "Approximate: we hold this solution's density only at 20 °C, so trim it at {t:g} °C",
            t=temperature_c,
        )
        notes.append(Finding("8.5.2.5", text))
    return (*notes, *CAUTIONS[kind])


def require_reachable(field: str, target: float, ends: tuple[float, float], unit: Message) -> None:
    low, high = sorted(ends)
    if not (low < high and between(target, low, high)):
        cause = Message(
            "{value:g} cannot be reached: these liquids give {low:.1f} to {high:.1f} {unit}",
            value=target,
            low=low,
            high=high,
            unit=unit,
        )
        raise refuse(field, cause)
