"""The doses of a rail tank's calibration, from a file."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from methods.fields import describe
from methods.inputs import parse
from methods.messages import InputError, Problem
from methods.tank_calibration.doses import check_readings
from methods.tank_calibration.sheet import DOSE_KEYS, CalibrationSheet, Dose, Dosing
from station.files import blaming
from station.tables.columns import LENGTHS, VOLUMES, Column, Line, in_row, read_list, refuse_rows

_TITLES = {spec.key: spec.label.text for spec in describe(Dose)}
_WARMTH = r"^(?=.*(температ|\btemp|\b[tт]\b|\b[cс]$))"
_SOURCE = _WARMTH + r".*(мерник|счетчик|трубопровод|measure|meter)"
_NOT_WARMTH = r"^(?!.*(температ|\btemp|давлен|pressure))"
_HEADS = {
    "tank_temperature_c": _WARMTH + r".*(цистерн|проб|tank|sample)",
    "meter_temperature_c": _SOURCE,
    "measure_temperature_c": _SOURCE,
    # A pressure in another unit must not be taken for MPa.
    "pressure_mpa": r"\b(мпа|mpa)\b",
    "level_mm": r"уров|взлив|level",
    "pulses_per_dm3": r"коэф|factor|pulses per",
    "meter_dm3": _NOT_WARMTH + r".*(показан|счетчик|meter)",
    "pulses": _NOT_WARMTH + r".*(\bимп|pulse)",
    "measures_dm3": _NOT_WARMTH + r".*(об[ъь]ем|мерник|measure|volume)",
}
_UNITS = {"level_mm": LENGTHS, "meter_dm3": VOLUMES, "measures_dm3": VOLUMES}


def _columns(dosing: Dosing) -> list[Column]:
    needed = ("level_mm", "tank_temperature_c", *DOSE_KEYS[dosing])
    wanted = needed + ("pulses_per_dm3",) * (dosing is Dosing.PULSES)
    return [
        Column(
            key, _TITLES[key], head, key in needed and key != "tank_temperature_c", True, _UNITS.get(key, ())
        )
        for key, head in _HEADS.items()
        if key in wanted
    ]


def _in_file(problem: Problem, lines: list[Line]) -> Problem:
    if place := re.match(r"doses\[(\d+)\]\.(\w+)", problem.field):
        return in_row(lines[int(place[1]) - 1].number, problem.cause, _TITLES[place[2]])
    return problem


def read_doses(
    path: Path, setup: Mapping[str, Any], units: Mapping[str, str] | None = None
) -> list[dict[str, Any]]:
    """A worksheet's `doses`, checked against its other keys. A fault is refused under the file's row."""
    sheet = parse(CalibrationSheet, {**setup, "doses": ()})
    check_readings(sheet, finished=False)
    with blaming(path):
        lines = read_list(path, _columns(sheet.dosing), units)
        doses: list[dict[str, Any]] = [dict(line.values) for line in lines]
        try:
            check_readings(parse(CalibrationSheet, {**setup, "doses": doses}), finished=False)
        except InputError as error:
            refuse_rows([_in_file(problem, lines) for problem in error.problems])
        return doses
