"""The protocol of a hydrometer's verification."""

from methods.paperwork import Subject
from reports import numbers, wording
from reports.hydrometers import Verification, outcome, readings, setting
from reports.pdf import provenance, record
from reports.pdf.budget import uncertainty
from reports.pdf.text import bold

_PROCEDURE_TITLE = "«ГСИ. Ареометры стеклянные для нефти. Методика поверки»"
_DECISION_RULE = (
    "Пригодность определяют сравнением погрешности с пределом (п. 10.1), без учёта неопределённости."
)


def subject(verification: Verification) -> Subject:
    hydrometer, observed = verification.sheet.hydrometer, verification.result.conditions
    scale = numbers.span(*hydrometer.range_kg_m3)
    return Subject(
        name="Ареометр стеклянный для нефти",
        model=hydrometer.model,
        serial=hydrometer.serial,
        span=scale,
        scope=f"Диапазон измерений {scale} кг/м³",
        procedure=f"{verification.result.standard} {_PROCEDURE_TITLE}",
        **wording.conditions_in_words(observed),
    )


def protocol_pdf(verification: Verification) -> bytes:
    """The warnings stand beside U, and stay out of the legal conclusion."""
    paper, result, named = verification.paperwork, verification.result, subject(verification)
    sections = [
        ("Условия поверки", setting.ambient(verification)),
        ("Внешний осмотр", setting.inspection(verification.sheet.inspection)),
        ("Результаты измерений", readings.readings(verification)),
        *provenance.of_readings(paper),
        ("Обработка результатов", outcome.working(result)),
        ("Абсолютная погрешность", outcome.errors(result)),
        uncertainty(verification, *map(bold, wording.warnings(verification)), _DECISION_RULE),
    ]
    return record.document(
        verification,
        "Протокол поверки",
        sections,
        outcome.conclusion(verification),
        kind=record.VERIFICATION,
        particulars=[*record.instrument(paper, named), *setting.particulars(verification)],
        procedure=named.procedure,
    )
