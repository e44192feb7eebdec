"""What makes a calibration void or a tank unfit: clauses 5.3 and 9."""

from collections.abc import Iterator, Sequence

from methods.messages import Message
from methods.results import Finding
from methods.rounding import between
from methods.tank_calibration.capacities import source_temperature_c
from methods.tank_calibration.sheet import CalibrationSheet, Check, Dosing, Liquid


def flow_rates_dm3_s(sheet: CalibrationSheet) -> list[float]:
    """Q = Δq/τ, or ΔN/(τ·K). ПМГ 65 (1), (2)."""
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


def _outside(
    clause: str, what: Message, values: Sequence[float | None], low: float, high: float
) -> Iterator[Finding]:
    if wrong := [value for value in values if value is not None and not between(value, low, high)]:
        yield Finding(
            clause,
            Message(
                "{what}: {value:.8g}, outside {low:g} to {high:g}",
                what=what,
                value=wrong[0],
                low=low,
                high=high,
            ),
        )


def violations(sheet: CalibrationSheet) -> Iterator[Finding]:
    """Of what is written down so far."""
    yield from hindrances(sheet)
    tank, coldest = sheet.tank, 2 if sheet.liquid is Liquid.DIESEL else 5
    yield from _outside("5.3.1", Message("Slope of the track, tan φ"), [sheet.track_slope], 0, 0.01)
    yield from _outside("5.3.2", Message("Temperature of the air, °C"), [sheet.air_temperature_c], 5, 35)
    yield from _outside(
        "5.3.2", Message("Temperature of the liquid, °C"), liquid_temperatures_c(sheet), coldest, 35
    )
    yield from _outside("5.3.10", Message("Rise of the level, mm/s"), [sheet.level_speed_mm_s], 0, 0.3)
    spreads = [abs(first - second) for first, second in tank.base_height_mm]
    yield from _outside("9.3.1", Message("Difference between base height readings, mm"), spreads, 0, 1)
    if dome := tank.dome_height_mm:
        yield from _outside(
            "9.4.2", Message("Difference between dome height readings, mm"), [max(dome) - min(dome)], 0, 1
        )
    if sheet.dosing is not Dosing.MEASURES and (rates := flow_rates_dm3_s(sheet)):
        if sheet.flow_range_dm3_s:
            yield from _outside("9.2.4", Message("Flow rate, dm³/s"), rates, *sorted(sheet.flow_range_dm3_s))
        changes = [100 * (rate / rates[0] - 1) for rate in rates]
        yield from _outside("5.3.6", Message("Change of the flow rate, %"), changes, -2, 2)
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
