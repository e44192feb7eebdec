"""A record's values in words, for correcting them and for showing what was corrected."""

import re
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from methods.fields import FieldSpec, describe
from methods.figures import Value
from methods.hydrometers.inspection import DEFECTS
from methods.inputs import Model
from methods.messages import Message
from reports.paperwork import Paperwork
from reports.work import AnyWork
from station.i18n import say, say_value

#: For keys whose fields have no `Label`. One that is in neither place is shown as it is.
_NAMES: Mapping[str, Message] = {
    "verdict": Message("Verdict"),
    "hydrometer": Message("Hydrometer"),
    "model": Message("Model"),
    "serial": Message("Serial number"),
    "range_kg_m3": Message("Range, kg/m³"),
    "stem_diameter_mm": Message("Stem diameter, mm"),
    "inspection": Message("Inspection"),
    "defects": Message("Defects"),
    "note": Message("Note"),
    "gravity_m_s2": Message("Local gravity, m/s²"),
    "density_standard": Message("Density standard"),
    "mass_g": Message("Mass, g"),
    "volume_cm3": Message("Volume, cm³"),
    "liquid": Message("Verification liquid"),
    "in_air": Message("Weighing in air"),
    "air": Message("Air"),
    "marks": Message("Scale mark"),
    "nominal_kg_m3": Message("Nominal density, kg/m³"),
    "reading_g": Message("Balance reading, g"),
    "reading_kg_m3": Message("Reading, kg/m³"),
    "reference": Message("Reference hydrometer"),
    "reference_reading_kg_m3": Message("Reading of the reference, kg/m³"),
    "reference_correction_kg_m3": Message("Correction, kg/m³"),
    "corrections_kg_m3": Message("Corrections from the certificate"),
    "temperature_c": Message("Temperature, °C"),
    "air_temperature_c": Message("Air temperature, °C"),
    "liquid_temperature_c": Message("Liquid temperature, °C"),
    "pressure_hpa": Message("Pressure, hPa"),
    "humidity_pct": Message("Humidity, %"),
    "surface_tension": Message("Surface tension"),
    "surface_tension_mn_m": Message("Tension, mN/m"),
    "service_surface_tension_mn_m": Message("Tension of the service liquid, mN/m"),
    "liquid_origin": Message("Source of the value"),
    "service_origin": Message("Source of the table"),
    "liquid_estimated": Message("Estimated for the verification liquid"),
    "service_estimated": Message("Estimated for the service liquid"),
    "added_weight": Message("With the added weight"),
    "thermostat": Message("Comparison is done in a thermostat"),
    "uncertainty": Message("Standard uncertainty"),
    "standard_mass_g": Message("Mass of the density standard, g"),
    "standard_volume_cm3": Message("Volume of the density standard, cm³"),
    "liquid_density_kg_m3": Message("Density by the bench, kg/m³"),
    "balance_g": Message("Balance reading, g"),
    "balance_relative": Message("Balance's sensitivity, shared by all weighings"),
    "tare_g": Message("Tare of the balance, g"),
    "scatter_g": Message("Scatter of the balance, g"),
    "scatter_dof": Message("Degrees of freedom"),
    "air_pressure_hpa": Message("Pressure, hPa"),
    "air_humidity_pct": Message("Humidity, %"),
    "liquid_tension_mn_m": Message("Tension, mN/m"),
    "service_tension_mn_m": Message("Tension of the service liquid, mN/m"),
    "mark_setting_mm": Message("Setting the mark, mm"),
    "reference_kg_m3": Message("The reference's certificate, kg/m³"),
    "reading_divisions": Message("Reading the scale, divisions"),
    "capillary_kg_m3": Message("Tensions of the liquid and of the scales, kg/m³"),
    "water_kg_m3": Message("Density of water, kg/m³"),
    "air_kg_m3": Message("Density of air, kg/m³"),
    "alerts": Message("Warnings"),
    "withdrawn": Message("Withdrawn doses"),
    "watched": Message("Lowest and highest during the work"),
}


def _steps(work: AnyWork, key: str) -> list[tuple[str, str, FieldSpec | None]]:
    """Each name in a key, with its row numbers and its declared field."""
    specs, found = (*describe(type(work.sheet)), *describe(Paperwork)), []
    held: Any = work.sheet
    for part in key.split("."):
        name = part.partition("[")[0]
        spec = next((spec for spec in specs if spec.key == name), None)
        found.append((name, "".join(f" {row}" for row in re.findall(r"\[(\d+)", part)), spec))
        # A table with no label of its own may still hold labelled fields.
        held = getattr(held, name, None)
        specs = spec.fields if spec else describe(type(held)) if isinstance(held, Model) else ()
    return found


def name_of_value(work: AnyWork, key: str, language: str | None = None) -> str:
    parts = []
    for name, rows, spec in _steps(work, key):
        title = spec.label.text if spec else _NAMES.get(name)
        if spec and spec.unit:
            title = Message("{label}, {unit}", label=title, unit=spec.unit)
        parts.append((say(title, language) if title else name) + rows)
    return " · ".join(parts)


def choices_of_value(work: AnyWork, key: str) -> Mapping[Any, Message | str]:
    """The name of each value that it can take, or of each that its list can hold. Mostly empty."""
    if spec := _steps(work, key)[-1][2]:
        return spec.choices
    return {defect: one.message for defect, one in DEFECTS.items()} if key == "inspection.defects" else {}


def value_in_words(work: AnyWork, key: str, value: Any) -> str:
    """Numbers, dates and lists of numbers come out as a correction takes them."""
    shown: Value
    match value:
        case None:
            shown = ""
        case list():
            shown = "; ".join(value_in_words(work, key, inner) for inner in value)
        case bool():
            shown = Message("yes") if value else Message("no")
        case float():
            shown = Decimal(repr(value)).normalize()
        case date():
            shown = Message("{value}", value=value)
        case Message():
            shown = value
        case _:
            shown = choices_of_value(work, key).get(value, str(value))
    return say_value(shown)
