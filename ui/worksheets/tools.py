"""The table of buttons that fill in a worksheet from the lab's data or from a file."""

from collections.abc import Mapping
from dataclasses import dataclass

from methods.fields import describe
from methods.messages import Message
from station.catalog import METHODS
from station.records.densities import takes_density


@dataclass(frozen=True)
class Tool:
    title: Message
    #: `module:function`. It takes the `WorksheetEditor`, and ends by calling its `merge`.
    target: str


LAB_DENSITY = Tool(Message("Lab density…"), "ui.worksheets.densities:take_density")
TRAIN = Tool(Message("Train list from a file…"), "ui.tanks.tools:take_train")
TABLE = Tool(Message("Calibration table from a file…"), "ui.tanks.tools:take_table")
BENCH = Tool(Message("Density standard and local gravity…"), "ui.worksheets.instruments:take_bench")
REFERENCE = Tool(Message("Reference hydrometer…"), "ui.worksheets.instruments:take_reference")
PROCEDURE = Tool(Message("The type's requirements…"), "ui.worksheets.instruments:take_procedure")

#: By method.
TOOLS: Mapping[str, tuple[Tool, ...]] = {
    "hydrostatic-weighing": (BENCH,),
    "hydrometer-calibration": (BENCH,),
    "hydrometer-comparison": (REFERENCE,),
    "density-meter-verification": (PROCEDURE,),
    "density-meter-calibration": (PROCEDURE,),
    "lab-density": (Tool(Message("Verified instrument…"), "ui.worksheets.densities:take_instrument"),),
    "rail-tank-mass": (TRAIN, Tool(TABLE.title, "ui.tanks.tools:take_table_for_some")),
    "rail-weighing": (TRAIN,),
    "tank-mass": (TABLE,),
    "hydrostatic-mass": (TABLE,),
    "horizontal-tank-mass": (TABLE,),
    "mixture-plan": (Tool(Message("Hydrometers in the queue"), "ui.liquids.screen:take_queue"),),
}


def tools_of(method: str) -> tuple[Tool, ...]:
    """A lab density is offered wherever a worksheet takes one."""
    density = (LAB_DENSITY,) if takes_density(describe(METHODS[method].worksheet)) else ()
    return (*density, *TOOLS.get(method, ()))
