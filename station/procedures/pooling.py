"""Mixing a pooled sample from the spot samples of its tanks. ГОСТ Р 8.787 10.4.5."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from methods.inputs import Plausible, parse
from methods.messages import Message, refuse
from methods.petroleum import lab_density
from methods.petroleum.lab_density import Pool
from station.procedures.events import Choice, Field, Prompt
from station.procedures.plan import Context, Data, Step

_GROUP = Field("tanks_in_group", Message("Tanks in the group"), Plausible(2, 400))
_TANK = (
    Field("number", Message("Tank number"), Plausible(1, 99_999_999)),
    Field("volume_m3", Message("Volume in the tank"), lab_density.TANK_VOLUME),
)
_POOLED = Choice("pooled", Message("Pooled sample"))


@dataclass(frozen=True, kw_only=True)
class Compose(Step):
    """Asks for the tanks of a pooled sample, and says how to mix it."""

    def perform(self, run: Context) -> Data:
        ask = run.dialogue.ask
        if ask(Prompt(self.text, (Choice("ready", Message("It is ready")), _POOLED))).choice != _POOLED.key:
            return {}
        text = Message("How many tanks does the sample stand for?")
        group = int(ask(Prompt(text, fields=(_GROUP,)), partial(_whole, _GROUP.key, ())).numbers[_GROUP.key])
        count, volumes = lab_density.tanks_to_sample(group), dict[float, float]()
        for place in range(1, count + 1):
            text = Message("Sampled tank {place} of {count}", place=place, count=count)
            typed = ask(Prompt(text, fields=_TANK), partial(_whole, "number", tuple(volumes))).numbers
            volumes[float(typed["number"])] = float(typed["volume_m3"])
        tanks = [{"number": f"{number:.0f}", "volume_m3": volume} for number, volume in volumes.items()]
        pooled = {"tanks_in_group": group, "tanks": tanks}
        for share in lab_density.shares_of(parse(Pool, pooled)):
            text = Message(
                "Add the spot sample of tank {number}: {share:.1f} % of the whole.",
                number=share.number,
                share=share.share_pct,
            )
            ask(Prompt(text))
        return {"pooled": pooled}


def _whole(key: str, taken: Sequence[float], typed: Mapping[str, float]) -> None:
    if not typed[key].is_integer() or typed[key] in taken:
        raise refuse("", Message("Give a whole number, and each tank once"))
