"""Calibration of any hydrometer by hydrostatic weighing: corrections with their uncertainty."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated, Self

from pydantic import Field, model_validator

from methods.conditions import Span
from methods.fields import ENDS, Label
from methods.figures import Places
from methods.hydrometers import hydrostatic, stability, verdict
from methods.hydrometers.ranges import Hydrometer, Range
from methods.hydrometers.uncertainty import WeighingUncertainties
from methods.inputs import Model, Name, Plausible
from methods.messages import Message, Problem, refuse, refuse_any
from methods.quantities import KG_M3, Density, SurfaceTension, Temperature
from methods.results import Result, Sheet, Verdict
from methods.rounding import half_up

NAME = "hydrometer-calibration"
#: About the density of the bath. A hydrometer for lighter liquids floats in it, and needs the added weight.
_FLOATS_BELOW_KG_M3 = 860


class Design(Model):
    """A kind of hydrometer, as the lab describes it."""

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
        return Range(
            self.model,
            *self.range_kg_m3,
            division=self.division_kg_m3,
            limit=self.division_kg_m3,
            own_marks=tuple(sorted(self.marks_kg_m3, reverse=True)),
            floats=self.range_kg_m3[0] < _FLOATS_BELOW_KG_M3,
            graduated_c=self.reference_temperature_c,
            expansion_per_c=self.expansion_ppm_per_c / 1e6,
        )


class DesignedHydrometer(Design, Hydrometer):
    pass


class CalibrationWorksheet(hydrostatic.Weighings, Sheet):
    hydrometer: Annotated[DesignedHydrometer, Label("Hydrometer")]
    uncertainty: Annotated[WeighingUncertainties, Label("Standard uncertainty")] = WeighingUncertainties()

    @model_validator(mode="after")
    def _weighs_the_marks(self) -> Self:
        if sorted(mark.nominal_kg_m3 for mark in self.marks) != sorted(self.hydrometer.marks_kg_m3):
            raise refuse("marks", Message("must be those of hydrometer.marks_kg_m3"))
        return self

    @model_validator(mode="after")
    def _has_one_tension(self) -> Self:
        """The certificate gives its corrections for one tension, so every mark is computed for that."""
        tension = self.hydrometer.tension_mn_m
        cause = Message(
            "must equal hydrometer.tension_mn_m, {value:g} mN/m: the certificate gives its corrections "
            "for that tension",
            value=tension,
        )
        refuse_any(
            Problem(f"marks[{row}].service_surface_tension_mn_m", cause)
            for row, mark in enumerate(self.marks, 1)
            if mark.service_surface_tension_mn_m != tension
        )
        return self


@dataclass(frozen=True)
class CalibratedMark:
    nominal_kg_m3: float
    correction_kg_m3: float
    expanded_kg_m3: float
    #: The same three, rounded as the certificate prints them.
    mark: Annotated[Decimal, Label("Scale mark", unit=KG_M3)]
    correction: Annotated[Decimal, Label("Correction to add", unit=KG_M3)]
    expanded: Annotated[Decimal, Label("Expanded uncertainty", unit=KG_M3)]
    k: Annotated[float, Label("Coverage factor k"), Places(2)]


@dataclass(frozen=True, kw_only=True)
class Calibration(Result):
    conditions: Mapping[str, Span]
    liquid_density_kg_m3: Annotated[float, Label("Density of the verification liquid", unit=KG_M3), Places(3)]
    corrections: Annotated[tuple[CalibratedMark, ...], Label("Corrections")]
    closing: Annotated[stability.Stability | None, Label("Closing weighings")] = None


def calculate(sheet: CalibrationWorksheet) -> Calibration:
    """Each mark's correction c = −Δρ, kg/m³, where Δρ is its error by РТ-МП-387 (1) to (6)."""
    weighed = hydrostatic.weigh(sheet)
    # A certificate has no place for a doubt, so here even marks that agree need the confirmation.
    if query := verdict.unconfirmed(weighed.marks, sheet.hydrometer.range, sheet.gross_error_confirmed):
        raise refuse("marks", query)
    rows = [
        CalibratedMark(
            mark.nominal_kg_m3,
            -one.value,
            one.expanded,
            Decimal(f"{mark.nominal_kg_m3:g}"),
            half_up(-one.value, one.places),
            half_up(one.expanded, one.places),
            one.k,
        )
        for mark, one in zip(weighed.marks, weighed.budgets, strict=True)
    ]
    return Calibration(
        method=NAME,
        standard=f"{verdict.STANDARD}, 9.1",
        verdict=Verdict.VOID if weighed.violations else Verdict.COMPUTED,
        violations=weighed.violations,
        conditions=weighed.conditions,
        liquid_density_kg_m3=weighed.liquid_kg_m3,
        corrections=tuple(sorted(rows, key=lambda row: row.nominal_kg_m3)),
        closing=weighed.closing,
        warnings=tuple(stability.warnings(weighed.closing)),
        budgets=weighed.budgets,
        working=weighed.working,
    )
