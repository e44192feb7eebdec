"""The surface tensions that a mark is computed for: stated, or else estimated where we hold data.

No estimate is normative. We hold none for sugar solutions, milk, urine or acid in spirit.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from methods.hydrometers.ranges import MODELS, Range
from methods.messages import Message, refuse
from methods.physics import acid, r22, solution_tension
from methods.physics.meniscus import estimated_petroleum_tension_mn_m
from methods.results import Finding

#: Each liquid's name, and the densities that it can have, kg/m³, with room for its temperature.
LIQUIDS: Mapping[str, tuple[Message, tuple[float, float]]] = {
    "water-ethanol": (Message("Ethanol in water"), (780, 1002)),
    "sulphuric-acid": (Message("Sulphuric acid in water"), (995, 1845)),
    "petroleum": (Message("Petroleum liquid"), (600, 1100)),
}
#: The liquid that a scale is made for, where the scale itself tells.
MADE_FOR = {"alcohol-vol": "water-ethanol", "alcohol-mass": "water-ethanol", "api": "petroleum"}


@dataclass(frozen=True)
class Tension:
    mn_m: float
    estimated: bool = False


def estimate(liquid: str, density_kg_m3: float, field: str = "") -> Tension:
    """For one of `LIQUIDS`, at 20 °C."""
    name, (low, high) = LIQUIDS[liquid]
    if not low <= density_kg_m3 <= high:
        cause = Message(
            "{liquid} cannot have a density of {value:.0f} kg/m³", liquid=name, value=density_kg_m3
        )
        raise refuse(field, cause)
    if liquid == "petroleum":
        found = estimated_petroleum_tension_mn_m(density_kg_m3)
    elif liquid == "water-ethanol":
        found = solution_tension.of_spirit_mn_m(r22.fraction_of_density(density_kg_m3, 20), 20)
    else:
        nearest = min(max(density_kg_m3, acid.SPAN_KG_M3[0]), acid.SPAN_KG_M3[1])
        found = solution_tension.of_acid_mn_m(acid.mass_pct(nearest), 20)
    return Tension(found, estimated=True)


def is_for_petroleum(scale: Range) -> bool:
    """Whether its scale or its model tells that a hydrometer is made for petroleum products."""
    return MADE_FOR.get(scale.scale) == "petroleum" or (scale.curve.is_density and scale.model in MODELS)


def in_service(scale: Range, mark: float, stated_mn_m: float | None = None) -> Tension | None:
    """σ′ at a mark: the mark's own, the type's, or an estimate. None means that it must be asked for."""
    if stated := stated_mn_m or scale.service_tension_mn_m:
        return Tension(stated)
    liquid, density = MADE_FOR.get(scale.scale), scale.curve.density(mark)
    if liquid and LIQUIDS[liquid][1][0] <= density <= LIQUIDS[liquid][1][1]:
        return estimate(liquid, density)
    return None


def warnings(used: Iterable[Tension | None]) -> Iterator[Finding]:
    if estimates := dict.fromkeys(one.mn_m for one in used if one and one.estimated):
        low, high = min(estimates), max(estimates)
        text = Message(
            "Surface tensions of {low:g} to {high:g} mN/m are the program's estimates, and not normative",
            low=low,
            high=high,
        )
        if low == high:
            text = Message(
                "A surface tension of {value:g} mN/m is the program's estimate, and not normative", value=low
            )
        yield Finding("", text)
