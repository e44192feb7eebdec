"""The set that goes with the certificate: protocol (Б), journal (Е), title page and table (Ж)."""

from reportlab.platypus import Flowable, PageBreak, Spacer

from methods.paperwork import Subject
from methods.results import Verdict
from reports import numbers
from reports.book import work_xlsx
from reports.listing import printed
from reports.pdf import blocks, record, tables, text
from reports.pdf.text import bold, paragraph
from reports.pdf.working import working
from reports.tank_calibration import Calibration, protocol, rows
from reports.wording import or_blank

_TITLE = "Протокол поверки цистерны"
#: A sheet of the table holds one metre, in two columns.
_COLUMN_ROWS = 50
_AS_REQUIRED = "(требование п. 5.1.2 ПМГ 65 при погрешностях измерений в пределах таблицы 1)"
_DATE_TO_FILL = "«____» ______________ ______ г."


def subject(work: Calibration) -> Subject:
    sheet, liquid = work.sheet, work.result.basis.liquid_span_c

    def given(value: float | None, unit: str) -> str:
        return "" if value is None else f"{numbers.raw(value)} {unit}"

    span = numbers.span(round(min(liquid), 2), round(max(liquid), 2), 1) if liquid else ""
    return Subject(
        name="Цистерна железнодорожная",
        model=f"тип {sheet.tank.type}",
        serial=sheet.tank.number,
        scope=f"Номинальная вместимость {numbers.raw(work.result.basis.shape.nominal_m3)} м³, "
        f"базовая высота {numbers.fixed(work.result.base_height_mm, 1)} мм",
        procedure=f"{work.result.standard} «ГСИ. Цистерны железнодорожные. "
        "Общие требования к методикам поверки объемным методом»",
        temperature=given(sheet.air_temperature_c, "°C"),
        pressure=given(sheet.air_pressure_hpa, "гПа"),
        humidity=given(sheet.air_humidity_pct, "%"),
        other_conditions=f"температура поверочной жидкости {span} °C" if span else "",
    )


def _journal(work: Calibration) -> list[Flowable]:
    table = paragraph(
        "Вместимость вычислена по формуле (10) в виде для неравных шагов: как среднее двух парабол, "
        "проведённых через соседние дозы. Коэффициент вместимости (11) относится к сантиметру над строкой. "
        "Значения таблицы Е.3 приведены на листах градуировочной таблицы."
    )
    capacities = rows.capacities(work)
    sections: list[blocks.Section] = [
        ("Базовая высота и предельный уровень", working(work)),
        (f"{capacities.title} (таблицы Е.1, Е.2)", tables.listed(capacities)),
        ("Составление градуировочной таблицы", [table] if work.result.table else []),
    ]
    *body, last = (part for section in blocks.numbered(sections) for part in section)
    return [
        PageBreak(),
        paragraph("ЖУРНАЛ ОБРАБОТКИ РЕЗУЛЬТАТОВ ИЗМЕРЕНИЙ", text.TITLE),
        paragraph(f"Цистерна № {work.sheet.tank.number}", text.CENTRED),
        *body,
        *blocks.together(last, blocks.signature("Вычисление провёл", work.paperwork.verifier)),
    ]


def _title_page(work: Calibration) -> list[Flowable]:
    paper, tank = work.paperwork, work.sheet.tank
    return [
        PageBreak(),
        *blocks.letterhead(paper.lab),
        Spacer(0, 24),
        paragraph(bold("УТВЕРЖДАЮ")),
        blocks.signature("Руководитель", ""),
        paragraph(_DATE_TO_FILL),
        Spacer(0, 120),
        paragraph("ГРАДУИРОВОЧНАЯ ТАБЛИЦА", text.TITLE),
        paragraph(f"железнодорожной цистерны типа {tank.type} № {tank.number}", text.LETTERHEAD),
        Spacer(0, 50),
        blocks.fields(
            [
                ("Организация", paper.owner),
                (
                    "Погрешность таблицы",
                    f"±{numbers.fixed(work.result.basis.table_error_pct, 2)} % {_AS_REQUIRED}",
                ),
                ("Базовая высота цистерны", f"{numbers.fixed(work.result.base_height_mm, 1)} мм"),
                ("Температура приведения", "20 °C"),
                ("Срок очередной поверки", numbers.day(paper.valid_until)),
            ]
        ),
        Spacer(0, 20),
        paragraph(f"Программа расчёта градуировочной таблицы на ПЭВМ утверждена {or_blank('', 40)}"),
        Spacer(0, 8),
        paragraph(_DATE_TO_FILL),
        Spacer(0, 50),
        record.closing(work.paperwork, protocol.signers(work)),
    ]


def _sheets(work: Calibration) -> list[Flowable]:
    listing = rows.table(work)
    cells = [[printed(cell) for cell in row] for row in listing.rows[1:]]
    sheets = [cells[start : start + 2 * _COLUMN_ROWS] for start in range(0, len(cells), 2 * _COLUMN_ROWS)]
    story: list[Flowable] = []
    for number, sheet in enumerate(sheets, 1):
        half = (len(sheet) + 1) // 2
        body = [left + right for left, right in zip(sheet[:half], [*sheet[half:], [""] * 3], strict=False)]
        # Close rows leave the last sheet room for the signatures.
        table = tables.table([*listing.heads] * 2, body, [1] * 6, left=(), pad=0.4)
        table.setStyle([("LINEBEFORE", (3, 0), (3, -1), 1.2, text.INK)])
        story += [
            PageBreak(),
            paragraph("ГРАДУИРОВОЧНАЯ ТАБЛИЦА", text.TITLE),
            paragraph(f"Организация: {or_blank(work.paperwork.owner, 40)}", text.CENTRED),
            paragraph(f"Цистерна № {work.sheet.tank.number}. Лист {number} из {len(sheets)}", text.CENTRED),
            table,
        ]
    return [*story, record.closing(work.paperwork, protocol.signers(work))]


def protocol_pdf(work: Calibration) -> bytes:
    """One file, so that its sheets are numbered throughout (11.4). Void or unfit work has no table."""
    journal = _journal(work) if work.result.doses else []
    table = [*_title_page(work), *_sheets(work)] if work.result.table else []
    named = subject(work)
    return record.document(
        work,
        _TITLE,
        protocol.sections(work),
        protocol.conclusion(work),
        kind=record.VERIFICATION,
        particulars=[*record.instrument(work.paperwork, named), *protocol.particulars(work)],
        procedure=named.procedure,
        signers=protocol.signers(work),
        annexes=[*journal, *table],
    )


def journal_xlsx(work: Calibration) -> bytes:
    tank, result = work.sheet.tank, work.result
    about = (
        f"Цистерна № {tank.number}, тип {tank.type}. "
        f"Базовая высота {numbers.fixed(result.base_height_mm, 1)} мм, "
        f"предельный уровень {numbers.fixed(result.limit_level_mm, 1)} мм"
    )
    computed = [one for one in (rows.table(work), rows.capacities(work)) if one.rows]
    listings = [*computed, rows.readings(work, work.sheet.doses)]
    unfit = ["Цистерна непригодна к применению. Причины:"] * (result.verdict is Verdict.UNFIT)
    return work_xlsx(work, _TITLE, listings, unfit, about=about)
