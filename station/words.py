"""Names for the things that every front end shows."""

import time
from collections.abc import Mapping
from datetime import UTC, date, datetime

from instruments.roles import MEASURED, Role
from methods.messages import Message
from methods.results import Verdict

VERDICTS: Mapping[Verdict, Message] = {
    Verdict.FIT: Message("fit"),
    Verdict.UNFIT: Message("unfit"),
    Verdict.VOID: Message("void"),
    Verdict.COMPUTED: Message("computed"),
}

ROLE_TITLES: Mapping[Role, Message] = {role: Message(role.spec.title) for role in Role}
_UNITS = {quantity.key: quantity.unit for _, quantity in MEASURED}


def with_units(values: Mapping[str, float]) -> list[Message]:
    """A reading's numbers, each with its unit."""
    return [
        Message(f"{{value:.{unit.places}f}} {{unit}}", value=value, unit=Message(unit.symbol))
        for key, value in values.items()
        if (unit := _UNITS.get(key))
    ]


def local_time(at: float) -> datetime:
    return datetime.fromtimestamp(at, UTC).astimezone()


def local_date() -> date:
    """Today, by the computer's clock and time zone."""
    return local_time(time.time()).date()


def duration(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes}:{rest:02}"
