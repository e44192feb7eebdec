"""What the verifier states of a density meter's external inspection and its trial."""

from collections.abc import Mapping
from enum import StrEnum
from typing import Annotated

from methods.fields import NONE, Label
from methods.inputs import Keyword, Model, Text
from methods.messages import Message
from methods.results import Unstated


class MeterDefect(StrEnum):
    EXTERIOR = "exterior"
    TRIAL = "trial"


DEFECTS: Mapping[MeterDefect, Message] = {
    MeterDefect.EXTERIOR: Message("Defects on external inspection"),
    MeterDefect.TRIAL: Message("It does not work properly in the trial"),
}
UNSTATED = Unstated("inspection.defects", "", Message("the external inspection and the trial"), NONE)


class MeterInspection(Model):
    defects: Annotated[
        tuple[Annotated[MeterDefect, Keyword], ...] | None,
        Label("Defects", choices=DEFECTS, if_empty=Message("Inspected and tried: no defects found")),
    ] = None
    note: Annotated[Text, Label("Note")] = ""
