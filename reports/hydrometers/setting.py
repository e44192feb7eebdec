"""The sections before the readings: the instrument, the means, the conditions and the inspection."""

from reportlab.platypus import Flowable

from methods import conditions
from methods.conditions import LIQUID_TEMPERATURE
from methods.hydrometers import comparison, hydrostatic
from methods.hydrometers.inspection import Inspection
from methods.hydrometers.verdict import HydrometerResult
from methods.rounding import between, deciding
from reports import numbers, wording
from reports.hydrometers import Verification
from reports.pdf import tables, text
from reports.pdf.text import bold, paragraph

_METHODS = {
    hydrostatic.NAME: "гидростатическое взвешивание (п. 9.1)",
    comparison.NAME: "непосредственное сличение (п. 9.2)",
}
_CONDITIONS = {
    conditions.AIR_TEMPERATURE: "Температура окружающего воздуха, °C",
    conditions.HUMIDITY: "Относительная влажность воздуха, %",
    conditions.PRESSURE: "Атмосферное давление, гПа",
    LIQUID_TEMPERATURE: "Температура поверочной жидкости, °C",
}
_INSPECTED = {
    "7.1.1": "Комплектность и маркировка",
    "7.1.2": "Отсутствие мошки, пузырей и капилляров в стекле",
    "7.1.3": "Отсутствие дефектов, мешающих отсчёту по шкале",
    "7.1.4": "Закрепление балласта и связующего",
}


def compliance(met: bool) -> str:
    return "соответствует" if met else bold("не соответствует")


def particulars(verification: Verification) -> list[tuple[str, str]]:
    paper, result = verification.paperwork, verification.result
    span = numbers.span(*verification.sheet.hydrometer.range_kg_m3)
    division = numbers.raw(result.basis.division_kg_m3, 1)
    method = _METHODS[result.method] if result.marks else "внешний осмотр (раздел 7)"
    return [
        ("Регистрационный номер типа", paper.type_number),
        ("Диапазон измерений", f"{span} кг/м³; цена деления {division} кг/м³"),
        ("Пределы погрешности", f"±{numbers.raw(result.limit_kg_m3, 1)} кг/м³ (таблица Г1)"),
        ("Вид поверки", f"{wording.KINDS[paper.kind]}; {method}"),
    ]


def ambient(verification: Verification) -> list[Flowable]:
    result = verification.result
    observed, required = result.conditions, result.basis.required
    rows = []
    for key, name in _CONDITIONS.items():
        if key in observed:
            seen = numbers.span(*observed[key], conditions.QUANTITIES[key][2])
            if required and (allowed := required.allowed.get(key)):
                met = all(between(value, *allowed) for value in observed[key])
                rows.append((name, seen, numbers.span(*allowed), compliance(met)))
            else:
                rows.append((name, seen, "не нормируется", "—"))
    if required is None:
        names = [name for key, name in _CONDITIONS.items() if key != LIQUID_TEMPERATURE]
        seen_only = [row[:2] for row in rows] or [(name, "") for name in names]
        return [tables.table(("Величина", "Наблюдалось"), seen_only, (60, 40))]
    head = ("Величина", "Наблюдалось", f"Норма (п. {required.clause})", "Результат")
    return [tables.table(head, [*rows, _steadiness(result, required.instability_c)], (43, 21, 18, 18))]


def _steadiness(result: HydrometerResult, limit_c: float) -> tuple[str, str, str, str]:
    change, places = result.basis.liquid_change_c, 3 if result.method == hydrostatic.NAME else 2
    return (
        "Размах температуры жидкости за поверку, °C",
        numbers.decimal(deciding(change, 0, limit_c, places)),
        f"не более {numbers.raw(limit_c, 1)}",
        compliance(between(change, 0, limit_c)),
    )


def inspection(found: Inspection) -> list[Flowable]:
    failed = {finding.clause for finding in found.findings}
    content: list[Flowable]
    if failed:
        rows = [
            (clause, subject, compliance(False) if clause in failed else "замечаний нет")
            for clause, subject in _INSPECTED.items()
        ]
        content = [tables.table(("Пункт", "Требование", "Результат"), rows, (10, 70, 20), left=(1,))]
    else:
        content = [paragraph("Соответствует требованиям пп. 7.1.1–7.1.4: дефектов не обнаружено.")]
    if found.note:
        content.append(paragraph(f"Примечание: {found.note}", text.NOTE))
    return content
