"""A hydrometer's calibration certificate."""

from methods.hydrometers.calibration import Calibration, CalibrationWorksheet
from methods.hydrometers.designs import Calibrated as CalibratedSheet
from methods.inputs import MAX_TEXT
from methods.paperwork import Subject, Work
from reports import calibration, numbers, wording
from reports.hydrometers import described
from reports.pdf.blocks import Section

Calibrated = Work[CalibratedSheet, Calibration]


def _division(work: Calibrated) -> float:
    return work.result.division or work.sheet.hydrometer.division_kg_m3 or 0


def subject(work: Calibrated) -> Subject:
    hydrometer, kind, unit = work.sheet.hydrometer, work.paperwork.registered_type, work.say(work.result.unit)
    division = _division(work)
    span, with_unit = described.span(hydrometer.ends, described.decimals(work.result.scale, division), unit)
    return Subject(
        name=(kind.name if kind else "") or "Ареометр",
        model=hydrometer.model,
        serial=hydrometer.serial,
        span=span,
        scope=f"{with_unit}; цена деления {numbers.raw(division)} {unit}",
        procedure=work.result.standard[:MAX_TEXT],
        **wording.conditions_in_words(work.result.conditions),
    )


def protocol_pdf(work: Calibrated) -> bytes:
    return _certificate(work, one_page=False)


def short_pdf(work: Calibrated) -> bytes:
    return _certificate(work, one_page=True)


def _certificate(work: Calibrated, one_page: bool) -> bytes:
    sheet, result, hydrometer = work.sheet, work.result, work.sheet.hydrometer
    method, tensions = "непосредственное сличение", [one.service_tension_mn_m for one in result.corrections]
    if isinstance(sheet, CalibrationWorksheet):
        estimate = " (оценка)" if sheet.surface_tension.liquid_estimated else ""
        tension = numbers.raw(sheet.liquid.surface_tension_mn_m)
        method = f"гидростатическое взвешивание; σ = {tension} мН/м{estimate}"
        # Those that the marks were computed for. In a record of format 0001 they may not be the design's.
        tensions = [*(mark.service_surface_tension_mn_m for mark in sheet.marks), *tensions]
    listed = "; ".join(map(numbers.raw, dict.fromkeys(filter(None, tensions))))
    graduated_c = hydrometer.reference_temperature_c if result.graduated_c is None else result.graduated_c
    given_for = (
        f"{numbers.raw(graduated_c or 0)} °C"
        + (f" и поверхностного натяжения {listed} мН/м" if listed else "")
        + f"; {described.meniscus(hydrometer.read_at_top)}"
    )
    curve = [] if result.scale == "density" else [("Кривая шкалы", work.say(result.curve))]
    particulars = [
        *described.type_of(work.paperwork, sheet),
        ("Метод", method),
        *curve,
        ("Поправки даны для", given_for),
    ]
    return calibration.certificate(
        work,
        subject(work),
        particulars,
        [_corrections(work)],
        procedure=described.procedure(result.standard, sheet),
        one_page=one_page,
    )


def _corrections(work: Calibrated) -> Section:
    """With a decimal more than the results. The procedure that ships has no such lines."""
    result, marks = work.result, work.result.corrections
    plain = not (work.sheet.procedure or result.scale != "density" or any(one.adjustments for one in marks))
    places = 1 + max(len(numbers.decimal(one.correction).partition(",")[2]) for one in marks)
    of_mark = described.decimals(result.scale, _division(work))
    return described.corrections(work, () if plain else marks, work.say(result.unit), of_mark, places)
