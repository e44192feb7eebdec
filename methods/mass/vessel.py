"""A calibrated tank under any standard: its materials, the volume and mass in it, and a transfer.

A volume with no unit in its name is in m³.
"""

from collections.abc import Mapping
from enum import StrEnum
from typing import Annotated

from methods.fields import Label
from methods.inputs import Model, Name
from methods.messages import Message, refuse
from methods.rounding import half_up
from methods.tanks.table import Table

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


def volume_m3(table_dm3: float, temperature_c: float, dipstick_expansion: float) -> float:
    """Volume at the tank's temperature T, V = 10⁻³·V₀·(1 + (3α_ст + α_s)·(T − 20)). ГОСТ Р 8.787 (9).

    V₀ is the table's volume, dm³; T is in °C; α_ст and α_s, the wall's and dipstick's linear expansion, 1/°C.
    """
    return table_dm3 / 1000 * (1 + (3 * STEEL + dipstick_expansion) * (temperature_c - 20))


def gross_t(volume: float, density_kg_m3: float) -> float:
    """Gross mass m = 10⁻³·V·ρ, volume and density at one temperature. ГОСТ Р 8.787 (11), (12), (15), (16)."""
    return volume * density_kg_m3 / 1000


def transferred(before: float, after: float) -> float:
    """Mass received or delivered, m₀ = |mass before − mass after|, in their unit. ГОСТ Р 8.595 (19)."""
    return abs(before - after)


BEFORE = Label("In the tank, or before a transfer")
AFTER = Label("After a transfer", hint=Message("Leave empty for the mass in the tank"))


MOMENTS = {"before": Message("Before the transfer"), "after": Message("After the transfer")}


class Operation(StrEnum):
    STOCK = "stock"
    RECEIPT = "receipt"
    DELIVERY = "delivery"


OPERATIONS: Mapping[Operation, Message] = {
    Operation.STOCK: Message("Mass held in the tank"),
    Operation.RECEIPT: Message("Received into the tank"),
    Operation.DELIVERY: Message("Delivered from the tank"),
}


def operation_of(before_t: float, after_t: float) -> Operation:
    """Which way the product went. Masses that are equal to the kilogram are refused."""
    if not half_up(before_t - after_t, 3):
        raise refuse("after", Message("gives the same mass as before, so nothing was transferred"))
    return Operation.DELIVERY if before_t > after_t else Operation.RECEIPT


class Tank(Model):
    number: Annotated[Name, Label("Tank number")]
    table_cm_dm3: Table = ()
