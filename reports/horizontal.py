"""The journal of a horizontal tank's mass. ГОСТ Р 8.786 prescribes no form for it."""

from dataclasses import replace

from methods.fields import describe
from methods.mass.horizontal.mass import HorizontalMass
from methods.mass.horizontal.sheet import HorizontalSheet
from methods.mass.vessel import MOMENTS, OPERATIONS
from methods.paperwork import Subject, Work
from methods.results import Verdict
from reports import listing, numbers, wording
from reports.pdf import record, tables
from reports.pdf.working import working
from reports.spreadsheet import work_xlsx

_TITLE = "Журнал измерений массы мазута"
HorizontalWork = Work[HorizontalSheet, HorizontalMass]


def subject(work: HorizontalWork) -> Subject:
    air = work.sheet.air_temperature_c
    return Subject(
        name="Масса мазута в горизонтальном резервуаре",
        model="Резервуар горизонтальный",
        serial=work.sheet.tank.number,
        procedure=work.result.standard,
        temperature="" if air is None else f"{numbers.raw(air)} °C",
    )


def _conclusion(work: HorizontalWork) -> list[str]:
    result = work.result
    return [
        f"Горизонтальный резервуар № {work.sheet.tank.number}. {work.say(OPERATIONS[result.operation])}.",
        *(() if result.verdict is Verdict.VOID else wording.masses(result, 2)),
    ]


def protocol_pdf(work: HorizontalWork) -> bytes:
    sections = [
        ("Исходные данные", tables.titled(_inputs(work))),
        *((title, working(work, part)) for title, part in _parts(work)),
        ("Результаты", tables.titled(listing.results(work))),
    ]
    return record.document(
        work, _TITLE, sections, [*_conclusion(work), *record.remarks(work)], kind=record.ON_SITE
    )


def journal_xlsx(work: HorizontalWork) -> bytes:
    return work_xlsx(work, _TITLE, listing.results_and_inputs(work), _conclusion(work))


def _inputs(work: HorizontalWork) -> list[listing.Listing]:
    """The gaugings side by side. The tank's table is left out: the working quotes the rows that were read."""
    values = listing.inputs(work)[0]
    given = [(listing.printed(name), value) for name, value in values.rows]
    titles = [
        f"{work.say(spec.label.text)} · "
        for spec in describe(HorizontalSheet)
        if spec.key in work.sheet.gaugings
    ]
    columns = [
        {name.removeprefix(title): value for name, value in given if name.startswith(title)}
        for title in titles
    ]
    names = dict.fromkeys(name for column in columns for name in column)
    heads = [work.say(moment) for moment in MOMENTS.values()] if work.sheet.after else ["Значение"]
    rows = [[name, *(column.get(name, "—") for column in columns)] for name in names]
    return [
        replace(values, rows=[row for row in given if not row[0].startswith(tuple(titles))]),
        listing.Listing("Измерения в резервуаре", ["Величина", *heads], rows),
    ]


def _parts(work: HorizontalWork) -> list[tuple[str, slice]]:
    """Each gauging's working ends with its error limit."""
    if not work.sheet.after:
        return [("Обработка результатов", slice(None))]
    keys = [step.key for step in work.result.working]
    first, second = (keys.index(f"{name}.gross_error_pct") + 1 for name in MOMENTS)
    return [
        ("Масса в резервуаре до операции", slice(first)),
        ("Масса в резервуаре после операции", slice(first, second)),
        ("Масса принятого или отпущенного мазута", slice(second, None)),
    ]
