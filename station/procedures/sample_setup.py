"""What a sample is measured with: what Intake offers, and what its run needs before it starts."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from methods.messages import Message, Problem, refuse
from methods.petroleum.density import Instrument
from station import own_instruments
from station.i18n import say
from station.intake import Job
from station.procedures.setup import Setup, checked, in_use
from station.registers import Purpose
from station.settings import Settings
from station.words import local_time
from station.works import Pick

if TYPE_CHECKING:
    from station.lab import Lab

_MODEL = "Проба"


def instruments(lab: "Lab") -> Mapping[str, Pick]:
    """What Intake offers to measure a sample with. A demo lab also has two virtual instruments."""
    from station.session import lab_time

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


def prepare(lab: "Lab", jobs: Sequence[Job], settings: Settings, at: float) -> Setup:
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
