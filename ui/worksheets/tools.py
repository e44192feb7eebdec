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

#: By method.
TOOLS: Mapping[str, tuple[Tool, ...]] = {
    "lab-density": (Tool(Message("Verified instrument…"), "ui.worksheets.densities:take_instrument"),),
    "mixture-plan": (Tool(Message("Hydrometers in the queue"), "ui.liquids.screen:take_queue"),),
}
