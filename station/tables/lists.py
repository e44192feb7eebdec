"""The lists that a worksheet names: a train's tanks, gauged or weighed, and a calibration's doses."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from methods.fields import describe
from methods.inputs import parse
from methods.mass.rail.common import MAX_TANKS
from methods.messages import InputError, Message, Problem, refuse
from methods.tank_calibration.doses import check_readings
from methods.tank_calibration.sheet import DOSE_KEYS, CalibrationSheet, Dose, Dosing
from station.files import blaming
from station.registers.tanks import number_key
from station.tables.columns import (
    LENGTHS,
    MASSES,
    VOLUMES,
    Column,
    Line,
    in_row,
    read_list,
    refuse_rows,
    repeats,
)

_LEVEL = r"уров|взлив|налив|высот|level|\bdip\b"
_NOT_A_TANK = r"^(?!.*(п / п|\bпп\b|наклад|пломб|зпу|проб|waybill|seal|sample))"
_TYPE = Column("type", Message("Tank type"), r"\bтип|калибр|\btype", required=False)
_NUMBER = Column(
    "number",
    Message("Tank number"),
    _NOT_A_TANK + r"(.*(номер|number|(№|\bno\b|#) \w)|(цистерна|вагон|tank|wagon|car)( no| №| #)?$)",
)
_WARMTH = r"температ|\btemp|^[tт]( [cс])?$"
_WATER = r"^(?!.*(содерж|дол[яи]|content)).*(\bвод(?!ител)|подтовар|water)"
_SAMPLED = (
    r"^((в )?(объединенн\w+ )?проб[ае]( отобрана| взята)?|отбор пробы?|sampled|(in )?(the )?pooled sample)$"
)
TRAIN = (
    Column("water_level_mm", Message("Bottom water"), _WATER, False, True, LENGTHS),
    Column(
        "density_temperature_c",
        Message("Sample's temperature"),
        r"температ.* проб|sample.* temp|temp.* sample",
        required=False,
        numeric=True,
    ),
    # A density at 15 or 20 °C is no reading of the tank's own.
    Column("density_kg_m3", Message("Own density"), r"^(?!.*(15|20)).*(плотн|density)", False, True),
    Column("temperature_c", Message("Temperature"), rf"^(?!.*(возд|\bair)).*({_WARMTH})", numeric=True),
    Column("level_mm", Message("Level"), _LEVEL + r"|^[hн] [мmсc]", numeric=True, units=LENGTHS),
    Column("sampled", Message("In the pooled sample"), _SAMPLED, required=False, flag=True),
    _TYPE,
    _NUMBER,
)
WEIGHED_TRAIN = (
    replace(TRAIN[3], required=False),
    Column("empty_t", Message("Empty tank"), r"\bтар[аы]|порожн|\btare|empty", False, True, MASSES),
    Column("loaded_t", Message("Loaded"), r"брутто|гружен|gross|loaded", True, True, MASSES),
    _TYPE,
    _NUMBER,
)


def read_train(
    path: Path, units: Mapping[str, str] | None = None, columns: Sequence[Column] = TRAIN
) -> list[dict[str, Any]]:
    """A worksheet's `tanks`. One bad row refuses the whole list, so that no total leaves a tank out."""
    with blaming(path):
        lines = read_list(path, columns, units)
        if len(lines) > MAX_TANKS:
            raise refuse("", Message("may have at most {count} entries", count=MAX_TANKS))
        refuse_rows(list(repeats((line.number, number_key(line.values["number"])) for line in lines)))
        return [dict(line.values) for line in lines]


_TITLES = {spec.key: spec.label.text for spec in describe(Dose)}
_OF_DOSE_WARMTH = r"^(?=.*(температ|\btemp|\b[tт]\b|\b[cс]$))"
_SOURCE = _OF_DOSE_WARMTH + r".*(мерник|счетчик|трубопровод|measure|meter)"
_NOT_WARMTH = r"^(?!.*(температ|\btemp|давлен|pressure))"
_HEADS = {
    "tank_temperature_c": _OF_DOSE_WARMTH + r".*(цистерн|проб|tank|sample)",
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
