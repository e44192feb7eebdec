"""The table of buttons that fill in a worksheet from the lab's data or from a file."""

from collections.abc import Mapping
from dataclasses import dataclass

from methods.messages import Message


@dataclass(frozen=True)
class Tool:
    title: Message
    #: `module:function`. It takes the `WorksheetEditor`, and ends by calling its `merge`.
    target: str


#: By method.
TOOLS: Mapping[str, tuple[Tool, ...]] = {}
