"""What makes a calibration void or a tank unfit: clauses 5.3 and 9."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice

from methods.conditions import above, outside, spread
from methods.messages import Message
from methods.quantities import CELSIUS, MILLIMETRE, PERCENT
from methods.results import Finding
from methods.tank_calibration.capacities import source_temperature_c
from methods.tank_calibration.sheet import DM3_S, MM_S, CalibrationSheet, Check, Dosing, Liquid


def flow_rates_dm3_s(sheet: CalibrationSheet) -> list[float]:
    """Flow in τ seconds, Q = Δq/τ for Δq dm³, or ΔN/(τ·K) for ΔN pulses at K to the dm³. ПМГ 65 (1), (2)."""
    factor = (sheet.pulses_per_dm3 or 1) if sheet.dosing is Dosing.PULSES else 1
    return [(timing.end - timing.start) / timing.seconds / factor for timing in sheet.flow]


def liquid_temperatures_c(sheet: CalibrationSheet) -> list[float]:
    samples = [dose.tank_temperature_c for dose in sheet.doses if dose.tank_temperature_c is not None]
    return [*samples, *map(source_temperature_c, sheet.doses)]


def defects(sheet: CalibrationSheet) -> Iterator[Finding]:
    if sheet.inspection.shell is Check.FAILED:
        yield Finding("9.1.1", Message("The shell has dents or bulges"))
    if sheet.inspection.segments is Check.FAILED:
        yield Finding("9.1.3", Message("The level segments are missing from the neck"))


def hindrances(sheet: CalibrationSheet) -> Iterator[Finding]:
    if sheet.inspection.clean is Check.FAILED:
        yield Finding("9.1.2", Message("The tank is not empty and clean"))
    if sheet.inspection.tight is Check.FAILED:
        yield Finding("9.2.2", Message("The measuring system or the tank leaks"))


def _only_first(found: Iterable[Iterable[Finding]]) -> Iterator[Finding]:
    """A condition that many readings break is named once."""
    return islice(chain.from_iterable(found), 1)


def violations(sheet: CalibrationSheet) -> Iterator[Finding]:
    """The conditions that the readings so far have broken."""
    yield from hindrances(sheet)
    tank, liquid_c = sheet.tank, (2 if sheet.liquid is Liquid.DIESEL else 5, 35)
    yield from above("5.3.1", Message("Slope of the track"), sheet.track_slope, 0.01, Message("m/m"), 3)
    yield from outside("5.3.2", Message("Air temperature"), sheet.air_temperature_c, (5, 35), CELSIUS)
    name = Message("Liquid temperature")
    yield from _only_first(outside("5.3.2", name, t, liquid_c, CELSIUS) for t in liquid_temperatures_c(sheet))
    yield from above("5.3.10", Message("Fastest rise of the level"), sheet.level_speed_mm_s, 0.3, MM_S)
    for clause, name, points in (
        ("9.3.1", Message("Difference between base height readings"), tank.base_height_mm),
        ("9.4.2", Message("Difference between dome height readings"), [tank.dome_height_mm]),
    ):
        yield from _only_first(above(clause, name, spread(one), 1, MILLIMETRE, 1) for one in points if one)
    if sheet.dosing is not Dosing.MEASURES and (rates := flow_rates_dm3_s(sheet)):
        if ends := sheet.flow_range_dm3_s:
            name, span = Message("Flow rate"), (min(ends), max(ends))
            yield from _only_first(outside("9.2.4", name, rate, span, DM3_S, 3) for rate in rates)
        name, changes = Message("Change of the flow rate"), [100 * (rate / rates[0] - 1) for rate in rates]
        yield from _only_first(outside("5.3.6", name, change, (-2, 2), PERCENT) for change in changes)
        if sheet.dosing is Dosing.PULSES and min(one.end - one.start for one in sheet.flow) < 5000:
            yield Finding("9.2.3", Message("The flow was timed over fewer than 5000 pulses"))


def omissions(sheet: CalibrationSheet) -> Iterator[Finding]:
    """The checks of which the worksheet says nothing."""
    if None in vars(sheet.inspection).values():
        yield Finding("9.1, 9.2", Message("The inspection and the tightness test are not fully recorded"))
    if sheet.track_slope is None or sheet.level_speed_mm_s is None:
        yield Finding(
            "5.3.1, 5.3.10", Message("The track’s slope or the level’s fastest rise is not recorded")
        )
    if sheet.dosing is not Dosing.MEASURES and not (sheet.flow and sheet.flow_range_dm3_s):
        yield Finding("9.2.4", Message("The flow rate or the meter’s verified range is not recorded"))
