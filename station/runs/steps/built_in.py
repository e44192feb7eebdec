"""Checking the thermometers that are built into hydrometers, against the bench's own."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from instruments.roles import Role
from methods.conditions import LIQUID_TEMPERATURE, Conditions
from methods.hydrometers import thermometer
from methods.inputs import Plausible, parse
from methods.messages import Message
from methods.quantities import CELSIUS
from methods.rounding import between
from station.models.jobs import Job
from station.models.outcomes import BuiltInRead
from station.models.runs import Log
from station.runs.events import Field, Picture, Prompt, Scene
from station.runs.plan import Context, Data, Logged, Step, Task, about, name_of, task_of
from station.runs.steps.bath import Hold, regulate
from station.runs.steps.checks import Remedy, SuspectReading, check_of
from station.runs.steps.manual import Place
from station.runs.steps.readings import LogConditions

#: The station takes its own thermostat, which may hold spirit or petrol, only this far, °C. Ours.
OWN_BATH_C = (5, 40)
#: Ours: how near its point the thermostat must come, and the wait where a procedure names none.
_TOLERANCE_C, _HOLD_S = 0.1, 3 * 60
#: Any temperature that a procedure can name as a point.
ANY_POINT = Plausible(-60, 160, CELSIUS)
_FIELD = Field("built_in_c", Message("Reading of the built-in thermometer"), ANY_POINT)


def key_of(job: Job, point_c: float) -> str:
    return f"{job.id}.built_in.at.{point_c:g}"


def title_of(point_c: float) -> Message:
    return Message("Built-in thermometer at {point:g} °C", point=point_c)


def row_of(log: Log, key: str) -> Data:
    """Of a worksheet's `thermometer`. The reference's reading has its correction in it already."""
    read = log[key].read(BuiltInRead)
    return {"reading_c": read.built_in_c, "reference_c": read.liquid_temperature_c}


@dataclass(frozen=True, kw_only=True)
class ReadBuiltIn(LogConditions):
    """The operator reads the built-in thermometer, and the reference is read at once after it."""

    roles: tuple[Role, ...] = (Role.THERMOMETER,)

    def perform(self, run: Context) -> Logged:
        typed = run.dialogue.ask(Prompt(self.text, fields=(_FIELD,))).numbers
        return {**super().perform(run), **typed}


def tasks_at(
    point_c: float, jobs: Sequence[Job], log: Log, clause: str, hold_s: float, thermostat: bool
) -> Iterator[Task]:
    """All the jobs stand in the bath together, and are read in turn."""
    band = point_c - thermometer.NEAR_C, point_c + thermometer.NEAR_C
    conditions = Conditions(clause, {LIQUID_TEMPERATURE: band}, None)
    regulated = thermostat and between(point_c, *OWN_BATH_C)
    preparation = _bringing_to(point_c, conditions, hold_s or _HOLD_S, regulated)
    for job in jobs:
        read = ReadBuiltIn(
            key=key_of(job, point_c),
            text=Message("Read the thermometer in {hydrometer}.", hydrometer=name_of(job)),
            scene=Scene(Picture.BATH, job, other_bath_c=None if regulated else point_c),
            conditions=conditions,
        )
        check = replace(check_of(read, partial(_beyond_limit, job, log, read.key)), conditions=conditions)
        yield task_of(read, title_of(point_c), clause, check, preparation=preparation)


def _bringing_to(point_c: float, conditions: Conditions, hold_s: float, regulated: bool) -> tuple[Step, ...]:
    key = f"built_in.at.{point_c:g}"
    scene = Scene(Picture.BATH, other_bath_c=None if regulated else point_c)
    bath = (regulate(f"{key}.bath", scene, point_c, _TOLERANCE_C, shared=True),) if regulated else ()
    text = Message("Immerse the hydrometers that have thermometers beside the reference thermometer.")
    if not regulated:
        text = Message(
            "Make ready a bath at {point:g} °C, with a liquid that is safe there. {instruction}",
            point=point_c,
            instruction=text,
        )
    place = Place(key=f"{key}.place", text=text, scene=scene, after=tuple(one.key for one in bath))
    hold = Hold(
        key=f"{key}.hold",
        text=Message("The thermometers are taking the liquid's temperature"),
        scene=scene,
        after=(place.key,),
        seconds=hold_s,
    )
    return tuple(replace(step, conditions=conditions) for step in (*bath, place, hold))


def _beyond_limit(job: Job, log: Log, key: str) -> SuspectReading | None:
    limit_c = job.range.thermometer_limit_c
    assert limit_c
    point = thermometer.point_of(parse(thermometer.ThermometerReading, row_of(log, key)), limit_c)
    again = Remedy(Message("Read again"), (key,))
    return None if point.within_limit else SuspectReading(about(job, thermometer.excess(point)), (again,))
