"""Choosing a batch of liquid for a mark, and pouring it."""

from collections.abc import Sequence
from dataclasses import dataclass

from methods.messages import Message
from mixtures.liquids import (
    COMPARISON_C,
)
from station.models.outcomes import Poured
from station.registers.batches import Batch
from station.runs.events import Choice, Prompt
from station.runs.plan import Context, Logged, Step

#: A batch further than this from a mark is not trimmed to it. The station's own guard.
NEAR_KG_M3 = 7
_OFFERED = 3
_UNLOGGED = Choice("done", Message("Done, with no batch"))
_ANYWAY = Choice("keep", Message("Use it, and say so on the protocol"))


def near(batches: Sequence[Batch], mark_kg_m3: float, temperature_c: float = COMPARISON_C) -> list[Batch]:
    def away(batch: Batch) -> float:
        return abs(batch.density_at(temperature_c) - mark_kg_m3)

    return sorted((one for one in reversed(batches) if away(one) <= NEAR_KG_M3), key=away)[:_OFFERED]


@dataclass(frozen=True, kw_only=True)
class Pour(Step):
    batches: Sequence[Batch]

    def perform(self, run: Context) -> Logged:
        offered = {f"batch-{place}": batch for place, batch in enumerate(self.batches)}
        choices = [Choice(key, Message("Batch {number}", number=one.number)) for key, one in offered.items()]
        prompt = Prompt(self.text, (*choices, _UNLOGGED)) if offered else Prompt(self.text)
        while batch := offered.get(run.dialogue.ask(prompt).choice):
            rested = batch.ready.timestamp() <= run.dialogue.clock.now()
            text = Message(
                "Batch {number} must rest until {until}.", number=batch.number, until=batch.ready_text
            )
            query = Prompt(text, (Choice("other", Message("Choose another")), _ANYWAY), warning=True)
            if rested or run.dialogue.ask(query).choice == _ANYWAY.key:
                return Poured(batch.number, rested)
        return {}
