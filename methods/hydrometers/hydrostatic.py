"""Hydrostatic weighing, as in clause 9.1 of РТ-МП-387."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Self

from pydantic import Field, model_validator

from methods.conditions import LIQUID_TEMPERATURE, Span, Watched, observe, outside
from methods.fields import Label
from methods.hydrometers import adjustments, formulas, stability, tensions, verdict
from methods.hydrometers.conclusion import Found, conclude
from methods.hydrometers.procedure import RT_MP_387, ByWeighing
from methods.hydrometers.uncertainty import LIQUID_EXPANSION_PER_C, WeighingUncertainties
from methods.hydrometers.weighing_budget import weighing_budget
from methods.hydrometers.weighings import Bath, DensityStandard, MarkWeighing, TensionOrigin
from methods.inputs import fold_keys
from methods.messages import Message, refuse
from methods.physics.fluids import air_density_kg_m3
from methods.physics.meniscus import meniscus_mass_g
from methods.quantities import CELSIUS, CUBIC_CENTIMETRE, GRAM, KG_M3, Air
from methods.results import Derivation, Finding, Result, Sheet, Unstated, derived
from methods.rounding import between
from methods.uncertainty.budget import Budget

NAME = "hydrostatic-weighing"

_SHIPPED = RT_MP_387.by_weighing
SPIRIT_KG_M3 = _SHIPPED.liquid_kg_m3
#: A liquid is a wrong one up to this far below and above what its procedure asks for: spirit takes up water.
#: Beyond that, or outside the second span if nothing is asked for, the readings are wrong. Ours.
_WRONG_BY_KG_M3, _ANY_LIQUID_KG_M3 = (20, 170), (600, 2000)
#: The density standard's expansion is asked for in a bath this far from its certificate's temperature. Ours.
_STANDARD_AWAY_C = 0.5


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
        if self.added_weight is not None:
            return self.added_weight
        scale = self.range
        return scale.needs_added_weight or (scale.weighted_up_to_kg_m3 is None and self.shows_weight)

    @property
    def weight_in_budget(self) -> bool:
        """Unless nothing speaks for the weight: not the worksheet, the readings or the procedure."""
        return self.weighted and (self.range.weight_prescribed or not self.weight_assumed)

    @property
    def shows_weight(self) -> bool:
        """A chain cannot push. So a mark that weighs less than the tare shows a weight that was tared."""
        return any(mark.reading_g < 0 for mark in self.marks)

    @property
    def weight_assumed(self) -> bool:
        """Neither the worksheet nor its readings say whether the added weight was used."""
        return self.added_weight is None and not (self.weighted and self.shows_weight)


class HydrostaticWorksheet(Weighings, verdict.Measured):
    @classmethod
    def ended_early(cls, keys: Mapping[str, object]) -> tuple[Sheet, Result] | None:
        """Arshin asks for the room's air even of a failed inspection. That of `in_air` will do."""
        weighing = keys.get("in_air")
        air = fold_keys(weighing).get("air") if isinstance(weighing, Mapping) else None
        return super().ended_early({"air": air or None, **keys})

    @model_validator(mode="after")
    def _marks_are_on_the_scale(self) -> Self:
        verdict.check_typed_marks(self.marks, self.range)
        return self


@dataclass(frozen=True, kw_only=True)
class WeighedMark(verdict.MarkResult):
    air_density_kg_m3: float
    service_meniscus_g: float
    #: By formula (4), and the error with the `adjustments`: both at `bath_c`.
    actual_20_kg_m3: float
    error_20_kg_m3: float
    bath_c: float = formulas.WEIGHING_C
    #: The mark's actual value, in the scale's unit and at the temperature of its graduation.
    actual: float = verdict.AS_IN_KG_M3

    def __post_init__(self) -> None:
        super().__post_init__()
        verdict.fill(self, actual=self.nominal - self.error)


@dataclass(frozen=True, kw_only=True)
class HydrostaticResult(verdict.HydrometerResult):
    #: The density standard's, in the bath. None where it is the certificate's.
    standard_volume_cm3: float | None = None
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
    standard: DensityStandard,
    reading_g: float,
    air: Air,
    field: str = "liquid.reading_g",
    operation: ByWeighing = _SHIPPED,
) -> float:
    """Formula (1), refusing a density that the bath cannot have."""
    density = formulas.liquid_density_kg_m3(standard.mass_g, standard.volume_cm3, reading_g, density_of(air))
    asked, (below, above) = operation.liquid_kg_m3, _WRONG_BY_KG_M3
    if not between(density, *((asked[0] - below, asked[1] + above) if asked else _ANY_LIQUID_KG_M3)):
        cause = Message(
            "gives the liquid an impossible density of {value:.1f} kg/m³; check this reading and the "
            "density standard's mass and volume (g, cm³)",
            value=density,
        )
        raise refuse(field, cause)
    return density


def liquid_of(bath: Bath) -> float:
    return liquid_density(
        bath.immersed_standard, bath.liquid.reading_g, bath.liquid.air, operation=bath.operation
    )


def wrong_spirit(density_kg_m3: float, operation: ByWeighing = _SHIPPED) -> Iterator[Finding]:
    """Whatever liquid the procedure asks for."""
    if asked := operation.liquid_kg_m3:
        name = Message("Density of the verification liquid")
        yield from outside(operation.liquid_clause, name, density_kg_m3, asked, KG_M3, 2)


def standard_off_temperature(liquid_c: float, operation: ByWeighing = _SHIPPED) -> Iterator[Finding]:
    if band := operation.standard_temperature_c:
        name = Message("Liquid temperature at the standard's weighing")
        yield from outside(operation.standard_clause, name, liquid_c, band, CELSIUS, 2)


def _weight_missing(sheet: Weighings, marks: Sequence[WeighedMark], liquid_kg_m3: float) -> Iterator[Finding]:
    """A procedure asks for it by the range. Whatever that is, a hydrometer that floats cannot do without."""
    pairs = zip(marks, sheet.marks, strict=True)
    floats = any(mark.nominal_kg_m3 < liquid_kg_m3 and read.reading_g < 0 for mark, read in pairs)
    if not sheet.weighted and (floats or sheet.range.weight_prescribed):
        text = Message("A hydrometer this light must be weighed with the added weight")
        yield Finding(sheet.operation.weight_clause, text)


def _weight_unstated(sheet: Weighings) -> Iterator[Unstated]:
    """Only where the procedure asks for it: there the verdict rests on the answer."""
    if sheet.weighted and sheet.weight_assumed:
        what = Message("the use of the added weight")
        yield Unstated("added_weight", sheet.operation.weight_clause, what, "true")


def _expansion_unstated(bath: Bath) -> Iterator[Unstated]:
    standard = bath.density_standard
    away_c = abs(bath.immersed_standard.certified_c - standard.certified_c)
    if standard.expansion_ppm_per_c is None and away_c > _STANDARD_AWAY_C:
        what = Message(
            "the density standard's expansion, for a bath away from {t:g} °C", t=standard.certified_c
        )
        yield Unstated("density_standard.expansion_ppm_per_c", "", what)


def weigh_mark(bath: Bath, mark: MarkWeighing, field: str = "reading_g") -> WeighedMark:
    """Formulas (3) to (6) for one mark, refusing a reading that no hydrometer could give."""
    if mark.reading_g >= bath.in_air.reading_g:
        raise refuse(
            field, Message("is not below the weight in air, {value:g} g", value=bath.in_air.reading_g)
        )
    tension = bath.service_tension(mark, field.removesuffix("reading_g")).mn_m
    result = _evaluate(bath, mark, tension, mark.reading_g)
    if not result.within_limit and _evaluate(bath, mark, tension, mark.reading_g * 1000).within_limit:
        raise refuse(field, Message("{value:g} looks like kilograms; enter grams", value=mark.reading_g))
    if verdict.is_impossible(result.error, bath.range):
        cause = Message(
            "gives an impossible density of {value:.1f} kg/m³ at the {mark:g} mark; check this reading, "
            "the weight in air, the tare and the unit (g)",
            value=result.actual_20_kg_m3,
            mark=mark.nominal,
        )
        raise refuse(field, cause)
    return result


def _evaluate(bath: Bath, mark: MarkWeighing, tension_mn_m: float, reading_g: float) -> WeighedMark:
    """The error is found in density, and then carried through the curve f: Δ = x − f⁻¹(f(x) − Δρ).

    The capillary correction is what (4) gains by the service liquid's meniscus m′ in place of the bath's m.
    """
    scale, air, chain = bath.range, density_of(mark.air), bath.chain(mark)
    meniscus = meniscus_mass_g(bath.stem_diameter_mm, tension_mn_m, bath.gravity_m_s2)
    actual_for = partial(
        formulas.actual_density_kg_m3,
        in_air_g=bath.in_air.reading_g,
        in_liquid_g=reading_g,
        meniscus_g=bath.meniscus_g,
        liquid_kg_m3=liquid_of(bath),
        air_in_air_kg_m3=density_of(bath.in_air.air),
        air_at_mark_kg_m3=air,
    )
    actual, uncorrected = (actual_for(service_meniscus_g=one) for one in (meniscus, bath.meniscus_g))
    curve, bath_c = scale.curve, bath.operation.bath_c(mark.liquid_temperature_c)
    nominal = curve.density(mark.nominal)
    in_bath = formulas.error_kg_m3(nominal, chain.applied(actual))
    graduated = formulas.error_as_graduated_kg_m3(in_bath, nominal, scale, bath_c)
    error = graduated if curve.is_density else curve.error(mark.nominal, nominal - graduated)
    return WeighedMark(
        nominal=mark.nominal,
        nominal_kg_m3=nominal,
        air_density_kg_m3=air,
        service_tension_mn_m=tension_mn_m,
        service_meniscus_g=meniscus,
        meniscus_height_mm=chain.known.get("h"),
        adjustments=chain.lines(actual, curve),
        capillary=adjustments.line(adjustments.CAPILLARY, uncorrected, actual - uncorrected, curve),
        bath_c=bath_c,
        actual_20_kg_m3=actual,
        error_20_kg_m3=in_bath,
        error_15_kg_m3=graduated,
        error=error,
        within_limit=verdict.within_limit(error, scale),
    )


def per_gram_kg_m3(bath: Bath, mark: MarkWeighing) -> float:
    density = bath.hydrometer.curve.density(mark.nominal)
    return stability.per_gram_kg_m3(density, bath.in_air.reading_g - mark.reading_g)


def stability_of(
    bath: Bath, marks: Sequence[MarkWeighing], closing: stability.Closing
) -> stability.Stability:
    """The most that the closing weighings can move any mark's error. A zero z, g, gives δ = |z|·|∂ρ/∂M|."""
    zero_shift = closed = liquid_shift = None
    if closing.zero_g is not None:
        zero_shift = abs(closing.zero_g) * max(per_gram_kg_m3(bath, mark) for mark in marks)
    if closing.standard_g is not None:
        standard, air = bath.immersed_standard, closing.air or marks[-1].air
        closed = liquid_density(standard, closing.standard_g, air, "closing.standard_g", bath.operation)
        densest = max(bath.hydrometer.curve.density(one.nominal) for one in marks)
        liquid_shift = stability.liquid_shift_kg_m3(liquid_of(bath), closed, densest)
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
    warnings: tuple[Finding, ...] = ()
    unstated: tuple[Unstated, ...] = ()

    @property
    def found(self) -> Found:
        return Found(
            self.marks,
            self.conditions,
            self.violations,
            self.budgets,
            self.working,
            self.warnings,
            self.unstated,
        )


def weigh(sheet: Weighings) -> Weighed:
    operation, liquid = sheet.operation, liquid_of(sheet)
    marks = tuple(
        weigh_mark(sheet, mark, f"marks[{row}].reading_g") for row, mark in enumerate(sheet.marks, 1)
    )

    verdict.check_gross(marks, sheet.range, sheet.gross_error_confirmed, ["reading_g"] * len(marks))

    airs = [sheet.liquid.air, sheet.in_air.air, *(mark.air for mark in sheet.marks)]
    immersed_c = [mark.liquid_temperature_c for mark in sheet.marks]
    other_c = [t for t in (sheet.liquid.temperature_c, sheet.in_air.liquid_temperature_c) if t is not None]
    observed = observe(airs, immersed_c + other_c, sheet.watched)
    violations = (
        *operation.conditions().outside(observed),
        *operation.conditions().unsteady(observed[LIQUID_TEMPERATURE]),
        *wrong_spirit(liquid, operation),
        *standard_off_temperature(sheet.liquid.temperature_c, operation),
        *_weight_missing(sheet, marks, liquid),
    )
    stated = sheet.uncertainty
    budgets = (
        tuple(weighing_budget(sheet, mark, stated, sheet.weight_in_budget) for mark in sheet.marks)
        if stated
        else ()
    )
    closing = stability_of(sheet, sheet.marks, sheet.closing) if sheet.closing else None
    warnings = (*stability.warnings(closing), *tensions.warnings(map(sheet.service_tension, sheet.marks)))
    change_c = max(abs(t - sheet.liquid.temperature_c) for t in immersed_c)
    if operation.instability_c is None and (
        doubt := stability.warmed(change_c, LIQUID_EXPANSION_PER_C, sheet.range)
    ):
        warnings += (Finding("", doubt),)
    working, unstated = tuple(_working(sheet, liquid, marks)), tuple(_expansion_unstated(sheet))
    return Weighed(liquid, marks, observed, violations, budgets, working, closing, warnings, unstated)


def calculate(sheet: HydrostaticWorksheet) -> HydrostaticResult:
    operation, weighed = sheet.operation, weigh(sheet)
    found = replace(weighed.found, unstated=(*_weight_unstated(sheet), *weighed.unstated))
    uncovered = [
        *verdict.uncovered([mark.nominal for mark in sheet.marks], sheet.range, operation.marks_clause)
    ]
    return HydrostaticResult(
        **conclude(
            sheet,
            found,
            operation,
            operation.conditions(),
            uncovered,
            sheet.gross_error_confirmed,
            operation.standard_temperature_c,
        ),
        standard_volume_cm3=swollen_volume_cm3(sheet),
        liquid_air_density_kg_m3=density_of(sheet.liquid.air),
        liquid_density_kg_m3=weighed.liquid_kg_m3,
        meniscus_g=sheet.meniscus_g,
        in_air_air_density_kg_m3=density_of(sheet.in_air.air),
        added_weight=sheet.weighted,
        added_weight_assumed=sheet.weight_assumed,
        closing=weighed.closing,
    )


def swollen_volume_cm3(bath: Bath) -> float | None:
    volume = bath.immersed_standard.volume_cm3
    return None if volume == bath.density_standard.volume_cm3 else volume


def _working(sheet: Weighings, liquid: float, marks: tuple[WeighedMark, ...]) -> Iterator[Derivation]:
    """Every intermediate value beside its formula, in the standard's order."""

    def air(key: str, symbol: str, of: Air) -> Derivation:
        operands = {"P": of.pressure_hpa, "H": of.humidity_pct, "t": of.temperature_c}
        return Derivation(key, "(Б1)", symbol, formulas.SHOWN["(Б1)"], operands, density_of(of), KG_M3)

    def derive(key: str, formula: str, symbol: str, unit: Message, expression: str = "") -> Derivation:
        return derived(known, key, formula, symbol, expression or formulas.SHOWN[formula], unit)

    scale, standard, immersed = sheet.range, sheet.density_standard, sheet.immersed_standard
    graduated, expansion = (
        formulas.error_symbol(scale),
        f"{scale.expansion_per_c:.9f}".rstrip("0").rstrip("."),
    )
    known = {
        "Mп": standard.mass_g,
        "Vп": immersed.volume_cm3,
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
    if swollen_volume_cm3(sheet):
        known |= {"V": standard.volume_cm3, "γ": (standard.expansion_ppm_per_c or 0) / 1e6}
        known |= {"t": immersed.certified_c, "tп": standard.certified_c}
        yield derive("standard_volume_cm3", "(V)", "Vп", CUBIC_CENTIMETRE, "{V}·(1 + {γ}·({t} − {tп}))")
    yield air("liquid_air_density_kg_m3", "e", sheet.liquid.air)
    yield derive("liquid_density_kg_m3", "(1)", "ρж", KG_M3)
    yield derive("meniscus_g", "(2)", "m", GRAM)
    yield air("in_air_air_density_kg_m3", "eв", sheet.in_air.air)
    for row, (weighing, mark) in enumerate(zip(sheet.marks, marks, strict=True), 1):
        place, chain = f"marks[{row}]", sheet.chain(weighing)
        in_bath = "Δρ₂₀" if mark.bath_c == formulas.WEIGHING_C else "Δρж"
        known |= {
            "x": mark.nominal,
            "ρш": mark.nominal_kg_m3,
            "Mаж": weighing.reading_g,
            "σ′": chain.known["σ′"],
            "m′": mark.service_meniscus_g,
            "eж": mark.air_density_kg_m3,
            "ρд": mark.actual_20_kg_m3,
            in_bath: mark.error_20_kg_m3,
            graduated: mark.error_15_kg_m3,
            "Δ": mark.error,
            **adjustments.symbols_of(mark.adjustments),
        }
        yield air(f"{place}.air_density_kg_m3", "eж", weighing.air)
        yield derive(f"{place}.service_meniscus_g", "(3)", "m′", GRAM)
        yield derive(f"{place}.actual_20_kg_m3", "(4)", "ρд", KG_M3)
        yield from chain.working(mark.actual_20_kg_m3, place)
        if not scale.curve.is_density:
            yield derive(f"{place}.nominal_kg_m3", "(f)", "ρш", KG_M3, "f({x})")
        adjusted = f"{{ρш}} − ({chain.added('{ρд}')})" if chain.keys else ""
        yield derive(f"{place}.error_20_kg_m3", "(5)", in_bath, KG_M3, adjusted)
        to_scale = f"{{{in_bath}}} + {expansion}·({scale.graduated_c:g} − {mark.bath_c:g})·{{ρш}}"
        yield derive(f"{place}.error_15_kg_m3", "(6)", graduated, KG_M3, to_scale)
        if not scale.curve.is_density:
            yield derive(
                f"{place}.error", "(Δ)", "Δ", scale.curve.unit, f"{{x}} − f⁻¹({{ρш}} − {{{graduated}}})"
            )
