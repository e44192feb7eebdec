"""The protocol of a verification done another way: what was stated, and which file holds the readings."""

from methods.other_way import OtherWaySheet
from methods.paperwork import Subject, Work
from methods.results import Result
from reports import numbers, wording
from reports.pdf import blocks, record

Stated = Work[OtherWaySheet, Result]


def subject(work: Stated) -> Subject:
    sheet = work.sheet

    def stated(value: float | None, unit: str) -> str:
        return "" if value is None else f"{numbers.raw(value)} {unit}"

    return Subject(
        name=sheet.instrument.title,
        model=sheet.instrument.model,
        serial=sheet.instrument.serial,
        scope=sheet.scope.removesuffix("."),
        procedure=sheet.procedure,
        temperature=stated(sheet.air.temperature_c, "°C"),
        pressure=stated(sheet.air.pressure_hpa, "гПа"),
        humidity=stated(sheet.air.humidity_pct, "%"),
        other_conditions=sheet.other_conditions,
        not_computed=True,
    )


def _conditions(named: Subject) -> record.Pairs:
    air = {
        "Температура воздуха": named.temperature,
        "Атмосферное давление": named.pressure,
        "Относительная влажность": named.humidity,
    }
    others = [("Прочие условия", named.other_conditions)] if named.other_conditions else []
    return [*((name, value or wording.NOT_RECORDED) for name, value in air.items()), *others]


def _attached(sheet: OtherWaySheet) -> record.Pairs:
    if not (file := sheet.attachment):
        return [("Файл", wording.NOT_RECORDED)]
    return [("Файл", file.name), ("Размер, байт", str(file.size_bytes)), ("SHA-256", file.sha256)]


def protocol_pdf(work: Stated) -> bytes:
    paper, named = work.paperwork, subject(work)
    particulars = [
        *record.instrument(paper, named),
        record.type_number(paper),
        ("Вид поверки", wording.KINDS[paper.kind]),
        ("Объём поверки", named.scope or wording.NOT_RECORDED),
    ]
    sections = (
        ("Условия поверки", [blocks.fields(_conditions(named))]),
        ("Приложение: протокол с результатами измерений", [blocks.fields(_attached(work.sheet))]),
    )
    recognised = (
        f"Средство измерений {wording.number_sign(paper.serial_is_inventory)} {named.serial} признано"
    )
    return record.document(
        work,
        "Протокол поверки",
        sections,
        [*record.verdict(work, recognised, "пригодным", "непригодным"), *wording.warnings(work)],
        kind=record.VERIFICATION,
        particulars=particulars,
    )
