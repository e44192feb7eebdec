"""The calibration certificate, with the contents that ISO/IEC 17025 7.8.2 and 7.8.4 ask for."""

from collections.abc import Sequence

from methods.paperwork import AnyWork, Subject
from methods.results import Verdict
from reports import listing, wording
from reports.pdf import blocks, provenance, record, short, tables, working

_TITLE, _RESULTS = "Сертификат калибровки", "Результаты калибровки"
_STATEMENTS = (
    "Расширенная неопределённость U равна стандартной, умноженной на коэффициент охвата k, и соответствует "
    "вероятности охвата около 95 %. Она оценена по Руководству по выражению неопределённости (GUM).",
    "Результаты относятся только к этому экземпляру и к условиям калибровки.",
    "Частичное воспроизведение сертификата без разрешения лаборатории не допускается.",
)
THROUGH_MEANS = (
    "Метрологическую прослеживаемость обеспечивают средства, перечисленные в разделе 2, с их свидетельствами."
)


def _traceability(work: AnyWork, claim: str) -> list[str]:
    """Approval holds real work's means against the register, so nothing is claimed of them before it."""
    if work.result.verdict is Verdict.VOID or not work.paperwork.means:
        return []
    unchecked = work.paperwork.draft and not work.paperwork.simulated
    return ["Прослеживаемость не заявляется, пока запись не утверждена." if unchecked else claim]


def certificate(
    work: AnyWork,
    subject: Subject,
    more: record.Pairs = (),
    readings: Sequence[blocks.Section] = (),
    traceability: str = THROUGH_MEANS,
    procedure: str = "",
    one_page: bool = False,
) -> bytes:
    paper = work.paperwork
    particulars = [
        *record.instrument(paper, subject),
        ("Диапазон измерений", subject.scope.removeprefix("Диапазон измерений ")),
        *more,
        ("Условия калибровки", wording.ambient(subject)),
    ]
    notes = [*record.remarks(work), *_traceability(work, traceability), *_STATEMENTS]
    if one_page:
        return short.document(
            work,
            _TITLE,
            lambda: [(_RESULTS, tables.titled(listing.results(work)))],
            notes,
            kind=record.CALIBRATION,
            particulars=particulars,
            procedure=procedure,
            heading="Примечания",
        )
    sections = (
        *readings,
        *provenance.of_readings(paper),
        (_RESULTS, tables.titled(listing.results(work))),
        working.uncertainty(work),
    )
    return record.document(
        work,
        _TITLE,
        sections,
        notes,
        kind=record.CALIBRATION,
        particulars=particulars,
        procedure=procedure,
        heading="Примечания",
    )
