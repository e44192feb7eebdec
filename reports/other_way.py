"""The protocol of a verification done another way: what was stated, and which file holds the readings."""

from methods.other_way import OtherWaySheet
from methods.paperwork import Subject, Work
from methods.results import Result
from reports import numbers, wording
from reports.pdf import blocks, record, short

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


def _particulars(work: Stated) -> record.Pairs:
    paper, named = work.paperwork, subject(work)
    return [
        *record.instrument(paper, named),
        record.type_number(paper),
        ("Вид поверки", wording.KINDS[paper.kind]),
        ("Объём поверки", named.scope or wording.NOT_RECORDED),
    ]


def _sections(work: Stated) -> list[blocks.Section]:
    return [
        ("Условия поверки", [blocks.fields(_conditions(subject(work)))]),
        ("Приложение: протокол с результатами измерений", [blocks.fields(_attached(work.sheet))]),
    ]


def _conclusion(work: Stated) -> list[str]:
    sign = wording.number_sign(work.paperwork.serial_is_inventory)
    recognised = f"Средство измерений {sign} {work.sheet.instrument.serial} признано"
    return [*record.verdict(work, recognised, "пригодным", "непригодным"), *wording.warnings(work)]


def protocol_pdf(work: Stated) -> bytes:
    return record.document(
        work,
        "Протокол поверки",
        _sections(work),
        _conclusion(work),
        kind=record.VERIFICATION,
        particulars=_particulars(work),
    )


def short_pdf(work: Stated) -> bytes:
    return short.document(
        work,
        "Протокол поверки",
        lambda: _sections(work),
        _conclusion(work),
        kind=record.VERIFICATION,
        particulars=_particulars(work),
    )
