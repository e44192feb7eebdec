"""8.3 to 9.2: the gross mass in the tank at one moment, with its error limit."""

from dataclasses import dataclass
from typing import Annotated

from methods.fields import Label
from methods.figures import Places
from methods.mass import limits, working
from methods.mass.horizontal import formulas
from methods.mass.horizontal.level import READINGS, GaugingLog, cite_general, level_mm
from methods.mass.horizontal.sheet import Gauging, HorizontalSheet, LevelBy, Route, Spots
from methods.mass.vessel import gross_t, volume_m3
from methods.messages import Message, blamed_on, refuse
from methods.petroleum.density import AT_15, AT_20, PER_CELSIUS, DensityReading
from methods.physics import petroleum
from methods.physics.petroleum import Liquid
from methods.quantities import CELSIUS, CUBIC_METRE, KG_M3, MILLIMETRE, NO_UNIT, PERCENT, TONNE
from methods.tanks import table

_CTL = "exp(−{β15}·({Tv} − 15)·(1 + 0.8·{β15}·({Tv} − 15)))"


@dataclass(frozen=True, kw_only=True)
class Contents:
    level_mm: Annotated[float, Label("Level", unit=MILLIMETRE), Places(1)]
    temperature_c: Annotated[float, Label("Mean temperature", unit=CELSIUS), Places(2)]
    table_volume_m3: Annotated[float, Label("Volume by the table", unit=CUBIC_METRE), Places(3)]
    volume_m3: Annotated[float, Label("Volume of the mazut", unit=CUBIC_METRE), Places(3)]
    volume_15_m3: Annotated[float, Label("Volume at 15 °C", unit=CUBIC_METRE), Places(3)]
    density_kg_m3: Annotated[float, Label("Density of the mazut", unit=KG_M3), Places(1)]
    density_15_kg_m3: Annotated[float, AT_15, Places(1)]
    density_20_kg_m3: Annotated[float, AT_20, Places(1)]
    gross_t: working.Gross
    gross_error_pct: Annotated[float, working.GROSS_ERROR, Places(3)]
    #: What this gauging brings to a transfer's error: √(A² + B²) of ГОСТ Р 8.595 (30), or C of (42).
    term_pct: float


def measure(sheet: HorizontalSheet, gauging: Gauging, log: GaugingLog) -> Contents:
    temperature = log.known["Tv"] = gauging.mean_temperature_c or 0
    if gauging.temperatures_c:
        temperature = _mean(gauging.temperatures_c, "T", "temperature_c", 15, CELSIUS, log)
    level = level_mm(sheet, gauging, temperature, log)
    tabled, volume = _volumes(sheet, gauging, level, temperature, log)
    if gauging.densities_kg_m3:
        density = _mean(gauging.densities_kg_m3, "ρ", "density_kg_m3", 23, KG_M3, log)
        with blamed_on(f"{log.name}.densities_kg_m3"):
            at_15 = petroleum.density_15(Liquid.MAZUT, density, temperature)
    elif gauging.density:
        at_15 = gauging.density.at_15(Liquid.MAZUT, f"{log.name}.density")
        density = petroleum.density_at(Liquid.MAZUT, at_15, temperature)
    at_20 = petroleum.density_at(Liquid.MAZUT, at_15, 20)
    volume_15 = formulas.volume_15_m3(volume, petroleum.ctl(Liquid.MAZUT, at_15, temperature))
    if gauging.density:
        beta = petroleum.expansion_15(Liquid.MAZUT, at_15)
        log.note("", 19, "β15 = 186.9696/{ρ15}² + 0.48618/{ρ15}", beta, PER_CELSIUS, ρ15=at_15)
        _note_reading(gauging.density, at_15, log)
        log.note("density_20_kg_m3", 21, "ρ20 = {ρ15}·exp(−5·{β15}·(1 + 4·{β15}))", at_20, KG_M3)
    if sheet.route is Route.AT_15:
        log.note("volume_15_m3", 29, "V15 = {Vt}·" + _CTL, volume_15, CUBIC_METRE)
        gross = log.note("gross_t", 31, "m = {V15}·{ρ15}/1000", gross_t(volume_15, at_15), TONNE)
    else:
        if gauging.density:
            log.note("density_kg_m3", 17, "ρv = {ρ15}·" + _CTL, density, KG_M3)
        number = 35 if sheet.portable else 33
        gross = log.note("gross_t", number, "m = {Vt}·{ρv}/1000", gross_t(volume, density), TONNE)
    term = _term_pct(sheet, gauging, level, temperature, density, log)
    error = limits.gauged_error_pct(term, sheet.errors.processing_pct)
    equation, number = "δm = 1.1·√({C}² + {δN}²)", 37 if sheet.portable else 0
    log.note("gross_error_pct", number, equation, error, PERCENT, δN=sheet.errors.processing_pct)
    if not sheet.portable:
        cite_general(log, 26)
    return Contents(
        level_mm=level,
        temperature_c=temperature,
        table_volume_m3=tabled,
        volume_m3=volume,
        volume_15_m3=volume_15,
        density_kg_m3=density,
        density_15_kg_m3=at_15,
        density_20_kg_m3=at_20,
        gross_t=gross,
        gross_error_pct=error,
        term_pct=term,
    )


def _note_reading(sample: DensityReading, at_15: float, log: GaugingLog) -> None:
    """8.4.1.3: the equation that ρ₁₅ solves, with the glass correction K."""
    if sample.reading_kg_m3 is not None and not sample.pressure_mpa:
        known = {"ρи": sample.reading_kg_m3, "K": sample.glass_factor, "Tρ": sample.measured_at_c}
        equation = "ρ15 = {ρи}·{K}/" + _CTL.replace("Tv", "Tρ")
        log.note("density_15_kg_m3", 0, equation, at_15, KG_M3, **known)


def _mean(spots: Spots, symbol: str, key: str, formula: int, unit: Message, log: GaugingLog) -> float:
    """`formula` is that for three levels; the one for two follows it."""
    levels = {"н": spots.lower, "ср": spots.middle, "в": spots.upper}
    known = {symbol + level: value for level, value in levels.items() if value is not None}
    if len(known) == 3:
        mean, expression = formulas.mean_of_three(*known.values()), "({#н} + 6·{#ср} + {#в})/8"
    else:
        other = "н" if spots.upper is None else "в"
        mean = formulas.mean_of_two(known[symbol + "ср"], known[symbol + other])
        formula, expression = formula + 1, "(3·{#ср} + {#" + other + "})/4"
    equation = f"#v = {expression}".replace("#", symbol)
    return log.step(f"{log.name}.{key}", formula, equation, mean, unit, **known)


def _volumes(
    sheet: HorizontalSheet, gauging: Gauging, level: float, temperature_c: float, log: GaugingLog
) -> tuple[float, float]:
    """By the table, and at the tank's temperature, in m³. Only a dipped scale adds its own expansion."""
    rows, base = sheet.tank.table_cm_dm3, sheet.tank.base_height_mm
    with blamed_on(f"{log.name}.{READINGS[gauging.level_by]}" if rows else "tank"):
        if base and level > base:
            cause = Message(
                "the level {level:g} mm is above the base height, {base:g} mm", level=level, base=base
            )
            raise refuse("", cause)
        tabled = table.volume_dm3(rows, level)
        if tabled <= 0 or level <= 0:
            raise refuse("", Message("leaves the tank empty; give only the other gauging, as the mass held"))
    low = table.interval(rows, level)[0]
    known = {"Hт": 10 * low[0], "Vт": low[1] / 1000, "ΔV": table.dm3_per_mm(rows, level) / 1000}
    log.note("table_volume_m3", 0, "V0 = {Vт} + {ΔV}·({H} − {Hт})", tabled / 1000, CUBIC_METRE, **known)
    scale = sheet.dipstick.expansion if sheet.dipstick and gauging.level_by is LevelBy.DIP else 0
    growth = "(3·{αст} + {αs})" if scale else "3·{αст}"
    equation, volume = "Vt = {V0}·(1 + " + growth + "·({Tv} − 20))", volume_m3(tabled, temperature_c, scale)
    return tabled / 1000, log.note("volume_m3", 25 if scale else 27, equation, volume, CUBIC_METRE, αs=scale)


def _term_pct(
    sheet: HorizontalSheet,
    gauging: Gauging,
    level: float,
    temperature_c: float,
    density: float,
    log: GaugingLog,
) -> float:
    errors, sample = sheet.errors, gauging.density
    shape = log.step("", 0, "Kф = {ΔV}·{H}/{V0}", table.shape_factor(sheet.tank.table_cm_dm3, level))
    cite_general(log, 28)
    of_table, of_level = gauging.table_pct or errors.table_pct, 100 * errors.level_mm / level
    log.known |= {"δK": of_table, "δH": of_level, "ΔT": errors.temperature_c}
    if sample is None:
        of_density = limits.density_error_pct(errors.density_kg_m3, density)
        term = formulas.portable_term_pct(of_table, shape, of_level, of_density)
        return log.note("", 42, "C = √({δK}² + ({Kф}·{δH})² + {δρ}²)", term, PERCENT, δρ=of_density)
    terms = _sample_terms(sheet, sample, temperature_c, log)
    equation = "C = √({δK}² + ({Kф}·{δH})² + {Gρ}²·({δρ}² + (100·{β}·{ΔT})²) + (100·{β}·{ΔT})²)"
    term = limits.static_term_pct(of_table, shape, of_level, terms)
    return log.step("", 0, equation, term, PERCENT, δρ=terms.density_pct)


def _sample_terms(
    sheet: HorizontalSheet, sample: DensityReading, temperature_c: float, log: GaugingLog
) -> limits.DensityTerms:
    measured, at_c, errors = sample.measured(Liquid.MAZUT), sample.measured_at_c, sheet.errors
    beta = limits.error_expansion(Liquid.MAZUT, measured, sample.at_15(Liquid.MAZUT), at_c)
    factor = limits.g_factor(beta, temperature_c, at_c)
    log.step("", 0, "Gρ = (1 + 2·{β}·{Tv})/(1 + 2·{β}·{Tρ})", factor, NO_UNIT, β=beta, Tρ=at_c)
    cite_general(log, 23)
    of_density = limits.density_error_pct(errors.density_kg_m3, measured)
    return limits.DensityTerms(factor, beta, of_density, errors.temperature_c, errors.temperature_c)
