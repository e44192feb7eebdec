"""Whether a worksheet, a record and a job are of one instrument, however each was typed."""

import contextlib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from methods.inputs import Model, code_key, cyrillic_code, fold_keys, parse
from methods.messages import InputError
from station.catalog import METHODS, OTHER_WAY, WORKS
from station.models.jobs import Item, Job
from station.registers.hydrometers import Ends

#: A worksheet describes its instrument in one of these tables.
TABLES = ("hydrometer", "meter", "instrument")
_QUOTES = re.compile(r"[\s\"'«»„“”‘’`№]")


class _Span(Model):
    ends: Ends


def serial_key(serial: str) -> str:
    """Leading zeros and the place of a hyphen count: 012 is not 12, nor is 1-23 the same as 12-3."""
    return re.sub("[‐-―−]", "-", _QUOTES.sub("", cyrillic_code(serial)))


def model_key(model: str) -> str:
    return _QUOTES.sub("", code_key(model))


def same_owner(one: str, other: str) -> bool:
    """The same words in any order, or the same letters however they are spaced."""
    first, second = (re.findall(r"\w+", cyrillic_code(name).replace("Ё", "Е")) for name in (one, other))
    return sorted(first) == sorted(second) or "".join(first) == "".join(second)


@dataclass(frozen=True)
class Named:
    """What a worksheet says that it is of. What it does not say is empty, and fits anything."""

    serial: str = ""
    model: str = ""
    ends: tuple[float, float] | None = None
    owner: str = ""

    def fits(self, item: Item) -> bool:
        return (
            serial_key(self.serial) == serial_key(item.serial)
            and (not self.model or model_key(self.model) == model_key(item.model))
            and (not (self.ends and item.ends) or sorted(self.ends) == sorted(item.ends))
            and (not self.owner or same_owner(self.owner, item.owner))
        )


def named_in(keys: Mapping[str, Any], owner: str = "") -> Named:
    """Of a worksheet with folded keys, checked or not. A sample has only its number."""
    for name in TABLES:
        if isinstance(keys.get(name), Mapping):
            table, ends = fold_keys(keys[name], name), None
            with contextlib.suppress(InputError):  # The worksheet's own check names the field.
                ends = parse(_Span, {"ends": table.get("range") or table.get("range_kg_m3")}).ends
            return Named(_text(table.get("serial")), _text(table.get("model")), ends, owner)
    return Named(_text(keys.get("sample")), owner=owner)


def _text(value: object) -> str:
    return "" if value is None else str(value).strip()


def works_finished_by(method: str) -> list[str]:
    """The kinds of job that a method's worksheet finishes, its own first.

    Any verification may be done another way, and one received for another way may be computed after all.
    """
    own = [name for name, work in WORKS.items() if method in work.methods]
    if method == OTHER_WAY:
        verified = (name for name, work in WORKS.items() if METHODS[work.methods[0]].for_fgis)
        return list(dict.fromkeys([*own, *verified]))
    return [*own, OTHER_WAY] if own and METHODS[method].for_fgis else own


def jobs_named(jobs: Sequence[Job], method: str, named: Named) -> list[Job]:
    works = works_finished_by(method)
    return [job for job in jobs if named.serial and job.work in works and named.fits(job)]
