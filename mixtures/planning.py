"""A day of comparisons: the fewest liquids for a queue of hydrometers, their order, and what they take."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from methods.fields import Label
from methods.figures import Places
from methods.hydrometers.ranges import ModelName, find_range
from methods.hydrometers.verdict import STANDARD
from methods.inputs import Model, Number, Text
from methods.messages import InputError, Message, refuse
from methods.physics import r22
from methods.quantities import KG_M3
from methods.results import Finding, Result, Sheet, Verdict
from mixtures import recipes
from mixtures.liquids import (
    CAUTIONS,
    LIQUIDS,
    MILLILITRE,
    SPIRIT_PCT,
    Liquid,
    PartDensity,
    Strength,
    Volume,
    WorkingTemperature,
    liquid_for,
)

NAME = "mixture-plan"


class Queued(Model):
    model: Annotated[ModelName, Label("Model")]
    range_kg_m3: Annotated[tuple[Number, Number], Label("Range", unit=KG_M3)]
    serial: Annotated[Text, Label("Serial number")] = ""


class PlanSheet(Sheet):
    hydrometers: Annotated[tuple[Queued, ...], Field(min_length=1, max_length=2000), Label("Hydrometers")]
    volume_ml: Annotated[Volume, Label("Volume in the cylinder")]
    temperature_c: WorkingTemperature = 15
    spirit_volume_pct: Annotated[Strength, Label("Strength of the spirit")] = SPIRIT_PCT
    ether_density_kg_m3: Annotated[PartDensity | None, Label("Density of the ether")] = None
    acid_density_kg_m3: Annotated[PartDensity | None, Label("Density of the acid")] = None


@dataclass(frozen=True)
class Planned:
    mark_kg_m3: Annotated[float, Label("Scale mark", unit=KG_M3)]
    kind: Annotated[Liquid, Label("Liquid", choices=LIQUIDS)]
    hydrometers: int
    spirit_ml: Annotated[float, Label("Spirit", unit=MILLILITRE), Places(0)]
    water_ml: Annotated[float, Label("Water", unit=MILLILITRE), Places(0)]
    ether_ml: Annotated[float, Label("Ether", unit=MILLILITRE), Places(0)]
    acid_ml: Annotated[float, Label("Acid", unit=MILLILITRE), Places(0)]
    ranges: Annotated[str, Label("For the ranges")]


@dataclass(frozen=True)
class Sitting:
    model: Annotated[str, Label("Model")]
    span: Annotated[str, Label("Range", unit=KG_M3)]
    marks: Annotated[str, Label("Marks, in order")]
    serials: Annotated[str, Label("Serial numbers")]


@dataclass(frozen=True, kw_only=True)
class Plan(Result):
    liquid_count: Annotated[int, Label("Liquids to make")]
    saved_count: Annotated[int, Label("Liquids saved by shared marks")]
    spirit_ml: Annotated[float, Label("Spirit needed", unit=MILLILITRE), Places(0)]
    liquids: Annotated[tuple[Planned, ...], Label("Liquids")]
    order: Annotated[tuple[Sitting, ...], Label("Order of the runs")]


def calculate(sheet: PlanSheet) -> Plan:
    """One liquid serves every range that has its mark.

    A run goes from its densest mark down, so the runs do too: where two ranges meet, one then ends in the
    liquid that the next begins with.
    """
    serials = defaultdict(list)
    for row, one in enumerate(sheet.hydrometers, 1):
        try:
            serials[find_range(one.model, *one.range_kg_m3)].append(one.serial)
        except InputError as error:
            raise refuse(f"hydrometers[{row}].range_kg_m3", error.problems[0].cause) from None
    scales = sorted(serials, key=lambda scale: (-scale.high, -scale.low))
    liquids = []
    for mark in sorted({mark for scale in scales for mark in scale.marks}, reverse=True):
        sharing = [scale for scale in scales if mark in scale.marks]
        names = "; ".join(f"{scale.model} {scale.low}–{scale.high}" for scale in sharing)
        count = sum(len(serials[scale]) for scale in sharing)
        kind = _kind(sheet, mark)
        liquids.append(Planned(mark, kind, count, *_amounts(sheet, mark, kind), names))
    return Plan(
        method=NAME,
        standard=STANDARD,
        verdict=Verdict.COMPUTED,
        warnings=tuple(dict.fromkeys(_warnings(liquids))),
        liquid_count=len(liquids),
        saved_count=sum(len(scale.marks) for scale in scales) - len(liquids),
        spirit_ml=sum(liquid.spirit_ml for liquid in liquids),
        liquids=tuple(liquids),
        order=tuple(
            Sitting(
                s.model,
                f"{s.low}–{s.high}",
                " → ".join(map(str, s.marks)),
                ", ".join(filter(None, serials[s])),
            )
            for s in scales
        ),
    )


def _spirit_kg_m3(sheet: PlanSheet) -> float:
    return r22.density_kg_m3(r22.fraction_of_strength(sheet.spirit_volume_pct), sheet.temperature_c)


def _kind(sheet: PlanSheet, mark: float) -> Liquid:
    """Table 4 gives ether and spirit up to 850 kg/m³, but no ether makes a spirit denser: water does."""
    kind = liquid_for(mark)
    return Liquid.SPIRIT if kind is Liquid.ETHER and mark >= _spirit_kg_m3(sheet) else kind


def _amounts(sheet: PlanSheet, mark: float, kind: Liquid) -> tuple[float, float, float, float]:
    """Of spirit, water, ether and acid."""
    field = {
        Liquid.SPIRIT: "spirit_volume_pct",
        Liquid.ETHER: "ether_density_kg_m3",
        Liquid.ACID: "acid_density_kg_m3",
    }[kind]
    wanted = recipes.RecipeSheet(
        method=recipes.NAME,
        kind=kind,
        temperature_c=sheet.temperature_c,
        volume_ml=sheet.volume_ml,
        target_density_kg_m3=mark,
        second_volume_pct=sheet.spirit_volume_pct,
        first_density_kg_m3=sheet.ether_density_kg_m3,
        second_density_kg_m3=sheet.acid_density_kg_m3 if kind is Liquid.ACID else _spirit_kg_m3(sheet),
    )
    try:
        recipe = recipes.calculate(wanted)
    except InputError as error:
        raise refuse(field, error.problems[0].cause) from None
    if kind is Liquid.ACID:
        return recipe.base[1].volume_ml, recipe.base[0].volume_ml, 0, recipe.second_ml
    return (
        (recipe.second_ml, recipe.first_ml, 0, 0)
        if kind is Liquid.SPIRIT
        else (recipe.second_ml, 0, recipe.first_ml, 0)
    )


def _warnings(liquids: list[Planned]) -> Iterator[Finding]:
    for liquid in liquids:
        if liquid.kind is not liquid_for(liquid.mark_kg_m3):
            text = Message(
                "The {mark:g} mark is denser than the spirit, so its liquid takes water, not ether",
                mark=liquid.mark_kg_m3,
            )
            yield Finding("8.5.1", text)
        if liquid.water_ml:
            yield Finding(
                "8.5.2.3", Message("Solutions with water must rest for 24 hours: make them the day before")
            )
        for caution in CAUTIONS[liquid.kind]:
            yield Finding(
                caution.clause,
                Message("{text} — {liquid}", text=caution.message, liquid=LIQUIDS[liquid.kind]),
            )
