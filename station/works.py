"""The table of the kinds of work that a job can be, and of the guided runs that do each."""

import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from methods.messages import Message

if TYPE_CHECKING:
    from station.lab import Lab
    from station.procedures.plan import Procedure

#: The verification of a hydrometer of table Г1.
HYDROMETER = "hydrometer"


@dataclass(frozen=True)
class Guided:
    button: Message
    #: `module:Class` of the `Procedure`.
    target: str


@dataclass(frozen=True)
class Pick:
    """Something of the lab's that Intake offers, and the keys that it gives the `Item`."""

    title: str
    keys: Mapping[str, Any]


@dataclass(frozen=True)
class WorkKind:
    title: Message
    #: By method. The first is the usual one.
    runs: Mapping[str, Guided]
    #: The fields of `Item` that Intake asks for, besides the owner and the serial numbers.
    asks: tuple[str, ...] = ()
    #: What is picked, and the `module:function` that takes a lab and gives the picks by their keys.
    picked: Message | None = None
    picks: str = ""

    def offer(self, lab: "Lab") -> Mapping[str, Pick]:
        offered: Mapping[str, Pick] = pkgutil.resolve_name(self.picks)(lab) if self.picks else {}
        return offered


_OF_VERIFICATION = ("type_number", "kind", "manufacture_year", "as_standard")

WORKS: Mapping[str, WorkKind] = {
    HYDROMETER: WorkKind(
        Message("Verification of a hydrometer"),
        {
            "hydrostatic-weighing": Guided(
                Message("Verify by weighing"), "station.procedures.hydrostatic:HydrostaticProcedure"
            ),
            "hydrometer-comparison": Guided(
                Message("Verify by comparison"), "station.procedures.comparison:ComparisonProcedure"
            ),
        },
        ("model", "range_kg_m3", *_OF_VERIFICATION),
    ),
    "hydrometer-calibration": WorkKind(
        Message("Calibration of a hydrometer"),
        {
            "hydrometer-calibration": Guided(
                Message("Calibrate"), "station.procedures.calibration:CalibrationProcedure"
            )
        },
        picked=Message("Kind of hydrometer"),
        picks="station.procedures.calibration:designs",
    ),
    "density-meter": WorkKind(
        Message("Verification of a density meter"),
        {
            "density-meter-verification": Guided(
                Message("Verify the meter"), "station.procedures.meters:MeterProcedure"
            )
        },
        ("model", *_OF_VERIFICATION),
    ),
    "density-meter-calibration": WorkKind(
        Message("Calibration of a density meter"),
        {
            "density-meter-calibration": Guided(
                Message("Calibrate the meter"), "station.procedures.meters:MeterCalibration"
            )
        },
        ("model", "type_number"),
    ),
    "lab-density": WorkKind(
        Message("Lab density"),
        {
            "lab-density": Guided(
                Message("Measure the density"), "station.procedures.sample_density:SampleProcedure"
            )
        },
        picked=Message("Measured with"),
        picks="station.procedures.sample_setup:instruments",
    ),
}


def work_of_method(method: str) -> str:
    return next(name for name, work in WORKS.items() if method in work.runs)


def procedure_of(method: str) -> "type[Procedure]":
    procedure: type[Procedure] = pkgutil.resolve_name(WORKS[work_of_method(method)].runs[method].target)
    return procedure
