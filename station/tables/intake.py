"""An owner's list of instruments, as it comes with the box."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from methods.fields import describe
from methods.inputs import not_one_of, parse
from methods.messages import InputError, Message, refuse
from station.catalog import HYDROMETER, WORKS
from station.files import blaming
from station.models.jobs import MAX_SERIALS, Item
from station.models.types import Types
from station.registers import InstrumentType
from station.tables.columns import Column, folded, in_row, read_list, refuse_rows, repeats

_COLUMNS = (
    Column(
        "type_number",
        Message("Type number"),
        r"реестр|\bрег(\b|истрац)|(номер|№) типа|type (number|no)",
        False,
    ),
    Column("manufacture_year", Message("Year of manufacture"), r"\bгод\b|\byear", False),
    Column("inventory", Message("Inventory number"), r"^инв(ентарн| №| н|\b)|^inventory", False),
    Column("serial", Message("Serial number"), r"\bзав(одск| №| н)|серийн|serial|^(номер|number|s / n)$"),
    Column("scale_range", Message("Range"), r"диапазон|шкала|range", False),
    Column("owner", Message("Owner"), r"владел|заказчик|owner|customer", False),
    Column("kind", Message("Kind of verification"), r"вид поверки|^поверка$|^kind", False),
    Column("condition", Message("Condition on arrival"), r"^состояние|^condition", False),
    Column("model", Message("Model"), r"модел|модифик|марка|^тип( си| прибора)?$|model|^type$"),
)
_NO_SERIAL = re.compile(r"б ?[/\\.]? ?н\.?|без номера|нет|отсутствует|none", re.IGNORECASE)


def read_intake(
    path: Path, types: Sequence[InstrumentType], owner: str = "", work: str = HYDROMETER, condition: str = ""
) -> list[Item]:
    """An instrument for each row. `owner` stands where a row names none, as does the only type that fits."""
    if work not in (plain := [name for name, kind in WORKS.items() if not kind.picks]):
        raise not_one_of("work", work, plain)
    numbers = [one.number for one in types if one.serves(work) and work != HYDROMETER and WORKS[work].runs]
    shared = {"work": work, "owner": owner, "condition": condition}
    shared["type_number"] = numbers[0] if len(numbers) == 1 else ""
    titles = {spec.key: spec.label.text for spec in describe(Item)}
    with blaming(path):
        lines = read_list(path, _COLUMNS)
        if len(lines) > MAX_SERIALS:
            raise refuse("", Message("more than {limit} numbers at once", limit=MAX_SERIALS))
        items, problems = dict[int, Item](), []
        for line in lines:
            keys: dict[str, Any] = shared | line.values
            keys["serial"] = keys["serial"].removeprefix("№").strip()
            inventory = keys.pop("inventory", "").removeprefix("№").strip()
            if inventory and _NO_SERIAL.fullmatch(keys["serial"]):
                keys |= {"serial": inventory, "serial_is_inventory": True}
            if year := keys.get("manufacture_year"):
                keys["manufacture_year"] = re.sub(r" ?г(од|\.)?$| ", "", year)
            if kind := keys.get("kind"):
                keys["kind"] = {"первичная": "primary", "периодическая": "periodic"}.get(folded(kind), kind)
            try:
                items[line.number] = Types(types).received(parse(Item, keys))
            except InputError as error:
                problems += [
                    in_row(line.number, one.cause, titles.get(one.field.partition("[")[0], ""))
                    for one in error.problems
                ]
        refuse_rows([*problems, *repeats((row, (item.kin, item.serial)) for row, item in items.items())])
        return list(items.values())
