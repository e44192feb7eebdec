"""The table of methods. A stored run, a form and a typed worksheet all come through here."""

import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from methods.inputs import brief, fold_keys, parse
from methods.messages import Message, refuse
from methods.results import Result
from methods.sheets import Sheet

if TYPE_CHECKING:
    from reports.work import Report


@dataclass(frozen=True)
class Method:
    """Modules are named, and imported when first needed."""

    title: Message
    #: `module:Class` of the worksheet. The module's `calculate(sheet)` gives the result.
    source: str
    #: The module that makes its documents: see `reports.work.Report`. With none, they follow from its fields.
    documents: str = ""
    #: Whether it is a verification, whose fit and unfit results are owed to ФГИС «Аршин».
    for_fgis: bool = False
    #: The screen that has its form.
    family: str = ""
    #: `module:function` that takes a lab, a worksheet's keys and its paperwork, and returns the last two
    #: with what the lab's registers and records add to them.
    completion: str = ""

    @property
    def worksheet(self) -> type[Sheet]:
        model: type[Sheet] = pkgutil.resolve_name(self.source)
        return model

    def calculate(self, sheet: Sheet) -> Result:
        result: Result = import_module(self.source.partition(":")[0]).calculate(sheet)
        return result

    @property
    def report(self) -> "Report":
        if not self.documents:
            from reports.plain import PlainReport

            return PlainReport(self.title)
        report: Report = pkgutil.resolve_name(self.documents)
        return report


METHODS: Mapping[str, Method] = {
    "hydrostatic-weighing": Method(
        Message("Hydrostatic weighing"),
        "methods.hydrometers.hydrostatic:HydrostaticWorksheet",
        "reports.hydrometers.protocol",
        for_fgis=True,
        family="instruments",
    ),
    "hydrometer-comparison": Method(
        Message("Direct comparison"),
        "methods.hydrometers.comparison:ComparisonWorksheet",
        "reports.hydrometers.protocol",
        for_fgis=True,
        family="instruments",
    ),
    "hydrometer-calibration": Method(
        Message("Calibration of a hydrometer"),
        "methods.hydrometers.calibration:CalibrationWorksheet",
        "reports.hydrometers.calibration",
        family="instruments",
    ),
    "density-meter-verification": Method(
        Message("Verification of a density meter"),
        "methods.meters.errors:MeterSheet",
        "reports.meters",
        for_fgis=True,
        family="instruments",
    ),
    "density-meter-calibration": Method(
        Message("Calibration of a density meter"),
        "methods.meters.errors:MeterSheet",
        "reports.meters",
        family="instruments",
    ),
    "lab-density": Method(
        Message("Lab density"),
        "methods.petroleum.lab_density:LabDensitySheet",
        "reports.density",
        family="petroleum",
        completion="station.own_instruments:complete",
    ),
    "density-conversion": Method(
        Message("Density conversion"),
        "methods.petroleum.conversion:ConversionSheet",
        "reports.density",
        family="petroleum",
    ),
    "level-control": Method(
        Message("Level control of a dipstick"),
        "methods.tanks.level_control:LevelControlSheet",
        "reports.tanks.level_control",
        family="tanks",
    ),
    "base-height": Method(
        Message("Base height of a tank"),
        "methods.tanks.base_height:BaseHeightSheet",
        "reports.tanks.base_height",
        family="tanks",
        completion="station.tanks:complete_base_height",
    ),
    "pipeline-mass": Method(
        Message("Mass in a pipeline (8.595)"),
        "methods.mass.general.pipeline:PipelineSheet",
        "reports.general_mass",
        family="petroleum",
    ),
    "tank-mass": Method(
        Message("Mass in a tank (8.595)"),
        "methods.mass.general.tank:TankSheet",
        "reports.general_mass",
        family="petroleum",
        completion="station.tanks:complete",
    ),
    "full-measure-mass": Method(
        Message("Mass in a road tanker (8.595)"),
        "methods.mass.general.measure:MeasureSheet",
        "reports.general_mass",
        family="petroleum",
    ),
    "hydrostatic-mass": Method(
        Message("Hydrostatic mass (8.595)"),
        "methods.mass.general.hydrostatic:ColumnSheet",
        "reports.general_mass",
        family="petroleum",
        completion="station.tanks:complete",
    ),
    "direct-mass": Method(
        Message("Mass meter or scales (8.595)"),
        "methods.mass.general.direct:DirectSheet",
        "reports.general_mass",
        family="petroleum",
    ),
    "rail-tank-calibration": Method(
        Message("Rail tank calibration: worksheet"),
        "methods.tank_calibration.calibration:CalibrationSheet",
        "reports.tank_calibration.documents",
        for_fgis=True,
        family="tanks",
        completion="station.dosing:complete",
    ),
    "rail-tank-dose-plan": Method(
        Message("Rail tank calibration: plan of doses"),
        "methods.tank_calibration.plan:DosePlanSheet",
        "reports.tank_calibration.plan",
        family="tanks",
    ),
    "mixture": Method(Message("Recipe"), "mixtures.recipes:RecipeSheet", "reports.liquids", family="liquids"),
    "mixture-trim": Method(
        Message("Trimming"), "mixtures.trimming:TrimSheet", "reports.liquids", family="liquids"
    ),
    "mixture-plan": Method(
        Message("Plan of the day"),
        "mixtures.planning:PlanSheet",
        "reports.liquids",
        family="liquids",
        completion="station.liquids:complete_plan",
    ),
    "rail-tank-mass": Method(
        Message("Mass in rail tanks, by level"),
        "methods.mass.rail.indirect:RailMassSheet",
        "reports.rail",
        family="petroleum",
        completion="station.tanks:complete",
    ),
    "rail-weighing": Method(
        Message("Mass in rail tanks, by weighing"),
        "methods.mass.rail.weighing:WeighingSheet",
        "reports.rail",
        family="petroleum",
    ),
    "horizontal-tank-mass": Method(
        Message("Mass in a horizontal tank"),
        "methods.mass.horizontal.mass:HorizontalSheet",
        "reports.horizontal",
        family="petroleum",
        completion="station.horizontal_tanks:complete",
    ),
}


def find_method(name: object) -> Method:
    if method := METHODS.get(str(name).strip().lower()):
        return method
    cause = Message("“{value}” is not one of: {choices}", value=brief(name), choices=", ".join(METHODS))
    raise refuse("method", cause)


def evaluate(data: Mapping[str, object]) -> tuple[Sheet, Result]:
    """Validate a worksheet's keys and compute its result, or raise an `InputError`."""
    keys = fold_keys(data)
    if "method" not in keys:
        raise refuse("method", Message("is missing; choose one of: {choices}", choices=", ".join(METHODS)))
    method = find_method(keys["method"])
    if outcome := method.worksheet.ended_early(keys):
        return outcome
    sheet = parse(method.worksheet, keys)
    return sheet, method.calculate(sheet)
