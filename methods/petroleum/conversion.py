"""A density brought to 15 °C, 20 °C or any other conditions, by Р 50.2.076."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated

from methods.fields import Label
from methods.figures import Places
from methods.inputs import Model
from methods.messages import Message
from methods.petroleum.density import (
    AT_15,
    AT_20,
    GAUGE_PRESSURE,
    OIL_TEMPERATURE,
    PER_CELSIUS,
    DensityReading,
    Instrument,
    LiquidField,
)
from methods.physics import petroleum
from methods.physics.petroleum import Liquid
from methods.quantities import KG_M3, NO_UNIT
from methods.results import Derivation, Finding, Result, Sheet, Verdict

NAME = "density-conversion"
PER_MEGAPASCAL = Message("1/MPa")
GROUP = Label(
    "Group of Р 50.2.076",
    choices={
        "crude": Message("Crude oil"),
        "gasoline": Message("Gasolines"),
        "transition": Message("Fuels between gasolines and jet fuels"),
        "jet": Message("Jet fuels"),
        "fuel-oil": Message("Diesel fuels and fuel oils"),
        "lubricant": Message("Lubricating oil"),
        "mazut": Message("Mazut"),
    },
)
BETA_15 = Label("Expansion coefficient at 15 °C", unit=PER_CELSIUS)
GLASS = Label("Glass factor K")


class Target(Model):
    temperature_c: Annotated[float, OIL_TEMPERATURE, Label("Temperature")]
    pressure_mpa: Annotated[float, GAUGE_PRESSURE, Label("Gauge pressure")] = 0


class ConversionSheet(Sheet):
    liquid: LiquidField
    density: Annotated[DensityReading, Label("Measured density")]
    target: Annotated[Target | None, Label("Also convert to other conditions")] = None


@dataclass(frozen=True, kw_only=True)
class Conversion(Result):
    density_15_kg_m3: Annotated[float, AT_15, Places(2)]
    density_20_kg_m3: Annotated[float, AT_20, Places(2)]
    target_density_kg_m3: Annotated[
        float | None, Label("Density at the other conditions", unit=KG_M3), Places(2)
    ]
    group: Annotated[str, GROUP]
    glass_factor: Annotated[float | None, GLASS, Places(5)]
    beta_15_per_c: Annotated[float, BETA_15, Places(6)]
    beta_per_c: Annotated[float, Label("Expansion coefficient at the reading", unit=PER_CELSIUS), Places(6)]
    gamma_per_mpa: Annotated[float, Label("Compressibility at the reading", unit=PER_MEGAPASCAL), Places(6)]


def calculate(sheet: ConversionSheet) -> Conversion:
    liquid, given, target = sheet.liquid, sheet.density, sheet.target
    at_15, t, p = given.at_15(liquid), given.measured_at_c, given.pressure_mpa
    warnings: list[Finding] = []
    working: list[Derivation] = []
    by_hydrometer = given.reading_kg_m3 is not None and given.instrument is not Instrument.DENSITY_METER
    if given.reading_kg_m3 is not None and given.instrument:
        working += reading_steps("", liquid, given.instrument, given.reading_kg_m3, t, p)
        warnings += limit_warnings(liquid, given.measured(liquid), t, p)
    working += [expansion_step(liquid, at_15), density_step("density_20_kg_m3", "ρ₂₀", liquid, at_15, 20)]
    at_20, there = working[-1].value, None
    if target:
        working.append(
            density_step(
                "target_density_kg_m3", "ρ", liquid, at_15, target.temperature_c, target.pressure_mpa
            )
        )
        there = working[-1].value
    return Conversion(
        method=NAME,
        standard=petroleum.STANDARD,
        verdict=Verdict.COMPUTED,
        warnings=tuple(warnings),
        working=tuple(working),
        density_15_kg_m3=at_15,
        density_20_kg_m3=at_20,
        target_density_kg_m3=there,
        group=petroleum.group_of(liquid, at_15).key,
        glass_factor=given.glass_factor if by_hydrometer else None,
        beta_15_per_c=petroleum.expansion_15(liquid, at_15),
        beta_per_c=petroleum.expansion(liquid, at_15, t),
        gamma_per_mpa=petroleum.compressibility(at_15, t),
    )


def limit_warnings(liquid: Liquid, density: float, t: float, p: float = 0) -> Iterator[Finding]:
    """Says so where the density has no exact ρ₁₅, or two that differ."""
    found = petroleum.solutions(liquid, density, t, p)
    if not found:
        limit = petroleum.density_15(liquid, density, t, p)
        text = Message(
            "The reading falls in the gap between two groups; their limit, {limit:g} kg/m³, is taken",
            limit=limit,
        )
        yield Finding("", text)
    elif found[-1] - found[0] >= 0.0005:
        text = Message(
            "The reading fits two groups; the heavier is taken, and the lighter gives {other:.3f} kg/m³",
            other=found[0],
        )
        yield Finding("", text)


def reading_steps(
    row: str, liquid: Liquid, instrument: Instrument, reading: float, t: float, p: float = 0
) -> Iterator[Derivation]:
    """From a reading to ρ₁₅. `row` begins the keys, such as `portions[1].`."""
    factor = instrument.glass_factor(t)
    operands = {"ρ": reading}
    if instrument is not Instrument.DENSITY_METER:
        glass = "1 − 0.000025·({t} − 20)"
        if instrument is Instrument.HYDROMETER_15:
            glass = "1 − 0.000023·({t} − 15) − 0.00000002·({t} − 15)²"
        yield Derivation(f"{row}glass_factor", "", "K", glass, {"t": t}, factor, NO_UNIT)
        operands["K"] = factor
    at_15 = petroleum.density_15(liquid, reading * factor, t, p)
    expression = "·".join(f"{{{name}}}" for name in operands) + "·exp({β₁₅}·{Δt}·(1 + 0.8·{β₁₅}·{Δt}))"
    operands |= {"β₁₅": petroleum.expansion_15(liquid, at_15), "Δt": t - 15}
    if p:
        expression += "·(1 − {γ}·{P})"
        operands |= {"γ": petroleum.compressibility(at_15, t), "P": p}
    yield Derivation(f"{row}density_15_kg_m3", "", "ρ₁₅", expression, operands, at_15, KG_M3)


def expansion_step(liquid: Liquid, at_15: float) -> Derivation:
    group = petroleum.group_of(liquid, at_15)
    operands = {"K₀": group.k0, "K₁": group.k1, "K₂": group.k2, "ρ₁₅": at_15}
    expression = "({K₀} + {K₁}·{ρ₁₅})/{ρ₁₅}² + {K₂}"
    return Derivation(
        "beta_15_per_c", "", "β₁₅", expression, operands, group.expansion_15(at_15), PER_CELSIUS
    )


def density_step(key: str, symbol: str, liquid: Liquid, at_15: float, t: float, p: float = 0) -> Derivation:
    expression = "{ρ₁₅}·exp(−{β₁₅}·{Δt}·(1 + 0.8·{β₁₅}·{Δt}))"
    operands = {"ρ₁₅": at_15, "β₁₅": petroleum.expansion_15(liquid, at_15), "Δt": t - 15}
    if p:
        expression += "/(1 − {γ}·{P})"
        operands |= {"γ": petroleum.compressibility(at_15, t), "P": p}
    return Derivation(key, "", symbol, expression, operands, petroleum.density_at(liquid, at_15, t, p), KG_M3)
