"""A hydrometer's calibration certificate."""

from methods.hydrometers.calibration import Calibrated as CalibratedSheet
from methods.hydrometers.calibration import Calibration, CalibrationWorksheet
from methods.inputs import MAX_TEXT
from methods.paperwork import Subject, Work
from reports import calibration, numbers, wording

Calibrated = Work[CalibratedSheet, Calibration]


def subject(work: Calibrated) -> Subject:
    hydrometer = work.sheet.hydrometer
    span, unit = numbers.span(*hydrometer.ends), work.say(work.result.unit)
    division = work.result.division or hydrometer.division_kg_m3 or 0
    return Subject(
        name="Ареометр",
        model=hydrometer.model,
        serial=hydrometer.serial,
        span=span,
        scope=f"{span} {unit}; цена деления {numbers.raw(division)} {unit}",
        procedure=work.result.standard[:MAX_TEXT],
        **wording.conditions_in_words(work.result.conditions),
    )


def protocol_pdf(work: Calibrated) -> bytes:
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
        + f"; отсчёт по {'верхнему' if hydrometer.read_at_top else 'нижнему'} краю мениска"
    )
    curve = [] if result.scale == "density" else [("Кривая шкалы", work.say(result.curve))]
    return calibration.certificate(
        work, subject(work), [("Метод", method), *curve, ("Поправки даны для", given_for)]
    )
