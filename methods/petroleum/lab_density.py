"""A sample's density in the lab, by ГОСТ Р 8.787 11.3.2, and the pooled sample of 10.4.5."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from statistics import fmean
from typing import Annotated, Self

from pydantic import Field, model_validator

from methods.conditions import spread
from methods.fields import Label
from methods.figures import Places
from methods.inputs import Keyword, Model, Name, Plausible, Text, brief
from methods.messages import MISSING, Message, blamed_on, refuse
from methods.petroleum import conversion, density
from methods.physics import petroleum
from methods.quantities import CELSIUS, CUBIC_CENTIMETRE, CUBIC_METRE, KG_M3, PERCENT
from methods.results import Derivation, Finding, Result, Sheet, Verdict
from methods.rounding import between, deciding

NAME = "lab-density"
STANDARD = "ГОСТ Р 8.787-2012, Р 50.2.076-2010"
#: Clause 11.3.2.8.
DRIFT_C = 0.5
#: Table 6.
HOTTEST_C = 90
#: Table 7: the correction, and the readings that it is given for.
MENISCUS_KG_M3, MENISCUS_SPAN = 0.7, (600, 1100)
#: Portions further apart than this are queried as a slip. The station's own guard, and no limit.
SLIP_KG_M3 = 2
TANK_VOLUME = Plausible(0.1, 200, CUBIC_METRE)
WITH_HYDROMETER = ("instrument", density.Instrument.HYDROMETER_15, density.Instrument.HYDROMETER_20)


class Meniscus(StrEnum):
    UPPER = "upper-meniscus"
    LOWER = "lower-meniscus"


MENISCI = {
    Meniscus.UPPER: Message("The top of the meniscus"),
    Meniscus.LOWER: Message("The bottom of the meniscus"),
}


class Determination(Model):
    reading_kg_m3: Annotated[float, density.OIL_DENSITY, Label("Reading")]
    temperature_before_c: Annotated[float, density.OIL_TEMPERATURE, Label("Temperature before")]
    temperature_after_c: Annotated[
        Annotated[float, density.OIL_TEMPERATURE] | None, Label("Temperature after")
    ] = None

    @property
    def temperatures_c(self) -> list[float]:
        return [t for t in (self.temperature_before_c, self.temperature_after_c) if t is not None]


class Sampled(Model):
    number: Annotated[Name, Label("Tank number")]
    volume_m3: Annotated[float, TANK_VOLUME, Label("Volume in the tank")]


class Pool(Model):
    tanks_in_group: Annotated[int, Field(ge=2, le=10_000), Label("Tanks in the group")]
    volume_cm3: Annotated[
        Annotated[float, Plausible(50, 50_000, CUBIC_CENTIMETRE)] | None, Label("Volume of the pooled sample")
    ] = None
    tanks: Annotated[tuple[Sampled, ...], Field(min_length=1, max_length=10_000), Label("Tanks sampled")]

    @model_validator(mode="after")
    def _each_tank_once(self) -> Self:
        if twice := [name for name, count in Counter(one.number for one in self.tanks).items() if count > 1]:
            raise refuse("tanks", Message("given twice: {serials}", serials=brief(", ".join(twice))))
        if len(self.tanks) > self.tanks_in_group:
            raise refuse("tanks_in_group", Message("is less than the number of tanks sampled"))
        return self


class Sample(Model):
    """What is known before the first reading."""

    sample: Annotated[Text, Label("Sample", hint=Message("Its number, or the tank that it came from"))] = ""
    liquid: density.LiquidField
    instrument: Annotated[density.Instrument, Keyword, density.MEASURED_WITH]
    graduated_at: Annotated[
        Annotated[Meniscus, Keyword] | None,
        Label(
            "The scale is graduated at",
            hint=Message("Read at the top of the meniscus; a scale graduated at its bottom gets +0.7 kg/m³"),
            choices=MENISCI,
            when=WITH_HYDROMETER,
        ),
    ] = None
    instrument_serial: Annotated[Text, Label("Serial number of the instrument")] = ""
    verification: Annotated[
        Text, Label("Record of its verification", hint=Message("Its number in this lab's journal"))
    ] = ""
    repeatability_kg_m3: Annotated[
        Annotated[float, Plausible(0.001, 10, KG_M3)] | None,
        Label(
            "Greatest difference between portions",
            hint=Message("From the lab's own procedure; ГОСТ Р 8.787 sets none"),
        ),
    ] = None

    @property
    def by_hydrometer(self) -> bool:
        return self.instrument is not density.Instrument.DENSITY_METER

    @property
    def meniscus_kg_m3(self) -> float:
        return MENISCUS_KG_M3 if self.by_hydrometer and self.graduated_at is Meniscus.LOWER else 0.0

    @model_validator(mode="after")
    def _knows_the_meniscus(self) -> Self:
        if self.by_hydrometer and self.graduated_at is None:
            raise refuse("graduated_at", MISSING)
        return self


class LabDensitySheet(Sample, Sheet):
    determinations: Annotated[
        tuple[Determination, ...], Field(min_length=1, max_length=10), Label("Portions of the sample")
    ]
    pooled: Annotated[Pool | None, Label("Pooled sample")] = None

    @model_validator(mode="after")
    def _has_what_a_hydrometer_needs(self) -> Self:
        if self.by_hydrometer:
            if len(self.determinations) != 2:
                raise refuse("determinations", Message("a hydrometer needs two portions (clause 11.3.2.9)"))
            for row, one in enumerate(self.determinations, 1):
                if one.temperature_after_c is None:
                    raise refuse(f"determinations[{row}].temperature_after_c", MISSING)
        return self


@dataclass(frozen=True)
class Portion:
    number: Annotated[int, Label("Portion")]
    temperature_c: Annotated[float, Label("Mean temperature", unit=CELSIUS), Places(2)]
    meniscus_kg_m3: Annotated[float | None, Label("Meniscus correction", unit=KG_M3), Places(1)]
    glass_factor: Annotated[float | None, conversion.GLASS, Places(5)]
    density_kg_m3: Annotated[float, Label("Density at the test temperature", unit=KG_M3), Places(2)]
    density_15_kg_m3: Annotated[float, density.AT_15, Places(2)]


@dataclass(frozen=True)
class Share:
    number: Annotated[str, Label("Tank number")]
    share_pct: Annotated[float, Label("Share of the pooled sample", unit=PERCENT), Places(1)]
    volume_cm3: Annotated[float | None, Label("Volume to take", unit=CUBIC_CENTIMETRE), Places(0)]


@dataclass(frozen=True, kw_only=True)
class LabDensity(Result):
    """Void work has its portions, and no density of the sample."""

    density_15_kg_m3: Annotated[float | None, density.AT_15, Places(1)] = None
    density_20_kg_m3: Annotated[float | None, density.AT_20, Places(1)] = None
    beta_15_per_c: Annotated[float | None, conversion.BETA_15, Places(6)] = None
    temperature_c: Annotated[float, Label("Test temperature", unit=CELSIUS), Places(1)]
    difference_kg_m3: Annotated[float | None, Label("Difference between portions", unit=KG_M3), Places(2)]
    portions: Annotated[tuple[Portion, ...], Label("Portions of the sample")]
    shares: Annotated[tuple[Share, ...], Label("Pooled sample")]


def calculate(sheet: LabDensitySheet) -> LabDensity:
    liquid, rows = sheet.liquid, list(enumerate(sheet.determinations, 1))
    portions = tuple(portion_of(sheet, row, one) for row, one in rows)
    found = {f"ρ₁₅({one.number})": one.density_15_kg_m3 for one in portions}
    difference = spread(found.values())
    violations = [finding for row, one in rows for finding in temperature_faults(sheet, row, one)]
    violations += pool_faults(sheet.pooled)
    warnings: list[Finding] = []
    working: list[Derivation] = []
    if apart := disagreement(sheet, difference):
        (warnings if sheet.repeatability_kg_m3 is None else violations).append(apart)
    if not sheet.instrument_serial:
        warnings.append(
            Finding("", Message("The instrument is not named, so its verification is not checked"))
        )
    for (row, one), portion in zip(rows, portions, strict=True):
        reading, t = one.reading_kg_m3 + sheet.meniscus_kg_m3, portion.temperature_c
        working += conversion.reading_steps(f"portions[{row}].", liquid, sheet.instrument, reading, t)
        warnings += conversion.limit_warnings(liquid, portion.density_kg_m3, t)
    at_15 = fmean(found.values())
    mean = f"({' + '.join(f'{{{name}}}' for name in found)})/{len(found)}"
    beta = conversion.expansion_step(liquid, at_15)
    at_20 = conversion.density_step("density_20_kg_m3", "ρ₂₀", liquid, at_15, 20)
    if not violations:
        working += [Derivation("density_15_kg_m3", "", "ρ₁₅", mean, found, at_15, KG_M3), beta, at_20]
    return LabDensity(
        method=NAME,
        standard=STANDARD,
        verdict=Verdict.VOID if violations else Verdict.COMPUTED,
        violations=tuple(violations),
        warnings=tuple(dict.fromkeys(warnings)),
        working=tuple(working),
        density_15_kg_m3=None if violations else at_15,
        density_20_kg_m3=None if violations else at_20.value,
        beta_15_per_c=None if violations else beta.value,
        temperature_c=fmean(one.temperature_c for one in portions),
        difference_kg_m3=difference if len(portions) > 1 else None,
        portions=portions,
        shares=shares_of(sheet.pooled) if sheet.pooled else (),
    )


def portion_of(sample: Sample, row: int, one: Determination) -> Portion:
    """A portion's ρ = (reading + meniscus correction)·glass factor, and its ρ₁₅. ГОСТ Р 8.787, 11.3.2."""
    t = fmean(one.temperatures_c)
    factor = sample.instrument.glass_factor(t)
    measured = (one.reading_kg_m3 + sample.meniscus_kg_m3) * factor
    with blamed_on(f"determinations[{row}].reading_kg_m3"):
        if sample.meniscus_kg_m3 and not between(one.reading_kg_m3, *MENISCUS_SPAN):
            raise refuse("", Message("table 7 gives the meniscus correction only from 600 to 1100 kg/m³"))
        at_15 = petroleum.density_15(sample.liquid, measured, t)
    return Portion(
        row, t, sample.meniscus_kg_m3 or None, factor if sample.by_hydrometer else None, measured, at_15
    )


def temperature_faults(sample: Sample, row: int, one: Determination) -> Iterator[Finding]:
    drift = spread(one.temperatures_c)
    if not between(drift, 0, DRIFT_C):
        text = Message(
            "Portion {row}: the temperature changed by {drift} °C during the reading; 0.5 °C is allowed",
            row=row,
            drift=deciding(drift, 0, DRIFT_C, 1),
        )
        yield Finding("11.3.2.8", text)
    if sample.by_hydrometer and max(one.temperatures_c) > HOTTEST_C:
        yield Finding("11.3.2.4", Message("Portion {row}: table 6 allows no test above 90 °C", row=row))


def disagreement(sample: Sample, spread_kg_m3: float) -> Finding | None:
    limit = sample.repeatability_kg_m3 or SLIP_KG_M3
    if between(spread_kg_m3, 0, limit):
        return None
    shown = deciding(spread_kg_m3, 0, limit, 2)
    if sample.repeatability_kg_m3 is None:
        return Finding("", Message("The portions differ by {spread} kg/m³: check the readings", spread=shown))
    text = Message(
        "The portions differ by {spread} kg/m³; the lab's procedure allows {limit:g}",
        spread=shown,
        limit=limit,
    )
    return Finding("11.3.2.10", text)


def tanks_to_sample(tanks_in_group: int) -> int:
    """Every fourth tank, and no fewer than two where there are two. Clauses 10.4.5 and 11.3.3.3."""
    return min(tanks_in_group, max(2, tanks_in_group // 4))


def pool_faults(pool: Pool | None) -> Iterator[Finding]:
    if pool and len(pool.tanks) < (needed := tanks_to_sample(pool.tanks_in_group)):
        text = Message(
            "Tanks sampled: {count}; a group of {group} needs at least {needed}",
            count=len(pool.tanks),
            group=pool.tanks_in_group,
            needed=needed,
        )
        yield Finding("10.4.5", text)


def shares_of(pool: Pool) -> tuple[Share, ...]:
    """Each tank's share of the pooled sample, 100·Vᵢ/ΣVᵢ %, by its volume Vᵢ. ГОСТ Р 8.787, 10.4.5."""
    total = sum(one.volume_m3 for one in pool.tanks)
    return tuple(
        Share(
            one.number,
            100 * one.volume_m3 / total,
            pool.volume_cm3 and pool.volume_cm3 * one.volume_m3 / total,
        )
        for one in pool.tanks
    )
