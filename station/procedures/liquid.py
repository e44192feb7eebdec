"""Making a comparison liquid ready, and noting which batch it came from."""

from collections.abc import Sequence
from dataclasses import dataclass

from methods.messages import Message
from station.batches import Batch
from station.procedures.events import Choice, Prompt
from station.procedures.plan import Context, Data, Step

#: A batch further than this from a mark is not trimmed to it. The station's own guard.
NEAR_KG_M3 = 7
_OFFERED = 3
_UNLOGGED = Choice("done", Message("Done, with no batch"))
_ANYWAY = Choice("keep", Message("Use it, and say so on the protocol"))


def near(batches: Sequence[Batch], mark_kg_m3: float) -> list[Batch]:
    found = [one for one in reversed(batches) if abs(one.density_kg_m3 - mark_kg_m3) <= NEAR_KG_M3]
    return sorted(found, key=lambda one: abs(one.density_kg_m3 - mark_kg_m3))[:_OFFERED]


@dataclass(frozen=True, kw_only=True)
class Pour(Step):
    batches: Sequence[Batch]

    def perform(self, run: Context) -> Data:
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
                return {"batch": batch.number, "rested": rested}
        return {}
