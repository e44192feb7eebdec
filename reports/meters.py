"""A density meter's protocol of verification, and its calibration certificate."""

from methods.meters.errors import CALIBRATION, MeterResult, MeterSheet
from methods.results import Verdict
from reports import calibration, declared, means, numbers, wording
from reports.hydrometers import readings
from reports.paperwork import Subject
from reports.pdf import blocks
from reports.pdf.blocks import Section
from reports.pdf.budget import budgets
from reports.pdf.declared import document, shown
from reports.pdf.text import bold
from reports.work import Work

Metered = Work[MeterSheet, MeterResult]
_CONCLUSIONS = {Verdict.FIT: "пригодным", Verdict.UNFIT: "непригодным"}


def subject(work: Metered) -> Subject:
    meter, span = work.sheet.meter, numbers.span(*work.sheet.requirements.range_kg_m3)
    return Subject(
        name=meter.title or "Плотномер",
        model=meter.model,
        serial=meter.serial,
        span=span,
        scope=f"Диапазон измерений {span} кг/м³",
        procedure=work.result.standard,
        **calibration.conditions_in_words(work.result.conditions),
    )


def _fillings(work: Metered) -> Section:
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
    return "Результаты измерений", [blocks.table(head, rows, (36, 16, 16, 16, 16))] if rows else []


def protocol_pdf(work: Metered) -> bytes:
    asked, paper = work.sheet.requirements, work.paperwork
    measured = (
        _fillings(work),
        ("Поправки к показаниям", means.corrections(paper)),
        ("Повторные измерения", readings.repeats(paper)),
    )
    if work.result.method == CALIBRATION:
        return calibration.certificate(work, subject(work), readings=measured)
    judged = "среднего" if asked.by_mean else "каждого показания"
    limits = [f"погрешность {judged} ±{numbers.raw(asked.error_kg_m3)} кг/м³"]
    limits += [f"СКО {numbers.raw(asked.repeatability_kg_m3)} кг/м³"] if asked.repeatability_kg_m3 else []
    limits += (
        [f"температура ±{numbers.raw(asked.temperature_error_c)} °C"] if asked.temperature_error_c else []
    )
    more = [
        ("Регистрационный номер типа", paper.type_number),
        ("Вид поверки", wording.KINDS[paper.kind]),
        ("Пределы", "; ".join(limits)),
        *([("Источники показаний", "; ".join(paper.sources))] if paper.sources else []),
    ]
    sections = (
        calibration.particulars(subject(work), more),
        ("Характеристики средств поверки", means.characteristics(paper)),
        *measured,
        ("Погрешность", shown(declared.results(work))),
        ("Бюджет неопределённости", budgets(work)),
    )
    word = _CONCLUSIONS.get(work.result.verdict)
    conclusion: list[str] = [bold(f"Средство измерений признано {word} к применению.")] if word else []
    conclusion += (
        [f"Поверка действительна до {numbers.day(paper.valid_until)} включительно."]
        if paper.valid_until
        else []
    )
    return document(work, "Протокол поверки", sections, conclusion, "Поверитель")
