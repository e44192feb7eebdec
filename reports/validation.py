"""What a validation of the software finds."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Check:
    key: str
    expected: object
    computed: object
    #: None where the two must be equal.
    within: float | None
    passed: bool
    #: The value's name in Russian.
    title: str = ""


@dataclass(frozen=True)
class Case:
    name: str
    standard: str
    checks: tuple[Check, ...]
    #: The rest is for the report, in Russian. A method's title, or the document whose values are recomputed.
    subject: str = ""
    title: str = ""
    #: Where the expected values come from.
    source: str = ""
    #: Whether the values are a document's, and not those of a worksheet.
    printed: bool = False
    #: For cells of one table: what the checks' titles are values of.
    argument: str = ""

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)


def refused(error: Exception) -> Check:
    return Check("", "", str(error), None, False, "Расчёт не выполнен")


#: For keys of results that have no `Label`, or whose label names a whole list.
NAMES: Mapping[str, str] = {
    "verdict": "Заключение",
    "violations": "Нарушенные пункты",
    "reasons": "Причины непригодности, пункты",
    "warnings": "Предупреждения, пункты",
    "limit_kg_m3": "Предел допускаемой погрешности, кг/м³",
    "within_limit": "В пределах допуска",
    "in_air_air_density_kg_m3": "Плотность воздуха при взвешивании в воздухе, кг/м³",
    "marks": "Отметка",
    "corrections": "Отметка",
    "budgets": "Точка",
    "points": "Точка",
    "tanks": "Цистерна",
    "liquids": "Жидкость",
    "measurements": "Измерение",
    "reduced": "",
    "before": "До операции",
    "after": "После операции",
    "nominal_kg_m3": "Номинальная плотность, кг/м³",
    "liquid_density_kg_m3": "Плотность поверочной жидкости, кг/м³",
    "air_density_kg_m3": "Плотность воздуха, кг/м³",
    "actual_20_kg_m3": "Действительная плотность при 20 °C, кг/м³",
    "error_20_kg_m3": "Погрешность при 20 °C, кг/м³",
    "error_15_kg_m3": "Погрешность при 15 °C, кг/м³",
    "error": "Погрешность, в единицах шкалы",
    "error_kg_m3": "Погрешность среднего, кг/м³",
    "repeatability_kg_m3": "Среднее квадратическое отклонение, кг/м³",
    "correction_kg_m3": "Поправка, кг/м³",
    "u": "Стандартная неопределённость, кг/м³",
    "k": "Коэффициент охвата",
    "expanded": "Расширенная неопределённость, кг/м³",
    "expanded_kg_m3": "Расширенная неопределённость, кг/м³",
    "change_pct": "Изменение базовой высоты, %",
    "error_mm": "Погрешность измерений уровня, мм",
    "first_ml": "Объём первого компонента (воды или эфира), мл",
    "second_ml": "Объём спирта, мл",
}
