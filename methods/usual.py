"""What a typed value usually is, and the slips of the hand that take it elsewhere.

All these bounds are our own guards. They are no limit of any standard, and change no result.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from methods.messages import Message


@dataclass(frozen=True)
class Slip:
    """A way to mistype: what was meant is the typed number times `factor`."""

    factor: float
    #: The unit that the number was read in. With none, its decimal point has moved.
    unit: Message | None = None

    def guess(self, typed: float, unit: Message | str) -> Message:
        meant = float(f"{typed * self.factor:.5g}")
        if self.unit is None:
            return Message("was {meant:g} meant?", meant=meant)
        return Message(
            "if it is in {other}, that is {meant:g} {unit}", other=self.unit, meant=meant, unit=unit
        )


MOVED_POINT = (Slip(0.1), Slip(0.01))


@dataclass(frozen=True)
class Usual:
    """A number outside these is possible, but more likely a slip: `Annotated[Number, Usual(1, 2, "mm")]`."""

    low: float
    high: float
    unit: Message | str = ""
    #: The likeliest first.
    slips: tuple[Slip, ...] = ()

    def guesses(self, typed: float) -> Iterator[Message]:
        """What may have been meant: each slip that would make the number a usual one."""
        return (
            one.guess(typed, self.unit) for one in self.slips if self.low <= typed * one.factor <= self.high
        )

    def doubt(self, typed: float) -> Message | None:
        if self.low <= typed <= self.high:
            return None
        return Message(
            "{value:g} is unusual: expected {low:g} to {high:g} {unit}; {advice}",
            value=typed,
            low=self.low,
            high=self.high,
            unit=self.unit,
            advice=next(self.guesses(typed), Message("check it")),
        )


@dataclass(frozen=True)
class UsualDay:
    """How many days before and after today a date usually lies. A year counts from its first day."""

    before: int
    after: int

    def doubt(self, typed: date | int, today: date) -> Message | None:
        ahead = ((typed if isinstance(typed, date) else date(typed, 1, 1)) - today).days
        shown = typed if isinstance(typed, date) else str(typed)
        if ahead > self.after:
            return Message("{value} is unusually late; check the year", value=shown)
        if -ahead > self.before:
            return Message("{value} is unusually long ago; check the year", value=shown)
        return None
