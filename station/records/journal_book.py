"""The journal as a spreadsheet, in Russian."""

from collections.abc import Sequence

from methods.messages import Message, refuse
from methods.results import Verdict
from reports import wording
from reports.spreadsheet import Cell, Page, workbook
from station.catalog import METHODS
from station.i18n import say
from station.lab.folder import Lab
from station.models.journal import PUBLISHED, STAGES, Record, Summary
from station.software import software
from station.words import VERDICTS

#: Each head with its width.
_COLUMNS = {
    "Номер": 15,
    "Дата": 12,
    "Средство измерений": 32,
    "Тип, модификация": 15,
    "Заводской номер": 14,
    "Диапазон": 26,
    "Рег. номер типа": 12,
    "Владелец": 34,
    "Метод": 30,
    "Вид поверки": 15,
    "Результат": 18,
    "Действует до": 13,
    "Поверитель": 26,
    "Утвердил": 26,
    "Состояние": 24,
    "Свидетельство или извещение": 31,
    "Причины непригодности, нарушения": 50,
    "Взамен": 15,
    "Причина исправления": 34,
    "Программа расчёта": 44,
}


def journal_workbook(lab: Lab, lines: Sequence[Summary]) -> bytes:
    """A row for each of these records, as it was recorded, in the order of the numbers."""
    if not lines:
        raise refuse("", Message("Nothing is found. Change the search, or clear the filters."))
    ids = [line.id for line in sorted(lines, key=lambda line: (line.year, line.sequence, line.revision))]
    rows = map(_row, lab.records.each(ids))
    notes = [name] if (name := lab.settings.lab.name) else []
    page = Page("Журнал", "Журнал регистрации работ", list(_COLUMNS), rows, notes, list(_COLUMNS.values()))
    return workbook([page], software=software(), demo=any(line.simulated for line in lines))


def _row(record: Record) -> list[Cell]:
    paper, number = record.paper, ""
    if record.stage in PUBLISHED:
        fit = record.verdict is Verdict.FIT
        number = wording.certificate_number(fit, paper.lab.sign_cipher, record.date, record.arshin_id)
    return [
        record.number,
        record.date,
        wording.marked_if_invented(paper.subject.name, paper),
        record.model,
        record.serial,
        wording.span_with_unit(record.span),
        paper.type_number,
        record.owner,
        say(METHODS[record.method].title, "ru"),
        wording.KINDS[paper.kind] if METHODS[record.method].for_fgis else "",
        say(VERDICTS[record.verdict], "ru") + (" (ДЕМО)" if record.simulated else ""),
        record.valid_until,
        paper.verifier,
        record.approver,
        say(STAGES[record.stage], "ru"),
        number,
        "; ".join(paper.findings),
        paper.replaces,
        paper.correction,
        wording.NOT_COMPUTED if paper.subject.not_computed else paper.software,
    ]
