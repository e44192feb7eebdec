"""The table of buttons that fill in a worksheet from the lab's data or from a file."""

from collections.abc import Mapping
from dataclasses import dataclass

from methods.messages import Message


@dataclass(frozen=True)
class Tool:
    title: Message
    #: `module:function`. It takes the `WorksheetEditor`, and ends by calling its `merge`.
    target: str


#: Offered wherever a worksheet takes a `DensityReading`.
LAB_DENSITY = Tool(Message("Lab density…"), "ui.worksheets.densities:take_density")
TRAIN = Tool(Message("Train list from a file…"), "ui.tanks.tools:take_train")
TABLE = Tool(Message("Calibration table from a file…"), "ui.tanks.tools:take_table")

#: By method.
TOOLS: Mapping[str, tuple[Tool, ...]] = {
    "lab-density": (Tool(Message("Verified instrument…"), "ui.worksheets.densities:take_instrument"),),
    "rail-tank-mass": (LAB_DENSITY, TRAIN, Tool(TABLE.title, "ui.tanks.tools:take_table_for_some")),
    "rail-weighing": (LAB_DENSITY, TRAIN),
    "tank-mass": (LAB_DENSITY, TABLE),
    "hydrostatic-mass": (LAB_DENSITY, TABLE),
    "horizontal-tank-mass": (LAB_DENSITY, TABLE),
    "mixture-plan": (Tool(Message("Hydrometers in the queue"), "ui.liquids.screen:take_queue"),),
}
