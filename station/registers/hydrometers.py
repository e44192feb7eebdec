"""What a type says of its hydrometers: their scale, their table of ranges, and their procedure."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from methods.fields import ENDS, Label
from methods.hydrometers.designs import Calibrated, DesignedHydrometer
from methods.hydrometers.procedure import RT_MP_387, Procedure
from methods.hydrometers.ranges import TABLE_G1, Hydrometer, Make, Range, UnderProcedure, check_range
from methods.inputs import Model, Name, Number, Plausible, Text, code_key, to_ends
from methods.messages import MISSING, InputError, Message, Problem, refuse
from methods.stored import keys_of
from station.catalog import CALIBRATION

Ends = Annotated[tuple[Number, Number], BeforeValidator(to_ends)]
_Step = Annotated[float, Plausible(1e-6, 1000)]


class TypeRange(Model):
    """A row of a type's table, in the unit of its scale. With no limit it can only be calibrated."""

    model: Annotated[Name, Field(max_length=128), Label("Model")]
    range: Annotated[Ends, Label("Range", columns=ENDS)]
    division: Annotated[_Step, Label("Scale division")]
    limit: Annotated[_Step | None, Label("Permitted error, ±")] = None

    @property
    def span(self) -> str:
        return span_of(self.range)

    def is_of(self, model: str) -> bool:
        return code_key(self.model) == code_key(model)


def span_of(ends: tuple[float, float]) -> str:
    return f"{ends[0]:g}{'–' if ends[0] >= 0 else '…'}{ends[1]:g}"


def span_in(ends: tuple[float, float], unit: Message) -> Message:
    low, high = map(float, ends)
    return Message(
        "{low:g}{dash}{high:g} {unit}", low=low, dash="–" if low >= 0 else "…", high=high, unit=unit
    )


class Series(Make):
    """The hydrometers of one type that have one scale."""

    name: Annotated[
        Text, Label("Name on documents", hint=Message("Of one instrument, such as «Ареометр для спирта»"))
    ] = ""
    procedure: Annotated[Text, Label("Verification procedure")] = ""
    ranges: Annotated[
        tuple[TypeRange, ...],
        Field(min_length=1, max_length=500),
        Label(
            "Table of ranges",
            hint=Message(
                "In the scale's unit. Paste these four columns from the type description with Ctrl+V. "
                "An empty model is that of the row above"
            ),
        ),
    ]

    @field_validator("ranges", mode="before")
    @classmethod
    def _fill_merged_cells(cls, rows: Any) -> Any:
        if not isinstance(rows, list | tuple) or not all(isinstance(row, Mapping) for row in rows):
            return rows
        filled: list[Mapping[str, Any]] = []
        for row in rows:
            named = any(str(key).strip().lower() == "model" for key in row)
            above = [one for one in (filled[-1].items() if filled else ()) if one[0].lower() == "model"]
            filled.append(row if named else {**dict(above), **row})
        return filled

    @model_validator(mode="after")
    def _fits_its_scale(self) -> Self:
        if self.graduated_c is None:
            raise refuse("reference_temperature_c", MISSING)
        first: dict[object, int] = {}
        for place, row in enumerate(self.ranges, 1):
            self._check_row(row, f"ranges[{place}]")
            if (earlier := first.setdefault((code_key(row.model), row.range), place)) != place:
                cause = Message("has the same model and range as row {row}", row=earlier)
                raise refuse(f"ranges[{place}].range", cause)
        return self

    def _check_row(self, row: TypeRange, place: str) -> None:
        """By the worksheet's own guards, so that no run ends in a refusal; the limit's is closer."""
        try:
            check_range(self, *row.range, row.division, row.limit or row.division)
        except InputError as error:
            raise InputError(
                *(Problem(f"{place}.{one.field}", one.cause) for one in error.problems)
            ) from None
        unit = self.curve.unit
        if row.limit is not None and not row.division / 10 <= row.limit <= row.division * 10:
            cause = Message("is far from the division; give it in the scale's unit, {unit}", unit=unit)
            raise refuse(f"{place}.limit", cause)

    @property
    def make(self) -> Make:
        return Make.model_construct(**{key: getattr(self, key) for key in Make.model_fields})

    def rows_of(self, model: str) -> list[TypeRange]:
        return [row for row in self.ranges if row.is_of(model)]

    def row(self, model: str, ends: tuple[float, float] | None) -> TypeRange | None:
        """A scale that falls as the density rises is often written from its high end."""
        wanted = tuple(sorted(ends or ()))
        return next((row for row in self.ranges if row.range == wanted and row.is_of(model)), None)


#: What a type has that describes no hydrometers of its own.
OF_TABLE_G1 = Series.model_construct(
    name="Ареометр стеклянный для нефти",
    reference_temperature_c=TABLE_G1[0].graduated_c,
    procedure=RT_MP_387.title,
    ranges=tuple(
        TypeRange.model_construct(
            model=row.model, range=(row.low, row.high), division=row.division, limit=row.limit
        )
        for row in TABLE_G1
    ),
)


class Description(Model):
    """One range of one type, as the register had it."""

    type_version: int
    make: Make
    row: TypeRange
    #: The lab's own, where the type names one that the register has.
    procedure: Procedure | None = None

    @property
    def keys(self) -> dict[str, Any]:
        """A worksheet's `[hydrometer]`, but for the serial number and what is measured."""
        row = self.row
        if self.make == OF_TABLE_G1.make and row in OF_TABLE_G1.ranges:
            return {"model": row.model, "range_kg_m3": list(row.range)}
        own = {key: value for key, value in keys_of(self.make).items() if value not in ("", [])}
        stated = {"reference_temperature_c": self.make.graduated_c, "type_version": self.type_version}
        return keys_of(row) | own | stated

    @property
    def range(self) -> Range:
        """As the worksheet of its verification will have it, with the marks of its procedure."""
        hydrometer = Hydrometer.model_construct(**self._fields)
        return UnderProcedure.model_construct(hydrometer=hydrometer, procedure=self.procedure).range

    @property
    def calibrated_range(self) -> Range:
        """The same for a calibration."""
        hydrometer = DesignedHydrometer.model_construct(**self._fields)
        return Calibrated.model_construct(
            method=CALIBRATION, hydrometer=hydrometer, procedure=self.procedure
        ).range

    @property
    def _fields(self) -> dict[str, Any]:
        return dict(self.make) | dict(self.row) | {"limit": self.row.limit or self.row.division}
