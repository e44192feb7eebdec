"""The act of a tank's base height, after annex И of ПМГ 65."""

from reportlab.platypus import Flowable, Spacer

from methods.results import Verdict
from methods.tanks.base_height import BaseHeightResult, BaseHeightSheet, TankKind
from reports import numbers
from reports.declared import Declared, printed
from reports.paperwork import Subject
from reports.pdf import blocks, record, text
from reports.pdf.declared import findings, shown
from reports.pdf.text import bold, or_blank, paragraph
from reports.tanks.acts import act_xlsx, with_points
from reports.work import Work

_Work = Work[BaseHeightSheet, BaseHeightResult]
_NAMES = {TankKind.RAIL: "Цистерна", TankKind.HORIZONTAL: "Резервуар"}
_OF = {TankKind.RAIL: "цистерны", TankKind.HORIZONTAL: "резервуара"}


def subject(work: _Work) -> Subject:
    name = _NAMES[work.sheet.kind]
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
    return blocks.grid([[paragraph(cell, text.CENTRED) for cell in row] for row in columns], (50, 50), pad=4)


def protocol_pdf(work: _Work) -> bytes:
    paper, sheet, result = work.paperwork, work.sheet, work.result
    of, day = _OF[sheet.kind], or_blank(numbers.day(paper.date))
    title = f"{_title(work)} № {or_blank(paper.number)}"
    members = [name.strip() for name in sheet.members.split(";") if name.strip()]
    change = "—" if result.shown_change_pct is None else printed(result.shown_change_pct)
    heads = (
        "Базовая высота, среднее значение, мм",
        "Предыдущее значение, мм",
        "Относительное изменение, %",
        "Уровень наполнения, мм",
    )
    values = (_raw(result.base_height_mm) or "—", _raw(sheet.previous_mm), change, _raw(sheet.level_mm))
    filled = (
        "" if sheet.fill_pct is None else f" Заполнение: {_raw(sheet.fill_pct)} % номинальной вместимости."
    )

    def story() -> list[Flowable]:
        preamble = (
            f"Комиссия, назначенная приказом {or_blank(sheet.order)} "
            f"по предприятию {or_blank(paper.owner, 30)}, "
            f"в составе председателя {or_blank(sheet.chair, 24)} и членов {or_blank(', '.join(members), 40)} "
            f"провела по {result.standard} контрольные измерения базовой высоты {of} "
            f"{or_blank(sheet.tank_type)} № {or_blank(sheet.tank_number)} при температуре окружающего "
            f"воздуха {or_blank(_raw(sheet.air_temperature_c), 6)} °C.{filled}"
        )
        points = with_points(work, sheet.readings_mm, "Базовая высота в точках люка").listings
        sections: list[blocks.Section] = [
            ("Средства измерений", [blocks.means(paper.means)] if paper.means else []),
            ("Отсчёты", shown(Declared([], points))),
            ("Результаты измерений", [blocks.table(heads, [values], (1, 1, 1, 1), left=())]),
        ]
        return [
            *record.head(paper, _title(work).upper(), f"№ {or_blank(paper.number)} от {day}"),
            Spacer(0, 8),
            _visas(of),
            Spacer(0, 12),
            paragraph(preamble),
            *blocks.numbered(sections),
            Spacer(0, 10),
            record.closing(
                paper,
                blocks.framed([*map(bold, _conclusion(work)), *findings(work)]),
                blocks.signature("Председатель комиссии", sheet.chair),
                *(blocks.signature("Член комиссии", name) for name in members or ("", "")),
                role="Исполнитель",
            ),
        ]

    return record.render(paper, story, f"{title} от {day}")


def journal_xlsx(work: _Work) -> bytes:
    given = with_points(work, work.sheet.readings_mm, "Базовая высота")
    return act_xlsx(work, _title(work), given, _conclusion(work))
