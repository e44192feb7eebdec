"""A wait that does not end by itself becomes a query. The limits are Areolab's own, and decide no verdict."""

from methods.messages import Message
from station.runs.dialogue import Dialogue
from station.runs.events import Choice, Prompt

#: For readings to agree, for the liquid or the air to return, and for a bath to reach a new set point.
TO_SETTLE_S, TO_RETURN_S, TO_REGULATE_S = 3 * 60, 15 * 60, 90 * 60
#: On a demo's fast clock, minutes pass between two readings.
_FEWEST_LOOKS = 40
_WAIT = Choice("wait", Message("Wait longer"))


class Patience:
    def __init__(self, dialogue: Dialogue, limit_s: float) -> None:
        self._dialogue, self._limit_s = dialogue, limit_s
        self._since, self._looks = dialogue.clock.now(), 0

    def is_spent(self, useful_s: float = 0) -> bool:
        """Asked once in each turn of a wait. `useful_s` of the time so far has not been in vain."""
        self._looks += 1
        return self._looks >= _FEWEST_LOOKS and self._waited_s() - useful_s >= self._limit_s

    def query(self, seen: Message, advice: Message) -> None:
        """Say what was seen and what to do. The answer begins the wait anew: it accepts no reading."""
        text = Message(
            "{seen}. The run has waited for {minutes} min. {advice} If that takes long, pause the run.",
            seen=seen,
            minutes=round(self._waited_s() / 60),
            advice=advice,
        )
        self._dialogue.ask(Prompt(text, (_WAIT,), warning=True))
        self._since, self._looks = self._dialogue.clock.now(), 0

    def _waited_s(self) -> float:
        return self._dialogue.clock.now() - self._since
