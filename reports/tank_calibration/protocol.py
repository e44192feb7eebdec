"""The protocol (annex Б)."""

from collections.abc import Sequence

from reportlab.platypus import Flowable, Spacer

from methods.fields import describe
from methods.results import Verdict
from methods.tank_calibration.calibration import TABLE_ERROR_PCT
from methods.tank_calibration.capacities import compressibility_per_mpa, source_temperature_c
from methods.tank_calibration.conditions import flow_rates_dm3_s
from methods.tank_calibration.sheet import LIQUIDS, Check, Dosing, Inspection
from reports import numbers
from reports.declared import Listing, printed
from reports.paperwork import VerificationKind
from reports.pdf import blocks, declared, record, text
from reports.pdf.text import bold, or_blank, paragraph
from reports.tank_calibration import Calibration, rows

_SHAPES = {4: "с ванночкой", 5: "с выштамповкой уклона", 7: "с выштамповкой уклона"}
_CHECKS = {Check.PASSED: "подтверждено", Check.FAILED: "не подтверждено", None: ""}


def listed(listing: Listing) -> list[Flowable]:
    """The spacer lets a long table start under its heading, and not on a new page."""
    cells = [[printed(cell) for cell in row] for row in listing.rows]
    shares = (1, *[2] * (len(listing.heads) - 1))
    return [Spacer(0, 0), blocks.table(listing.heads, cells, shares, left=())] if cells else []


def signed(work: Calibration, *above: Flowable) -> Flowable:
    """Clause 9.2.5 asks for two verifiers."""
    second = work.paperwork.model_copy(update={"verifier": work.sheet.verification.second_verifier})
    return record.closing(second, *above, blocks.signature("Поверитель", work.paperwork.verifier))


def _line(*pairs: tuple[str, float | str | None]) -> Flowable:
    cells = [
        "—" if value is None else value if isinstance(value, str) else numbers.raw(value)
        for _, value in pairs
    ]
    return blocks.table([head for head, _ in pairs], [cells], [1] * len(pairs), left=())


def _general(work: Calibration) -> list[Flowable]:
    paper, tank, particulars = work.paperwork, work.sheet.tank, work.sheet.verification
    primary = (particulars.kind or paper.kind) == VerificationKind.PRIMARY
    return [
        blocks.fields(
            [
                ("Вид поверки", "первичная" if primary else "периодическая"),
                ("Основание для поверки", particulars.grounds),
                ("Место проведения", particulars.place),
                ("Владелец", paper.owner),
                ("Рег. № типа", paper.type_number or particulars.type_number),
            ]
        ),
        _line(
            ("Тип цистерны", tank.type),
            ("Номер", tank.number),
            ("Исполнение", "с колпаком" if tank.shape.has_dome else "с горловиной"),
            ("Схема котла", _SHAPES.get(tank.shape.figure, "без ванночки и выштамповки")),
            (
                "Погрешность, %",
                f"±{numbers.fixed(TABLE_ERROR_PCT, 2)}" if work.result.table else None,
            ),
        ),
    ]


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
        for one, rate in zip(sheet.flow, flow_rates_dm3_s(sheet), strict=True)
    ]
    heads = ("Показание в начале", "Показание в конце", "Время τ, с", "Расход Q, дм³/с")
    return story + ([blocks.table(heads, timings, (1, 1, 1, 1), left=())] if timings else [])


def _liquid(work: Calibration) -> list[Flowable]:
    sheet = work.sheet
    if not work.result.doses:
        return []
    source, metered = round(source_temperature_c(sheet.doses[0]), 2), sheet.dosing is not Dosing.MEASURES
    return [
        _line(
            ("Жидкость", work.say(LIQUIDS[sheet.liquid])),
            ("В цистерне, °C", work.result.doses[0].tank_temperature_c),
            ("В мерниках, °C", None if metered else source),
            ("В счётчике, °C", source if metered else None),
            ("Сжимаемость γ, 1/МПа", compressibility_per_mpa(sheet)),
            ("Плотность ρ0, кг/м³", sheet.density_kg_m3),
        )
    ]


def _sections(work: Calibration) -> Sequence[blocks.Section]:
    sheet, tank, shape = work.sheet, work.sheet.tank, work.sheet.tank.shape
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
        ("Общие данные (таблица Б.1)", _general(work)),
        ("Средства поверки", [blocks.means(work.paperwork.means)]),
        ("Условия поверки (таблица Б.2)", [conditions]),
        ("Внешний осмотр и герметичность", [blocks.table(("Требование", "Результат"), checks, (3, 1))]),
        ("Базовая высота, мм (таблица Б.3)", [_line(*heights)]),
        ("Геометрические параметры, мм (таблица Б.4)", [sizes]),
        ("Параметры (начальные) поверочной жидкости (таблица Б.5)", _liquid(work)),
        ("Параметры (текущие) поверочной жидкости (таблица Б.6)", listed(rows.readings(work, sheet.doses))),
        ("Счётчик жидкости (таблица Б.7)", _meter(work)),
        ("Отменённые записи: в расчёт не входят", listed(rows.readings(work, sheet.withdrawn))),
    ]


def story(work: Calibration) -> list[Flowable]:
    paper = work.paperwork
    verdict = {
        Verdict.FIT: [bold("Цистерна пригодна к применению. Градуировочная таблица прилагается.")],
        Verdict.UNFIT: [bold("Цистерна непригодна к применению.")],
    }.get(work.result.verdict, [])
    return [
        *record.head(
            paper,
            f"ПРОТОКОЛ ПОВЕРКИ ЦИСТЕРНЫ № {or_blank(paper.number)}",
            f"Дата поверки: {or_blank(numbers.day(paper.date))}. Методика: {work.result.standard}",
        ),
        *blocks.numbered(_sections(work)),
        signed(
            work, paragraph("Заключение", text.HEADING), blocks.framed([*verdict, *declared.findings(work)])
        ),
    ]
