"""Calibration of any hydrometer: corrections with their uncertainty, and finding them by weighing."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Annotated, Self

from pydantic import model_validator

from methods.conditions import Span
from methods.fields import Label
from methods.figures import OWN_UNIT, Places
from methods.hydrometers import hydrostatic, stability, verdict
from methods.hydrometers.adjustments import Adjustment
from methods.hydrometers.conclusion import Found
from methods.hydrometers.designs import Calibrated, DesignedHydrometer
from methods.hydrometers.procedure import Operation
from methods.hydrometers.scales import IN_DENSITY
from methods.hydrometers.uncertainty import WeighingUncertainties, too_uncertain
from methods.messages import Message, Problem, refuse, refuse_any
from methods.quantities import CUBIC_CENTIMETRE, KG_M3
from methods.results import Result, Verdict
from methods.rounding import half_up

NAME = "hydrometer-calibration"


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
