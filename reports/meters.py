"""A density meter's protocol of verification, and its calibration certificate."""

from methods.meters.errors import CALIBRATION, MeterResult, MeterSheet
from methods.meters.inspection import UNSTATED
from methods.paperwork import Subject, Work
from reports import calibration, listing, numbers, wording
from reports.pdf import blocks, provenance, record, short, tables, working

Metered = Work[MeterSheet, MeterResult]
_BY_FORMULAS = (
    "Опорные значения — плотности чистой воды и воздуха, вычисленные по формулам; "
    "эталоны плотности не применялись."
)


def subject(work: Metered) -> Subject:
    meter, span = work.sheet.meter, numbers.span(*work.sheet.requirements.range_kg_m3)
    return Subject(
        name=meter.title or "Плотномер",
        model=meter.model,
        serial=meter.serial,
        span=span,
        scope=f"Диапазон измерений {span} кг/м³" if work.result.points else wording.INSPECTION_ONLY,
        procedure=work.result.standard,
        **wording.conditions_in_words(work.result.conditions),
    )


def _fillings(work: Metered) -> blocks.Section:
    places = len(f"{work.sheet.requirements.resolution_kg_m3:f}".rstrip("0").partition(".")[2])
    rows = [
        (
            work.say(result.name),
            numbers.raw(one.density_kg_m3, places),
            numbers.raw(one.temperature_c, 2),
            "—" if one.thermometer_c is None else numbers.raw(one.thermometer_c, 2),
            numbers.against(error, work.sheet.requirements.error_kg_m3, 3),
        )
        for point, result in zip(work.sheet.points, work.result.points, strict=True)
        for one, error in zip(point.fillings, result.errors_kg_m3, strict=True)
    ]
    head = ("Образец", "Показание, кг/м³", "Температура ячейки, °C", "Термометр, °C", "Погрешность, кг/м³")
    return "Результаты измерений", [tables.table(head, rows, (36, 16, 16, 16, 16))] if rows else []


def _limits(work: Metered) -> str:
    asked = work.sheet.requirements
    judged = "среднего" if asked.by_mean else "каждого показания"
    limits = (
        (f"±{{}} кг/м³ для {judged}", asked.error_kg_m3),
        ("СКО не более {} кг/м³", asked.repeatability_kg_m3),
        ("±{} °C для температуры", asked.temperature_error_c),
    )
    return "; ".join(template.format(numbers.raw(limit)) for template, limit in limits if limit)


def _inspection(work: Metered) -> record.Pairs:
    """A record that was sealed before the inspection could be stated has no such line."""
    found = work.sheet.inspection
    if any(one.key == UNSTATED.key for one in work.result.unstated):
        outcome = wording.NOT_RECORDED
    elif found.defects is None:
        return []
    else:
        outcome = (
            "выявлены дефекты, см. заключение"
            if found.defects or work.sheet.defect
            else "дефектов не обнаружено"
        )
    return [("Внешний осмотр и опробование", outcome + (f". Примечание: {found.note}" if found.note else ""))]


def _particulars(work: Metered) -> record.Pairs:
    paper, named = work.paperwork, subject(work)
    return [
        *record.instrument(paper, named),
        ("Регистрационный номер типа", paper.type_number),
        ("Диапазон измерений", f"{named.span} кг/м³"),
        ("Пределы погрешности", _limits(work)),
        ("Вид поверки", wording.KINDS[paper.kind]),
        ("Условия поверки", wording.ambient(named)),
        *_inspection(work),
    ]


def _errors(work: Metered) -> blocks.Section:
    return "Абсолютная погрешность", tables.titled(listing.results(work))


def _conclusion(work: Metered) -> list[str]:
    sign = wording.number_sign(work.paperwork.serial_is_inventory)
    recognised = f"Плотномер {sign} {work.sheet.meter.serial} признан"
    return [*record.verdict(work, recognised, "пригодным", "непригодным"), *wording.warnings(work)]


def _origin(work: Metered) -> str:
    return _BY_FORMULAS if work.result.by_formulas_only else calibration.THROUGH_MEANS


def protocol_pdf(work: Metered) -> bytes:
    if work.result.method == CALIBRATION:
        return calibration.certificate(
            work, subject(work), readings=[_fillings(work)], traceability=_origin(work)
        )
    sections = (
        _fillings(work),
        *provenance.of_readings(work.paperwork),
        _errors(work),
        working.uncertainty(work),
    )
    return record.document(
        work,
        "Протокол поверки",
        sections,
        _conclusion(work),
        kind=record.VERIFICATION,
        particulars=_particulars(work),
    )


def short_pdf(work: Metered) -> bytes:
    if work.result.method == CALIBRATION:
        return calibration.certificate(work, subject(work), traceability=_origin(work), one_page=True)
    return short.document(
        work,
        "Протокол поверки",
        lambda: [_errors(work)],
        _conclusion(work),
        kind=record.VERIFICATION,
        particulars=_particulars(work),
    )
