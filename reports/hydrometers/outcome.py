"""From the readings to the conclusion: the working, the errors against their limits, the verdict."""

import re

from reportlab.platypus import Flowable

from methods.hydrometers.comparison import ComparedMark
from methods.hydrometers.hydrostatic import WeighedMark
from methods.hydrometers.verdict import HydrometerResult, MarkResult
from methods.quantities import GRAM
from methods.results import Derivation, Verdict
from methods.rounding import half_up
from reports import numbers
from reports.hydrometers import Verification
from reports.hydrometers.setting import compliance
from reports.pdf import blocks, charts, record, tables, text
from reports.pdf.text import Markup, bold, markup, paragraph, symbol
from reports.pdf.working import filled, in_symbols

_SUBJECTS = {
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


def working(result: HydrometerResult) -> list[Flowable]:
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
        title = markup("<b>{}:</b> {} = {}", _SUBJECTS[formula], symbol(first.symbol), in_symbols(first))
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


def _where(step: Derivation, result: HydrometerResult) -> str:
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


def errors(result: HydrometerResult) -> list[Flowable]:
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


def _steps_to_error(mark: MarkResult) -> dict[str, str]:
    if isinstance(mark, WeighedMark):
        return {
            markup("Действительная {}", symbol("ρд", "кг/м³")): numbers.fixed(mark.actual_20_kg_m3, 3),
            "Погрешность Δρ₂₀, кг/м³": numbers.fixed(mark.error_20_kg_m3, 3, signed=True),
        }
    if isinstance(mark, ComparedMark):
        return {
            "Поправка эталона c, кг/м³": _correction(mark.reference_correction_kg_m3),
            markup("Действительная {} + c, кг/м³", symbol("ρэ")): numbers.fixed(mark.actual_kg_m3, 2),
        }
    return {}


def conclusion(verification: Verification) -> list[str]:
    result, hydrometer = verification.result, verification.sheet.hydrometer
    meets = " соответствует метрологическим требованиям (п. 10.1.1) и" * (result.verdict is Verdict.FIT)
    recognised = f"Ареометр {hydrometer.model} № {hydrometer.serial}{meets} признан"
    lines = record.verdict(verification, recognised, "пригодным", "непригодным")
    if result.verdict is Verdict.UNFIT and not result.marks:
        lines.append("Метрологические характеристики не определялись (п. 7.2).")
    return lines
