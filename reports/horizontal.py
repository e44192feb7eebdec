"""The journal of a horizontal tank's mass. ГОСТ Р 8.786 prescribes no form for it."""

from dataclasses import replace

from methods.fields import describe
from methods.mass.horizontal.mass import MOMENTS, HorizontalMass
from methods.mass.horizontal.sheet import OPERATIONS, HorizontalSheet
from methods.results import Verdict
from reports import declared, numbers
from reports.declared import Declared, Listing
from reports.declared_book import declared_xlsx
from reports.paperwork import Subject
from reports.pdf.declared import document, shown, working
from reports.work import Work

TITLE = "Журнал измерений массы мазута"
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


def protocol_pdf(work: HorizontalWork) -> bytes:
    result = work.result
    lines = [
        f"Горизонтальный резервуар № {work.sheet.tank.number}. {work.say(OPERATIONS[result.operation])}."
    ]
    if result.verdict is not Verdict.VOID:
        lines += [
            f"Масса {name}: {numbers.fixed(mass, 3)} т; пределы погрешности ±{numbers.fixed(error, 2)} % "
            f"при допускаемых ±{numbers.fixed(allowed, 2)} %."
            for name, mass, error, allowed in (
                ("брутто", result.gross_t, result.gross_error_pct, result.allowed_gross_error_pct),
                ("нетто", result.net_t, result.net_error_pct, result.allowed_net_error_pct),
            )
        ]
    sections = [
        ("Исходные данные", shown(_inputs(work))),
        *(
            (title, working(replace(work, result=replace(result, working=result.working[part]))))
            for title, part in _parts(work)
        ),
        ("Результаты", shown(declared.results(work))),
    ]
    return document(work, TITLE, sections, lines)


def journal_xlsx(work: HorizontalWork) -> bytes:
    return declared_xlsx(work, TITLE)


def _inputs(work: HorizontalWork) -> Declared:
    """The gaugings side by side. The tank's table is left out: the working quotes the rows that were read."""
    given = declared.inputs(work).values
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
    return Declared(
        [(name, value) for name, value in given if not name.startswith(tuple(titles))],
        [Listing("gaugings", "Измерения в резервуаре", ["Величина", *heads], rows)],
    )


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
