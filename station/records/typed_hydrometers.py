"""A typed hydrometer worksheet that names a registered type takes its figures from the register."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from methods.hydrometers.procedure import Procedure
from methods.hydrometers.ranges import Make
from methods.inputs import Model, Name, brief, code_key, fold_keys, parse, to_number
from methods.messages import InputError, Message, Problem, refuse, refuse_any
from methods.paperwork import Paperwork
from methods.stored import keys_of
from station.catalog import find_method
from station.lab.folder import Lab
from station.models.types import Types, procedure_keys
from station.registers import InstrumentType
from station.registers.hydrometers import Ends, span_of

_Keys = dict[str, Any]
_NAMING = ("model", "range", "range_kg_m3")
#: The keys of `[hydrometer]` that its type fixes.
_FIXED = (*Make.model_fields, "division", "limit", "type_version")
#: Names that a calibration's worksheet had first.
_FORMER = {"division_kg_m3": "division", "tension_mn_m": "service_tension_mn_m"}


class _Named(Model):
    model: Name
    range: Ends


def complete(lab: Lab, keys: Mapping[str, Any], paper: Paperwork) -> tuple[_Keys, Paperwork]:
    """The keys with the type's `[hydrometer]` and `[procedure]`. What is typed must agree with them."""
    known, name = lab.registers.types(), paper.type_number
    if not (name and known.named(name) and isinstance(keys.get("hydrometer"), Mapping)):
        return dict(keys), paper
    verified = "method" not in keys or find_method(keys["method"]).for_fgis
    if not (verified or any(one.hydrometers for one in known.named(name))):
        return dict(keys), paper  # A calibration is not held to table Г1.
    typed = fold_keys(keys["hydrometer"], "hydrometer")
    span_key = "range" if typed.get("range") else "range_kg_m3"
    try:
        named = parse(_Named, {"model": typed.get("model"), "range": typed.get(span_key)})
    except InputError:  # The worksheet's own check will name the field.
        return dict(keys), paper
    kind = _only_type(known, name, named, f"hydrometer.{span_key}")
    demo = paper.simulated or lab.settings.demo
    lacks = (
        known.type_lacks(kind, named.model, named.range, demo)
        if verified
        else known.calibration_lacks(kind, demo)
    )
    refuse_any(Problem("type_number", lack) for lack in lacks)
    description, procedure = kind.describe(named.model, named.range), known.procedure(kind)
    assert description
    if span_key == "range_kg_m3" and not description.make.curve.is_density:
        cause = Message("this type's scale is in {unit}; give `range`", unit=description.make.curve.unit)
        raise refuse("hydrometer.range_kg_m3", cause)
    fixed = dict(description.make) | dict(description.row) | {"type_version": kind.version}
    fixed["reference_temperature_c"] = description.make.graduated_c
    fixed["expansion_ppm_per_c"] = round(description.range.expansion_per_c * 1e6, 9)
    fixed |= {former: fixed[key] for former, key in _FORMER.items()}
    stated = {
        key: value
        for key, value in typed.items()
        if key in (*_FIXED, *_FORMER) and (value or key != "type_version")
    }
    problems = list(_contradictions("hydrometer", stated, fixed, kind))
    rest = dict(keys)
    if procedure:
        problems += _contradictions("procedure", rest.pop("procedure", None), _whole(procedure), kind)
        rest |= procedure_keys(procedure)
    refuse_any(problems)
    own = {key: value for key, value in typed.items() if key not in (*_FIXED, *_FORMER, *_NAMING)}
    cited = paper.model_copy(update={"type_number": kind.number, "registered_type": kind.cited})
    return rest | {"hydrometer": own | description.keys}, cited


def corrected(
    lab: Lab, keys: Mapping[str, Any], paper: Paperwork, changed: Collection[str]
) -> tuple[_Keys, Paperwork]:
    """A correction that touches the type or what it fixes is completed anew. Any other keeps its versions."""
    of_type = {"type_number", *(f"hydrometer.{key}" for key in (*_FIXED, *_NAMING))}
    touched = {key.partition("[")[0] for key in changed}
    of_procedure = any(key.startswith("procedure") for key in touched)
    if not (of_procedure or touched & of_type):
        return dict(keys), paper
    was, number = paper.registered_type, paper.type_number
    name = was.key if was and not (number and "type_number" in touched) else number
    paper = paper.model_copy(update={"registered_type": None})
    if not (name and lab.registers.types().named(name)):
        return dict(keys), paper
    hydrometer = keys["hydrometer"].items()
    typed = {key: value for key, value in hydrometer if key not in _FIXED or f"hydrometer.{key}" in touched}
    rest = {key: value for key, value in keys.items() if of_procedure or key != "procedure"}
    return complete(lab, rest | {"hydrometer": typed}, paper.model_copy(update={"type_number": name}))


def _only_type(known: Types, name: str, named: _Named, field: str) -> InstrumentType:
    found = known.fitting(name, named.model, named.range)
    if len(found) == 1:
        return found[0]
    if found:
        choices = ", ".join(one.key for one in found)
        raise refuse("type_number", Message("may mean any of: {choices}", choices=choices))
    known.check_range(name, named.model, named.range, field)
    what = f"{brief(named.model)} {span_of(named.range)}"
    raise refuse("hydrometer.model", Message("Type {number} lists no model {model}", number=name, model=what))


def _whole(procedure: Procedure) -> _Keys:
    return dict.fromkeys(Procedure.model_fields) | keys_of(procedure)


def _contradictions(field: str, typed: Any, registered: Any, kind: InstrumentType) -> Iterator[Problem]:
    if isinstance(typed, Mapping) and isinstance(registered, Mapping):
        for key, value in fold_keys(typed, field).items():
            if value or key != "version":
                yield from _contradictions(f"{field}.{brief(key)}", value, registered.get(key), kind)
    elif (
        isinstance(typed, list | tuple)
        and isinstance(registered, list | tuple)
        and len(typed) == len(registered)
    ):
        for row, pair in enumerate(zip(typed, registered, strict=True), 1):
            yield from _contradictions(f"{field}[{row}]", *pair, kind)
    elif typed not in (None, "", [], ()) and _plain(typed) != _plain(registered):
        cause = Message(
            "contradicts the register, where type {number} has {value}; leave it out, or mend the register",
            number=kind.key,
            value=Message("nothing") if registered in (None, "", [], ()) else brief(registered),
        )
        yield Problem(field, cause)


def _plain(value: object) -> object:
    try:
        return to_number(value)
    except InputError:
        return code_key(str(value))
