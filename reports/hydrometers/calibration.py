"""A hydrometer's calibration certificate."""

from methods.hydrometers.calibration import Calibration, CalibrationWorksheet
from methods.paperwork import Subject, Work
from reports import calibration, numbers, wording

Calibrated = Work[CalibrationWorksheet, Calibration]


def subject(work: Calibrated) -> Subject:
    hydrometer = work.sheet.hydrometer
    span = numbers.span(*hydrometer.range_kg_m3)
    return Subject(
        name="Ареометр",
        model=hydrometer.model,
        serial=hydrometer.serial,
        span=span,
        scope=f"{span} кг/м³; цена деления {numbers.raw(hydrometer.division_kg_m3)} кг/м³",
        procedure=work.result.standard,
        **wording.conditions_in_words(work.result.conditions),
    )


def protocol_pdf(work: Calibrated) -> bytes:
    hydrometer, liquid = work.sheet.hydrometer, work.sheet.liquid
    estimate = " (оценка)" if work.sheet.surface_tension.liquid_estimated else ""
    # Those that the marks were computed for. In a record of format 0001 they may not be the design's.
    tensions = [mark.service_surface_tension_mn_m for mark in work.sheet.marks]
    more = (
        (
            "Метод",
            f"гидростатическое взвешивание; σ = {numbers.raw(liquid.surface_tension_mn_m)} мН/м{estimate}",
        ),
        (
            "Поправки даны для",
            f"{numbers.raw(hydrometer.reference_temperature_c)} °C и поверхностного натяжения "
            f"{'; '.join(map(numbers.raw, dict.fromkeys(tensions)))} мН/м; отсчёт по нижнему краю мениска",
        ),
    )
    return calibration.certificate(work, subject(work), more)
