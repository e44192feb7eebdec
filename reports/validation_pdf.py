"""The report of the software's validation, for an assessor (ISO/IEC 17025 7.11)."""

from collections.abc import Sequence

from reportlab.platypus import Flowable

from reports import numbers
from reports.pdf import blocks, page, tables, text
from reports.pdf.text import bold, paragraph
from reports.validation import READINGS, Case

_TITLE = "Протокол проверки программного обеспечения"


def _printed(value: object) -> str:
    return (
        numbers.raw(float(f"{value:.9g}"))
        if isinstance(value, float)
        else "—"
        if value is None
        else str(value)
    )


def _table(case: Case) -> list[Flowable]:
    rows = [
        (
            one.key,
            _printed(one.expected),
            _printed(one.computed),
            _printed(one.within),
            "да" if one.passed else bold("НЕТ"),
        )
        for one in case.checks
    ]
    head = ("Величина", "Ожидается", "Вычислено", "Допуск", "Сходится")
    return [
        paragraph(f"{case.name} · {case.standard}", text.HEADING),
        tables.table(head, rows, (38, 18, 18, 15, 11)),
    ]


def validation_pdf(cases: Sequence[Case], software: str, checksum: str) -> bytes:
    def story() -> list[Flowable]:
        good = sum(case.passed for case in cases)
        return [
            paragraph(_TITLE.upper(), text.TITLE),
            blocks.fields(
                [("Программа", software), ("SHA-256 расчётного кода", checksum), ("Дата, компьютер", "")]
            ),
            blocks.framed([bold(f"Сошлось контрольных примеров: {good} из {len(cases)}.")]),
            blocks.signature("Проверил", ""),
            paragraph("Как программа читает опечатки стандартов", text.HEADING),
            tables.table(("Документ", "Место", "Принято"), READINGS, (17, 22, 61), left=(0, 1, 2)),
            *(part for case in cases for part in _table(case)),
        ]

    return page.render(story, title=f"{_TITLE}. {software}", author="", demo=False)
