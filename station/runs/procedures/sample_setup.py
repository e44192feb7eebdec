"""Before a sample is measured: its instrument, the setup of its run, and the mixing of a pooled one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from methods.inputs import Plausible, parse
from methods.messages import Message, Problem, refuse
from methods.petroleum import lab_density
from methods.petroleum.density import Instrument
from methods.petroleum.lab_density import Pool
from station.catalog import Pick
from station.i18n import say
from station.lab.folder import Lab
from station.models.jobs import Job
from station.models.runs import Setup
from station.models.settings import Settings
from station.records import own_instruments
from station.registers import Purpose
from station.runs.events import Choice, Field, Prompt
from station.runs.plan import Context, Data, Step
from station.runs.setup import checked, in_use
from station.words import local_time

_MODEL = "Проба"


def instruments(lab: Lab) -> Mapping[str, Pick]:
    """What Intake offers to measure a sample with. A demo lab also has two virtual instruments."""
    from station.lab.folder import lab_time

    offered = {
        own.keys["verification"] or own.standard.serial: (own.line, own.keys, own.scale)
        for own in own_instruments.usable(lab, local_time(lab_time(lab)).date())
        if lab.settings.demo or not own.simulated
    }
    if lab.settings.demo:
        hydrometer, meter = {"instrument": "hydrometer-15"}, {"instrument": "density-meter"}
        offered["virtual-hydrometer"] = Message("Virtual hydrometer"), hydrometer, (890, 950)
        offered["virtual-meter"] = Message("Virtual density meter"), meter, None
    return {
        key: Pick(say(title), {"model": _MODEL, "details": {"named": named, "scale": scale}})
        for key, (title, named, scale) in offered.items()
    }


def prepare(lab: Lab, jobs: Sequence[Job], settings: Settings, at: float) -> Setup:
    named = jobs[0].details.get("named")
    if not named or any(job.details.get("named") != named for job in jobs):
        raise refuse("", Message("The samples of one run must be received for one instrument"))
    kind, problems = Instrument(named["instrument"]), []
    serial, verification = named.get("instrument_serial", ""), named.get("verification", "")
    own = own_instruments.identify(lab, kind, serial, verification, local_time(at).date())
    if not settings.demo and (own is None or own.simulated):
        raise refuse("", Message("A real sample needs an instrument with a real verification"))
    cited = [own.standard] if own else []
    if kind is not Instrument.DENSITY_METER:
        cited += (thermometers := in_use(lab, [Purpose.THERMOMETER]))
        if not thermometers:
            problems.append(Problem("", Message("The register has no thermometer in use")))
    plan = {"named": named, "scale": own.scale if own else jobs[0].details["scale"]}
    return checked(Setup(settings=settings, standards=tuple(cited), types=(), plan=plan), at, problems)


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
