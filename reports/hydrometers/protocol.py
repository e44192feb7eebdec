"""The protocol of a hydrometer's verification."""

from reportlab.platypus import Flowable

from methods.results import Verdict
from reports import means, numbers, wording
from reports.calibration import conditions_in_words
from reports.hydrometers import Verification, outcome, readings, setting
from reports.paperwork import Subject
from reports.pdf import blocks, budget, record, text
from reports.pdf.text import or_blank, paragraph


def subject(verification: Verification) -> Subject:
    hydrometer, observed = verification.sheet.hydrometer, verification.result.conditions
    scale = numbers.span(hydrometer.range.low, hydrometer.range.high)
    return Subject(
        name=wording.INSTRUMENT,
        model=hydrometer.model,
        serial=hydrometer.serial,
        span=scale,
        scope=f"Диапазон измерений {scale} кг/м³",
        procedure=f"{verification.result.standard} {wording.PROCEDURE_TITLE}",
        **conditions_in_words(observed),
    )


def protocol_pdf(verification: Verification) -> bytes:
    """A Russian A4 protocol, ready to sign. The same verification gives the same bytes."""
    paper = verification.paperwork
    title = f"Протокол поверки № {or_blank(paper.number)} от {or_blank(numbers.day(paper.date))}"
    return record.render(paper, lambda: _story(verification), title)


def _story(verification: Verification) -> list[Flowable]:
    paper, result = verification.paperwork, verification.result
    story = record.head(
        paper,
        f"ПРОТОКОЛ ПОВЕРКИ № {or_blank(paper.number)}",
        f"Дата поверки: {or_blank(numbers.day(paper.date))}",
    )
    if result.verdict is Verdict.VOID:
        story.append(paragraph("Поверка не состоялась: причины указаны в заключении.", text.WARNING))
    story += blocks.numbered(
        [
            ("Общие сведения", setting.particulars(verification)),
            ("Эталоны и средства поверки", [blocks.means(paper.means)]),
            ("Характеристики средств поверки", means.characteristics(paper)),
            ("Условия поверки", setting.ambient(verification)),
            ("Внешний осмотр", setting.inspection(verification.sheet.inspection)),
            ("Результаты измерений", readings.readings(verification)),
            ("Поправки к показаниям", means.corrections(paper)),
            ("Повторные измерения", readings.repeats(paper)),
            ("Обработка результатов", outcome.working(result)),
            ("Абсолютная погрешность", outcome.errors(result)),
            ("Неопределённость измерений", _uncertainty(verification)),
        ]
    )
    conclusion = paragraph("Заключение", text.HEADING), blocks.framed(outcome.conclusion(verification))
    return [*story, record.closing(paper, *conclusion)]


def _uncertainty(verification: Verification) -> list[Flowable]:
    """The warnings stand beside U, and stay out of the legal conclusion."""
    if not (tables := budget.budgets(verification)):
        return []
    near = [text.bold(f"{verification.say(one.message)}.") for one in verification.result.warnings]
    rule = "Пригодность определяют сравнением погрешности с пределом (п. 10.1), без учёта неопределённости."
    return [*tables, *(paragraph(line, text.NOTE) for line in (*near, rule))]
