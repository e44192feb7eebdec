"""A calibrated tank on a worksheet, its two gaugings, and the transfer between them."""

from collections.abc import Mapping
from enum import StrEnum
from typing import Annotated

from methods.fields import Label
from methods.inputs import Model, Name
from methods.messages import Message, refuse
from methods.rounding import half_up
from methods.tanks.table import Table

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
