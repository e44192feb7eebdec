"""A calibrated tank on a worksheet, and its two gaugings."""

from typing import Annotated

from methods.fields import Label
from methods.inputs import Model, Name
from methods.messages import Message
from methods.tanks.table import Table

BEFORE = Label("In the tank, or before a transfer")
AFTER = Label("After a transfer", hint=Message("Leave empty for the mass in the tank"))


class Tank(Model):
    number: Annotated[Name, Label("Tank number")]
    table_cm_dm3: Table = ()
