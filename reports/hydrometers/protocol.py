"""The protocol of a hydrometer's verification."""

import re
from collections.abc import Callable

from reportlab.platypus import Flowable

from methods import conditions
from methods.figures import figure_tables
from methods.hydrometers import comparison, hydrostatic, verdict
from methods.messages import Message
from methods.paperwork import Subject
from methods.quantities import GRAM
from methods.results import Derivation, Verdict
from methods.rounding import between, deciding, half_up
from reports import listing, numbers, wording
from reports.hydrometers import Verification, closing, readings
from reports.pdf import blocks, charts, provenance, record, tables, text
from reports.pdf.text import Markup, bold, markup, paragraph, symbol
from reports.pdf.working import filled, in_symbols, uncertainty

_METHODS = {
    hydrostatic.NAME: ("гидростатическое взвешивание", "п. 9.1"),
    comparison.NAME: ("непосредственное сличение", "п. 9.2"),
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


def _cited(result: verdict.HydrometerResult, place: str) -> str:
    """A place in РТ-МП-387, for work that followed it."""
    return f" ({place})" if result.basis.shipped else ""


def particulars(verification: Verification) -> list[tuple[str, str]]:
    paper, result = verification.paperwork, verification.result
    span, unit = numbers.span(*verification.sheet.hydrometer.ends), verification.say(result.unit)
    division = numbers.raw(result.basis.division, 1)
    method, place = _METHODS[result.method] if result.marks else ("внешний осмотр", "раздел 7")
    return [
        ("Регистрационный номер типа", paper.type_number),
        ("Диапазон измерений", f"{span} {unit}; цена деления {division} {unit}"),
        *([] if result.scale == "density" else [("Кривая шкалы", verification.say(result.curve))]),
        ("Пределы погрешности", f"±{numbers.raw(result.limit, 1)} {unit}{_cited(result, 'таблица Г1')}"),
        ("Вид поверки", f"{wording.KINDS[paper.kind]}; {method}{_cited(result, place)}"),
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
        name = f"То же при взвешивании меры{_cited(result, 'п. 9.1.1.2')}, °C"
        rows.append((name, seen, numbers.span(*band), compliance(between(liquid_c, *band))))
    head = (
        "Величина",
        "Наблюдалось",
        f"Норма (п. {required.clause})" if required.clause else "Норма",
        "Результат",
    )
    if required.instability_c is not None:
        rows.append(_steadiness(result, required.instability_c))
    return [tables.table(head, rows, (43, 21, 18, 18))]


def _steadiness(result: verdict.HydrometerResult, limit_c: float) -> tuple[str, str, str, str]:
    change, places = result.basis.liquid_change_c, 3 if result.method == hydrostatic.NAME else 2
    return (
        "Размах температуры жидкости за поверку, °C",
        numbers.decimal(deciding(change, 0, limit_c, places)),
        f"не более {numbers.raw(limit_c, 1)}",
        compliance(between(change, 0, limit_c)),
    )


def inspection(found: verdict.Inspection, shipped: bool = True) -> list[Flowable]:
    failed = {finding.clause for finding in found.findings}
    content: list[Flowable]
    required = "требованиям пп. 7.1.1–7.1.4" if shipped else "требованиям к внешнему виду"
    if failed:
        rows = [
            (clause if shipped else "—", subject, compliance(False) if clause in failed else "замечаний нет")
            for clause, subject in _INSPECTED.items()
        ]
        content = [tables.table(("Пункт", "Требование", "Результат"), rows, (10, 70, 20), left=(1,))]
    elif found.defects is None:
        content = [paragraph(f"Соответствие {required} {wording.NOT_RECORDED}.")]
    else:
        content = [paragraph(f"Соответствует {required}: дефектов не обнаружено.")]
    if found.note:
        content.append(paragraph(f"Примечание: {found.note}", text.NOTE))
    return content


_FORMULAS = {
    "(Б1)": "Плотность воздуха",
    "(1)": "Плотность поверочной жидкости",
    "(2)": "Масса мениска поверочной жидкости",
    "(3)": "Масса мениска рабочей жидкости",
    "(4)": "Действительная плотность",
    "(5)": "Погрешность при {bath} °C",
    "(6)": "Погрешность при {graduated} °C",
    "(7)": "Погрешность при {graduated} °C",
    "(V)": "Объём меры при температуре жидкости",
    "(f)": "Плотность по кривой шкалы",
    "(σэ)": "Капиллярная поправка эталона",
    "(t)": "Поправка на расширение стекла",
    "(σ)": "Капиллярная поправка",
    "(L)": "Высота мениска",
    "(h)": "Поправка на отсчёт по верхнему краю мениска",
    "(ρ)": "Действительная плотность",
    "(Δ)": "Погрешность в единицах шкалы",
    "(Т)": "Погрешность встроенного термометра",
}
_ERROR = "Δρ₁₅"
_CORRECTION = "c"


def _in_russian(unit: Message) -> str:
    """The units of work in density."""
    return "г" if unit == GRAM else "кг/м³"


def working(result: verdict.HydrometerResult, say: Callable[[Message], str] = _in_russian) -> list[Flowable]:
    """Each formula once in symbols, then with the numbers of each use."""
    by_formula: dict[str, list[Derivation]] = {}
    for step in result.working:
        by_formula.setdefault(step.formula, []).append(step)
    if not by_formula:
        return []
    places = {step.symbol: 5 if step.unit == GRAM else 4 for step in result.working}
    places |= {"ρ": 4, "Δ": result.basis.places + 2}
    baths = dict.fromkeys(
        numbers.raw(mark.bath_c) for mark in result.marks if isinstance(mark, hydrostatic.WeighedMark)
    )
    at = {"bath": "; ".join(baths), "graduated": numbers.raw(result.basis.graduated_c)}
    judged = _ERROR if result.scale == "density" else "Δ"
    rows: list[list[str]] = []
    rules = []
    for formula, steps in by_formula.items():
        first = steps[0]
        title = markup(
            "<b>{}:</b> {} = {}", _FORMULAS[formula].format_map(at), symbol(first.symbol), in_symbols(first)
        )
        rules.append(("BACKGROUND", (0, len(rows)), (-1, len(rows)), text.SHADE))
        rows.append([bold(formula), title])
        rows += [
            [
                _where(step, result),
                _in_numbers(step, places, result.limit if step.symbol == judged else None, say(step.unit)),
            ]
            for step in steps
        ]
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
            return numbers.raw(mark.nominal)
    return {"e": "мера", "eв": "в воздухе"}.get(step.symbol, "")


def _correction(value: float) -> str:
    """A typed correction keeps its digits; an interpolated one is cut to the working's four places."""
    return numbers.raw(float(half_up(value, 4)), 2)


def _in_numbers(step: Derivation, places: dict[str, int], limit: float | None, unit: str) -> Markup:
    def operand(name: str, value: float) -> str:
        if name in places:
            return numbers.fixed(value, places[name])
        return _correction(value) if name == _CORRECTION else numbers.raw(value)

    digits = places[step.symbol]
    value = (
        numbers.against(step.value, limit, digits) if limit is not None else numbers.fixed(step.value, digits)
    )
    expression = filled(step, {name: operand(name, number) for name, number in step.operands.items()})
    # A long formula breaks between its factors, never inside a sum.
    expression = Markup(re.sub(" ([+−]) ", r"&nbsp;\1&nbsp;", expression))
    return markup("{} = {}&nbsp;=&nbsp;<b>{}</b>&nbsp;{}", symbol(step.symbol), expression, value, unit)


def errors(result: verdict.HydrometerResult, unit: str = "кг/м³") -> list[Flowable]:
    """Void work is not held against the limit: that would be a conclusion on the instrument."""
    if not result.marks:
        return []
    limit, judged = result.limit, result.verdict is not Verdict.VOID
    error = _ERROR if (result.scale, result.basis.graduated_c) == ("density", 15) else "Δ"
    rows = []
    for mark in result.marks:
        row = {f"Отметка шкалы, {unit}": numbers.raw(mark.nominal)}
        if error == _ERROR and not any(one.adjustments for one in result.marks):
            row |= _steps_to_error(mark)
        elif isinstance(mark, hydrostatic.WeighedMark | comparison.ComparedMark):
            row[f"Действительное значение, {unit}"] = numbers.fixed(mark.actual, result.basis.places + 1)
        row[f"Погрешность {error}, {unit}"] = bold(numbers.against(mark.error, limit, result.basis.places))
        if judged:
            row |= {
                f"Пределы, {unit}": f"±{numbers.raw(limit, 1)}",
                "Результат": compliance(mark.within_limit),
            }
        rows.append(row)
    shares = [1.2 if title == "Результат" else 1 for title in rows[0]]
    table = tables.table(list(rows[0]), [list(row.values()) for row in rows], shares, left=())
    if not judged:
        note = "Значения приведены для сведения и не служат для оценки пригодности ареометра."
        return [table, paragraph(note, text.NOTE)]
    points = [charts.Point(mark.nominal, mark.error, mark.within_limit) for mark in result.marks]
    return blocks.together(
        table, charts.error_chart(points, limit, f"Отметка шкалы, {unit}", f"{error}, {unit}")
    )


def _steps_to_error(mark: verdict.MarkResult) -> dict[str, str]:
    if isinstance(mark, hydrostatic.WeighedMark):
        return {
            markup("Действительная {}", symbol("ρд", "кг/м³")): numbers.fixed(mark.actual_20_kg_m3, 3),
            f"Погрешность {'Δρ₂₀' if mark.bath_c == 20 else 'в жидкости'}, кг/м³": numbers.fixed(
                mark.error_20_kg_m3, 3, signed=True
            ),
        }
    if isinstance(mark, comparison.ComparedMark):
        return {
            "Поправка эталона c, кг/м³": _correction(mark.reference_correction_kg_m3),
            markup("Действительная {} + c, кг/м³", symbol("ρэ")): numbers.fixed(mark.actual_kg_m3, 2),
        }
    return {}


def _thermometer(verification: Verification) -> list[listing.Listing]:
    return [listing.worded(verification, table) for table in figure_tables(verification.result)]


def conclusion(verification: Verification) -> list[str]:
    result, hydrometer = verification.result, verification.sheet.hydrometer
    meets = f" соответствует метрологическим требованиям{_cited(result, 'п. 10.1.1')} и" * (
        result.verdict is Verdict.FIT
    )
    sign = wording.number_sign(verification.paperwork.serial_is_inventory)
    recognised = f"Ареометр {hydrometer.model} {sign} {hydrometer.serial}{meets} признан"
    lines = record.verdict(verification, recognised, "пригодным", "непригодным")
    if result.verdict is Verdict.UNFIT and not result.marks:
        lines.append(f"Метрологические характеристики не определялись{_cited(result, 'п. 7.2')}.")
    return lines


_PROCEDURE_TITLE = "«ГСИ. Ареометры стеклянные для нефти. Методика поверки»"
_DECISION_RULE = "Пригодность определяют сравнением погрешности с пределом{}, без учёта неопределённости."


def subject(verification: Verification) -> Subject:
    hydrometer, observed = verification.sheet.hydrometer, verification.result.conditions
    scale, unit = numbers.span(*hydrometer.ends), verification.say(verification.result.unit)
    kind, designation = verification.paperwork.registered_type, verification.result.standard
    shipped = verification.result.basis.shipped
    return Subject(
        name=(kind.name or "Ареометр")
        if kind
        else "Ареометр стеклянный для нефти"
        if shipped
        else "Ареометр",
        model=hydrometer.model,
        serial=hydrometer.serial,
        span=scale,
        scope=f"Диапазон измерений {scale} {unit}" if verification.result.marks else wording.INSPECTION_ONLY,
        procedure=f"{designation} {_PROCEDURE_TITLE}" if shipped else designation,
        **wording.conditions_in_words(observed),
    )


def protocol_pdf(verification: Verification) -> bytes:
    """The warnings stand beside U, and stay out of the legal conclusion."""
    paper, result, named = verification.paperwork, verification.result, subject(verification)
    warnings = [bold(one) for one in wording.warnings(verification)]
    sections = [
        ("Условия поверки", ambient(verification)),
        ("Внешний осмотр", inspection(verification.sheet.inspection, result.basis.shipped)),
        ("Результаты измерений", readings.readings(verification)),
        closing.section(verification),
        *provenance.of_readings(paper),
        ("Обработка результатов", working(result, verification.say)),
        ("Абсолютная погрешность", errors(result, verification.say(result.unit))),
        (
            "Встроенный термометр",
            tables.listed(*built_in) if (built_in := _thermometer(verification)) else [],
        ),
        uncertainty(verification, *warnings, _DECISION_RULE.format(_cited(result, "п. 10.1"))),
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
