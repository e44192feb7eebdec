"""The three liquids of table 4, and what every worksheet about them shares."""

from collections.abc import Mapping
from enum import StrEnum
from typing import Annotated

from methods.fields import Label
from methods.inputs import Keyword, Plausible
from methods.messages import Message, refuse
from methods.quantities import CELSIUS, KG_M3, PERCENT
from methods.results import Finding
from methods.rounding import between

MILLILITRE = Message("ml")
REST_H = 24
#: The spirit that sulphuric-spirit solution starts from, % by volume (8.5.2.4).
ACID_BASE_PCT = 85
#: Rectified spirit, as in the example of annex А.
SPIRIT_PCT = 96


class Liquid(StrEnum):
    ETHER = "two-liquid"
    SPIRIT = "ethanol-water"
    ACID = "sulphuric-spirit"


LIQUIDS: Mapping[Liquid, Message] = {
    Liquid.SPIRIT: Message("water and ethanol"),
    Liquid.ETHER: Message("petroleum ether and ethanol"),
    Liquid.ACID: Message("sulphuric acid and ethanol"),
}
_TABLE_4 = {Liquid.ETHER: (650, 850), Liquid.SPIRIT: (850, 950), Liquid.ACID: (950, 1070)}
#: The first and the second component.
PARTS: Mapping[Liquid, tuple[Message, Message]] = {
    Liquid.SPIRIT: (Message("Water, or the weaker solution"), Message("Spirit")),
    Liquid.ETHER: (Message("Petroleum ether"), Message("Spirit")),
    Liquid.ACID: (Message("Spirit of 85 %"), Message("Sulphuric acid")),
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
}

LiquidKind = Annotated[Liquid, Keyword, Label("Liquid", choices=LIQUIDS)]
Volume = Annotated[float, Plausible(10, 100_000, MILLILITRE)]
Strength = Annotated[float, Plausible(0, 100, PERCENT)]
PartDensity = Annotated[float, Plausible(600, 1850, KG_M3)]
WorkingTemperature = Annotated[float, Plausible(-20, 40, CELSIUS), Label("Working temperature")]


def liquid_for(mark_kg_m3: float) -> Liquid:
    """Table 4. Its bounds, 850 and 950, belong to both neighbours; they go to the safer water and ethanol."""
    if mark_kg_m3 < 850:
        return Liquid.ETHER
    return Liquid.SPIRIT if mark_kg_m3 <= 950 else Liquid.ACID


def cautions(kind: Liquid, target_kg_m3: float | None) -> tuple[Finding, ...]:
    """Those of the liquid, and a note if table 4 names another for the target."""
    low, high = _TABLE_4[kind]
    if target_kg_m3 is None or low <= target_kg_m3 <= high:
        return CAUTIONS[kind]
    text = Message("Table 4 gives this liquid only for {low} to {high} kg/m³", low=low, high=high)
    return (Finding("8.5.1", text), *CAUTIONS[kind])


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
