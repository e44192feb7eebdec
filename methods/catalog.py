"""Every method by its worksheet name. A stored run and a typed worksheet both come through here."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from methods.hydrometers import comparison, hydrostatic, verdict
from methods.inputs import Model, brief, fold_keys, parse
from methods.messages import Message, refuse
from methods.results import Result


@dataclass(frozen=True)
class Method:
    title: Message
    worksheet: type[Model]
    calculate: Callable[[Any], Result]


METHODS: Mapping[str, Method] = {
    hydrostatic.NAME: Method(
        Message("Hydrostatic weighing"), hydrostatic.HydrostaticWorksheet, hydrostatic.calculate
    ),
    comparison.NAME: Method(
        Message("Direct comparison"), comparison.ComparisonWorksheet, comparison.calculate
    ),
}


def evaluate(data: Mapping[str, object]) -> tuple[Model, Result]:
    """Validate a worksheet's keys and compute its result, or raise an `InputError`."""
    keys = fold_keys(data)
    choices = ", ".join(METHODS)
    if "method" not in keys:
        raise refuse("method", Message("is missing; choose one of: {choices}", choices=choices))
    method = METHODS.get(str(keys["method"]).strip().lower())
    if method is None:
        cause = Message("“{value}” is not one of: {choices}", value=brief(keys["method"]), choices=choices)
        raise refuse("method", cause)
    if issubclass(method.worksheet, verdict.Worksheet) and "inspection" in keys:
        inspected = parse(verdict.FailedInspection, keys)
        if inspected.inspection.defects:
            return inspected, verdict.reject(inspected)
    sheet = parse(method.worksheet, keys)
    return sheet, method.calculate(sheet)
