"""The long tables, as cells that the PDF and the spreadsheet share."""

from collections.abc import Sequence
from decimal import Decimal

from methods.rounding import half_up
from methods.tank_calibration.sheet import Dose, Dosing
from reports import numbers
from reports.listing import Cell, Listing
from reports.tank_calibration import Calibration

_AMOUNTS = {
    Dosing.METER: "Показание счётчика qj, дм³",
    Dosing.PULSES: "Показание счётчика Nj, имп.",
    Dosing.MEASURES: "Объём дозы, дм³",
}


def _read(value: float | None, places: int = 0) -> Cell:
    if value is None:
        return "—"
    exact = Decimal(f"{value:.13g}")
    return max(exact, half_up(value, places), key=lambda number: -int(number.as_tuple().exponent))


def _amount(dose: Dose) -> Cell:
    if len(dose.measures_dm3) > 1:
        return " + ".join(map(numbers.raw, dose.measures_dm3))
    if dose.pulses is not None and dose.pulses_per_dm3:
        return f"{numbers.raw(dose.pulses)} (K = {numbers.raw(dose.pulses_per_dm3)})"
    return _read(dose.meter_dm3, 1) if dose.meter_dm3 else _read(dose.pulses or sum(dose.measures_dm3))


def readings(work: Calibration, doses: Sequence[Dose]) -> Listing:
    """Table Б.6."""
    source = "в мерниках" if work.sheet.dosing is Dosing.MEASURES else "в счётчике"
    source_c = dict(
        zip((*work.sheet.doses, *work.sheet.withdrawn), work.result.basis.source_temperature_c, strict=True)
    )
    heads = (
        "№ дозы",
        "Уровень Hj, мм",
        _AMOUNTS[work.sheet.dosing],
        f"Температура {source}, °C",
        "Температура в цистерне, °C",
        "Давление pj, МПа",
    )
    rows = [
        (
            Decimal(row),
            _read(dose.level_mm),
            _amount(dose),
            _read(round(source_c[dose], 2), 1),
            _read(dose.tank_temperature_c, 1),
            _read(dose.pressure_mpa, 2),
        )
        for row, dose in enumerate(doses, 1)
    ]
    return Listing("Параметры (текущие) поверочной жидкости", heads, rows, tab="Измерения")


def capacities(work: Calibration) -> Listing:
    """Tables Е.1 and Е.2, side by side."""
    heads = (
        "№ дозы",
        "Уровень наполнения, см",
        "Температура в цистерне, °C",
        "Поправки к дозе (Д.3)",
        "Объём дозы, м³",
        "Дозовая вместимость, м³",
    )
    rows: list[Sequence[Cell]] = [
        (
            Decimal(number),
            _read(row.level_mm / 10, 1),
            half_up(row.tank_temperature_c, 2),
            "введены" if row.corrected else "не требуются",
            half_up(row.volume_dm3 / 1000, 4),
            half_up(row.capacity_dm3 / 1000, 4),
        )
        for number, row in enumerate(work.result.doses, 1)
    ]
    sums = "введены по формулам (Д.16)–(Д.19)" if work.result.reduced_to_20 else "не требуются (Д.4.3)"
    note = f"Температурные поправки к дозовой вместимости {sums}."
    return Listing("Температура жидкости и дозовая вместимость", heads, rows, note, "Дозовая вместимость")


def table(work: Calibration) -> Listing:
    """Tables Е.3 and Ж.2."""
    heads = ("Уровень наполнения, см", "Вместимость, м³", "Коэффициент вместимости, м³/мм")
    rows: list[Sequence[Cell]] = [
        (
            Decimal(row.level_cm),
            half_up(row.capacity_dm3 / 1000, 3),
            "—" if row.coefficient_dm3_mm is None else half_up(row.coefficient_dm3_mm / 1000, 4),
        )
        for row in work.result.table
    ]
    return Listing("Градуировочная таблица", heads, rows, tab="Таблица")
