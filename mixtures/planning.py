"""A day of comparisons: the fewest liquids for a queue of hydrometers, their order, and what they take."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from methods.fields import Label
from methods.figures import Places
from methods.hydrometers.ranges import Range, find_range, model_name
from methods.hydrometers.scales import Graduation
from methods.hydrometers.verdict import STANDARD
from methods.inputs import Model, Name, Number, Text
from methods.messages import MISSING, InputError, Message, refuse
from methods.quantities import CELSIUS, KG_M3
from methods.results import Finding, Result, Sheet, Verdict
from mixtures import recipes
from mixtures.citing import cited
from mixtures.liquids import (
    LIQUIDS,
    MILLILITRE,
    SPIRIT_PCT,
    WORKING,
    AcidStrength,
    Liquid,
    MarkLiquid,
    PartDensity,
    Strength,
    Volume,
    WorkingTemperature,
    cautions,
    liquid_at,
    no_mixture,
    spirit_kg_m3,
)

NAME = "mixture-plan"
#: Of distinct ranges. Each takes a recipe, and no day has room for so many.
MAX_MARKS = 600
#: The field that decides whether a liquid can be made.
_COMPONENT = {
    Liquid.SPIRIT: "spirit_volume_pct",
    Liquid.ETHER: "ether_density_kg_m3",
    Liquid.ACID: "acid_density_kg_m3",
    Liquid.ACID_WATER: "acid_mass_pct",
}


class _Row(Model):
    model: Annotated[Name, Label("Model")]
    range_kg_m3: Annotated[tuple[Number, Number] | None, Label("Range", unit=KG_M3)] = None
    serial: Annotated[Text, Label("Serial number")] = ""
    range: Annotated[tuple[Number, Number] | None, Label("Or the range in the scale's unit")] = None
    marks: Annotated[tuple[Number, ...], Field(max_length=30), Label("Marks")] = ()
    temperature_c: WorkingTemperature = None


class Queued(Graduation, _Row):
    """A row of table Г1, or any other range. With no marks, those are its ends and its middle."""

    def as_range(self, working_c: float | None) -> Range:
        """Its marks go from the densest down."""
        key, ends = ("range", self.range) if self.range else ("range_kg_m3", self.range_kg_m3)
        if self.range_kg_m3 and (self.range or not self.curve.is_density):
            raise refuse("range_kg_m3", Message("does not apply: give the range once, in the scale's unit"))
        if ends is None:
            raise refuse(key if self.curve.is_density else "range", MISSING)
        if model := self._of_table_g1():
            return find_range(model, *ends)
        low, high = ends
        self.check_span(low, high, key)
        if not all(low <= mark <= high for mark in self.marks):
            raise refuse("marks", Message("must differ, and lie within the range"))
        at_c = working_c if self.graduated_c is None else self.graduated_c
        if at_c is None:
            cause = Message("is not in table Г1; check it, or give the row its `reference_temperature_c`")
            raise refuse("model", cause) if self.range_kg_m3 else refuse("reference_temperature_c", MISSING)
        marks = sorted({*(self.marks or (low, (low + high) / 2, high))}, key=self.curve.density, reverse=True)
        return Range(self.model, low, high, 0, 0, tuple(marks), graduated_c=at_c, curve=self.curve)

    def _of_table_g1(self) -> str:
        """The model as that table spells it, for a row that says no more than its range."""
        if self.curve.is_density and not self.marks and self.graduated_c is None:
            with suppress(InputError):
                return model_name(self.model)
        return ""


class PlanSheet(Sheet):
    hydrometers: Annotated[tuple[Queued, ...], Field(min_length=1, max_length=2000), Label("Hydrometers")]
    volume_ml: Annotated[Volume, Label("Volume in the cylinder")]
    temperature_c: WorkingTemperature = None
    spirit_volume_pct: Annotated[Strength, Label("Strength of the spirit")] = SPIRIT_PCT
    ether_density_kg_m3: Annotated[PartDensity | None, Label("Density of the ether")] = None
    acid_density_kg_m3: Annotated[PartDensity | None, Label("Density of the acid")] = None
    acid_mass_pct: AcidStrength = None


@dataclass(frozen=True)
class Planned:
    mark_kg_m3: Annotated[float, Label("Scale mark", unit=KG_M3)]
    kind: Annotated[Liquid, Label("Liquid", choices=LIQUIDS)]
    hydrometers: int
    spirit_ml: Annotated[float, Label("Spirit", unit=MILLILITRE), Places(0)]
    water_ml: Annotated[float, Label("Water", unit=MILLILITRE), Places(0)]
    ether_ml: Annotated[float, Label("Ether", unit=MILLILITRE), Places(0)]
    acid_ml: Annotated[float, Label("Acid", unit=MILLILITRE), Places(0)]
    ranges: Annotated[Message | str, Label("For the ranges")]
    temperature_c: Annotated[float | None, Label("At", unit=CELSIUS), Places(1)] = None


@dataclass(frozen=True)
class Sitting:
    model: Annotated[str, Label("Model")]
    span: Annotated[Message | str, Label("Range", unit=KG_M3)]
    marks: Annotated[Message | str, Label("Marks, in order")]
    serials: Annotated[str, Label("Serial numbers")]


@dataclass(frozen=True, kw_only=True)
class Plan(Result):
    liquid_count: Annotated[int, Label("Liquids to make")]
    saved_count: Annotated[int, Label("Liquids saved by shared marks")]
    spirit_ml: Annotated[float, Label("Spirit needed", unit=MILLILITRE), Places(0)]
    liquids: Annotated[tuple[Planned, ...], Label("Liquids")]
    order: Annotated[tuple[Sitting, ...], Label("Order of the runs")]


@dataclass(frozen=True)
class _Run:
    """The hydrometers of one range that share a cylinder."""

    scale: Range
    serials: Sequence[str]
    #: By mark.
    liquids: dict[float, MarkLiquid]
    temperature_c: float


def calculate(sheet: PlanSheet) -> Plan:
    """One liquid serves every range that has its density at its temperature.

    A run goes from its densest mark down, so the runs do too: where two ranges meet, one then ends in the
    liquid that the next begins with. Runs at one temperature stay together.
    """
    runs = sorted(
        _runs(sheet), key=lambda run: (run.temperature_c, *(-end for end in run.scale.span_kg_m3[::-1]))
    )
    served: dict[MarkLiquid, list[tuple[_Run, float]]] = defaultdict(list)
    for run in runs:
        for mark, liquid in run.liquids.items():
            served[liquid].append((run, mark))
    planned, warnings = [], list[Finding]()
    for liquid in sorted(served, key=lambda one: (one.temperature_c, -one.density_kg_m3)):
        names = _joined("; ", [_named(run.scale, mark) for run, mark in served[liquid]])
        if (kind := liquid.kind) is None:
            text = Message("{label}: {cause}", label=names, cause=no_mixture(liquid.density_kg_m3))
            warnings.append(Finding("", text))
            continue
        count = sum(len(run.serials) for run, _ in served[liquid])
        amounts = _amounts(sheet, liquid, kind)
        planned.append(Planned(liquid.density_kg_m3, kind, count, *amounts, names, liquid.temperature_c))
        warnings += _warnings(liquid, kind, planned[-1].water_ml)
    plan = Plan(
        method=NAME,
        standard=STANDARD,
        verdict=Verdict.COMPUTED,
        warnings=tuple(dict.fromkeys(warnings)),
        liquid_count=len(planned),
        saved_count=sum(len(marks) - 1 for liquid, marks in served.items() if liquid.kind),
        spirit_ml=sum(liquid.spirit_ml for liquid in planned),
        liquids=tuple(planned),
        order=tuple(map(_sitting, runs)),
    )
    return cited(plan, sheet.hydrometers, (liquid.density_kg_m3 for liquid in served))


def _runs(sheet: PlanSheet) -> Iterator[_Run]:
    alike: dict[Queued, list[int]] = defaultdict(list)
    for row, one in enumerate(sheet.hydrometers):
        alike[one.model_copy(update={"serial": ""})].append(row)
    rows_of: dict[tuple[Range, float], list[int]] = defaultdict(list)
    for one, rows in alike.items():
        stated_c = one.temperature_c if sheet.temperature_c is None else sheet.temperature_c
        try:
            scale = one.as_range(stated_c)
            at_c = scale.graduated_c if stated_c is None else stated_c
            if not WORKING.low <= at_c <= WORKING.high:
                raise refuse("temperature_c", MISSING)
        except InputError as error:
            problem = error.problems[0]
            raise refuse(f"hydrometers[{rows[0] + 1}].{problem.field}", problem.cause) from None
        rows_of[scale, at_c] += rows
        if sum(len(scale.marks) for scale, _ in rows_of) > MAX_MARKS:
            raise refuse("hydrometers", Message("have more than {count} marks in all", count=MAX_MARKS))
    for (scale, at_c), rows in rows_of.items():
        liquids = {mark: liquid_at(scale, mark, at_c, sheet.spirit_volume_pct) for mark in scale.marks}
        yield _Run(scale, [sheet.hydrometers[row].serial for row in sorted(rows)], liquids, at_c)


def _amounts(sheet: PlanSheet, liquid: MarkLiquid, kind: Liquid) -> tuple[float, float, float, float]:
    """Of spirit, water, ether and acid, by the recipe."""
    spirit = spirit_kg_m3(sheet.spirit_volume_pct, liquid.temperature_c)
    wanted = recipes.RecipeSheet.model_construct(
        method=recipes.NAME,
        kind=kind,
        temperature_c=liquid.temperature_c,
        volume_ml=sheet.volume_ml,
        target_density_kg_m3=liquid.density_kg_m3,
        second_volume_pct=sheet.spirit_volume_pct,
        first_density_kg_m3=sheet.ether_density_kg_m3,
        second_density_kg_m3=sheet.acid_density_kg_m3 if kind is Liquid.ACID else spirit,
        acid_mass_pct=sheet.acid_mass_pct,
    )
    try:
        recipe = recipes.calculate(wanted)
    except InputError as error:
        problem = error.problems[0]
        weak_spirit = problem.field == "second_volume_pct"
        raise refuse(_COMPONENT[Liquid.SPIRIT if weak_spirit else kind], problem.cause) from None
    first, second = recipe.first_ml, recipe.second_ml
    match kind:
        case Liquid.SPIRIT:
            return second, first, 0, 0
        case Liquid.ETHER:
            return second, 0, first, 0
        case Liquid.ACID:
            return recipe.base[1].volume_ml, recipe.base[0].volume_ml, 0, second
        case Liquid.ACID_WATER:
            return 0, first, 0, second


def _warnings(liquid: MarkLiquid, kind: Liquid, water_ml: float) -> Iterator[Finding]:
    if water_ml and kind is not Liquid.ACID_WATER:
        text = Message("Solutions with water must rest for 24 hours: make them the day before")
        yield Finding("8.5.2.3", text)
    for caution in cautions(kind, liquid.density_kg_m3, liquid.temperature_c, kind):
        yield Finding(
            caution.clause, Message("{text} — {liquid}", text=caution.message, liquid=LIQUIDS[kind])
        )


def _sitting(run: _Run) -> Sitting:
    marks = _joined(" → ", [*map(_number, run.scale.marks)])
    return Sitting(
        run.scale.model,
        _joined("–", [_number(round(end, 1)) for end in run.scale.span_kg_m3]),
        marks if run.scale.curve.is_density else _joined(" ", [marks, run.scale.curve.unit]),
        ", ".join(filter(None, run.serials)),
    )


def _named(scale: Range, mark: float) -> Message | str:
    """The range, and its mark too where the column of whole densities does not show it."""
    name = _joined(" ", [scale.model, _joined("–", [_number(scale.low), _number(scale.high)])])
    if scale.curve.is_density and mark == round(mark):
        return name
    value = Message("{value:g} {unit}", value=mark, unit=scale.curve.unit)
    return Message("{label}: {cause}", label=name, cause=value)


def _number(value: float) -> Message | str:
    """A fraction waits for the reader's decimal sign."""
    return str(round(value)) if value == round(value) else Message("{value:g}", value=value)


def _joined(between: str, parts: Sequence[Message | str]) -> Message | str:
    if len(parts) == 1:
        return parts[0]
    left, right = _joined(between, parts[: len(parts) // 2]), _joined(between, parts[len(parts) // 2 :])
    if isinstance(left, str) and isinstance(right, str):
        return left + between + right
    return Message("{left}{between}{right}", left=left, between=between, right=right)
