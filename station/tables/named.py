"""The files that a worksheet names in place of its rows."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from methods.inputs import brief, fold_keys
from methods.messages import Message, refuse
from station.files import as_typed, for_the_system
from station.models.attachments import typed_path
from station.registers.tanks import number_key
from station.tables.calibration import read_table
from station.tables.lists import TRAIN, WEIGHED_TRAIN, read_train

#: A table counts once for each tank that has it. This is the longest train, with tables of 320 rows.
MAX_TABLE_ROWS = 3_200_000


def with_files(keys: Mapping[str, Any], folder: Path) -> dict[str, Any]:
    """Read `tanks = "file"`, `doses = "file"` and each tank's `table = "file"` from beside the worksheet.

    `[tables]` names a file for each type of tank, as a train list has no place for them. An `attachment`
    gets its full path, and is read with the rest of the work.
    """
    keys = fold_keys(keys)
    tables = _Tables(folder, keys.pop("tables") if isinstance(keys.get("tables"), Mapping) else {})
    if isinstance(keys.get("tanks"), str):
        weighed = str(keys.get("method")).strip().lower() == "rail-weighing"
        path = _beside(folder, keys["tanks"], "tanks")
        keys["tanks"] = read_train(path, columns=WEIGHED_TRAIN if weighed else TRAIN)
    if isinstance(keys.get("tanks"), list):
        keys["tanks"] = [tables.fill(tank, f"tanks[{row}]") for row, tank in enumerate(keys["tanks"], 1)]
    if isinstance(keys.get("doses"), str):
        from station.tables.lists import read_doses

        keys["doses"] = read_doses(_beside(folder, keys["doses"], "doses"), keys)
    if isinstance(keys.get("attachment"), str):
        keys["attachment"] = as_typed(str(folder.absolute() / typed_path("attachment", keys["attachment"])))
    if "tank" in keys:
        keys["tank"] = tables.fill(keys["tank"], "tank")
    return keys


def _beside(folder: Path, name: object, key: str) -> Path:
    if not isinstance(name, str) or not name.strip() or not name.isprintable():
        raise refuse(key, Message("must be a file's name in quotes, not “{value}”", value=brief(name)))
    return folder / for_the_system(name.strip().replace("\\", "/"))


class _Tables:
    """Calibration tables, each file read once."""

    def __init__(self, folder: Path, by_type: Mapping[str, object]) -> None:
        self._folder = folder
        self._by_type: dict[str, object] = {}
        self._read: dict[Path, list[list[float]]] = {}
        self._rows = 0
        for kind, name in by_type.items():
            if self._by_type.setdefault(number_key(kind), name) != name:
                raise refuse(f"tables.{brief(kind)}", Message("is given twice"))

    def fill(self, given: object, place: str) -> object:
        if not isinstance(given, Mapping):
            return given
        tank, key = fold_keys(given, place), f"{place}.table"
        if "table_cm_dm3" in tank:
            if "table" in tank:
                raise refuse(key, Message("is given twice"))
            return tank
        name = tank.pop("table", self._by_type.get(number_key(tank.get("type", ""))))
        if name is None:
            return tank
        if (path := _beside(self._folder, name, key)) not in self._read:
            self._read[path] = [list(row) for row in read_table(path)]
        self._rows += len(self._read[path])
        if self._rows > MAX_TABLE_ROWS:
            cause = Message(
                "brings the tanks' tables past {limit} rows in all; split the list", limit=MAX_TABLE_ROWS
            )
            raise refuse(key, cause)
        return tank | {"table_cm_dm3": self._read[path]}
