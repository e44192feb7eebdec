"""The worked examples and check values that documents print, recomputed by the program's own functions."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from methods import conditions, readings
from methods.hydrometers import stability
from methods.mass import limits, quality, vessel
from methods.mass.rail import formulas as rail
from methods.messages import InputError
from methods.physics import fluids, meniscus, petroleum, r22
from methods.physics.petroleum import Liquid
from methods.quantities import NO_UNIT
from methods.rounding import between
from methods.tank_calibration.capacities import centimetre_table
from methods.tank_calibration.shapes import fill_coefficient
from methods.tanks import table
from methods.uncertainty.budget import Budget, Input, Measurand, budget
from methods.uncertainty.monte_carlo import simulate
from mixtures import recipes
from reports import numbers
from reports.validation import Case, Check, refused
from station.cases import cells
from station.worksheets.files import calculate_file

#: A value's name, what is expected, what is computed, and how far apart they may be.
Row = tuple[str, float, float, float]
Rows = Callable[[], Iterable[Row]]

_CASES: list[tuple[Case, Rows]] = []
_RT, _RAIL, _OIL, _PMG = "РТ-МП-387-448-2022", "ГОСТ Р 8.787-2012", "Р 50.2.076-2010", "ПМГ 65-2003"
_PHYSICS, _GUM = "Вода, воздух и спирт", "GUM (JCGM 100, JCGM 101)"
_BENCH = "Обработка показаний стенда"
_ANNEX_A = "Таблица целиком; программа вычисляет её по МОЗМ Р 22."
_CORRECTED = " Звёздочкой отмечены исправленные опечатки."


def printed_cases() -> Iterator[Case]:
    for case, rows in _CASES:
        try:
            found = tuple(
                Check(name, expected, computed, within, between(computed - expected, -within, within), name)
                for name, expected, computed, within in rows()
            )
        except InputError as error:
            found = (refused(error),)
        yield replace(case, checks=found)


def _case(document: str, title: str, source: str, argument: str = "") -> Callable[[Rows], Rows]:
    def register(rows: Rows) -> Rows:
        name = rows.__name__.strip("_").replace("_", "-")
        standard = "" if document in (_PHYSICS, _GUM, _BENCH) else document
        _CASES.append((Case(name, standard, (), document, title, source, True, argument), rows))
        return rows

    return register


def _worksheet(name: str) -> Any:
    return calculate_file(Path(__file__).with_name(f"{name}.toml"))


def _cell(table_name: str, strength: int) -> str:
    return f"{strength}*" if (table_name, strength) in cells.MISPRINTS else str(strength)


@_case(
    _RT, "Пример приложения А", "Раствор 85 % из воды и спирта 96 %. В примере результат округлён до целого."
)
def _rt_annex_a() -> Iterator[Row]:
    strong, wanted = r22.fraction_of_strength(96), r22.fraction_of_strength(85)
    water, spirit = recipes.spirit_portions((0, strong), wanted, 1000)
    yield "Массовая доля спирта в растворе 85 %, %", 79.40, 100 * wanted, 0.005
    yield "Массовая доля спирта в растворе 96 %, %", 93.84, 100 * strong, 0.005
    yield "Плотность спирта 96 %, кг/м³", 807.5, r22.density_kg_m3(strong), 0.15
    yield "Частей спирта на одну часть воды", 7, spirit.volume_ml / water.volume_ml, 0.5


@_case(_RT, "Таблица А1: плотность раствора при 20 °C, г/см³", _ANNEX_A + _CORRECTED, "% по объёму")
def _rt_table_a1() -> Iterator[Row]:
    for q, cell in enumerate(cells.A1):
        yield _cell("А1", q), cell, r22.density_kg_m3(r22.fraction_of_strength(q)) / 1000, 0.00015


@_case(_RT, "Таблица А2: массовая доля спирта, %", _ANNEX_A + _CORRECTED, "% по объёму")
def _rt_table_a2() -> Iterator[Row]:
    for q, cell in enumerate(cells.A2):
        yield _cell("А2", q), cell, 100 * r22.fraction_of_strength(q), 0.025


@_case(_RT, "Таблица А3: объёмная доля спирта, %", _ANNEX_A, "% по массе")
def _rt_table_a3() -> Iterator[Row]:
    for p, cell in enumerate(cells.A3):
        yield str(p), cell, r22.volume_pct(p / 100), 0.025


@_case(_RAIL, "Пример 11.2.3", "Цистерна типа 62: 70705 дм³ при 280 см и 70865 дм³ при 281 см.")
def _rail_interpolation() -> Iterator[Row]:
    yield "Объём при 280,6 см, дм³", 70801, table.volume_dm3(((280, 70705), (281, 70865)), 2806), 0.5


@_case(
    _RAIL,
    "Пример приложения Д",
    "Где пример расходится со своими исходными данными, напечатанное дано в скобках, а ожидается "
    "исправленное значение (раздел 3).",
)
def _rail_annex_d() -> Iterator[Row]:
    work = _worksheet("rail-mass-gost-8.787-annex-d")
    tank, rows = work.result.tanks[0], work.sheet.tanks[0].table_cm_dm3
    water, impurities = map(quality.fraction_error_pct, work.sheet.quality.fractions)
    beta = limits.error_expansion(Liquid.MAZUT, 946, tank.density_15_kg_m3, 40.2)
    errors, density_pct = work.sheet.errors, limits.density_error_pct(1.5, 946)
    liquid, bottom = (
        rail.Layer(mm, table.volume_dm3(rows, mm), table.shape_factor(rows, mm)) for mm in (2904, 100)
    )
    yield "Д.1.2. Объём жидкости, дм³", 73007, 1000 * tank.liquid_m3, 0.5
    yield "Д.1.3. Объём подтоварной воды, дм³", 435, 1000 * tank.water_m3, 0.5
    yield "Д.1.4. Объём мазута, м³ (72,564)", 72.690, tank.volume_m3, 0.0005
    yield "Д.1.5. Плотность при 15 °C, кг/м³", 963.2, tank.density_15_kg_m3, 0.05
    yield "Д.1.6. β₁₅, 1/°C", 0.0007063, petroleum.expansion_15(Liquid.MAZUT, 963.2), 5e-8
    yield "Д.1.7. Плотность при 52,3 °C, кг/м³", 937.6, petroleum.density_at(Liquid.MAZUT, 963.2, 52.3), 0.05
    yield "Д.1.8. Масса брутто, т (68,036)", 68.159, tank.gross_t, 0.0005
    yield "Д.1.9.1. β по таблице Г.1, 1/°C (0,00063)", 0.00061, beta, 5e-6
    yield "Д.1.9.3. Коэффициент формы для жидкости", 0.48, liquid.shape_factor, 0.005
    yield "Д.1.9.3. Коэффициент формы для воды", 2.1, bottom.shape_factor, 0.05
    yield "Д.1.9.5. Коэффициент a, %", 0.5, liquid.error_pct(errors), 0.05
    yield "Д.1.9.5. Коэффициент c, %", 6.3, bottom.error_pct(errors), 0.1
    yield "Д.1.9.6. Погрешность объёма, %", 0.56, tank.volume_error_pct, 0.005
    yield "Д.1.10.3. Коэффициент G", 1.0, limits.g_factor(beta, 52.3, 40.2), 0.05
    yield "Д.1.10.5. Погрешность плотности, %", 0.16, density_pct, 0.005
    yield (
        "Д.1.10.6. Величина d, %",
        0.2,
        rail.sample_error_pct(liquid, bottom, density_pct, beta, errors),
        0.05,
    )
    yield "Д.1.10.7. Погрешность массы брутто, % (0,60)", 0.59, tank.gross_error_pct, 0.005
    yield "Д.2.1.2. Масса нетто, т (66,675)", 66.795, tank.net_t, 0.001
    yield "Д.2.2.2. Погрешность доли воды, %", 0.13, water, 0.005
    yield "Д.2.2.3. Погрешность доли примесей, %", 0.01, impurities, 0.005
    yield "Д.2.2.4. Погрешность массы нетто, % (0,62)", 0.61, tank.net_error_pct, 0.005


@_case(
    _RAIL,
    "Приложение Д: откуда взялись напечатанные значения",
    "Те же функции с промежуточными числами самого примера дают то, что в нём напечатано.",
)
def _rail_annex_d_as_printed() -> Iterator[Row]:
    ballast = _worksheet("rail-mass-gost-8.787-annex-d").sheet.quality
    yield "Д.1.4. Объём при 17 °C без α метроштока, м³", 72.564, vessel.volume_m3(73007 - 435, 17, 0), 0.0005
    yield "Д.1.8. Масса брутто из 72,564 м³, т", 68.036, vessel.gross_t(72.564, 937.6), 0.0005
    yield "Д.1.10.7. Погрешность при G·d = 0,2, %", 0.60, rail.gross_error_pct(0.56, 0.2), 0.005
    yield "Д.2.1.2. Масса нетто из 68,036 т, т", 66.675, quality.net_mass(68.036, ballast), 0.0005
    yield "Д.2.2.4. Погрешность нетто из 0,60 %, %", 0.62, quality.net_error_pct(0.6 / 1.1, ballast), 0.005


@_case(_RAIL, "Пример приложения И", "Напечатанное с ошибкой дано в скобках (раздел 3).")
def _rail_annex_i() -> Iterator[Row]:
    result = _worksheet("rail-weighing-gost-8.787-annex-i").result
    standing, moving = result.weighings[0], _worksheet("rail-weighing-in-motion").result.weighings[0]
    yield "И.1.1.2. Плотность воздуха, кг/м³", 1.24, result.air_density_kg_m3, 0.005
    yield "И.1.1.3. Масса брутто, т (39,145)", 39.315, result.gross_t, 0.001
    yield "И.1.2.1. Погрешность весов, порожняя цистерна, т", 0.04, standing.empty_error_t, 0.005
    yield "И.1.2.1. Погрешность весов, гружёная цистерна, т", 0.06, standing.loaded_error_t, 0.005
    yield "И.1.2.2. Погрешность массы, %", 0.18, standing.gross_error_pct, 0.005
    yield "И.1.3.2. Погрешность весов в движении, порожняя, т", 0.048, moving.empty_error_t, 0.0005
    yield "И.1.3.2. Погрешность весов в движении, гружёная, т", 0.127, moving.loaded_error_t, 0.0005
    yield "И.1.3.3. Погрешность массы в движении, %", 0.35, moving.gross_error_pct, 0.005


@_case(
    _OIL,
    "Плотность нефтепродукта при 15 °C, кг/м³",
    "Все значения, приведённые в приложении А ГОСТ Р 8.786 и в приложениях Б и Д ГОСТ Р 8.787.",
    "кг/м³; °C",
)
def _oil_density_15() -> Iterator[Row]:
    for density, t, cell in cells.DENSITY_15:
        yield f"{density}; {numbers.raw(t)}", cell, petroleum.density_15(Liquid.PRODUCT, density, t), 0.05


@_case(_OIL, "Сжимаемость нефти, 10⁻³/МПа", "Три строки таблицы В.1 по открытой публикации.", "кг/м³; °C")
def _oil_compressibility() -> Iterator[Row]:
    for t, row in cells.GAMMA.items():
        for density, cell in zip(range(990, 1200, 10), row, strict=True):
            gamma = petroleum.compressibility(petroleum.density_15(Liquid.CRUDE, density, t), t)
            yield f"{density}; {numbers.raw(t)}", cell, 1000 * gamma, 0.0005


@_case(_OIL, "Пересчёт плотности нефти, кг/м³", "Контрольные значения других открытых реализаций Р 50.2.076.")
def _oil_other_programs() -> Iterator[Row]:
    moved = petroleum.density_at(
        Liquid.CRUDE, petroleum.density_15(Liquid.CRUDE, 836.15, 27.3, 2.45), 16.32, 1.28
    )
    yield "836,15 при 27,3 °C и 2,45 МПа — к 16,32 °C и 1,28 МПа", 843.3433, moved, 0.01
    for t, p, expected in ((-50, 0, 840.9433), (150, 0, 974.3867), (15, 10.34, 881.4419)):
        name = f"887,5 при {numbers.raw(t)} °C и {numbers.raw(p)} МПа — к 15 °C и 0 МПа"
        yield name, expected, petroleum.density_15(Liquid.CRUDE, 887.5, t, p), 0.01


@_case(
    _PMG,
    "Таблица Г.1: коэффициент наполнения",
    "Каждая двадцать пятая строка. Звёздочкой отмечены опечатки: там ожидается среднее соседних строк.",
    "H/D",
)
def _pmg_table_g1() -> Iterator[Row]:
    for place, cell in enumerate(cells.FILL, 1):
        yield numbers.fixed(place / 40, 3), cell, fill_coefficient(place / 40), 0.0001
    yield "0,129*", 0.07552, fill_coefficient(0.129), 0.0001
    yield "0,137*", 0.08246, fill_coefficient(0.137), 0.0001


@_case(_PMG, "Пример таблицы Е.3", "Вместимости трёх соседних строк: 10,503; 10,533 и 10,575 м³.")
def _pmg_table_e3() -> Iterator[Row]:
    rows = centimetre_table([(10, 10503), (20, 10533), (30, 10575)], 30)
    for place, cell in ((1, 0.003), (2, 0.004)):
        found = (rows[place].coefficient_dm3_mm or 0) / 1000
        yield f"Коэффициент вместимости строки {place}, м³/мм", cell, found, 0.0005


@_case(
    _PHYSICS,
    "Плотность водно-спиртового раствора, кг/м³",
    "Значения МОЗМ Р 22 по другим открытым реализациям.",
)
def _r22() -> Iterator[Row]:
    for pct, t, cell in ((0, 20, 998.20), (100, 20, 789.24), (31, 13, 956.42), (88, -10, 848.57)):
        yield f"{pct} % по массе при {numbers.raw(t)} °C", cell, r22.density_kg_m3(pct / 100, t), 0.005


@_case(
    _PHYSICS,
    "Плотность воды, кг/м³",
    "Отдельный расчёт по формуле Танаки (Metrologia 38, 2001) и пять значений из таблицы В.1 ГОСТ 3900-2022, "
    "которые лежат ниже неё на величину до 0,0014 кг/м³.",
)
def _water() -> Iterator[Row]:
    tanaka = {0: 999.8428, 4: 999.9749, 15: 999.1026, 20: 998.2067, 25: 997.0470, 40: 992.2152}
    gost = {1: 999.9012, 4: 999.9736, 5: 999.9654, 8: 999.8500, 9: 999.7827}
    for source, rows, within in (("Формула Танаки", tanaka, 0.00005), ("ГОСТ 3900", gost, 0.002)):
        for t, cell in rows.items():
            yield f"{source}, {t} °C", cell, fluids.water_density_kg_m3(t), within


@_case(
    _PHYSICS,
    "Плотность воздуха при 20 °C, 1013,25 гПа и 50 %, кг/м³",
    "Контрольное значение другой открытой реализации формулы CIPM-2007. Формула (Б1) — её приближение.",
)
def _air() -> Iterator[Row]:
    yield "По CIPM-2007", 1.199314, fluids.cipm_air_density_kg_m3(20, 1013.25, 50), 1e-6
    yield "По (Б1) РТ-МП-387", 1.199314, fluids.air_density_kg_m3(20, 1013.25, 50), 0.0003


def _budget(function: Callable[..., Any], *inputs: Input) -> Budget:
    named = {str(place): one for place, one in enumerate(inputs)}
    return budget(NO_UNIT, NO_UNIT, Measurand(named, lambda x: function(*x.values())))


def _input(value: float, u: float, dof: float = math.inf, rectangular: bool = False) -> Input:
    return Input(NO_UNIT, value, u, dof=dof, rectangular=rectangular)


@_case(_GUM, "Бюджет неопределённости", "JCGM 100: примеры H.1 и G.4.1, таблица G.2 для 95 %.")
def _gum() -> Iterator[Row]:
    gauge = _budget(
        lambda standard, d, alpha, theta, d_alpha, d_theta: (
            standard + d - standard * (d_alpha * theta + alpha * d_theta)
        ),
        *(_input(50_000_623, 25, 18), _input(215, 9.7, 25.6), _input(11.5e-6, 1.2e-6), _input(-0.1, 0.41)),
        *(_input(0, 0.58e-6, 50), _input(0, 0.029, 2)),
    )
    yield "H.1. Длина концевой меры, нм", 50_000_838, gauge.value, 0.5
    yield "H.1. Стандартная неопределённость, нм", 32, gauge.u, 0.5
    yield "H.1. Число степеней свободы, целая часть", 16, int(gauge.dof or 0), 0
    product = _budget(
        lambda a, b, c: 100 * a * b * c, _input(1, 0.0025, 9), _input(1, 0.0057, 4), _input(1, 0.0082, 14)
    )
    yield "G.4.1. Стандартная неопределённость, %", 1.03, product.u, 0.005
    yield "G.4.1. Число степеней свободы", 19.0, product.dof or 0, 0.05
    yield "G.4.1. Расширенная неопределённость, %", 2.2, product.expanded, 0.05
    for dof, cell in ((2, 4.30), (4, 2.78), (9, 2.26), (19, 2.09), (50, 2.01)):
        yield f"G.2. Коэффициент охвата при ν = {dof}", cell, _budget(lambda x: x, _input(0, 1, dof)).k, 0.005


@_case(
    _GUM, "Метод Монте-Карло", "JCGM 101, 9.2.2 и 9.2.3: сумма четырёх величин с u = 1; миллион испытаний."
)
def _monte_carlo() -> Iterator[Row]:
    for name, rectangular, bound in (("Нормальный", False, 3.92), ("Равномерный", True, 3.88)):
        found = simulate(_budget(lambda *x: sum(x), *[_input(0, 1, rectangular=rectangular)] * 4).measurand)
        yield f"{name} закон. Стандартная неопределённость", 2.00, found.u, 0.01
        yield f"{name} закон. Полуширина интервала 95 %", bound, (found.high - found.low) / 2, 0.02


@_case(_BENCH, "Поправки и выбор показаний", "Вычислено вручную. Поправки: +0,03 при 15 и −0,01 при 25 °C.")
def _corrections() -> Iterator[Row]:
    for shown, true in ((10, 10.03), (17.5, 17.52), (30, 29.99)):
        found = readings.corrected(((25, -0.01), (15, 0.03)), shown)
        yield f"Показание {shown:g} °C с поправкой, °C".replace(".", ","), true, found, 1e-6
    series = (7, 2, 9, 4, 1, 8, 3, 6)
    yield "Ряд 7, 2, 9, 4, 1, 8, 3, 6. Медиана, большее из двух", 6, series[readings.median_place(series)], 0
    low, high = conditions.extremes(series)
    yield "Наименьшее значение", 1, low, 0
    yield "Наибольшее значение", 9, high, 0


@_case(_BENCH, "Исходные данные бюджета", "Вычислено вручную по JCGM 100: 4.2.2, 4.3.3, 4.3.7 и H.3.6.")
def _budget_inputs() -> Iterator[Row]:
    stated, permitted = (0.05, 2, 0.1), (None, None, 0.06)
    yield "u при U = 0,05 и k = 2", 0.025, readings.certified_u([stated]) or 0, 1e-6
    yield (
        "Большее из него и u при пределе ±0,06",
        0.03464,
        readings.certified_u([stated, permitted]) or 0,
        1e-5,
    )
    series = (1, 3, 5, 7), (2, 2, 4, 4), (4, 5)  # The variances are 20/3, 4/3 and 1/2.
    scatter, dof = readings.pooled_scatter(series)
    yield "Ряды 1, 3, 5, 7; 2, 2, 4, 4; 4, 5. Объединённое СКО первых двух", 2, scatter or 0, 1e-6
    yield "Число степеней свободы", 6, dof or 0, 0
    yield "Наибольшее изменение за ряд", 6, readings.largest_change(series) or 0, 0


@_case(
    _BENCH,
    "Свойства жидкостей между строками таблиц",
    "Вычислено вручную; вода — по формуле Танаки при 19 и 21 °C, спирт — по МОЗМ Р 22 при 15 и 25 °C.",
)
def _liquids() -> Iterator[Row]:
    _, density, slope = readings.certified_near(((15, 753.6), (20, 750), (40, 735)), 19)
    yield "Образец 753,6; 750; 735 кг/м³ при 15; 20; 40 °C. Ближайшее к 19 °C, кг/м³", 750, density, 0
    yield "Его изменение на 1 °C, кг/м³", -0.72, slope or 0, 1e-6
    yield "Изменение плотности воды на 1 °C при 20 °C, кг/м³", -0.2065, r22.slope_kg_m3_c(998.2, 20), 0.001
    yield "То же для спирта 96 %, кг/м³", -0.8653, r22.slope_kg_m3_c(807.415, 20), 0.001
    tension = meniscus.tabled_tension_mn_m(((800, 26), (900, 30)), 833.3)
    yield "Натяжение при 833,3 кг/м³, если при 800 оно 26, а при 900 — 30, мН/м", 27.33, tension, 1e-6


@_case(
    _BENCH, "Медленные помехи при взвешивании", "Вычислено вручную. Пороги — собственные пороги программы."
)
def _slow_faults() -> Iterator[Row]:
    def queried(doubt: object) -> int:
        return int(doubt is not None)

    yield (
        "Сдвиг на 1 г при 800 кг/м³ и 40 г вытесненной жидкости, кг/м³",
        20,
        stability.per_gram_kg_m3(800, 40),
        1e-9,
    )
    shift = stability.liquid_shift_kg_m3(800, 800.04, 1000)
    yield "Сдвиг отметки 1000, если жидкость ушла с 800 до 800,04 кг/м³", 0.05, shift, 1e-9
    for mg, count in ((0.4, 0), (0.6, 1)):
        doubt = stability.trend(mg / 1000, 60, 10, 0.05, 0.0005)
        yield (
            f"Запросов при уходе {numbers.raw(mg)} мг/мин, 10 кг/м³ на 1 г и пороге 0,05",
            count,
            queried(doubt),
            0,
        )
    for days, count in ((1, 1), (3, 0)):
        doubt = stability.unlike_its_history(807.6, 807.4, days)
        yield f"Запросов, если жидкость ушла на 0,2 кг/м³ за {days} сут", count, queried(doubt), 0
    parted = stability.parting((20.01, 20), (20.04, 19.99), stability.WEIGHING_PARTING_C)
    yield "Запросов, если термометр разошёлся с термостатом на 0,04 °C", 1, queried(parted), 0
