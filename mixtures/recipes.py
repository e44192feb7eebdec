"""How much of each component makes a volume of test liquid."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

from methods.fields import Label
from methods.figures import Places
from methods.hydrometers.verdict import STANDARD
from methods.inputs import Plausible
from methods.messages import MISSING, Message, refuse
from methods.physics import r22
from methods.quantities import GRAM, KG_M3, PERCENT
from methods.results import Result, Sheet, Verdict
from mixtures import liquids

NAME = "mixture"
_OF_SPIRIT = ("kind", liquids.Liquid.SPIRIT)
_AS_MEASURED = Message("As measured at the working temperature")


class Components(Sheet):
    """The two liquids at hand."""

    kind: liquids.LiquidKind
    temperature_c: liquids.WorkingTemperature = 20
    first_volume_pct: Annotated[
        liquids.Strength, Label("Strength of the weaker liquid", hint=Message("0 for water"), when=_OF_SPIRIT)
    ] = 0
    second_volume_pct: Annotated[
        liquids.Strength, Label("Strength of the spirit", when=(*_OF_SPIRIT, liquids.Liquid.ACID))
    ] = liquids.SPIRIT_PCT
    first_density_kg_m3: Annotated[
        liquids.PartDensity | None,
        Label("Density of the ether", hint=_AS_MEASURED, when=("kind", liquids.Liquid.ETHER)),
    ] = None
    second_density_kg_m3: Annotated[
        liquids.PartDensity | None,
        Label(
            "Density of the spirit or the acid",
            hint=_AS_MEASURED,
            when=("kind", liquids.Liquid.ETHER, liquids.Liquid.ACID),
        ),
    ] = None

    @property
    def fractions(self) -> tuple[float, float]:
        """Of ethanol by mass, in the two solutions of water and ethanol."""
        first, second = map(r22.fraction_of_strength, (self.first_volume_pct, self.second_volume_pct))
        return first, second

    @property
    def densities_kg_m3(self) -> tuple[float, float]:
        """At the working temperature."""
        first, second = self.first_density_kg_m3, self.second_density_kg_m3
        if self.kind is liquids.Liquid.SPIRIT:
            first, second = (r22.density_kg_m3(p, self.temperature_c) for p in self.fractions)
        elif self.kind is liquids.Liquid.ACID:
            first = r22.density_kg_m3(r22.fraction_of_strength(liquids.ACID_BASE_PCT), self.temperature_c)
        if first is None or second is None:
            raise refuse("first_density_kg_m3" if first is None else "second_density_kg_m3", MISSING)
        return first, second


class RecipeSheet(Components):
    volume_ml: Annotated[liquids.Volume, Label("Volume to make")]
    target_density_kg_m3: Annotated[liquids.PartDensity | None, Label("Target density")] = None
    target_volume_pct: Annotated[
        liquids.Strength | None, Label("Or the target strength", when=_OF_SPIRIT)
    ] = None
    contraction_pct: Annotated[
        float,
        Plausible(-5, 15, PERCENT),
        Label(
            "Contraction",
            hint=Message("No data is published for this liquid. Enter what the lab has found, or leave 0"),
            when=("kind", liquids.Liquid.ETHER, liquids.Liquid.ACID),
        ),
    ] = 0


@dataclass(frozen=True)
class Portion:
    name: Annotated[Message, Label("Component")]
    volume_ml: Annotated[float, Label("Volume", unit=liquids.MILLILITRE), Places(1)]
    mass_g: Annotated[float, Label("Mass", unit=GRAM), Places(1)]


@dataclass(frozen=True, kw_only=True)
class Recipe(Result):
    first_ml: float
    second_ml: float
    first_g: float
    second_g: float
    density_kg_m3: Annotated[float, Label("Density at the working temperature", unit=KG_M3), Places(2)]
    volume_pct: Annotated[float | None, Label("Strength by volume", unit=PERCENT), Places(2)] = None
    #: The volumes in the order of `portions`, to the two decimals of 8.5.2.5.
    ratio: Annotated[Message | None, Label("Parts by volume")]
    contraction_ml: Annotated[float, Label("Contraction", unit=liquids.MILLILITRE), Places(1)]
    approximate: Annotated[bool, Label("The recipe is approximate")]
    portions: Annotated[tuple[Portion, ...], Label("Measure out, in this order")]
    #: For sulphuric-spirit solution.
    base: Annotated[tuple[Portion, ...], Label("Beforehand, for the spirit of 85 %")] = ()


#: After the portions are measured out.
STEPS: Mapping[liquids.Liquid, tuple[Message, ...]] = {
    liquids.Liquid.SPIRIT: (
        Message("Measure the volumes at 20 °C, or weigh the portions."),
        Message("Pour both into a clean cylinder and mix well."),
        Message("Filter it, and let it rest in the dark for at least 24 hours."),
    ),
    liquids.Liquid.ETHER: (
        Message("Pour both into a clean cylinder and mix well."),
        Message("Filter it, and keep it closed in the dark."),
    ),
    liquids.Liquid.ACID: (
        Message("Make the spirit of 85 % first, and let it rest for at least 24 hours."),
        Message("Add the acid to the spirit in small portions, stirring, and let it cool after each."),
        Message("Filter it, and keep it closed in the dark."),
    ),
}


def spirit_portions(fractions: tuple[float, float], target: float, volume_ml: float) -> tuple[Portion, ...]:
    """Two solutions for a mass m of spirit, m₂ = m·(p − p₁)/(p₂ − p₁) and m₁ = m − m₂. Volumes are at 20 °C.

    p₁, p₂ and the target p are mass fractions of ethanol. РТ-МП-387 (А1), read with ρ₂/ρ₁ as a factor.
    """
    total_g = volume_ml * r22.density_kg_m3(target) / 1000
    share = min(1.0, max(0.0, (target - fractions[0]) / (fractions[1] - fractions[0])))
    masses = total_g * (1 - share), total_g * share
    return tuple(
        Portion(name, 1000 * mass / r22.density_kg_m3(fraction), mass)
        for name, mass, fraction in zip(liquids.PARTS[liquids.Liquid.SPIRIT], masses, fractions, strict=True)
    )


def _target_fraction(sheet: RecipeSheet) -> float:
    if sheet.target_volume_pct is not None and sheet.target_density_kg_m3 is None:
        strengths = sheet.first_volume_pct, sheet.second_volume_pct
        liquids.require_reachable("target_volume_pct", sheet.target_volume_pct, strengths, PERCENT)
        return r22.fraction_of_strength(sheet.target_volume_pct)
    if sheet.target_density_kg_m3 is None or sheet.target_volume_pct is not None:
        raise refuse("target_density_kg_m3", Message("give either this or the target strength"))
    liquids.require_reachable(
        "target_density_kg_m3", sheet.target_density_kg_m3, sheet.densities_kg_m3, KG_M3
    )
    return r22.fraction_of_density(sheet.target_density_kg_m3, sheet.temperature_c)


def _by_differences(sheet: RecipeSheet, target: float) -> tuple[Portion, ...]:
    """Volumes for a density ρ from densities ρ₁ and ρ₂, V₁/V₂ = (ρ₂ − k·ρ)/(k·ρ − ρ₁). РТ-МП-387, 8.5.2.

    k is the share of V₁ + V₂ that is left after contraction; the clause itself takes k = 1.
    """
    densities, kept = sheet.densities_kg_m3, 1 - sheet.contraction_pct / 100
    liquids.require_reachable(
        "target_density_kg_m3", target, (densities[0] / kept, densities[1] / kept), KG_M3
    )
    share = (target * kept - densities[0]) / (densities[1] - densities[0])
    volumes = sheet.volume_ml / kept * (1 - share), sheet.volume_ml / kept * share
    return tuple(
        Portion(name, volume, volume * density / 1000)
        for name, volume, density in zip(liquids.PARTS[sheet.kind], volumes, densities, strict=True)
    )


def _ratio(first: Portion, second: Portion) -> Message | None:
    least = min(first.volume_ml, second.volume_ml)
    if least < 0.05:
        return None
    return Message(
        "{first:.2f} : {second:.2f}", first=first.volume_ml / least, second=second.volume_ml / least
    )


def calculate(sheet: RecipeSheet) -> Recipe:
    strength, base = None, tuple[Portion, ...]()
    if sheet.kind is liquids.Liquid.SPIRIT:
        fraction = _target_fraction(sheet)
        density, strength = r22.density_kg_m3(fraction, sheet.temperature_c), r22.volume_pct(fraction)
        first, second = spirit_portions(sheet.fractions, fraction, sheet.volume_ml)
    elif sheet.target_density_kg_m3 is None:
        raise refuse("target_density_kg_m3", MISSING)
    else:
        density = sheet.target_density_kg_m3
        first, second = _by_differences(sheet, density)
    if sheet.kind is liquids.Liquid.ACID:
        liquids.require_reachable(
            "second_volume_pct", liquids.ACID_BASE_PCT, (0, sheet.second_volume_pct), PERCENT
        )
        fraction = r22.fraction_of_strength(liquids.ACID_BASE_PCT)
        base = spirit_portions(
            (0, sheet.fractions[1]), fraction, 1000 * first.mass_g / r22.density_kg_m3(fraction)
        )
    return Recipe(
        method=NAME,
        standard=STANDARD,
        verdict=Verdict.COMPUTED,
        warnings=liquids.cautions(sheet.kind, sheet.target_density_kg_m3),
        instructions=STEPS[sheet.kind],
        first_ml=first.volume_ml,
        second_ml=second.volume_ml,
        first_g=first.mass_g,
        second_g=second.mass_g,
        density_kg_m3=density,
        volume_pct=strength,
        ratio=_ratio(first, second),
        contraction_ml=first.volume_ml + second.volume_ml - sheet.volume_ml,
        approximate=sheet.kind is not liquids.Liquid.SPIRIT,
        portions=(first, second),
        base=base,
    )
