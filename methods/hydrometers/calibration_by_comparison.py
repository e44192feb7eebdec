"""Calibration of any hydrometer by comparison with a reference: corrections with their uncertainty."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Self

from pydantic import model_validator

from methods.fields import Label
from methods.hydrometers import calibration, comparison
from methods.hydrometers.designs import Calibrated, DesignedHydrometer
from methods.hydrometers.ranges import SPARE_DIVISIONS, Range
from methods.hydrometers.uncertainty import ComparisonUncertainties
from methods.messages import Message, refuse
from methods.results import Finding
from methods.rounding import between

NAME = "hydrometer-comparison-calibration"
#: A correction holds for a mark if it was found within this share of the range from it. Ours.
_NEAR = 0.1


class ComparisonCalibrationWorksheet(comparison.Comparisons, Calibrated):
    hydrometer: Annotated[DesignedHydrometer, Label("Hydrometer")]
    uncertainty: Annotated[ComparisonUncertainties, Label("Standard uncertainty")] = ComparisonUncertainties()

    @model_validator(mode="after")
    def _compares_the_marks(self) -> Self:
        self.hydrometer.check_marks(self.marks)
        if self.procedure is None and self.hydrometer.tabled is None:
            raise refuse("procedure", Message("is missing: name the procedure that the work followed"))
        return self


def near_a_mark(scale: Range) -> float:
    """How far from a mark a reading may lie, in the scale's unit."""
    return max(_NEAR * (scale.high - scale.low), SPARE_DIVISIONS * scale.division)


def _far_from_their_marks(sheet: ComparisonCalibrationWorksheet) -> Iterator[Finding]:
    near = near_a_mark(sheet.range)
    for mark in sheet.marks:
        if not between(mark.reading - mark.nominal, -near, near):
            text = Message(
                "A reading of {value:g} does not calibrate the {mark:g} mark: it is over {near:g} away",
                value=mark.reading,
                mark=mark.nominal,
                near=near,
            )
            yield Finding("", text)


def calculate(sheet: ComparisonCalibrationWorksheet) -> calibration.Calibration:
    """Each mark's correction c = −Δ, where Δ is its error by `comparison.compare_in`."""
    found = comparison.compare(sheet)
    found = replace(found, violations=(*found.violations, *_far_from_their_marks(sheet)))
    return calibration.certified(sheet, found, sheet.followed.by_comparison, sheet.gross_error_confirmed)
