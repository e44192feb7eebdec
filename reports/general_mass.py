"""The act of a mass measured by ГОСТ Р 8.595."""

from typing import Any

from methods.mass.general.outcome import Mass
from methods.paperwork import Subject, Work
from reports import listing, wording
from reports.pdf import record, working
from reports.spreadsheet import work_xlsx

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
    within = [] if result.violations else [f"Погрешность соответствует требованиям п. 5.1 {result.standard}."]
    return [*wording.masses(result, 3), *within]


def protocol_pdf(work: Work[Any, Mass]) -> bytes:
    sections = working.calculation(work, listing.inputs(work, without={"tank.table_cm_dm3"}))
    conclusion = [*_conclusion(work.result), *record.remarks(work)]
    return record.document(
        work, _TITLE, sections, conclusion, kind=record.ON_SITE, procedure=subject(work).procedure
    )


def journal_xlsx(work: Work[Any, Mass]) -> bytes:
    return work_xlsx(work, _TITLE, listing.results_and_inputs(work), _conclusion(work.result))
