"""Train lists, and the files that a worksheet names in place of its rows."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from methods.inputs import brief, fold_keys
from methods.messages import Message, refuse
from station.files import blaming
from station.tables.calibration import read_table
from station.tables.columns import LENGTHS, MASSES, Column, in_row, read_list, refuse_rows
from station.tank_entries import number_key

_LEVEL = r"уров|взлив|налив|высот|level|\bdip\b"
_NOT_A_TANK = r"^(?!.*(п / п|\bпп\b|наклад|пломб|зпу|проб|waybill|seal|sample))"
_TYPE = Column("type", Message("Tank type"), r"\bтип|калибр|\btype", required=False)
_NUMBER = Column(
    "number",
    Message("Tank number"),
    _NOT_A_TANK + r"(.*(номер|number|(№|\bno\b|#) \w)|(цистерна|вагон|tank|wagon|car)( no| №| #)?$)",
)
_WARMTH = r"температ|\btemp|^[tт]( [cс])?$"
_SAMPLED = (
    r"^((в )?(объединенн\w+ )?проб[ае]( отобрана| взята)?|отбор пробы?|sampled|(in )?(the )?pooled sample)$"
)
TRAIN = (
    Column("water_level_mm", Message("Bottom water"), r"\bвод|подтовар|water", False, True, LENGTHS),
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
        lines, first, problems = read_list(path, columns, units), dict[str, int](), []
        for line in lines:
            earlier = first.setdefault(number_key(line.values["number"]), line.number)
            if earlier != line.number:
                problems.append(in_row(line.number, Message("repeats the number in row {row}", row=earlier)))
        refuse_rows(problems)
        return [dict(line.values) for line in lines]


def with_files(keys: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """Read `tanks = "file"`, and each tank's `table = "file"`, from beside the worksheet.

    `[tables]` names a file for each type of tank, as a train list has no place for them.
    """
    keys, tables = dict(keys), dict[str, list[list[float]]]()

    def beside(name: object, key: str) -> Path:
        if not isinstance(name, str) or not name.strip() or "\0" in name:
            raise refuse(key, Message("must be text in quotes, not {value}", value=brief(name)))
        return folder / name.strip().replace("\\", "/")

    def with_table(given: Any, key: str) -> Any:
        if not isinstance(given, Mapping):
            return given
        tank = fold_keys(given)
        if "table" in tank and "table_cm_dm3" in tank:
            raise refuse(f"{key}.table", Message("is given twice"))
        name = tank.pop("table", None)
        if name is None and "table_cm_dm3" not in tank:
            name = by_type.get(number_key(tank.get("type", "")))
        if name is not None:
            path = beside(name, f"{key}.table")
            if name not in tables:
                tables[name] = [list(row) for row in read_table(path)]
            tank["table_cm_dm3"] = tables[name]
        return tank

    named = keys.pop("tables") if isinstance(keys.get("tables"), Mapping) else {}
    by_type = {number_key(kind): name for kind, name in named.items()}
    if isinstance(keys.get("tanks"), str):
        weighed = str(keys.get("method")).strip().lower() == "rail-weighing"
        keys["tanks"] = read_train(
            beside(keys["tanks"], "tanks"), columns=WEIGHED_TRAIN if weighed else TRAIN
        )
    if isinstance(keys.get("tanks"), list):
        keys["tanks"] = [with_table(tank, f"tanks[{row}]") for row, tank in enumerate(keys["tanks"], 1)]
    if isinstance(keys.get("doses"), str):
        from station.tables.doses import read_doses

        keys["doses"] = read_doses(beside(keys["doses"], "doses"), keys)
    if "tank" in keys:
        keys["tank"] = with_table(keys["tank"], "tank")
    return keys
