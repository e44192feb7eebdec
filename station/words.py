"""Names for the things that every front end shows."""

import time
from collections.abc import Mapping
from datetime import UTC, date, datetime

from instruments.roles import Role
from methods.messages import N_, Message
from methods.results import Verdict

VERDICTS: Mapping[Verdict, Message] = {
    Verdict.FIT: Message("fit"),
    Verdict.UNFIT: Message("unfit"),
    Verdict.VOID: Message("void"),
    Verdict.COMPUTED: Message("computed"),
}

ROLE_TITLES: Mapping[Role, Message] = {
    Role.BALANCE: Message("Balance"),
    Role.THERMOSTAT: Message("Thermostat"),
    Role.THERMOMETER: Message("Thermometer"),
    Role.AMBIENT: Message("Air sensor"),
    Role.DENSITY_METER: Message("Density meter"),
}

_QUANTITIES: Mapping[str, str] = {
    "mass_g": N_("{value:.4f} g"),
    "density_kg_m3": N_("{value:.3f} kg/m³"),
    "temperature_c": N_("{value:.2f} °C"),
    "pressure_hpa": N_("{value:.1f} hPa"),
    "humidity_pct": N_("{value:.1f} %"),
}


def with_units(values: Mapping[str, float]) -> list[Message]:
    """A reading's numbers, each with its unit."""
    return [Message(template, value=values[key]) for key, template in _QUANTITIES.items() if key in values]


def local_time(at: float) -> datetime:
    return datetime.fromtimestamp(at, UTC).astimezone()


def local_date() -> date:
    """Today, by the computer's clock and time zone."""
    return local_time(time.time()).date()


def duration(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes}:{rest:02}"
