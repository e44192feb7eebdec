"""Calibration of any hydrometer: corrections with their uncertainty, and finding them by weighing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Annotated, Self

from pydantic import Field, model_validator

from methods.conditions import Span
from methods.fields import ENDS, Label
from methods.figures import OWN_UNIT, Places
from methods.hydrometers import hydrostatic, stability, verdict
from methods.hydrometers.adjustments import Adjustment
from methods.hydrometers.conclusion import Found
from methods.hydrometers.procedure import Operation
from methods.hydrometers.ranges import Hydrometer, Mark, Range, UnderProcedure
from methods.hydrometers.scales import IN_DENSITY
from methods.hydrometers.uncertainty import WeighingUncertainties, too_uncertain
from methods.inputs import Model, Name, Number, Plausible
from methods.messages import MISSING, Message, Problem, refuse, refuse_any
from methods.quantities import CUBIC_CENTIMETRE, KG_M3, Density, SurfaceTension, Temperature
from methods.results import Result, Sheet, Verdict
from methods.rounding import half_up

NAME = "hydrometer-calibration"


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


class CalibrationWorksheet(hydrostatic.Weighings, Calibrated):
    hydrometer: Annotated[DesignedHydrometer, Label("Hydrometer")]
    uncertainty: Annotated[WeighingUncertainties, Label("Standard uncertainty")] = WeighingUncertainties()

    @model_validator(mode="after")
    def _weighs_the_marks(self) -> Self:
        self.hydrometer.check_marks(self.marks)
        return self

    @model_validator(mode="after")
    def _has_one_tension(self) -> Self:
        """Where the certificate gives its corrections for one tension, every mark is computed for that."""
        if (tension := self.hydrometer.range.service_tension_mn_m) is None:
            return self
        cause = Message(
            "must equal hydrometer.{key}, {value:g} mN/m: the certificate gives its corrections "
            "for that tension",
            key=self.hydrometer.typed_as("service_tension_mn_m"),
            value=tension,
        )
        refuse_any(
            Problem(f"marks[{row}].service_surface_tension_mn_m", cause)
            for row, mark in enumerate(self.marks, 1)
            if mark.service_surface_tension_mn_m not in (tension, None)
        )
        return self


@dataclass(frozen=True)
class CalibratedMark:
    nominal_kg_m3: float
    correction_kg_m3: float
    expanded_kg_m3: float
    #: The same three in the scale's unit, rounded as the certificate prints them.
    mark: Annotated[Decimal, Label("Scale mark", unit=OWN_UNIT)]
    correction: Annotated[Decimal, Label("Correction to add", unit=OWN_UNIT)]
    expanded: Annotated[Decimal, Label("Expanded uncertainty", unit=OWN_UNIT)]
    k: Annotated[float, Label("Coverage factor k"), Places(2)]
    #: In the scale's unit, unrounded. The correction is the error with its sign changed.
    nominal: float = verdict.AS_IN_KG_M3
    error: float = verdict.AS_IN_KG_M3
    adjustments: tuple[Adjustment, ...] = ()
    service_tension_mn_m: float | None = None
    capillary: Adjustment | None = None

    def __post_init__(self) -> None:
        verdict.fill(self, nominal=self.nominal_kg_m3, error=-self.correction_kg_m3)


@dataclass(frozen=True, kw_only=True)
class Calibration(Result):
    #: A key of `SCALES`, its unit, and where its curve comes from.
    scale: str = "density"
    unit: Message = IN_DENSITY.unit
    curve: Message = IN_DENSITY.source
    #: None in an old record, whose worksheet has them.
    division: float | None = None
    graduated_c: float | None = None
    conditions: Mapping[str, Span]
    #: These two are a weighing's.
    standard_volume_cm3: Annotated[
        float | None, Label("Volume of the density standard", unit=CUBIC_CENTIMETRE), Places(4)
    ] = None
    liquid_density_kg_m3: Annotated[
        float | None, Label("Density of the verification liquid", unit=KG_M3), Places(3)
    ] = None
    corrections: Annotated[tuple[CalibratedMark, ...], Label("Corrections")]
    closing: Annotated[stability.Stability | None, Label("Closing weighings")] = None


def certified(sheet: Calibrated, found: Found, operation: Operation, confirmed: bool) -> Calibration:
    """Each mark's correction is c = −Δ, where Δ is its error."""
    scale, limit = sheet.range, sheet.hydrometer.limit
    # A certificate has no place for a doubt, so here even marks that agree need the confirmation.
    if query := verdict.unconfirmed(found.marks, scale, confirmed):
        raise refuse("marks", query)
    rows = [
        CalibratedMark(
            mark.nominal_kg_m3,
            -mark.error_15_kg_m3,
            one.expanded * abs(scale.curve.slope(mark.nominal - mark.error)),
            Decimal(f"{mark.nominal:g}"),
            half_up(-mark.error, one.places),
            half_up(one.expanded, one.places),
            one.k,
            mark.nominal,
            mark.error,
            mark.adjustments,
            mark.service_tension_mn_m,
            mark.capillary,
        )
        for mark, one in zip(found.marks, found.budgets, strict=True)
    ]
    return Calibration(
        method=sheet.method,
        standard=", ".join(filter(None, (sheet.followed.title, operation.clause))),
        verdict=Verdict.VOID if found.violations else Verdict.COMPUTED,
        violations=found.violations,
        scale=scale.scale,
        unit=scale.curve.unit,
        curve=scale.curve.source,
        division=scale.division,
        graduated_c=scale.graduated_c,
        conditions=found.conditions,
        corrections=tuple(sorted(rows, key=lambda row: row.nominal)),
        warnings=(*found.warnings, *(too_uncertain(found.budgets, limit) if limit else ())),
        unstated=found.unstated,
        budgets=found.budgets,
        working=found.working,
    )


def calculate(sheet: CalibrationWorksheet) -> Calibration:
    """The errors are those of РТ-МП-387 (1) to (6)."""
    weighed = hydrostatic.weigh(sheet)
    return replace(
        certified(sheet, weighed.found, sheet.operation, sheet.gross_error_confirmed),
        standard_volume_cm3=hydrostatic.swollen_volume_cm3(sheet),
        liquid_density_kg_m3=weighed.liquid_kg_m3,
        closing=weighed.closing,
    )
