"""A lab's own series of numbers, such as П-2026-0017."""

import re
from collections.abc import Callable, Iterable
from typing import Annotated, Self

from pydantic import Field, model_validator

from methods.fields import Label
from methods.inputs import Model, Text
from methods.messages import Message, refuse

#: Each in Latin or in Cyrillic letters.
_COUNTER = re.compile(r"\{([NН]{1,9})\}", re.IGNORECASE)
_YEAR = re.compile(r"\{([YГ]{4}|[YГ]{2})\}", re.IGNORECASE)
#: Our own limit: a number shares its line with a title.
_LONGEST = 30


class Series(Model):
    """The counter starts anew each year only where the number shows the year, so no number comes twice."""

    pattern: Annotated[Text, Label("Pattern")] = ""
    first: Annotated[int, Field(ge=1, le=999_999_999), Label("First number")] = 1
    #: The year that begins at `first`, which is when it was set. Other years begin at 1.
    first_year: int | None = None

    @model_validator(mode="after")
    def _gives_plain_numbers(self) -> Self:
        if not self.pattern:
            return self
        if len(_COUNTER.findall(self.pattern)) != 1:
            cause = Message("needs exactly one counter, such as {counter}", counter="{NNNN}")
            raise refuse("pattern", cause)
        number = self.number(2000, 1)
        if not re.fullmatch(r"[0-9A-Za-zА-Яа-яЁё][0-9A-Za-zА-Яа-яЁё./-]*", number) or len(number) > _LONGEST:
            cause = Message(
                "may hold {year}, {short}, letters, digits and, after the first, the signs - / . "
                "A number has at most {most} characters",
                year="{YYYY}",
                short="{YY}",
                most=_LONGEST,
            )
            raise refuse("pattern", cause)
        if re.fullmatch(r"[0-9]{4}-[0-9]+(/[0-9]+)?", number):
            raise refuse("pattern", Message("would repeat the program's own numbers; add a letter"))
        return self

    @property
    def yearly(self) -> bool:
        return bool(_YEAR.search(self.pattern))

    def around(self, year: int) -> tuple[str, str]:
        """What stands before the counter, and after it."""
        before, _, after = _COUNTER.split(_YEAR.sub(lambda found: str(year)[-len(found[1]) :], self.pattern))
        return before, after

    def number(self, year: int, counter: int) -> str:
        """A counter that outgrows its width gets longer."""
        (before, after), width = self.around(year), len(_COUNTER.findall(self.pattern)[0])
        return f"{before}{counter:0{width}}{after}"

    def read(self, word: str, fold: Callable[[str], str]) -> str:
        """The number of this series that a folded word names, less its revision. Empty if it names none."""

        def shape(part: str) -> str:
            pieces = enumerate(_YEAR.split(part))
            return "".join(
                f"[0-9]{{{len(one)}}}" if place % 2 else re.escape(fold(one)) for place, one in pieces
            )

        before, counter, after = _COUNTER.split(self.pattern)
        number = re.compile(f"({shape(before)}[0-9]{{{len(counter)},}}{shape(after)})(?:/[0-9]+)?")
        found = number.fullmatch(word) or number.fullmatch(f"{word}.")  # A search drops a final full stop.
        return found[1] if found else ""

    def start(self, year: int) -> int:
        return 1 if self.yearly and self.first_year not in (None, year) else self.first

    def last(
        self, year: int, given: Iterable[tuple[str, int]], fold: Callable[[str], str]
    ) -> tuple[int, int]:
        """The highest counter of the numbers that read as this series', and the id that it first came with.

        Whichever pattern gave them, they are used up. `given` are folded already, by `fold`.
        """
        before, after = (re.escape(fold(part)) for part in self.around(year))
        shape = re.compile(f"{before}([0-9]+){after}")
        found = ((int(parts[1]), -holder) for number, holder in given if (parts := shape.fullmatch(number)))
        counter, holder = max(found, default=(0, 0))
        return counter, -holder
