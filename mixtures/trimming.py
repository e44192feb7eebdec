"""Clause 8.5.5: bringing the liquid in the cylinder to the mark by adding one of its components."""

import math
from dataclasses import dataclass
from typing import Annotated

from methods.fields import Label
from methods.figures import Places
from methods.hydrometers.verdict import STANDARD
from methods.messages import Message, refuse
from methods.physics import r22
from methods.quantities import GRAM, KG_M3
from methods.results import Result, Verdict
from mixtures.liquids import MILLILITRE, PARTS, Liquid, PartDensity, Volume, cautions, require_reachable
from mixtures.recipes import Components

NAME = "mixture-trim"


class TrimSheet(Components):
    volume_ml: Annotated[Volume, Label("Volume in the cylinder")]
    measured_density_kg_m3: Annotated[PartDensity, Label("Measured density")]
    target_density_kg_m3: Annotated[PartDensity, Label("Target density")]


@dataclass(frozen=True, kw_only=True)
class Trim(Result):
    #: `first` or `second`.
    add: str
    component: Annotated[Message, Label("What to add")]
    add_ml: Annotated[float, Label("Volume to add", unit=MILLILITRE), Places(1)]
    add_g: Annotated[float, Label("Mass to add", unit=GRAM), Places(1)]
    final_volume_ml: Annotated[float, Label("Volume afterwards", unit=MILLILITRE), Places(0)]


def calculate(sheet: TrimSheet) -> Trim:
    """What to add to a mass m or volume V, all at the working temperature. РТ-МП-387, 8.5.5.

    For water and ethanol, by mass fractions p: Δm = m·(p_target − p_now)/(p_added − p_target).
    Otherwise volumes are taken to add, by densities ρ: ΔV = V·(ρ_target − ρ_now)/(ρ_added − ρ_target).
    """
    ends, now, target = sheet.densities_kg_m3, sheet.measured_density_kg_m3, sheet.target_density_kg_m3
    require_reachable("target_density_kg_m3", target, ends, KG_M3)
    place = ends.index(max(ends) if target > now else min(ends))
    if math.isclose(target, ends[place], abs_tol=1e-6):
        raise refuse("target_density_kg_m3", Message("is that of the pure component; pour that instead"))
    mass_g = sheet.volume_ml * now / 1000
    if sheet.kind is Liquid.SPIRIT:
        t = sheet.temperature_c
        require_reachable(
            "measured_density_kg_m3", now, (r22.density_kg_m3(0, t), r22.density_kg_m3(1, t)), KG_M3
        )
        has, wanted = r22.fraction_of_density(now, t), r22.fraction_of_density(target, t)
        add_g = mass_g * (wanted - has) / (sheet.fractions[place] - wanted)
    else:
        add_g = sheet.volume_ml * (target - now) / (ends[place] - target) * ends[place] / 1000
    return Trim(
        method=NAME,
        standard=STANDARD,
        verdict=Verdict.COMPUTED,
        warnings=cautions(sheet.kind, target),
        instructions=(
            Message("Add it with a pipette, and stir with 5 to 7 double strokes, letting no air in."),
            Message("Keep the level 3 to 5 cm below the rim, and read the reference hydrometer again."),
        ),
        add=("first", "second")[place],
        component=PARTS[sheet.kind][place],
        add_ml=1000 * add_g / ends[place],
        add_g=add_g,
        final_volume_ml=1000 * (mass_g + add_g) / target,
    )
