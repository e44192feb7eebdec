"""The protocol (annex Б)."""

from collections.abc import Sequence

from reportlab.platypus import Flowable

from methods.fields import describe
from methods.paperwork import VerificationKind
from methods.tank_calibration.sheet import LIQUIDS, Check, Dosing, Inspection
from reports import numbers, wording
from reports.pdf import blocks, record, tables
from reports.tank_calibration import Calibration, rows

_SHAPES = {4: "с ванночкой", 5: "с выштамповкой уклона", 7: "с выштамповкой уклона"}
_CHECKS = {Check.PASSED: "подтверждено", Check.FAILED: "не подтверждено", None: ""}


def signers(work: Calibration) -> record.Pairs:
    """Clause 9.2.5 asks for two verifiers."""
    return [
        ("Поверитель", name) for name in (work.paperwork.verifier, work.sheet.verification.second_verifier)
    ]


def conclusion(work: Calibration) -> list[str]:
    recognised = f"Цистерна № {work.sheet.tank.number} признана"
    attached = ["Градуировочная таблица прилагается."] if work.result.table else []
    return [*record.verdict(work, recognised, "пригодной", "непригодной"), *attached, *wording.warnings(work)]


def _line(*pairs: tuple[str, float | str | None]) -> Flowable:
    cells = [
        "—" if value is None else value if isinstance(value, str) else numbers.raw(value)
        for _, value in pairs
    ]
    return tables.table([head for head, _ in pairs], [cells], [1] * len(pairs), left=())


def particulars(work: Calibration) -> record.Pairs:
    paper, given = work.paperwork, work.sheet.verification
    return [
        ("Регистрационный номер типа", paper.type_number or given.type_number),
        ("Вид поверки", wording.KINDS[VerificationKind(given.kind or paper.kind)]),
        ("Основание для поверки", given.grounds),
        ("Место проведения", given.place),
    ]


def _tank(work: Calibration) -> Flowable:
    tank, basis = work.sheet.tank, work.result.basis
    return _line(
        ("Тип цистерны", tank.type),
        ("Номер", tank.number),
        ("Исполнение", "с колпаком" if basis.shape.has_dome else "с горловиной"),
        ("Схема котла", _SHAPES.get(basis.shape.figure, "без ванночки и выштамповки")),
        ("Погрешность, %", f"±{numbers.fixed(basis.table_error_pct, 2)}" if work.result.table else None),
    )


def _meter(work: Calibration) -> list[Flowable]:
    sheet = work.sheet
    if sheet.dosing is Dosing.MEASURES:
        return []
    pulsed = sheet.dosing is Dosing.PULSES
    story = [
        _line(
            (
                "Начальное показание, " + ("имп." if pulsed else "дм³"),
                sheet.meter_start_pulses if pulsed else sheet.meter_start_dm3,
            ),
            ("Коэффициент K, имп./дм³", sheet.pulses_per_dm3),
            (
                "Поверенный диапазон, дм³/с",
                numbers.span(min(sheet.flow_range_dm3_s), max(sheet.flow_range_dm3_s))
                if len(sheet.flow_range_dm3_s) == 2
                else None,
            ),
        )
    ]
    timings = [
        (*map(numbers.raw, (one.start, one.end, one.seconds)), numbers.fixed(rate, 3))
        for one, rate in zip(sheet.flow, work.result.basis.flow_dm3_s, strict=True)
    ]
    heads = ("Показание в начале", "Показание в конце", "Время τ, с", "Расход Q, дм³/с")
    return story + ([tables.table(heads, timings, (1, 1, 1, 1), left=())] if timings else [])


def _liquid(work: Calibration) -> list[Flowable]:
    sheet = work.sheet
    if not work.result.doses:
        return []
    source, metered = round(work.result.basis.source_temperature_c[0], 2), sheet.dosing is not Dosing.MEASURES
    return [
        _line(
            ("Жидкость", work.say(LIQUIDS[sheet.liquid])),
            ("В цистерне, °C", work.result.doses[0].tank_temperature_c),
            ("В мерниках, °C", None if metered else source),
            ("В счётчике, °C", source if metered else None),
            ("Сжимаемость γ, 1/МПа", work.result.basis.compressibility_per_mpa),
            ("Плотность ρ₀, кг/м³", sheet.density_kg_m3),
        )
    ]


def sections(work: Calibration) -> Sequence[blocks.Section]:
    sheet, tank, shape = work.sheet, work.sheet.tank, work.result.basis.shape
    checks = [
        (work.say(spec.label.text), _CHECKS[getattr(sheet.inspection, spec.key)])
        for spec in describe(Inspection)
    ]
    conditions = _line(
        ("Температура воздуха, °C", sheet.air_temperature_c),
        ("Давление, гПа", sheet.air_pressure_hpa),
        ("Влажность, %", sheet.air_humidity_pct),
        ("Загазованность, мг/м³", sheet.vapour_mg_m3),
        ("Наклон пути", sheet.track_slope),
        ("Скорость налива, мм/с", sheet.level_speed_mm_s),
    )
    heights = [
        (f"Точка {point}, {count}-е измерение", value)
        for point, pair in enumerate(tank.base_height_mm, 1)
        for count, value in enumerate(pair, 1)
    ]
    sizes = _line(
        ("Диаметр D", shape.diameter_mm),
        ("Длина L", shape.length_mm),
        ("Толщина δ", shape.wall_mm),
        ("Толщина δв", shape.sump_mm or None),
        ("Высота f", shape.slope_mm or None),
        ("Высота hк", "; ".join(map(numbers.raw, tank.dome_height_mm)) or None),
    )
    return [
        ("Сведения о цистерне (таблица Б.1)", [_tank(work)]),
        ("Условия поверки (таблица Б.2)", [conditions]),
        ("Внешний осмотр и герметичность", [tables.table(("Требование", "Результат"), checks, (3, 1))]),
        ("Базовая высота, мм (таблица Б.3)", [_line(*heights)]),
        ("Геометрические параметры, мм (таблица Б.4)", [sizes]),
        ("Параметры (начальные) поверочной жидкости (таблица Б.5)", _liquid(work)),
        (
            "Параметры (текущие) поверочной жидкости (таблица Б.6)",
            tables.listed(rows.readings(work, sheet.doses)),
        ),
        ("Счётчик жидкости (таблица Б.7)", _meter(work)),
        ("Отменённые записи: в расчёт не входят", tables.listed(rows.readings(work, sheet.withdrawn))),
    ]
