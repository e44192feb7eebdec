"""The log of batches of test liquid."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from typing import Annotated, ClassVar

from pydantic import AfterValidator

from methods.fields import Label
from methods.inputs import Name, Text
from methods.messages import Message, refuse
from methods.paperwork import RecentDay
from methods.physics import r22
from mixtures.liquids import REST_H, WORKING, Liquid, LiquidKind, PartDensity, Volume
from station.registers.entries import AccessLevel, Entry


def _to_time(text: str) -> str:
    if parts := re.fullmatch(r"([01]?[0-9]|2[0-3])[:.\-]([0-5][0-9])", text):
        return f"{int(parts[1]):02}:{parts[2]}"
    raise refuse("", Message("must be a time such as 14:30"))


def _of_this_century(day: date) -> date:
    if not 2000 <= day.year < 2100:
        raise refuse("", Message("“{value}” is not a date; write it as 31.12.2026", value=day))
    return day


class Batch(Entry):
    register: ClassVar[str] = "batches"
    kept_by: ClassVar[AccessLevel] = AccessLevel.OPERATOR

    number: Annotated[Name, Label("Batch number")]
    kind: LiquidKind
    density_kg_m3: Annotated[PartDensity, Label("Target density")]
    temperature_c: Annotated[Annotated[float, WORKING] | None, Label("This density holds at")] = None
    volume_ml: Annotated[Volume, Label("Volume")]
    made_on: Annotated[RecentDay, AfterValidator(_of_this_century), Label("Made on")]
    made_at: Annotated[Text, AfterValidator(_to_time), Label("Time")]
    note: Annotated[Text, Label("Note")] = ""

    @property
    def key(self) -> str:
        return self.number

    def density_at(self, temperature_c: float) -> float:
        """As logged, unless it is water and ethanol at a logged temperature: we hold no other expansion."""
        if self.kind is not Liquid.SPIRIT or self.temperature_c is None:
            return self.density_kg_m3
        return r22.density_kg_m3(
            r22.fraction_of_density(self.density_kg_m3, self.temperature_c), temperature_c
        )

    @property
    def ready(self) -> datetime:
        """In local time. Annex А has solutions of water and ethanol rest for a day."""
        made = datetime.combine(self.made_on, time.fromisoformat(self.made_at)).astimezone()
        return (made + timedelta(hours=REST_H if self.kind is Liquid.SPIRIT else 0)).astimezone()

    @property
    def ready_text(self) -> Message:
        return Message("{date} {time}", date=self.ready.date(), time=f"{self.ready:%H:%M}")


def next_number(batches: Iterable[Batch]) -> str:
    """One past the highest of the numbers that are plain digits."""
    return str(1 + max((int(one.number) for one in batches if one.number.isdecimal()), default=0))
