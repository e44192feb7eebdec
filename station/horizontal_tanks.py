"""A horizontal tank's base height, from its calibration into a mass worksheet."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from methods.inputs import to_number
from methods.messages import InputError, Message
from methods.rounding import between
from reports.paperwork import Paperwork
from station import tanks
from station.i18n import say
from station.lab import Lab
from station.tank_checks import tanks_on
from station.tank_entries import number_key


def complete(lab: Lab, keys: Mapping[str, Any], paper: Paperwork) -> tanks.Completed:
    """What every mass worksheet gets, and the base height that a level by ullage is counted from."""
    keys, paper = tanks.complete(lab, keys, paper)
    if isinstance(tank := keys.get("tank"), dict):
        standings = tanks_on(lab, tanks.day_of(paper), paper.simulated)
        known = tanks.calibrated(lab, standings.get(number_key(tank.get("number", ""))))
        if known and (height := known.base_height_mm):
            with suppress(InputError):  # The worksheet's own check names a height that is no number.
                if not between(to_number(tank.setdefault("base_height_mm", height)) - height, -0.5, 0.5):
                    alert = Message(
                        "The base height given differs from the register's, {height:g} mm", height=height
                    )
                    keys["alerts"].append(say(alert, "ru"))
    return keys, paper
