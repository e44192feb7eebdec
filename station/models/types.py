"""The lab's types and procedures together: which describes a hydrometer, and what it still lacks."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from methods.hydrometers.procedure import RT_MP_387, Procedure
from methods.inputs import brief, code_key
from methods.messages import Message, refuse
from methods.paperwork import Paperwork
from methods.stored import keys_of
from station.catalog import HYDROMETER
from station.models.jobs import Item
from station.registers.entries import Entry
from station.registers.hydrometers import span_of
from station.registers.instruments import SHIPPED_PROCEDURE, SHIPPED_TYPE, InstrumentType, LabProcedure

E = TypeVar("E", bound=Entry)
T = TypeVar("T", bound=Item)


def _under(entries: Iterable[E], key: str) -> E | None:
    """The entry that has this key, or else had it."""
    found = [one for one in entries if code_key(key) in map(code_key, (one.key, *one.formerly))]
    return min(found, key=lambda one: (one.key != key, code_key(one.key) != code_key(key)), default=None)


def type_of(types: Sequence[InstrumentType], paper: Paperwork) -> InstrumentType | None:
    """The type that a piece of work cites."""
    if paper.registered_type:
        return _under(types, paper.registered_type.key)
    named = [one for one in types if paper.type_number in (one.key, one.number or one.key)]
    return named[0] if len({one.interval_months for one in named}) == 1 else None


def procedure_keys(procedure: Procedure) -> dict[str, Any]:
    """A worksheet with no `[procedure]` follows the one that ships."""
    return {} if procedure == RT_MP_387 else {"procedure": keys_of(procedure)}


@dataclass(frozen=True)
class Types:
    """`types` and `procedures` are the lab's own. Those that ship are known besides."""

    types: Sequence[InstrumentType]
    procedures: Sequence[LabProcedure] = ()

    @property
    def of_hydrometers(self) -> list[InstrumentType]:
        return [one for one in self.types if one.serves(HYDROMETER)]

    def named(self, name: str) -> list[InstrumentType]:
        """By key or number, or else by title or an earlier key. With no name, all of them."""
        known, wanted = self.of_hydrometers, code_key(name)
        return [one for one in known if not name or wanted in map(code_key, (one.key, one.number))] or [
            one for one in known if wanted in map(code_key, (one.title, *one.formerly))
        ]

    def fitting(self, name: str, model: str, ends: tuple[float, float] | None) -> list[InstrumentType]:
        return [one for one in self.named(name) if one.series.row(model, ends)]

    def type_for(self, item: Item) -> InstrumentType | None:
        """The one type that has the item's model and range, among those that it may be of."""
        if item.type_key and (own := _under(self.of_hydrometers, item.type_key)):
            return own if own.series.row(item.model, item.ends) else None
        found = self.fitting(item.type_key or item.type_number, item.model, item.ends)
        return found[0] if len(found) == 1 else None

    def procedure(self, kind: InstrumentType) -> Procedure | None:
        entry = _under((*self.procedures, SHIPPED_PROCEDURE), kind.series.procedure)
        return entry.procedure if entry else None

    def described(self, item: T) -> T:
        """The item as these registers describe it. One that needs no type stays as it is."""
        if not item.needs_type:
            return item
        kind, ends = self.type_for(item), item.ends
        description = (kind or SHIPPED_TYPE).describe(
            item.model, ends, self.procedure(kind) if kind else None
        )
        known: dict[str, Any] = {"description": description}
        if description:
            ends, in_density = description.row.range, description.make.curve.is_density
            known["model"] = description.row.model
            known["range_kg_m3"], known["scale_range"] = (ends, None) if in_density else (None, ends)
        if kind:
            known |= {"type_key": kind.key, "type_number": kind.number}
        return item.model_copy(update=known)

    def received(self, item: T) -> T:
        """The same, but a range that a known model does not have is taken for a slip."""
        if not item.needs_type:
            return item.model_copy(update={"range_kg_m3": item.ends, "scale_range": None})
        name = item.type_key or item.type_number
        if not self.fitting(name, item.model, item.ends):
            self.check_range(
                name, item.model, item.ends, "range_kg_m3" if item.range_kg_m3 else "scale_range"
            )
        return self.described(item)

    def check_range(self, name: str, model: str, ends: tuple[float, float] | None, field: str) -> None:
        listing = [one for one in self.named(name) if one.series.rows_of(model)] or [SHIPPED_TYPE]
        rows = [row for one in listing for row in one.series.rows_of(model)]
        if ends and rows and not any(one.series.row(model, ends) for one in listing):
            cause = Message(
                "{model} has no range {span} {unit}; its ranges are {ranges}",
                model=rows[0].model,
                span=span_of(ends),
                unit=listing[0].series.curve.unit,
                ranges=brief(", ".join(dict.fromkeys(row.span for row in rows)), 400),
            )
            raise refuse(field, cause)

    def lacks(self, item: Item, demo: bool = False) -> list[Message]:
        """Why a hydrometer cannot be worked on yet, each with how to mend it."""
        if not item.needs_type:
            return []
        if (kind := self.type_for(item)) is None:
            return [self._untyped(item)]
        if item.work == HYDROMETER:
            return list(self.type_lacks(kind, item.model, item.ends, demo))
        return list(self.calibration_lacks(kind, demo))

    def _untyped(self, item: Item) -> Message:
        name, what = item.type_key or item.type_number, f"{item.model} {item.span}"
        if found := self.fitting(name, item.model, item.ends)[1:]:
            return Message(
                "{count} types have {model}: choose its type in the queue", count=len(found) + 1, model=what
            )
        if not name:
            return Message("No type in the register has {model}: add its type", model=what)
        if self.named(name):
            return Message(
                "Type {number} does not list {model}: add the row to its table, or choose another type",
                number=name,
                model=what,
            )
        return Message(
            "Type {number} is not in the register of types: add it, or choose another in the queue",
            number=brief(name),
        )

    def type_lacks(
        self, kind: InstrumentType, model: str, ends: tuple[float, float] | None, demo: bool
    ) -> Iterator[Message]:
        series, row = kind.series, kind.series.row(model, ends)
        if not series.procedure:
            yield Message(
                "Type {number} has no procedure: enter one, and choose it in the type", number=kind.key
            )
        if row and row.limit is None:
            yield Message(
                "Type {number} gives no permitted error for {model}: enter it in the table of ranges",
                number=kind.key,
                model=f"{row.model} {row.span}",
            )
        if not (kind.number or kind.unlisted):
            yield Message(
                "Type {number} has no registry number: enter it, or the ground on which Arshin takes "
                "the type without one. With neither, the instrument can only be calibrated",
                number=kind.key,
            )
        yield from self.calibration_lacks(kind, demo)

    def calibration_lacks(self, kind: InstrumentType, demo: bool) -> Iterator[Message]:
        """A calibration needs no limit, no number and no procedure of verification."""
        if kind.series.procedure and self.procedure(kind) is None:
            yield Message(
                "Type {number} names the procedure {title}, which is not in the register: add it",
                number=kind.key,
                title=kind.series.procedure,
            )
        if kind.invented and not demo:
            yield Message("Type {number} is invented, and serves only in a demo lab", number=kind.key)
