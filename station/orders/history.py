"""An instrument that comes back is recognised by its records, which need have had no job or order."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from methods.messages import Message
from station.catalog import METHODS, work_of_method
from station.lab.folder import Lab
from station.models.jobs import Item
from station.models.journal import Record, Summary
from station.models.matching import Named, model_key, named_in, same_owner, serial_key, works_finished_by
from station.models.types import Types
from station.words import VERDICTS


@dataclass(frozen=True)
class Known:
    #: As its newest record describes it. The type and the year are the last that were stated.
    item: Item
    #: Those that stand, newest first.
    records: tuple[Summary, ...]

    @property
    def words(self) -> Message:
        last = self.records[0]
        return Message(
            "{item} has been here before: record {number} of {date}, {verdict}.",
            item=f"{last.model} № {last.serial}",
            number=last.number,
            date=last.date,
            verdict=VERDICTS[last.verdict],
        )


def known(lab: Lab, serial: str, owner: str = "", model: str = "") -> list[Known]:
    """The instruments of this serial number, the last seen first. An owner or a model narrows them."""
    return _among(lab, lab.records.of_serials([serial]), Named(serial, model, None, owner))


def naming(lab: Lab, serials: Sequence[str], owner: str, model: str = "") -> dict[str, Any]:
    """The model and range of a box, as keys of an `Item`, if all in it are known and are alike."""
    kinds = set()
    for serial in serials:
        if len(found := known(lab, serial, owner, model)) != 1:
            return {}
        kinds.add((found[0].item.model, found[0].item.ends))
    return dict(zip(("model", "scale_range"), kinds.pop(), strict=True)) if len(kinds) == 1 else {}


def recognised(lab: Lab, items: Sequence[Item]) -> tuple[list[Item], list[Message]]:
    """The items with the type and year that their history has and they lack, and words that say so."""
    lines: dict[str, list[Summary]] = {}
    for line in lab.records.of_serials([item.serial for item in items]):
        lines.setdefault(serial_key(line.serial), []).append(line)
    filled, said, types = [], [], lab.registers.types()
    for item in items:
        named = Named(item.serial, item.model, item.ends, item.owner)
        found = _among(lab, lines.get(serial_key(item.serial), []), named)
        taken = _lacking(item, found[0].item, types) if len(found) == 1 else {}
        filled.append(item.model_copy(update=taken))
        said += [found[0].words] if len(found) == 1 else []
        if name := taken.get("type_number") or taken.get("type_key"):
            said.append(Message("Its type is taken from its history: {type}.", type=name))
        if year := taken.get("manufacture_year"):
            said.append(Message("Its year of manufacture is taken from its history: {year}.", year=str(year)))
    return filled, said


def _lacking(item: Item, before: Item, types: Types) -> dict[str, Any]:
    names = ["manufacture_year", "serial_is_inventory"]
    # A hydrometer's type that has left the register since would only keep it waiting.
    listed = not item.needs_type or types.fitting(
        before.type_key or before.type_number, item.model, item.ends
    )
    if listed and not (item.type_number or item.type_key or item.details):
        names += ["type_number", "type_key"] if item.needs_type else ["type_number"]
    return {
        name: getattr(before, name) for name in names if getattr(before, name) and not getattr(item, name)
    }


def _among(lab: Lab, lines: Sequence[Summary], named: Named) -> list[Known]:
    """`lines` have the serial number, and are newest first."""
    instruments: list[list[Summary]] = []
    for line in lines:
        if not _is_of_instrument(line) or (line.simulated and not lab.settings.demo):
            continue
        if named.owner and not same_owner(named.owner, line.owner):
            continue
        if its := next((one for one in instruments if _alike(one[0], line)), None):
            its.append(line)
        else:
            instruments.append([line])
    found = [Known(_item([*lab.records.each([one.id for one in its])]), (*its,)) for its in instruments]
    return [one for one in found if named.fits(one.item)]


def _is_of_instrument(line: Summary) -> bool:
    """A sample's number comes round again, and names another sample."""
    return bool(works_finished_by(line.method)) and METHODS[line.method].family == "instruments"


def _alike(one: Summary, other: Summary) -> bool:
    return (
        model_key(one.model) == model_key(other.model)
        and same_owner(one.owner, other.owner)
        and (one.span == other.span or not (one.span and other.span))
    )


def _item(records: Sequence[Record]) -> Item:
    """Not validated: a record of an older lab may lack what Intake now requires."""
    last, papers = records[0], [record.paper for record in records]
    typed = next((paper for paper in papers if paper.type_number or paper.registered_type), papers[0])
    return Item.model_construct(
        owner=last.owner,
        work=work_of_method(last.method),
        model=last.model,
        serial=last.serial,
        scale_range=next(filter(None, (named_in(record.worksheet).ends for record in records)), None),
        serial_is_inventory=papers[0].serial_is_inventory,
        type_number=typed.type_number,
        type_key=typed.registered_type.key if typed.registered_type else "",
        manufacture_year=next(filter(None, (paper.manufacture_year for paper in papers)), None),
    )
