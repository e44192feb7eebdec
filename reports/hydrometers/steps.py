"""The working of a hydrometer's protocol: each formula in symbols, then with its numbers."""

import re
from collections.abc import Callable

from reportlab.platypus import Flowable

from methods.hydrometers import hydrostatic, verdict
from methods.messages import Message
from methods.quantities import GRAM
from methods.results import Derivation
from methods.rounding import half_up
from reports import numbers
from reports.hydrometers import described
from reports.pdf import blocks, tables, text
from reports.pdf.text import Markup, bold, markup, paragraph, symbol
from reports.pdf.working import filled, in_symbols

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
_CORRECTION = "c"


def error_symbol(result: verdict.HydrometerResult) -> str:
    """Of the error that is held against the limit."""
    if result.scale != "density":
        return "Δ"
    return "Δρ₁₅" if result.basis.graduated_c == 15 else "Δρ"


def correction(value: float, places: int = 4) -> str:
    """A typed correction keeps its digits; an interpolated one is cut to the working's places."""
    return numbers.raw(float(half_up(value, places)), 2)


def _in_russian(unit: Message) -> str:
    """The units of work in density."""
    return "г" if unit == GRAM else described.KG_M3


def working(result: verdict.HydrometerResult, say: Callable[[Message], str] = _in_russian) -> list[Flowable]:
    """The formulas have the numbers of the procedure that ships only where the work followed it."""
    by_formula: dict[str, list[Derivation]] = {}
    for step in result.working:
        by_formula.setdefault(step.formula, []).append(step)
    if not by_formula:
        return []
    places = {step.symbol: 5 if step.unit == GRAM else 4 for step in result.working}
    places |= {"ρ": 4, "Δt": 2, error_symbol(result): result.basis.places + 2}
    baths = dict.fromkeys(
        numbers.raw(mark.bath_c) for mark in result.marks if isinstance(mark, hydrostatic.WeighedMark)
    )
    at = {"bath": "; ".join(baths), "graduated": numbers.raw(result.basis.graduated_c)}
    rows: list[list[str]] = []
    rules = []
    for place, (formula, steps) in enumerate(by_formula.items(), 1):
        first = steps[0]
        title = markup(
            "<b>{}:</b> {} = {}", _FORMULAS[formula].format_map(at), symbol(first.symbol), in_symbols(first)
        )
        rules.append(("BACKGROUND", (0, len(rows)), (-1, len(rows)), text.SHADE))
        rows.append([bold(formula if result.basis.shipped else f"({place})"), title])
        rows += [[_where(step, result), _in_numbers(step, result, places, say(step.unit))] for step in steps]
    cells = [[paragraph(cell, text.FORMULA) for cell in row] for row in rows]
    return blocks.together(
        tables.grid(cells, (9, 91), ("BOX", (0, 0), (-1, -1), 0.4, text.RULE), *rules, pad=0.4),
        paragraph(_note(result), text.NOTE),
    )


def _note(result: verdict.HydrometerResult) -> str:
    note = (
        "Слева — номер формулы и отметка шкалы. Числа округлены для печати; расчёт выполнен без округлений."
    )
    if not result.basis.shipped:
        note += " Формулы и их номера — программы, а не методики."
    if result.scale != "density":
        note += " f — кривая шкалы: плотность по значению шкалы x; f⁻¹ — обратная ей."
    return note


def _where(step: Derivation, result: verdict.HydrometerResult) -> str:
    for row, mark in enumerate(result.marks, 1):
        if step.key.startswith(f"marks[{row}]."):
            return numbers.raw(mark.nominal, described.decimals(result.scale, result.basis.division))
    return {"e": "мера", "eв": "в воздухе"}.get(step.symbol, "")


def _in_numbers(
    step: Derivation, result: verdict.HydrometerResult, places: dict[str, int], unit: str
) -> Markup:
    def operand(name: str, value: float) -> str:
        if name in places:
            return numbers.fixed(value, places[name])
        return correction(value, result.basis.places + 2) if name == _CORRECTION else numbers.raw(value)

    limits = {error_symbol(result): result.limit}
    if result.thermometer:
        limits["Δt"] = result.thermometer[0].limit_c
    digits, limit = places[step.symbol], limits.get(step.symbol)
    value = numbers.fixed(step.value, digits) if limit is None else numbers.against(step.value, limit, digits)
    expression = filled(step, {name: operand(name, number) for name, number in step.operands.items()})
    # A long formula breaks between its factors, never inside a sum.
    expression = Markup(re.sub(" ([+−]) ", r"&nbsp;\1&nbsp;", expression))
    return markup("{} = {}&nbsp;=&nbsp;<b>{}</b>&nbsp;{}", symbol(step.symbol), expression, value, unit)
