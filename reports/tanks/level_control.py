"""The act of a dipstick's yearly control. The standard prescribes no form for it."""

from decimal import Decimal

from methods.results import Verdict
from methods.tanks.level_control import LevelControlResult, LevelControlSheet
from reports import declared
from reports.declared import Declared, Listing
from reports.paperwork import Subject
from reports.pdf.declared import document, shown, working
from reports.tanks.acts import act_xlsx, with_points
from reports.work import Work

_Work = Work[LevelControlSheet, LevelControlResult]
_TITLE = "Акт контроля измерений уровня"
_CONCLUSIONS = {
    Verdict.FIT: ["Погрешность измерений уровня метроштоком не превышает ±3 мм."],
    Verdict.UNFIT: ["Результат контроля отрицательный."],
}


def subject(work: _Work) -> Subject:
    return Subject(
        name="Метрошток",
        model="Метрошток",
        serial=work.sheet.dipstick_number,
        procedure=f"{work.result.standard}, раздел 14",
    )


def _given(work: _Work) -> Declared:
    given = with_points(work, work.sheet.dipstick_mm, "Уровень по метроштоку")
    rows = [(Decimal(place), Decimal(f"{one:.12g}")) for place, one in enumerate(work.sheet.tape_mm, 1)]
    tape = Listing("tape_mm", "Уровень по рулетке", ("Измерение", "Отсчёт, мм"), rows)
    return Declared(given.values, [*given.listings, tape])


def protocol_pdf(work: _Work) -> bytes:
    sections = (
        ("Исходные данные", shown(_given(work), without={"tape_mm"})),
        ("Обработка результатов", working(work)),
        ("Результаты", shown(declared.results(work))),
    )
    return document(work, _TITLE, sections, _CONCLUSIONS.get(work.result.verdict, ()))


def journal_xlsx(work: _Work) -> bytes:
    return act_xlsx(work, _TITLE, _given(work), _CONCLUSIONS.get(work.result.verdict, ()))
