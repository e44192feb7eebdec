"""An enquiry's outcome: one answer for everything asked about, even when the portal fails halfway."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING

from instruments.errors import InstrumentError
from methods.messages import Message

if TYPE_CHECKING:
    from station.fgis.api import Portal


class State(StrEnum):
    AGREES = "agrees"
    GIVEN = "given"
    WAITING = "waiting"
    BY_HAND = "by-hand"
    UNCHECKED = "unchecked"
    AMBIGUOUS = "ambiguous"
    DIFFERS = "differs"
    NOT_FOUND = "not-found"
    NOT_VALID = "not-valid"
    ANNULLED = "annulled"

    @property
    def is_trouble(self) -> bool:
        return self not in (State.AGREES, State.GIVEN, State.WAITING, State.BY_HAND)


STATES: Mapping[State, Message] = {
    State.AGREES: Message("agrees with Arshin"),
    State.GIVEN: Message("id received"),
    State.WAITING: Message("not published yet"),
    State.BY_HAND: Message("check by hand"),
    State.UNCHECKED: Message("could not be checked"),
    State.AMBIGUOUS: Message("ambiguous"),
    State.DIFFERS: Message("differs from Arshin"),
    State.NOT_FOUND: Message("not in Arshin"),
    State.NOT_VALID: Message("no valid verification"),
    State.ANNULLED: Message("annulled in Arshin"),
}

Outcome = tuple[State, Message | InstrumentError]


@dataclass(frozen=True)
class Question:
    subject: str
    ask: Callable[["Portal"], Outcome]


@dataclass(frozen=True)
class Answer:
    subject: str
    state: State
    detail: Message | InstrumentError


@dataclass(frozen=True)
class Enquiry:
    answers: Sequence[Answer]
    #: Why it ended early. The questions left over are `UNCHECKED`.
    broken_off: InstrumentError | None = None

    @property
    def troubles(self) -> int:
        return sum(answer.state.is_trouble for answer in self.answers)


def enquire(
    portal: "Portal", questions: Sequence[Question], tell: Callable[[Answer], object] = lambda answer: None
) -> Enquiry:
    """Ask in turn. `tell` hears each answer as it comes."""
    from station.fgis.api import Unanswered, Unavailable

    answers: list[Answer] = []
    for question in questions:
        try:
            answer = Answer(question.subject, *question.ask(portal))
        except Unanswered as error:
            answer = Answer(question.subject, State.UNCHECKED, error)
        except Unavailable as error:
            left = [Answer(each.subject, State.UNCHECKED, error) for each in questions[len(answers) :]]
            return Enquiry(answers + left, error)
        answers.append(answer)
        tell(answer)
    return Enquiry(answers)
