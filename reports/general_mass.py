"""The act of a mass measured by ГОСТ Р 8.595."""

from typing import Any

from methods.mass.general.outcome import Mass
from methods.rounding import deciding, half_up
from reports import declared, numbers
from reports.declared_book import declared_xlsx
from reports.paperwork import Subject
from reports.pdf.declared import document, shown, working
from reports.pdf.text import bold
from reports.work import Work

_TITLE = "Акт измерений массы"
_METHODS = {
    "direct-mass": "прямой метод",
    "pipeline-mass": "косвенный метод динамических измерений",
    "tank-mass": "косвенный метод статических измерений в мере вместимости",
    "full-measure-mass": "косвенный метод статических измерений в мере полной вместимости",
    "hydrostatic-mass": "косвенный метод, основанный на гидростатическом принципе",
}


def subject(work: Work[Any, Mass]) -> Subject:
    return Subject(
        name="Измерение массы нефти и нефтепродуктов",
        model="Масса продукта",
        serial=work.sheet.place,
        procedure=f"{work.result.standard}, {_METHODS[work.result.method]}",
    )


def _conclusion(result: Mass) -> list[str]:
    def line(name: str, mass: float, error: float, allowed: float) -> str:
        return (
            f"{name}: {numbers.decimal(half_up(mass, 3))} т; пределы относительной погрешности "
            f"±{numbers.decimal(deciding(error, 0, allowed, 3))} % "
            f"при допускаемых ±{numbers.decimal(half_up(allowed, 2))} %."
        )

    lines = [line("Масса брутто", result.gross_t, result.gross_error_pct, result.allowed_gross_error_pct)]
    if result.net_t and result.net_error_pct and result.allowed_net_error_pct:
        lines.append(line("Масса нетто", result.net_t, result.net_error_pct, result.allowed_net_error_pct))
    if not result.violations:
        lines.append(bold(f"Погрешность соответствует требованиям п. 5.1 {result.standard}."))
    return lines


def protocol_pdf(work: Work[Any, Mass]) -> bytes:
    sections = (
        (
            f"Исходные данные: {_METHODS[work.result.method]}",
            shown(declared.inputs(work), without={"tank.table_cm_dm3"}),
        ),
        ("Обработка результатов", working(work)),
        ("Результаты", shown(declared.results(work))),
    )
    return document(work, _TITLE, sections, conclusion=_conclusion(work.result))


def journal_xlsx(work: Work[Any, Mass]) -> bytes:
    return declared_xlsx(work, _TITLE)
