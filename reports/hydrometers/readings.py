"""The raw readings with every digit, and when each was taken."""

from collections.abc import Sequence
from datetime import timedelta, timezone

from reportlab.platypus import Flowable

from methods.hydrometers.comparison import ComparisonResult, ComparisonWorksheet
from methods.hydrometers.hydrostatic import HydrostaticResult, HydrostaticWorksheet
from methods.paperwork import Paperwork
from methods.quantities import Air
from reports import numbers
from reports.hydrometers import Verification, described
from reports.pdf import tables, text
from reports.pdf.text import Markup, bold, markup, paragraph, symbol
from reports.wording import NOT_RECORDED, or_blank

_AIR_HEAD = (Markup("Воздух<br/>t, °C"), Markup("Давление<br/>P, гПа"), Markup("Влажность<br/>H, %"))
_KG_M3 = described.KG_M3
_LIQUID_HEAD = markup("Жидкость<br/>{}", symbol("tж", "°C"))


def readings(verification: Verification) -> list[Flowable]:
    paper, sheet, result = verification.paperwork, verification.sheet, verification.result
    unit = verification.say(result.unit)
    if isinstance(sheet, HydrostaticWorksheet) and isinstance(result, HydrostaticResult):
        return [*_weighings(paper, sheet, result, unit), *_tensions(sheet, result)]
    if isinstance(sheet, ComparisonWorksheet) and isinstance(result, ComparisonResult):
        return [*_comparisons(paper, sheet, result, unit), *_in_the_cylinders(sheet, result, unit)]
    return []


def _times(paper: Paperwork, keys: Sequence[str]) -> list[str]:
    """The lab's clock time, with the date where it is not the protocol's."""
    taken = dict(paper.times)
    cells = []
    for key in keys:
        moment = taken.get(key)
        if moment is None:
            cells.append("—")
            continue
        if moment.tzinfo and paper.utc_offset_min is not None:
            moment = moment.astimezone(timezone(timedelta(minutes=paper.utc_offset_min)))
        other_day = "" if moment.date() == paper.date else f"{numbers.day(moment)} "
        cells.append(f"{other_day}{moment:%H:%M:%S}")
    return cells


def _nominals(result: HydrostaticResult | ComparisonResult) -> list[str]:
    places = described.decimals(result.scale, result.basis.division)
    return [numbers.raw(mark.nominal, places) for mark in result.marks]


def _mark_keys(count: int) -> list[str]:
    return [f"marks[{row}]" for row in range(1, count + 1)]


def _column(values: Sequence[float | None], places: int) -> list[str]:
    printed = iter(numbers.column([value for value in values if value is not None], places))
    return ["—" if value is None else next(printed) for value in values]


def _air_columns(airs: Sequence[Air | None]) -> list[list[str]]:
    names = ("temperature_c", "pressure_hpa", "humidity_pct")
    return [_column([getattr(air, name) if air else None for air in airs], 1) for name in names]


def _weighings(
    paper: Paperwork, sheet: HydrostaticWorksheet, result: HydrostaticResult, unit: str
) -> list[Flowable]:
    liquid, in_air, marks = sheet.liquid, sheet.in_air, sheet.marks
    columns = [
        [
            markup("Мера плотности в жидкости, {}", symbol("Mж")),
            markup("Ареометр в воздухе, {}", symbol("Mав")),
            *(markup("На отметке {} {}, {}", mark, unit, symbol("Mаж")) for mark in _nominals(result)),
        ],
        _times(paper, ["liquid", "in_air", *_mark_keys(len(marks))]),
        [
            bold(x)
            for x in numbers.column([liquid.reading_g, in_air.reading_g, *(m.reading_g for m in marks)])
        ],
        _column(
            [liquid.temperature_c, in_air.liquid_temperature_c, *(m.liquid_temperature_c for m in marks)], 2
        ),
        *_air_columns([liquid.air, in_air.air, *(mark.air for mark in marks)]),
    ]
    head = ("Взвешивание", "Время", "Показание весов, г", _LIQUID_HEAD, *_AIR_HEAD)
    constants = markup(
        "Мера плотности: {} = {} г, {} = {} см³. Диаметр стержня d = {} мм.<br/>"
        "Ускорение свободного падения g = {} м/с². Дополнительный груз {}.",
        symbol("Mп"),
        numbers.raw(sheet.density_standard.mass_g),
        symbol("Vп"),
        numbers.raw(sheet.density_standard.volume_cm3),
        numbers.raw(sheet.stem_diameter_mm, 2),
        numbers.raw(sheet.gravity_m_s2),
        _added_weight(result),
    )
    return [
        tables.table(head, zip(*columns, strict=True), (31, 12, 13, 11, 10, 11, 12)),
        paragraph(constants, text.NOTE),
    ]


def _added_weight(result: HydrostaticResult) -> str:
    if not result.added_weight_assumed:
        return "применён; тара сброшена с погружённым грузом" if result.added_weight else "не применялся"
    if not result.basis.shipped:
        return f"нужен; применение {NOT_RECORDED}" if result.added_weight else f"— применение {NOT_RECORDED}"
    return f"по методике нужен; применение {NOT_RECORDED}" if result.added_weight else "по методике не нужен"


def _tensions(sheet: HydrostaticWorksheet, result: HydrostaticResult) -> list[Flowable]:
    origin = sheet.surface_tension

    def source(stated: str, estimated: bool) -> str:
        if estimated:
            return markup("<b>оценка</b>, не нормативное значение{}", f": {stated}" if stated else "")
        return or_blank(stated, 40)

    pairs = zip(sheet.marks, result.marks, strict=True)
    service = _column(
        [read.service_surface_tension_mn_m or mark.service_tension_mn_m for read, mark in pairs], 1
    )
    of_scale = any(read.service_surface_tension_mn_m is None for read in sheet.marks)
    ours = of_scale and sheet.hydrometer.service_tension_mn_m is None
    stated = origin.service_origin or ("из описания ареометра" if of_scale and not ours else "")
    rows = [
        (
            "σ поверочной жидкости",
            numbers.raw(sheet.liquid.surface_tension_mn_m, 1),
            source(origin.liquid_origin, origin.liquid_estimated),
        ),
        (
            "σ′ рабочей жидкости, по отметкам",
            "; ".join(service),
            source(stated, origin.service_estimated or ours),
        ),
    ]
    head = ("Поверхностное натяжение", "Значение, мН/м", "Источник")
    return [tables.table(head, rows, (33, 17, 50), left=(0, 2))]


def _in_the_cylinders(sheet: ComparisonWorksheet, result: ComparisonResult, unit: str) -> list[Flowable]:
    """The tensions that a comparison's corrections rest on."""

    def tension(used: float | None, stated: float | None) -> str:
        if used is None:
            return NOT_RECORDED
        return numbers.raw(used, 1) if stated else markup("{} (<b>оценка</b>)", numbers.fixed(used, 1))

    if not any(mark.tension_mn_m or mark.service_tension_mn_m for mark in result.marks):
        return []
    of_scale = sheet.hydrometer.service_tension_mn_m
    rows = [
        (
            nominal,
            tension(mark.tension_mn_m, read.surface_tension_mn_m),
            tension(mark.service_tension_mn_m, read.service_surface_tension_mn_m or of_scale),
        )
        for nominal, read, mark in zip(_nominals(result), sheet.marks, result.marks, strict=True)
    ]
    head = (f"Отметка, {unit}", "σ поверочной жидкости, мН/м", "σ′ рабочей жидкости, мН/м")
    return [tables.table(head, rows, (1, 2, 2), left=())]


def _comparisons(
    paper: Paperwork, sheet: ComparisonWorksheet, result: ComparisonResult, unit: str
) -> list[Flowable]:
    marks, places = sheet.marks, max(1, described.decimals(result.scale, result.basis.division))
    theirs = [*dict.fromkeys(_KG_M3 if mark.reference_reading is None else unit for mark in marks)]
    air_logged = any(mark.air for mark in marks)
    columns = [
        _nominals(result),
        _times(paper, _mark_keys(len(marks))),
        [bold(cell) for cell in numbers.column([mark.reading for mark in marks], places)],
        [
            bold(cell)
            for cell in numbers.column(
                [mark.reference_shows for mark in marks], 1 if _KG_M3 in theirs else places
            )
        ],
        numbers.column([mark.liquid_temperature_c for mark in marks], 1),
        *(_air_columns([mark.air for mark in marks]) if air_logged else ()),
    ]
    head = (
        f"Отметка, {unit}",
        "Время",
        markup("Ареометр<br/>{}", symbol("ρа" if unit == _KG_M3 else "xа", unit)),
        markup("Эталон<br/>{}", symbol("ρэ" if theirs == [_KG_M3] else "xэ", " или ".join(theirs))),
        _LIQUID_HEAD,
        *(_AIR_HEAD if air_logged else ()),
    )
    air = sheet.air
    room = "Работа в термостатированном помещении." if result.basis.shipped else "Работа без термостата."
    notes = [
        f"Воздух в помещении: {numbers.raw(air.temperature_c, 1)} °C, "
        f"{numbers.raw(air.pressure_hpa, 1)} гПа, {numbers.raw(air.humidity_pct, 1)} %. "
        + ("Жидкость в термостате." if sheet.thermostat else room),
        *_corrections(sheet, _nominals(result), unit),
    ]
    table = tables.table(head, zip(*columns, strict=True), (1,) * len(head), left=())
    return [table, *(paragraph(note, text.NOTE) for note in notes)]


def _corrections(sheet: ComparisonWorksheet, nominals: Sequence[str], unit: str) -> list[str]:
    """Which reference served which marks, and how its correction was found."""
    marks_by_origin: dict[str, list[str]] = {}
    for nominal, mark in zip(nominals, sheet.marks, strict=True):
        reference = mark.reference or sheet.reference
        origin = f"эталона № {reference.serial}" if reference else "эталона"
        if reference and mark.typed_correction is None:
            rows = sorted(reference.rows)
            certificate = "; ".join(f"{numbers.raw(at)}: {numbers.raw(value, 2)}" for at, value in rows)
            its_unit = unit if reference.corrections else _KG_M3
            origin += f" интерполирована по его свидетельству ({certificate} {its_unit})"
        else:
            origin += " введена поверителем"
        marks_by_origin.setdefault(origin, []).append(nominal)
    return [
        f"{'Отметки' if len(marks) > 1 else 'Отметка'} {'; '.join(marks)} {unit}: поправка c {origin}."
        for origin, marks in marks_by_origin.items()
    ]
