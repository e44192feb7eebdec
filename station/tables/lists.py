"""A list of the tanks in a train, gauged or weighed."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from methods.mass.rail.common import MAX_TANKS
from methods.messages import Message, refuse
from station.files import blaming
from station.registers.tanks import number_key
from station.tables.columns import LENGTHS, MASSES, Column, read_list, refuse_rows, repeats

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
