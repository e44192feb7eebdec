"""Section 7: the external inspection."""

from collections.abc import Mapping
from enum import StrEnum
from typing import Annotated

from methods.fields import Label
from methods.inputs import Keyword, Model, Text
from methods.messages import Message
from methods.results import Finding


class Defect(StrEnum):
    MARKING = "marking"
    SEEDS = "seeds"
    SOFT_BUBBLES = "soft-bubbles"
    LARGE_BUBBLES = "large-bubbles"
    CAPILLARIES = "capillaries"
    SCALE = "scale"
    BALLAST = "ballast"


DEFECTS: Mapping[Defect, Finding] = {
    Defect.MARKING: Finding("7.1.1", Message("The set or the marking does not match the type description")),
    Defect.SEEDS: Finding("7.1.2", Message("Clustered seeds in the glass")),
    Defect.SOFT_BUBBLES: Finding("7.1.2", Message("Bubbles that give way under a point")),
    Defect.LARGE_BUBBLES: Finding("7.1.2", Message("Bubbles larger than 0.8 mm")),
    Defect.CAPILLARIES: Finding("7.1.2", Message("Capillaries wider than 0.2 mm")),
    Defect.SCALE: Finding("7.1.3", Message("Flaws in the glass make the scale hard to read")),
    Defect.BALLAST: Finding("7.1.4", Message("Loose or parted ballast or binder")),
}


class Inspection(Model):
    defects: Annotated[
        tuple[Annotated[Defect, Keyword], ...],
        Label(
            "Defects",
            hint=Message("With a defect, no readings are needed but the room's air"),
            choices={defect: one.message for defect, one in DEFECTS.items()},
        ),
    ] = ()
    note: Annotated[Text, Label("Note")] = ""

    @property
    def findings(self) -> tuple[Finding, ...]:
        return tuple(finding for defect, finding in DEFECTS.items() if defect in self.defects)
