"""Clause 9.1: verification by hydrostatic weighing."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Self

from pydantic import Field, model_validator

from methods.conditions import LIQUID_TEMPERATURE, Span, Watched, observe, outside, spread
from methods.fields import Label
from methods.hydrometers import formulas, stability, verdict
from methods.hydrometers.ranges import WEIGHTED_UP_TO_KG_M3
from methods.hydrometers.uncertainty import WeighingUncertainties, near_limit
from methods.hydrometers.weighing_budget import weighing_budget
from methods.hydrometers.weighings import Bath, DensityStandard, MarkWeighing, TensionOrigin
from methods.inputs import fold_keys
from methods.messages import Message, refuse
from methods.physics.fluids import air_density_kg_m3
from methods.physics.meniscus import meniscus_mass_g
from methods.quantities import CELSIUS, GRAM, KG_M3, Air
from methods.results import Derivation, Finding, Result, Sheet, Unstated, derived
from methods.rounding import between, deciding
from methods.uncertainty.budget import Budget

NAME = "hydrostatic-weighing"

#: Ethanol of 100 and of 90 % by volume at 20 °C (8.2, table А1), widened by the table's rounding.
SPIRIT_KG_M3 = (789.15, 829.25)
#: Beyond these the bath is no spirit of any strength, and the readings are wrong.
_ANY_SPIRIT_KG_M3 = (770, 1000)


class Weighings(Bath):
    marks: Annotated[tuple[MarkWeighing, ...], Field(max_length=30), Label("Scale mark")]
    added_weight: Annotated[
        bool | None,
        Label(
            "With the added weight",
            hint=Message("Tared while immersed. If left empty, as the procedure asks for this range"),
            choices={True: Message("yes"), False: Message("no")},
        ),
    ] = None
    closing: Annotated[stability.Closing | None, Label("Closing weighings")] = None
    surface_tension: Annotated[TensionOrigin, Label("Surface tension")] = TensionOrigin()
    watched: Annotated[Watched | None, Label("Lowest and highest during the work")] = None
    uncertainty: Annotated[WeighingUncertainties | None, Label("Standard uncertainty")] = None
    gross_error_confirmed: verdict.Confirmation = False

    @property
    def weighted(self) -> bool:
        return self.hydrometer.range.needs_added_weight if self.added_weight is None else self.added_weight

    @property
    def weight_in_budget(self) -> bool:
        """Unless nothing speaks for the weight: not the worksheet, the readings or the procedure."""
        prescribed = self.hydrometer.range.high <= WEIGHTED_UP_TO_KG_M3
        return self.weighted and (prescribed or not self.weight_assumed)

    @property
    def shows_weight(self) -> bool:
        """A chain cannot push. So a mark that weighs less than the tare shows a weight that was tared."""
        return any(mark.reading_g < 0 for mark in self.marks)

    @property
    def weight_assumed(self) -> bool:
        """Neither the worksheet nor its readings say whether the added weight was used."""
        return self.added_weight is None and not (self.weighted and self.shows_weight)


class HydrostaticWorksheet(Weighings, verdict.Worksheet):
    @classmethod
    def ended_early(cls, keys: Mapping[str, object]) -> tuple[Sheet, Result] | None:
        """Arshin asks for the room's air even of a failed inspection. That of `in_air` will do."""
        weighing = keys.get("in_air")
        air = fold_keys(weighing).get("air") if isinstance(weighing, Mapping) else None
        return super().ended_early({"air": air or None, **keys})

    @model_validator(mode="after")
    def _marks_are_on_the_scale(self) -> Self:
        verdict.check_marks([mark.nominal_kg_m3 for mark in self.marks], self.hydrometer.range)
        return self


@dataclass(frozen=True, kw_only=True)
class WeighedMark(verdict.MarkResult):
    air_density_kg_m3: float
    service_meniscus_g: float
    actual_20_kg_m3: float
    error_20_kg_m3: float


@dataclass(frozen=True, kw_only=True)
class HydrostaticResult(verdict.HydrometerResult):
    liquid_air_density_kg_m3: float
    liquid_density_kg_m3: float
    meniscus_g: float
    in_air_air_density_kg_m3: float
    added_weight: bool
    #: The worksheet and its readings are silent, so `added_weight` is only what the procedure asks for.
    added_weight_assumed: bool = False
    marks: tuple[WeighedMark, ...] = ()
    closing: Annotated[stability.Stability | None, Label("Closing weighings")] = None


def density_of(air: Air) -> float:
    return air_density_kg_m3(air.temperature_c, air.pressure_hpa, air.humidity_pct)


def liquid_density(
    standard: DensityStandard, reading_g: float, air: Air, field: str = "liquid.reading_g"
) -> float:
    """Formula (1), refusing a density that no spirit has."""
    density = formulas.liquid_density_kg_m3(standard.mass_g, standard.volume_cm3, reading_g, density_of(air))
    if not between(density, *_ANY_SPIRIT_KG_M3):
        cause = Message(
            "gives the liquid an impossible density of {value:.1f} kg/m³; check this reading and the "
            "density standard's mass and volume (g, cm³)",
            value=density,
        )
        raise refuse(field, cause)
    return density


def wrong_spirit(density_kg_m3: float) -> Iterator[Finding]:
    if not between(density_kg_m3, *SPIRIT_KG_M3):
        message = Message(
            "The liquid's density of {value} kg/m³ is not that of ethanol of 90 % by volume or stronger",
            value=deciding(density_kg_m3, *SPIRIT_KG_M3, 2),
        )
        yield Finding("8.2", message)


def standard_off_temperature(liquid_c: float) -> Iterator[Finding]:
    required, name = verdict.FOR_THE_STANDARD, Message("Liquid temperature at the standard's weighing")
    return outside(required.clause, name, liquid_c, required.allowed[LIQUID_TEMPERATURE], CELSIUS, 2)


def _weight_missing(sheet: Weighings, liquid_kg_m3: float) -> Iterator[Finding]:
    """The notes ask for it by the range. Whatever its range, a hydrometer that floats cannot do without."""
    floats = any(mark.nominal_kg_m3 < liquid_kg_m3 and mark.reading_g < 0 for mark in sheet.marks)
    if not sheet.weighted and (floats or sheet.hydrometer.range.high <= WEIGHTED_UP_TO_KG_M3):
        yield Finding("9.1.4", Message("A hydrometer this light must be weighed with the added weight"))


def _weight_unstated(sheet: Weighings) -> Iterator[Unstated]:
    """Only where the notes ask for it: there the verdict rests on the answer."""
    if sheet.weighted and sheet.weight_assumed:
        yield Unstated("added_weight", "9.1.4", Message("the use of the added weight"), "true")


def weigh_mark(bath: Bath, mark: MarkWeighing, field: str = "reading_g") -> WeighedMark:
    """Formulas (3) to (6) for one mark, refusing a reading that no hydrometer could give."""
    scale = bath.hydrometer.range
    if mark.reading_g >= bath.in_air.reading_g:
        raise refuse(
            field, Message("is not below the weight in air, {value:g} g", value=bath.in_air.reading_g)
        )
    result = _evaluate(bath, mark, mark.reading_g)
    if not result.within_limit and _evaluate(bath, mark, mark.reading_g * 1000).within_limit:
        raise refuse(field, Message("{value:g} looks like kilograms; enter grams", value=mark.reading_g))
    if verdict.is_impossible(result.error_20_kg_m3, scale):
        cause = Message(
            "gives an impossible density of {value:.1f} kg/m³ at the {mark:g} mark; check this reading, "
            "the weight in air, the tare and the unit (g)",
            value=result.actual_20_kg_m3,
            mark=mark.nominal_kg_m3,
        )
        raise refuse(field, cause)
    return result


def _evaluate(bath: Bath, mark: MarkWeighing, reading_g: float) -> WeighedMark:
    air = density_of(mark.air)
    meniscus = meniscus_mass_g(bath.stem_diameter_mm, mark.service_surface_tension_mn_m, bath.gravity_m_s2)
    actual = formulas.actual_density_kg_m3(
        in_air_g=bath.in_air.reading_g,
        in_liquid_g=reading_g,
        meniscus_g=bath.meniscus_g,
        service_meniscus_g=meniscus,
        liquid_kg_m3=liquid_density(bath.density_standard, bath.liquid.reading_g, bath.liquid.air),
        air_in_air_kg_m3=density_of(bath.in_air.air),
        air_at_mark_kg_m3=air,
    )
    error_20 = formulas.error_kg_m3(mark.nominal_kg_m3, actual)
    error_15 = formulas.error_as_graduated_kg_m3(error_20, mark.nominal_kg_m3, bath.hydrometer.range)
    return WeighedMark(
        nominal_kg_m3=mark.nominal_kg_m3,
        air_density_kg_m3=air,
        service_meniscus_g=meniscus,
        actual_20_kg_m3=actual,
        error_20_kg_m3=error_20,
        error_15_kg_m3=error_15,
        within_limit=verdict.within_limit(error_15, bath.hydrometer.range),
    )


def per_gram_kg_m3(bath: Bath, mark: MarkWeighing) -> float:
    return stability.per_gram_kg_m3(mark.nominal_kg_m3, bath.in_air.reading_g - mark.reading_g)


def stability_of(
    bath: Bath, marks: Sequence[MarkWeighing], closing: stability.Closing
) -> stability.Stability:
    """The most that the closing weighings can move any mark's error. A zero z, g, gives δ = |z|·|∂ρ/∂M|."""
    zero_shift = closed = liquid_shift = None
    if closing.zero_g is not None:
        zero_shift = abs(closing.zero_g) * max(per_gram_kg_m3(bath, mark) for mark in marks)
    if closing.standard_g is not None:
        standard, air = bath.density_standard, closing.air or marks[-1].air
        opened = liquid_density(standard, bath.liquid.reading_g, bath.liquid.air)
        closed = liquid_density(standard, closing.standard_g, air, "closing.standard_g")
        liquid_shift = stability.liquid_shift_kg_m3(opened, closed, max(one.nominal_kg_m3 for one in marks))
    guard = stability.guard_kg_m3(bath.hydrometer.range)
    return stability.Stability(guard, closing.zero_g, zero_shift, closed, liquid_shift)


@dataclass(frozen=True)
class Weighed:
    """What verification and calibration both find."""

    liquid_kg_m3: float
    marks: tuple[WeighedMark, ...]
    conditions: Mapping[str, Span]
    violations: tuple[Finding, ...]
    budgets: tuple[Budget, ...]
    working: tuple[Derivation, ...]
    closing: stability.Stability | None = None


def weigh(sheet: Weighings) -> Weighed:
    liquid = liquid_density(sheet.density_standard, sheet.liquid.reading_g, sheet.liquid.air)
    marks = tuple(
        weigh_mark(sheet, mark, f"marks[{row}].reading_g") for row, mark in enumerate(sheet.marks, 1)
    )

    verdict.check_gross(marks, sheet.hydrometer.range, sheet.gross_error_confirmed, "reading_g")

    airs = [sheet.liquid.air, sheet.in_air.air, *(mark.air for mark in sheet.marks)]
    immersed_c = [mark.liquid_temperature_c for mark in sheet.marks]
    other_c = [t for t in (sheet.liquid.temperature_c, sheet.in_air.liquid_temperature_c) if t is not None]
    observed = observe(airs, immersed_c + other_c, sheet.watched)
    violations = (
        *verdict.HYDROSTATIC.outside(observed),
        *verdict.HYDROSTATIC.unsteady(observed[LIQUID_TEMPERATURE]),
        *wrong_spirit(liquid),
        *standard_off_temperature(sheet.liquid.temperature_c),
        *_weight_missing(sheet, liquid),
    )
    stated = sheet.uncertainty
    budgets = (
        tuple(weighing_budget(sheet, mark, stated, sheet.weight_in_budget) for mark in sheet.marks)
        if stated
        else ()
    )
    closing = stability_of(sheet, sheet.marks, sheet.closing) if sheet.closing else None
    return Weighed(
        liquid, marks, observed, violations, budgets, tuple(_working(sheet, liquid, marks)), closing
    )


def calculate(sheet: HydrostaticWorksheet) -> HydrostaticResult:
    scale, weighed = sheet.hydrometer.range, weigh(sheet)
    marks = weighed.marks
    violations = (
        *weighed.violations,
        *verdict.uncovered([mark.nominal_kg_m3 for mark in marks], scale, "9.1.4.1"),
    )
    judged, reasons = verdict.judge(sheet, marks, violations)
    warnings = (
        *(() if violations else near_limit(marks, weighed.budgets, scale.limit)),
        *verdict.cautions(marks, scale, sheet.gross_error_confirmed),
    )
    return HydrostaticResult(
        method=NAME,
        standard=verdict.STANDARD,
        verdict=judged,
        violations=violations,
        reasons=reasons,
        unstated=(*sheet.inspection.unstated, *_weight_unstated(sheet)),
        limit_kg_m3=scale.limit,
        conditions=weighed.conditions,
        basis=verdict.Basis(
            scale.division,
            verdict.HYDROSTATIC,
            spread(weighed.conditions[LIQUID_TEMPERATURE]),
            verdict.FOR_THE_STANDARD.allowed[LIQUID_TEMPERATURE],
        ),
        liquid_air_density_kg_m3=density_of(sheet.liquid.air),
        liquid_density_kg_m3=weighed.liquid_kg_m3,
        meniscus_g=sheet.meniscus_g,
        in_air_air_density_kg_m3=density_of(sheet.in_air.air),
        added_weight=sheet.weighted,
        added_weight_assumed=sheet.weight_assumed,
        marks=marks,
        budgets=weighed.budgets,
        closing=weighed.closing,
        warnings=(*stability.warnings(weighed.closing), *warnings),
        working=weighed.working,
    )


def _working(sheet: Weighings, liquid: float, marks: tuple[WeighedMark, ...]) -> Iterator[Derivation]:
    """Every intermediate value beside its formula, in the standard's order."""

    def air(key: str, symbol: str, of: Air) -> Derivation:
        operands = {"P": of.pressure_hpa, "H": of.humidity_pct, "t": of.temperature_c}
        return Derivation(key, "(Б1)", symbol, formulas.SHOWN["(Б1)"], operands, density_of(of), KG_M3)

    def derive(key: str, formula: str, symbol: str, unit: Message) -> Derivation:
        expression = formulas.SHOWN[formula].replace(
            "0.000025·(15", f"{scale.expansion_per_c:f}·({scale.graduated_c:g}"
        )
        return derived(known, key, formula, symbol, expression, unit)

    scale = sheet.hydrometer.range
    graduated = "Δρ₁₅" if scale.graduated_c == 15 else "Δρ"
    known = {
        "Mп": sheet.density_standard.mass_g,
        "Vп": sheet.density_standard.volume_cm3,
        "Mж": sheet.liquid.reading_g,
        "e": density_of(sheet.liquid.air),
        "ρж": liquid,
        "d": sheet.stem_diameter_mm,
        "σ": sheet.liquid.surface_tension_mn_m,
        "g": sheet.gravity_m_s2,
        "m": sheet.meniscus_g,
        "Mав": sheet.in_air.reading_g,
        "eв": density_of(sheet.in_air.air),
    }
    yield air("liquid_air_density_kg_m3", "e", sheet.liquid.air)
    yield derive("liquid_density_kg_m3", "(1)", "ρж", KG_M3)
    yield derive("meniscus_g", "(2)", "m", GRAM)
    yield air("in_air_air_density_kg_m3", "eв", sheet.in_air.air)
    for row, (weighing, mark) in enumerate(zip(sheet.marks, marks, strict=True), 1):
        known |= {
            "ρш": mark.nominal_kg_m3,
            "Mаж": weighing.reading_g,
            "σ′": weighing.service_surface_tension_mn_m,
            "m′": mark.service_meniscus_g,
            "eж": mark.air_density_kg_m3,
            "ρд": mark.actual_20_kg_m3,
            "Δρ₂₀": mark.error_20_kg_m3,
            graduated: mark.error_15_kg_m3,
        }
        yield air(f"marks[{row}].air_density_kg_m3", "eж", weighing.air)
        yield derive(f"marks[{row}].service_meniscus_g", "(3)", "m′", GRAM)
        yield derive(f"marks[{row}].actual_20_kg_m3", "(4)", "ρд", KG_M3)
        yield derive(f"marks[{row}].error_20_kg_m3", "(5)", "Δρ₂₀", KG_M3)
        yield derive(f"marks[{row}].error_15_kg_m3", "(6)", graduated, KG_M3)
