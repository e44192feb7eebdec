"""The protocol of a hydrometer's verification."""

import re

from reportlab.platypus import Flowable

from methods import conditions
from methods.hydrometers import comparison, hydrostatic, verdict
from methods.hydrometers.procedure import RT_MP_387
from methods.paperwork import Subject
from methods.quantities import GRAM
from methods.results import Derivation, Verdict
from methods.rounding import between, deciding, half_up
from reports import numbers, wording
from reports.hydrometers import Verification, closing, readings
from reports.pdf import blocks, charts, provenance, record, tables, text
from reports.pdf.text import Markup, bold, markup, paragraph, symbol
from reports.pdf.working import filled, in_symbols, uncertainty

_METHODS = {
    hydrostatic.NAME: "гидростатическое взвешивание (п. 9.1)",
    comparison.NAME: "непосредственное сличение (п. 9.2)",
}
_CONDITIONS = {
    conditions.AIR_TEMPERATURE: "Температура окружающего воздуха, °C",
    conditions.HUMIDITY: "Относительная влажность воздуха, %",
    conditions.PRESSURE: "Атмосферное давление, гПа",
    conditions.LIQUID_TEMPERATURE: "Температура поверочной жидкости, °C",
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
        names = [name for key, name in _CONDITIONS.items() if key != conditions.LIQUID_TEMPERATURE]
        seen_only = [row[:2] for row in rows] or [(name, "") for name in names]
        return [tables.table(("Величина", "Наблюдалось"), seen_only, (60, 40))]
    if (band := result.basis.for_the_standard_c) and isinstance(verification.sheet, hydrostatic.Weighings):
        liquid_c = verification.sheet.liquid.temperature_c
        seen = numbers.decimal(deciding(liquid_c, *band, 2))
        name = "То же при взвешивании меры (п. 9.1.1.2), °C"
        rows.append((name, seen, numbers.span(*band), compliance(between(liquid_c, *band))))
    head = ("Величина", "Наблюдалось", f"Норма (п. {required.clause})", "Результат")
    return [tables.table(head, [*rows, _steadiness(result, required.instability_c)], (43, 21, 18, 18))]


def _steadiness(result: verdict.HydrometerResult, limit_c: float) -> tuple[str, str, str, str]:
    change, places = result.basis.liquid_change_c, 3 if result.method == hydrostatic.NAME else 2
    return (
        "Размах температуры жидкости за поверку, °C",
        numbers.decimal(deciding(change, 0, limit_c, places)),
        f"не более {numbers.raw(limit_c, 1)}",
        compliance(between(change, 0, limit_c)),
    )


def inspection(found: verdict.Inspection) -> list[Flowable]:
    failed = {finding.clause for finding in found.findings}
    content: list[Flowable]
    if failed:
        rows = [
            (clause, subject, compliance(False) if clause in failed else "замечаний нет")
            for clause, subject in _INSPECTED.items()
        ]
        content = [tables.table(("Пункт", "Требование", "Результат"), rows, (10, 70, 20), left=(1,))]
    elif found.defects is None:
        content = [paragraph(f"Соответствие требованиям пп. 7.1.1–7.1.4 {wording.NOT_RECORDED}.")]
    else:
        content = [paragraph("Соответствует требованиям пп. 7.1.1–7.1.4: дефектов не обнаружено.")]
    if found.note:
        content.append(paragraph(f"Примечание: {found.note}", text.NOTE))
    return content


_FORMULAS = {
    "(Б1)": "Плотность воздуха",
    "(1)": "Плотность поверочной жидкости",
    "(2)": "Масса мениска поверочной жидкости",
    "(3)": "Масса мениска рабочей жидкости",
    "(4)": "Действительная плотность",
    "(5)": "Погрешность при 20 °C",
    "(6)": "Погрешность при 15 °C",
    "(7)": "Погрешность при 15 °C",
}
_ERROR = "Δρ₁₅"
_CORRECTION = "c"


def working(result: verdict.HydrometerResult) -> list[Flowable]:
    """Each formula once in symbols, then with the numbers of each use."""
    by_formula: dict[str, list[Derivation]] = {}
    for step in result.working:
        by_formula.setdefault(step.formula, []).append(step)
    if not by_formula:
        return []
    places = {step.symbol: 5 if step.unit == GRAM else 4 for step in result.working}
    rows: list[list[str]] = []
    rules = []
    for formula, steps in by_formula.items():
        first = steps[0]
        title = markup("<b>{}:</b> {} = {}", _FORMULAS[formula], symbol(first.symbol), in_symbols(first))
        rules.append(("BACKGROUND", (0, len(rows)), (-1, len(rows)), text.SHADE))
        rows.append([bold(formula), title])
        rows += [[_where(step, result), _in_numbers(step, places, result.limit_kg_m3)] for step in steps]
    cells = [[paragraph(cell, text.FORMULA) for cell in row] for row in rows]
    note = (
        "Слева — номер формулы и отметка шкалы. Числа округлены для печати; расчёт выполнен без округлений."
    )
    return blocks.together(
        tables.grid(cells, (9, 91), ("BOX", (0, 0), (-1, -1), 0.4, text.RULE), *rules, pad=0.4),
        paragraph(note, text.NOTE),
    )


def _where(step: Derivation, result: verdict.HydrometerResult) -> str:
    for row, mark in enumerate(result.marks, 1):
        if step.key.startswith(f"marks[{row}]."):
            return numbers.raw(mark.nominal_kg_m3)
    return {"e": "мера", "eв": "в воздухе"}.get(step.symbol, "")


def _correction(value: float) -> str:
    """A typed correction keeps its digits; an interpolated one is cut to the working's four places."""
    return numbers.raw(float(half_up(value, 4)), 2)


def _in_numbers(step: Derivation, places: dict[str, int], limit: float) -> Markup:
    def operand(name: str, value: float) -> str:
        if name in places:
            return numbers.fixed(value, places[name])
        return _correction(value) if name == _CORRECTION else numbers.raw(value)

    digits = places[step.symbol]
    value = (
        numbers.against(step.value, limit, digits)
        if step.symbol == _ERROR
        else numbers.fixed(step.value, digits)
    )
    expression = filled(step, {name: operand(name, number) for name, number in step.operands.items()})
    # A long formula breaks between its factors, never inside a sum.
    expression = Markup(re.sub(" ([+−]) ", r"&nbsp;\1&nbsp;", expression))
    unit = "г" if step.unit == GRAM else "кг/м³"
    return markup("{} = {}&nbsp;=&nbsp;<b>{}</b>&nbsp;{}", symbol(step.symbol), expression, value, unit)


def errors(result: verdict.HydrometerResult) -> list[Flowable]:
    """Void work is not held against the limit: that would be a conclusion on the instrument."""
    if not result.marks:
        return []
    limit, judged = result.limit_kg_m3, result.verdict is not Verdict.VOID
    rows = []
    for mark in result.marks:
        row = {"Отметка шкалы, кг/м³": numbers.raw(mark.nominal_kg_m3), **_steps_to_error(mark)}
        row[f"Погрешность {_ERROR}, кг/м³"] = bold(numbers.against(mark.error_15_kg_m3, limit))
        if judged:
            row |= {"Пределы, кг/м³": f"±{numbers.raw(limit, 1)}", "Результат": compliance(mark.within_limit)}
        rows.append(row)
    shares = [1.2 if title == "Результат" else 1 for title in rows[0]]
    table = tables.table(list(rows[0]), [list(row.values()) for row in rows], shares, left=())
    if not judged:
        note = "Значения приведены для сведения и не служат для оценки пригодности ареометра."
        return [table, paragraph(note, text.NOTE)]
    points = [
        charts.Point(mark.nominal_kg_m3, mark.error_15_kg_m3, mark.within_limit) for mark in result.marks
    ]
    return blocks.together(
        table, charts.error_chart(points, limit, "Отметка шкалы, кг/м³", f"{_ERROR}, кг/м³")
    )


def _steps_to_error(mark: verdict.MarkResult) -> dict[str, str]:
    if isinstance(mark, hydrostatic.WeighedMark):
        return {
            markup("Действительная {}", symbol("ρд", "кг/м³")): numbers.fixed(mark.actual_20_kg_m3, 3),
            "Погрешность Δρ₂₀, кг/м³": numbers.fixed(mark.error_20_kg_m3, 3, signed=True),
        }
    if isinstance(mark, comparison.ComparedMark):
        return {
            "Поправка эталона c, кг/м³": _correction(mark.reference_correction_kg_m3),
            markup("Действительная {} + c, кг/м³", symbol("ρэ")): numbers.fixed(mark.actual_kg_m3, 2),
        }
    return {}


def conclusion(verification: Verification) -> list[str]:
    result, hydrometer = verification.result, verification.sheet.hydrometer
    meets = " соответствует метрологическим требованиям (п. 10.1.1) и" * (result.verdict is Verdict.FIT)
    sign = wording.number_sign(verification.paperwork.serial_is_inventory)
    recognised = f"Ареометр {hydrometer.model} {sign} {hydrometer.serial}{meets} признан"
    lines = record.verdict(verification, recognised, "пригодным", "непригодным")
    if result.verdict is Verdict.UNFIT and not result.marks:
        lines.append("Метрологические характеристики не определялись (п. 7.2).")
    return lines


_PROCEDURE_TITLE = "«ГСИ. Ареометры стеклянные для нефти. Методика поверки»"
_DECISION_RULE = (
    "Пригодность определяют сравнением погрешности с пределом (п. 10.1), без учёта неопределённости."
)


def subject(verification: Verification) -> Subject:
    hydrometer, observed = verification.sheet.hydrometer, verification.result.conditions
    scale = numbers.span(*hydrometer.range_kg_m3)
    kind, designation = verification.paperwork.registered_type, verification.result.standard
    shipped = designation == RT_MP_387.title
    return Subject(
        name=(kind.name or "Ареометр")
        if kind
        else "Ареометр стеклянный для нефти"
        if shipped
        else "Ареометр",
        model=hydrometer.model,
        serial=hydrometer.serial,
        span=scale,
        scope=f"Диапазон измерений {scale} кг/м³" if verification.result.marks else wording.INSPECTION_ONLY,
        procedure=f"{designation} {_PROCEDURE_TITLE}" if shipped else designation,
        **wording.conditions_in_words(observed),
    )


def protocol_pdf(verification: Verification) -> bytes:
    """The warnings stand beside U, and stay out of the legal conclusion."""
    paper, result, named = verification.paperwork, verification.result, subject(verification)
    warnings = [bold(one) for one in wording.warnings(verification)]
    sections = [
        ("Условия поверки", ambient(verification)),
        ("Внешний осмотр", inspection(verification.sheet.inspection)),
        ("Результаты измерений", readings.readings(verification)),
        closing.section(verification),
        *provenance.of_readings(paper),
        ("Обработка результатов", working(result)),
        ("Абсолютная погрешность", errors(result)),
        uncertainty(verification, *warnings, _DECISION_RULE),
        ("Предупреждения", [] if result.budgets else [paragraph(one) for one in warnings]),
    ]
    return record.document(
        verification,
        "Протокол поверки",
        sections,
        conclusion(verification),
        kind=record.VERIFICATION,
        particulars=[*record.instrument(paper, named), *particulars(verification)],
        procedure=named.procedure,
    )
