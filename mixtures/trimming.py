"""Clause 8.5.5: bringing the liquid in the cylinder to the mark by adding one of its components."""

import math
from dataclasses import dataclass
from typing import Annotated

from methods.fields import Label
from methods.figures import Places
from methods.hydrometers.verdict import STANDARD
from methods.inputs import Number
from methods.messages import Message, refuse
from methods.quantities import CELSIUS, GRAM, KG_M3
from methods.results import Result, Verdict
from mixtures.citing import cited
from mixtures.components import Components
from mixtures.liquids import LIQUIDS, MILLILITRE, PARTS, Liquid, PartDensity, Volume

NAME = "mixture-trim"


class TrimSheet(Components):
    volume_ml: Annotated[Volume, Label("Volume in the cylinder")]
    measured_density_kg_m3: Annotated[PartDensity | None, Label("Measured density")] = None
    measured: Annotated[Number | None, Label("Or the reading, in the scale's unit")] = None
    target_density_kg_m3: Annotated[PartDensity | None, Label("Target density")] = None


@dataclass(frozen=True, kw_only=True)
class Trim(Result):
    #: `first` or `second`.
    add: str
    component: Annotated[Message, Label("What to add")]
    add_ml: Annotated[float, Label("Volume to add", unit=MILLILITRE), Places(1)]
    add_g: Annotated[float, Label("Mass to add", unit=GRAM), Places(1)]
    final_volume_ml: Annotated[float, Label("Volume afterwards", unit=MILLILITRE), Places(0)]
    kind: Annotated[Liquid | None, Label("Liquid", choices=LIQUIDS)] = None
    mark: Annotated[Message | None, Label("For the mark")] = None
    density_kg_m3: Annotated[float | None, Label("Density afterwards", unit=KG_M3), Places(2)] = None
    temperature_c: Annotated[float | None, Label("This density holds at", unit=CELSIUS), Places(1)] = None


def calculate(sheet: TrimSheet) -> Trim:
    """What to add to a mass m or volume V, all at the working temperature. РТ-МП-387, 8.5.5.

    For a solution in water, by mass fractions p: Δm = m·(p_target − p_now)/(p_added − p_target).
    Otherwise volumes are taken to add, by densities ρ: ΔV = V·(ρ_target − ρ_now)/(ρ_added − ρ_target).
    """
    kind, target, ends = sheet.liquid, sheet.wanted_kg_m3, sheet.densities_kg_m3
    now = sheet.density_of("measured", sheet.measured, "measured_density_kg_m3", sheet.measured_density_kg_m3)
    sheet.require_reachable(ends)
    place = ends.index(max(ends) if target > now else min(ends))
    if math.isclose(target, ends[place], abs_tol=1e-6):
        raise refuse(sheet.target_key, Message("is that of the pure component; pour that instead"))
    mass_g = sheet.volume_ml * now / 1000
    if kind in (Liquid.SPIRIT, Liquid.ACID_WATER):
        has = sheet.fraction_of_density(
            now, "measured_density_kg_m3" if sheet.measured is None else "measured"
        )
        wanted = sheet.fraction_of_density(target, sheet.target_key)
        add_g = mass_g * (wanted - has) / (sheet.fractions[place] - wanted)
    else:
        add_g = sheet.volume_ml * (target - now) / (ends[place] - target) * ends[place] / 1000
    step = Message("Add it with a pipette, and stir with 5 to 7 double strokes, letting no air in.")
    if kind is Liquid.ACID_WATER and place == 0:
        step = Message("Put the water into another vessel, and add the solution to it in small portions.")
    trim = Trim(
        method=NAME,
        standard=STANDARD,
        verdict=Verdict.COMPUTED,
        warnings=sheet.cautions,
        instructions=(
            step,
            Message("Keep the level 3 to 5 cm below the rim, and read the reference hydrometer again."),
        ),
        add=("first", "second")[place],
        component=PARTS[kind][place],
        add_ml=1000 * add_g / ends[place],
        add_g=add_g,
        final_volume_ml=1000 * (mass_g + add_g) / target,
        kind=kind,
        mark=sheet.mark,
        density_kg_m3=target,
        temperature_c=sheet.working_c,
    )
    return cited(trim, [sheet], [target])
