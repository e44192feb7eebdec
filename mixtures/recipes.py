"""How much of each component makes a volume of test liquid."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

from methods.fields import Label
from methods.figures import Places
from methods.hydrometers.verdict import STANDARD
from methods.inputs import Plausible
from methods.messages import Message, refuse
from methods.physics import acid, r22
from methods.quantities import CELSIUS, GRAM, KG_M3, PERCENT
from methods.results import Finding, Result, Verdict
from mixtures import liquids
from mixtures.citing import cited
from mixtures.components import Components
from mixtures.liquids import Liquid

NAME = "mixture"


class RecipeSheet(Components):
    volume_ml: Annotated[liquids.Volume, Label("Volume to make")]
    target_density_kg_m3: Annotated[liquids.PartDensity | None, Label("Target density")] = None
    target_volume_pct: Annotated[
        liquids.Strength | None, Label("Or the target strength", when=("kind", Liquid.SPIRIT))
    ] = None
    contraction_pct: Annotated[
        float,
        Plausible(-5, 15, PERCENT),
        Label(
            "Contraction",
            hint=Message("No data is published for this liquid. Enter what the lab has found, or leave 0"),
            when=("kind", Liquid.ETHER, Liquid.ACID),
        ),
    ] = 0

    @property
    def liquid(self) -> Liquid:
        return (self.kind or Liquid.SPIRIT) if self.target_volume_pct is not None else super().liquid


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
    kind: Annotated[Liquid | None, Label("Liquid", choices=liquids.LIQUIDS)] = None
    mark: Annotated[Message | None, Label("For the mark")] = None
    density_kg_m3: Annotated[float, Label("Density at the working temperature", unit=KG_M3), Places(2)]
    temperature_c: Annotated[float | None, Label("This density holds at", unit=CELSIUS), Places(1)] = None
    acid_mass_pct: Annotated[float | None, Label("Acid by mass", unit=PERCENT), Places(2)] = None
    volume_pct: Annotated[float | None, Label("Strength by volume", unit=PERCENT), Places(2)] = None
    #: The volumes in the order of `portions`, to the two decimals of 8.5.2.5.
    ratio: Annotated[Message | None, Label("Parts by volume")]
    contraction_ml: Annotated[float, Label("Contraction", unit=liquids.MILLILITRE), Places(1)]
    approximate: Annotated[bool, Label("The recipe is approximate")]
    portions: Annotated[tuple[Portion, ...], Label("Measure out, in this order")]
    #: For sulphuric-spirit solution.
    base: Annotated[tuple[Portion, ...], Label("Beforehand, for the spirit of 85 %")] = ()


@dataclass(frozen=True, kw_only=True)
class AcidRecipe(Recipe):
    """We hold the density of acid in water at 20 °C alone, whatever the working temperature."""

    density_kg_m3: Annotated[float, Label("Density at 20 °C", unit=KG_M3), Places(2)]


#: After the portions are measured out.
STEPS: Mapping[Liquid, tuple[Message, ...]] = {
    Liquid.SPIRIT: (
        Message("Measure the volumes at 20 °C, or weigh the portions."),
        Message("Pour both into a clean cylinder and mix well."),
        Message("Filter it, and let it rest in the dark for at least 24 hours."),
    ),
    Liquid.ETHER: (
        Message("Pour both into a clean cylinder and mix well."),
        Message("Filter it, and keep it closed in the dark."),
    ),
    Liquid.ACID: (
        Message("Make the spirit of 85 % first, and let it rest for at least 24 hours."),
        Message("Add the acid to the spirit in small portions, stirring, and let it cool after each."),
        Message("Filter it, and keep it closed in the dark."),
    ),
    Liquid.ACID_WATER: (
        Message("Measure the volumes at 20 °C, or weigh the portions."),
        Message("Add the acid to the water in small portions, stirring, and let it cool after each."),
        Message("Filter it, and keep it closed in the dark."),
    ),
}


def _by_mass(
    kind: Liquid, fractions: tuple[float, float], target: float, volume_ml: float
) -> tuple[Portion, ...]:
    """Two solutions for a mass m of a third, m₂ = m·(p − p₁)/(p₂ − p₁) and m₁ = m − m₂. Volumes are at 20 °C.

    p₁, p₂ and the target p are mass fractions of ethanol or acid. РТ-МП-387 (А1), with ρ₂/ρ₁ as a factor.
    """

    def density(fraction: float) -> float:
        return r22.density_kg_m3(fraction) if kind is Liquid.SPIRIT else acid.density_kg_m3(100 * fraction)

    total_g = volume_ml * density(target) / 1000
    share = min(1.0, max(0.0, (target - fractions[0]) / (fractions[1] - fractions[0])))
    masses = total_g * (1 - share), total_g * share
    return tuple(
        Portion(name, 1000 * mass / density(fraction), mass)
        for name, mass, fraction in zip(liquids.PARTS[kind], masses, fractions, strict=True)
    )


def spirit_portions(fractions: tuple[float, float], target: float, volume_ml: float) -> tuple[Portion, ...]:
    return _by_mass(Liquid.SPIRIT, fractions, target, volume_ml)


def _target_fraction(sheet: RecipeSheet) -> float:
    if sheet.target_volume_pct is None or sheet.liquid is not Liquid.SPIRIT:
        sheet.require_reachable(sheet.densities_kg_m3)
        return sheet.fraction_of_density(sheet.wanted_kg_m3, sheet.target_key)
    if sheet.target_density_kg_m3 is not None or sheet.target is not None:
        raise refuse(sheet.target_key, Message("give either this or the target strength"))
    strengths = sheet.first_volume_pct, sheet.second_volume_pct
    liquids.require_reachable("target_volume_pct", sheet.target_volume_pct, strengths, PERCENT)
    return r22.fraction_of_strength(sheet.target_volume_pct)


def _by_differences(sheet: RecipeSheet, target: float) -> tuple[Portion, ...]:
    """Volumes for a density ρ from densities ρ₁ and ρ₂, V₁/V₂ = (ρ₂ − k·ρ)/(k·ρ − ρ₁). РТ-МП-387, 8.5.2.

    k is the share of V₁ + V₂ that is left after contraction; the clause itself takes k = 1.
    """
    densities, kept = sheet.densities_kg_m3, 1 - sheet.contraction_pct / 100
    sheet.require_reachable((densities[0] / kept, densities[1] / kept))
    share = (target * kept - densities[0]) / (densities[1] - densities[0])
    volumes = sheet.volume_ml / kept * (1 - share), sheet.volume_ml / kept * share
    return tuple(
        Portion(name, volume, volume * density / 1000)
        for name, volume, density in zip(liquids.PARTS[sheet.liquid], volumes, densities, strict=True)
    )


def _ratio(first: Portion, second: Portion) -> Message | None:
    least = min(first.volume_ml, second.volume_ml)
    if least < 0.05:
        return None
    return Message(
        "{first:.2f} : {second:.2f}", first=first.volume_ml / least, second=second.volume_ml / least
    )


def _warnings(sheet: RecipeSheet) -> tuple[Finding, ...]:
    if sheet.target_volume_pct is not None and sheet.liquid is Liquid.SPIRIT:
        return ()
    if sheet.temperature_c is None and sheet.graduated_c is None and sheet.working_c != liquids.COMPARISON_C:
        text = Message(
            "No working temperature is given, so the density holds at {t:g} °C. РТ-МП-387 compares at 15 °C",
            t=sheet.working_c,
        )
        return (Finding("9.2", text), *sheet.cautions)
    return sheet.cautions


def calculate(sheet: RecipeSheet) -> Recipe:
    kind, at_c = sheet.liquid, sheet.working_c
    strength, acid_pct, base = None, None, tuple[Portion, ...]()
    if kind in (Liquid.SPIRIT, Liquid.ACID_WATER):
        fraction = _target_fraction(sheet)
        density = sheet.density_of_fraction(fraction)
        first, second = _by_mass(kind, sheet.fractions, fraction, sheet.volume_ml)
        if kind is Liquid.SPIRIT:
            strength = r22.volume_pct(fraction)
        else:
            acid_pct, at_c = 100 * fraction, acid.AT_C
    else:
        density = sheet.wanted_kg_m3
        first, second = _by_differences(sheet, density)
    if kind is Liquid.ACID:
        liquids.require_reachable(
            "second_volume_pct", liquids.ACID_BASE_PCT, (0, sheet.second_volume_pct), PERCENT
        )
        fraction = r22.fraction_of_strength(liquids.ACID_BASE_PCT)
        base = spirit_portions(
            (0, sheet.fractions[1]), fraction, 1000 * first.mass_g / r22.density_kg_m3(fraction)
        )
    recipe = (AcidRecipe if kind is Liquid.ACID_WATER else Recipe)(
        method=NAME,
        standard=STANDARD,
        verdict=Verdict.COMPUTED,
        warnings=_warnings(sheet),
        instructions=STEPS[kind],
        first_ml=first.volume_ml,
        second_ml=second.volume_ml,
        first_g=first.mass_g,
        second_g=second.mass_g,
        kind=kind,
        mark=sheet.mark,
        density_kg_m3=density,
        temperature_c=at_c,
        acid_mass_pct=acid_pct,
        volume_pct=strength,
        ratio=_ratio(first, second),
        contraction_ml=first.volume_ml + second.volume_ml - sheet.volume_ml,
        approximate=kind in (Liquid.ETHER, Liquid.ACID) or at_c != sheet.working_c,
        portions=(first, second),
        base=base,
    )
    return cited(recipe, [sheet], [density])
