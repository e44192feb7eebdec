"""The calibration certificate, with the contents that ISO/IEC 17025 7.8.2 and 7.8.4 ask for."""

from collections.abc import Mapping, Sequence

from methods.hydrometers.conditions import (
    AIR_TEMPERATURE,
    HUMIDITY,
    LIQUID_TEMPERATURE,
    PRESSURE,
    QUANTITIES,
    Span,
)
from reports import declared, means, numbers
from reports.paperwork import Subject
from reports.pdf import blocks
from reports.pdf.blocks import Section
from reports.pdf.budget import budgets
from reports.pdf.declared import document, shown
from reports.pdf.text import paragraph
from reports.work import AnyWork

_STATEMENTS = (
    "Расширенная неопределённость U равна стандартной, умноженной на коэффициент охвата k, и соответствует "
    "вероятности охвата около 95 %. Она оценена по Руководству по выражению неопределённости (GUM).",
    "Результаты относятся только к этому экземпляру и к условиям калибровки.",
    "Частичное воспроизведение сертификата без разрешения лаборатории не допускается.",
)
_TRACEABILITY = (
    "Метрологическую прослеживаемость обеспечивают средства, перечисленные в разделе 1, с их свидетельствами."
)


def conditions_in_words(observed: Mapping[str, Span]) -> dict[str, str]:
    """By the fields of `Subject`."""

    def seen(key: str, template: str) -> str:
        return template.format(numbers.span(*observed[key], QUANTITIES[key][2])) if key in observed else ""

    return {
        "temperature": seen(AIR_TEMPERATURE, "{} °C"),
        "pressure": seen(PRESSURE, "{} гПа"),
        "humidity": seen(HUMIDITY, "{} %"),
        "other_conditions": seen(LIQUID_TEMPERATURE, "температура поверочной жидкости {} °C"),
    }


def particulars(subject: Subject, more: Sequence[tuple[str, str]] = ()) -> Section:
    air = (subject.temperature, subject.pressure, subject.humidity, subject.other_conditions)
    pairs = [
        ("Средство измерений", f"{subject.name} {subject.model}"),
        ("Заводской номер", subject.serial),
        ("Диапазон", subject.scope.removeprefix("Диапазон измерений ")),
        *more,
        ("Условия", "; ".join(filter(None, air))),
    ]
    return "Общие сведения", [blocks.fields(pairs)]


def certificate(
    work: AnyWork, subject: Subject, more: Sequence[tuple[str, str]] = (), readings: Sequence[Section] = ()
) -> bytes:
    traced = (
        [paragraph(_TRACEABILITY), *means.characteristics(work.paperwork)] if work.paperwork.means else []
    )
    sections = (
        particulars(subject, more),
        ("Прослеживаемость", traced),
        *readings,
        ("Результаты калибровки", shown(declared.results(work))),
        ("Бюджет неопределённости", budgets(work)),
    )
    return document(work, "Сертификат калибровки", sections, _STATEMENTS, "Калибровку выполнил", "Примечания")
