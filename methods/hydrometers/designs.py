"""A hydrometer as it is described for calibration, which needs no limit."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Self

from pydantic import Field, model_validator

from methods.fields import ENDS, Label
from methods.figures import OWN_UNIT
from methods.hydrometers import verdict
from methods.hydrometers.ranges import Hydrometer, Mark, Range, UnderProcedure
from methods.inputs import Model, Name, Number, Plausible
from methods.messages import MISSING, Message, refuse
from methods.quantities import KG_M3, Density, SurfaceTension, Temperature
from methods.results import Sheet


def _any_end_may_float(scale: Range) -> Range:
    """With no table of ranges to go by, the added weight is for any range that starts below its bound."""
    bound = scale.weighted_up_to_kg_m3
    return replace(scale, floats=scale.floats or (bound is not None and scale.span_kg_m3[0] < bound))


class Design(Model):
    """A kind of hydrometer with a scale in density, as the lab describes it."""

    model: Annotated[Name, Label("Model")]
    range_kg_m3: Annotated[tuple[Density, Density], Label("Range", unit=KG_M3, columns=ENDS)]
    division_kg_m3: Annotated[float, Plausible(0.01, 50, KG_M3), Label("Scale division")]
    marks_kg_m3: Annotated[
        tuple[Density, ...], Field(min_length=1, max_length=30), Label("Marks to calibrate")
    ]
    reference_temperature_c: Annotated[Temperature, Label("Graduated at")]
    expansion_ppm_per_c: Annotated[
        float, Plausible(0, 100, Message("10⁻⁶/°C")), Label("Cubic expansion of the glass")
    ] = 25
    tension_mn_m: Annotated[SurfaceTension, Label("Surface tension that the scale is made for")]

    @model_validator(mode="after")
    def _has_its_marks(self) -> Self:
        low, high = self.range_kg_m3
        if low >= high:
            raise refuse("range_kg_m3", Message("must go from the lowest value to the highest"))
        if (
            len(set(self.marks_kg_m3)) < len(self.marks_kg_m3)
            or not low <= min(self.marks_kg_m3) <= max(self.marks_kg_m3) <= high
        ):
            raise refuse("marks_kg_m3", Message("must differ, and lie within the range"))
        return self

    @property
    def range(self) -> Range:
        """Its `limit`, one division, only decides which readings are queried as slips."""
        return DesignedHydrometer.model_construct(**dict(self)).range


_Marks = Field(min_length=1, max_length=30)


class DesignedHydrometer(Hydrometer):
    """It needs no limit. Without one, a division decides which readings are queried as slips."""

    division: Annotated[Number | None, Label("Scale division", unit=OWN_UNIT)] = None
    division_kg_m3: Annotated[
        Annotated[float, Plausible(0.01, 50, KG_M3)] | None, Label("Scale division", now="division")
    ] = None
    marks: Annotated[
        Annotated[tuple[Number, ...], _Marks] | None,
        Label("Marks to calibrate", unit=OWN_UNIT, hint=Message("If left empty, those that have readings")),
    ] = None
    marks_kg_m3: Annotated[
        Annotated[tuple[Density, ...], _Marks] | None, Label("Marks to calibrate", now="marks")
    ] = None
    tension_mn_m: Annotated[
        SurfaceTension | None, Label("Surface tension that the scale is made for", now="service_tension_mn_m")
    ] = None

    @model_validator(mode="after")
    def _has_its_marks(self) -> Self:
        marks, (low, high) = self.marks or self.marks_kg_m3 or (), self.ends
        if len(set(marks)) < len(marks) or not all(low <= mark <= high for mark in marks):
            raise refuse(self.typed_as("marks"), Message("must differ, and lie within the range"))
        return self

    def _check_description(self) -> None:
        if self.tabled is None and self._own["division"] is None:
            raise refuse("division", MISSING)
        super()._check_description()

    @property
    def _own(self) -> dict[str, float | None]:
        division = self.division_kg_m3 or self.division
        limit = division if self.limit is None else self.limit
        return super()._own | {"division": division, "limit": limit}

    @property
    def range(self) -> Range:
        marks = sorted(self.marks or self.marks_kg_m3 or (), key=self.curve.density, reverse=True)
        tension = self.tension_mn_m or self.service_tension_mn_m
        return _any_end_may_float(
            replace(super().range, own_marks=tuple(marks), service_tension_mn_m=tension)
        )

    def check_marks(self, marks: Sequence[Mark]) -> None:
        scale = self.range
        if scale.own_marks and sorted(mark.nominal for mark in marks) != sorted(scale.own_marks):
            raise refuse("marks", Message("must be those of hydrometer.{key}", key=self.typed_as("marks")))
        verdict.check_typed_marks(marks, replace(scale, marks_pct=(0,)))


class Calibrated(UnderProcedure, Sheet):
    """What the worksheets of both methods hold."""

    hydrometer: Annotated[DesignedHydrometer, Label("Hydrometer")]

    @property
    def range(self) -> Range:
        return _any_end_may_float(replace(self.hydrometer.range, floats=False).under(self.followed))
