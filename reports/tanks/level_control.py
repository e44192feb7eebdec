"""The act of a dipstick's yearly control. The standard prescribes no form for it."""

from decimal import Decimal

from methods.paperwork import Subject, Work
from methods.results import Verdict
from methods.tanks.level_control import LevelControlResult, LevelControlSheet
from reports import listing, numbers
from reports.pdf import record, text, working
from reports.spreadsheet import work_xlsx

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


def _given(work: _Work) -> list[listing.Listing]:
    return [listing.inputs(work)[0], listing.at_points("Уровень по метроштоку", work.sheet.dipstick_mm)]


def protocol_pdf(work: _Work) -> bytes:
    conclusion = [*map(text.bold, _CONCLUSIONS.get(work.result.verdict, ())), *record.remarks(work)]
    return record.document(work, _TITLE, working.calculation(work, _given(work)), conclusion)


def journal_xlsx(work: _Work) -> bytes:
    rows = [(Decimal(place), numbers.exact(one)) for place, one in enumerate(work.sheet.tape_mm, 1)]
    tape = listing.Listing("Уровень по рулетке", ("Измерение", "Отсчёт, мм"), rows)
    listings = [*listing.results(work), *_given(work), tape]
    return work_xlsx(work, _TITLE, listings, _CONCLUSIONS.get(work.result.verdict, ()))
