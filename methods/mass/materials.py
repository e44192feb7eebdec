"""What tanks and dipsticks are made of."""

from enum import StrEnum

from methods.fields import Label
from methods.messages import Message

#: Linear expansion, in 1/°C.
STEEL, CONCRETE, ALUMINIUM = 12.5e-6, 10e-6, 23e-6


class Dipstick(StrEnum):
    STEEL = "steel"
    ALUMINIUM = "aluminium"

    @property
    def expansion(self) -> float:
        return STEEL if self is Dipstick.STEEL else ALUMINIUM


DIPSTICK = Label(
    "Dipstick's material",
    choices={Dipstick.STEEL: Message("Steel"), Dipstick.ALUMINIUM: Message("Aluminium")},
)
