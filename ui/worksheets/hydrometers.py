"""How a hydrometer's form follows the hydrometer: the unit of its numbers, and the fields that it needs."""

from collections.abc import Mapping
from typing import Any

from methods.figures import OWN_UNIT
from methods.hydrometers.ranges import MODELS
from methods.hydrometers.scales import Graduation
from methods.inputs import code_key, parse
from methods.messages import InputError, Message
from ui.kit.form import Fields


def _under(table: str, *keys: str) -> set[str]:
    return {f"{table}.{key}" for key in keys}


_OF_REFERENCE = ("reference_temperature_c", "expansion_ppm_per_c", "service_tension_mn_m")
_OF_BODY = ("mass_g", "stem_diameter_mm")
#: Asked for only when all the fields are.
_SELDOM = {
    *_under("hydrometer", "expansion_ppm_per_c"),
    *_under("density_standard", "temperature_c", "expansion_ppm_per_c"),
    *_under("reference", "expansion_ppm_per_c"),
    *_under("marks.reference", "corrections", *_OF_REFERENCE, *_OF_BODY),
}
#: Table Г1 and its procedure settle these.
_OUTSIDE_THE_TABLE = {
    "procedure",
    *_under("hydrometer", "scale", "reference_temperature_c", "division", "limit"),
    *_under("hydrometer", "service_tension_mn_m", "read_at_top", "thermometer_limit_c"),
    *_under("uncertainty", "meniscus_height_mm"),
}
#: In a comparison, the corrections for the meniscus and the glass need these.
_FOR_CORRECTIONS = {
    *_under("hydrometer", *_OF_BODY),
    *_under("reference", *_OF_REFERENCE, *_OF_BODY),
    *_under("marks", "surface_tension_mn_m", "liquid", "service_surface_tension_mn_m"),
    *_under("uncertainty", "liquid_tension_mn_m", "service_tension_mn_m"),
}
_IN_THE_SAME_SCALE = {
    *_under("reference", "corrections"),
    *_under("marks", "reference_reading", "reference_correction"),
    *_under("uncertainty", "reference", "reference_reading"),
}


def unit_of(hydrometer: Mapping[str, Any]) -> Message:
    """Unnamed while the scale is only half typed."""
    try:
        keys = {key: hydrometer[key] for key in Graduation.model_fields if key in hydrometer}
        return parse(Graduation, keys).curve.unit
    except InputError:
        return OWN_UNIT


def _may_be_tabled(hydrometer: Mapping[str, Any]) -> bool:
    """The start of a model's name counts, so that the form holds still while it is typed."""
    typed = code_key(hydrometer.get("model", ""))
    return "division" not in hydrometer and any(code_key(model).startswith(typed) for model in MODELS)


def rare_fields(hydrometer: Mapping[str, Any], *, compared: bool, verified: bool) -> set[str]:
    in_density = hydrometer.get("scale") == "density"
    tabled = verified and in_density and _may_be_tabled(hydrometer)
    rare = _SELDOM | (_OUTSIDE_THE_TABLE if tabled else set()) | (_IN_THE_SAME_SCALE if in_density else set())
    if not compared:
        rare.add("hydrometer.mass_g")
    elif tabled:
        rare |= _FOR_CORRECTIONS
    if not verified:
        rare.add("hydrometer.thermometer_limit_c")
    if "thermometer_limit_c" not in hydrometer:
        rare.add("thermometer")
    return rare


def adapt(form: Fields, *, verified: bool, whole: bool) -> None:
    """`whole` asks for every field."""
    hydrometer = form.editors["hydrometer"].data()
    rare = rare_fields(hydrometer, compared="reference" in form.specs, verified=verified)
    form.set_own_unit(unit_of(hydrometer))
    form.put_away(() if whole else rare)
    if isinstance(procedure := form.editors["procedure"], Fields):
        # The rest of it mostly comes from the register, and is long.
        procedure.shorten_to(() if whole else ("title",))
