"""The act of a tank's base height, after annex И of ПМГ 65."""

from reportlab.platypus import Flowable, Spacer

from methods.paperwork import Subject, Work
from methods.results import Verdict
from methods.tanks.base_height import BaseHeightResult, BaseHeightSheet, TankKind
from reports import listing, numbers
from reports.pdf import blocks, record, tables, text
from reports.pdf.text import bold, paragraph
from reports.spreadsheet import work_xlsx
from reports.wording import or_blank

_Work = Work[BaseHeightSheet, BaseHeightResult]
_OF = {TankKind.RAIL: "цистерны", TankKind.HORIZONTAL: "резервуара"}


def subject(work: _Work) -> Subject:
    name = {TankKind.RAIL: "Цистерна", TankKind.HORIZONTAL: "Резервуар"}[work.sheet.kind]
    return Subject(name=name, model=name, serial=work.sheet.tank_number, procedure=work.result.standard)


def _title(work: _Work) -> str:
    return f"Акт об измерениях базовой высоты {_OF[work.sheet.kind]}"


def _conclusion(work: _Work) -> list[str]:
    needed = {Verdict.FIT: "не требуется", Verdict.UNFIT: "требуется"}.get(work.result.verdict)
    return [f"Вывод: {needed} внеочередная поверка {_OF[work.sheet.kind]}."] if needed else []


def _raw(value: float | None) -> str:
    return "" if value is None else numbers.raw(round(value, 2))


def _visas(of: str) -> Flowable:
    columns = (
        ("СОГЛАСОВАНО", "УТВЕРЖДАЮ"),
        ("Руководитель метрологической службы", f"Руководитель предприятия — владельца {of}"),
        (or_blank("", 34),) * 2,
    )
    return tables.grid([[paragraph(cell, text.CENTRED) for cell in row] for row in columns], (50, 50), pad=4)


def _preamble(work: _Work, members: list[str]) -> Flowable:
    sheet = work.sheet
    filled = (
        "" if sheet.fill_pct is None else f" Заполнение: {_raw(sheet.fill_pct)} % номинальной вместимости."
    )
    return paragraph(
        f"Комиссия, назначенная приказом {or_blank(sheet.order)} "
        f"по предприятию {or_blank(work.paperwork.owner, 30)}, "
        f"в составе председателя {or_blank(sheet.chair, 24)} и членов {or_blank(', '.join(members), 40)} "
        f"провела по {work.result.standard} контрольные измерения базовой высоты {_OF[sheet.kind]} "
        f"{or_blank(sheet.tank_type)} № {or_blank(sheet.tank_number)} при температуре окружающего "
        f"воздуха {or_blank(_raw(sheet.air_temperature_c), 6)} °C.{filled}"
    )


def _points(work: _Work) -> listing.Listing:
    return listing.at_points("Базовая высота в точках люка", work.sheet.readings_mm)


def protocol_pdf(work: _Work) -> bytes:
    sheet, result = work.sheet, work.result
    members = [name.strip() for name in sheet.members.split(";") if name.strip()]
    change = "—" if result.shown_change_pct is None else listing.printed(result.shown_change_pct)
    heads = (
        "Базовая высота, среднее значение, мм",
        "Предыдущее значение, мм",
        "Относительное изменение, %",
        "Уровень наполнения, мм",
    )
    values = (_raw(result.base_height_mm) or "—", _raw(sheet.previous_mm), change, _raw(sheet.level_mm))
    points = _points(work)
    sections: list[blocks.Section] = [
        (points.title, tables.listed(points)),
        ("Результаты", [tables.table(heads, [values], (1, 1, 1, 1), left=())]),
    ]
    return record.document(
        work,
        _title(work),
        sections,
        [*map(bold, _conclusion(work)), *record.remarks(work)],
        preface=[Spacer(0, 8), _visas(_OF[sheet.kind]), Spacer(0, 12), _preamble(work, members)],
        signers=[
            ("Председатель комиссии", sheet.chair),
            *(("Член комиссии", name) for name in members or ("", "")),
            ("Исполнитель", work.paperwork.verifier),
        ],
    )


def journal_xlsx(work: _Work) -> bytes:
    listings = [*listing.results(work), listing.inputs(work)[0], _points(work)]
    return work_xlsx(work, _title(work), listings, _conclusion(work))
