"""The sheet of a density conversion, and the protocol of a sample's density."""

from methods.messages import Message
from methods.petroleum import conversion, lab_density
from methods.petroleum.density import LIQUID
from methods.rounding import half_up
from reports import declared, means, numbers
from reports.declared_book import declared_xlsx
from reports.hydrometers import readings
from reports.paperwork import Subject
from reports.pdf.declared import document, shown, working
from reports.pdf.text import NOTE, paragraph
from reports.work import Work

_TITLES = {conversion.NAME: "Пересчёт плотности", lab_density.NAME: "Протокол измерений плотности"}

DensityWork = Work[
    conversion.ConversionSheet | lab_density.LabDensitySheet, conversion.Conversion | lab_density.LabDensity
]


def subject(work: DensityWork) -> Subject:
    sheet = work.sheet
    return Subject(
        name=_TITLES[work.result.method],
        model=work.say(Message("{value}", value=LIQUID.choices[sheet.liquid])),
        serial=sheet.sample if isinstance(sheet, lab_density.LabDensitySheet) else "",
        procedure=work.result.standard,
    )


def protocol_pdf(work: DensityWork) -> bytes:
    result = work.result
    places = 1 if result.method == lab_density.NAME else 2
    lines = [
        f"Плотность при {t} °C: {numbers.decimal(half_up(value, places))} кг/м³"
        for t, value in ((15, result.density_15_kg_m3), (20, result.density_20_kg_m3))
        if value is not None
    ]
    paper = work.paperwork
    sources = [paragraph(f"Источники показаний. {'; '.join(paper.sources)}.", NOTE)] if paper.sources else []
    sections = (
        ("Исходные данные", [*shown(declared.inputs(work)), *sources]),
        ("Поправки к показаниям", means.corrections(paper)),
        ("Повторные измерения", readings.repeats(paper)),
        ("Обработка результатов", working(work)),
        ("Результаты", shown(declared.results(work))),
    )
    return document(work, _TITLES[result.method], sections, lines)


def journal_xlsx(work: DensityWork) -> bytes:
    return declared_xlsx(work, _TITLES[work.result.method])
