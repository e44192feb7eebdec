"""The guided run of a density meter: each point of its type's plan, filling by filling."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from instruments.roles import DensityMeter, Reading, Role
from methods.conditions import Conditions
from methods.inputs import MAX_TEXT, parse, to_text
from methods.messages import InputError, Message
from methods.meters import errors
from methods.meters.plan import CELL_TEMPERATURE, REFERENCES, MeterPlan, Reference, Requirements
from methods.quantities import METER_READING, Air
from station.bench import source_title
from station.catalog import evaluate
from station.intake import Job
from station.procedures import meter_setup
from station.procedures.events import Choice, Field, Picture, Prompt, Scene, Waiting
from station.procedures.hydrometers import RECORD, ROOM, Close, about, name_of
from station.procedures.log import Measured
from station.procedures.plan import Context, Data, Procedure, Step, Task
from station.procedures.setup import Setup
from station.procedures.steps import Check, Doubt, Instruct, LogConditions, Remedy, logged, measure_conditions
from station.procedures.uncertainty import from_register
from station.registers import Purpose
from station.settings import KEYBOARD, Settings
from station.words import ROLE_TITLES, VERDICTS

if TYPE_CHECKING:
    from station.lab import Lab

_METER = Role.DENSITY_METER
#: A measurement that lasts longer is put to the operator. The station's own guard.
_PATIENCE_MIN = 20
_RETRY = Choice("retry", Message("Try again"))
_TYPED = (
    Field("density_kg_m3", Message("Density shown"), METER_READING),
    Field("temperature_c", Message("Cell temperature"), CELL_TEMPERATURE),
)


@dataclass(frozen=True, kw_only=True)
class Try(Step):
    """The inspection and the trial of the type's procedure, and whether the right meter is connected."""

    serial: str

    def perform(self, run: Context) -> Data:
        prompt = Prompt(self.text, ticks=(Choice("failed", Message("It fails the inspection or the trial")),))
        while (answer := run.dialogue.ask(prompt)).ticked:
            if defect := to_text(answer.note[:MAX_TEXT]):
                return {"defect": defect}
            cause = Message("Say in the note what is wrong: the notice and Arshin must give the reason")
            prompt = replace(prompt, refusal=cause)
        _require_meter(run, self.serial)
        return {"defect": ""}


def _is_virtual(run: Context) -> bool:
    """One virtual meter plays every serial number."""
    return run.setup.settings.demo


def _require_meter(run: Context, serial: str) -> None:
    """Go no further while another meter is connected."""
    dialogue = run.dialogue
    while serial and dialogue.watch.is_live(_METER) and not _is_virtual(run):
        found = dialogue.command(_METER, lambda meter: meter.identify()).serial
        if found is None or found.lstrip("0") == serial.lstrip("0"):
            return
        text = Message(
            "The connected meter is no. {found}, and not no. {serial}.", found=found, serial=serial
        )
        dialogue.ask(Prompt(text, (_RETRY,), warning=True))


def measure_in_cell(run: Context, set_point_c: float) -> Measured:
    """A whole measurement by a connected meter; from any other, what it shows now."""
    dialogue, started = run.dialogue, False

    def advance(meter: Any) -> Reading | None:
        nonlocal started
        if not isinstance(meter, DensityMeter):
            reading: Reading = meter.read()
            return reading
        was_started, started = started, False  # After any fault it is started anew.
        if not was_started:
            meter.abort()
            meter.regulate(set_point_c)
            meter.start()
        result = meter.result()
        started = True
        return result

    if not dialogue.watch.is_live(_METER):
        return dialogue.measure(_METER)
    since = dialogue.clock.now()
    while (result := dialogue.command(_METER, advance)) is None:
        if dialogue.clock.now() - since > 60 * _PATIENCE_MIN:
            text = Message(
                "The meter has given no result in {minutes} min. Check its display and the cell.",
                minutes=_PATIENCE_MIN,
            )
            query = Prompt(text, (_RETRY, Choice("wait", Message("Wait longer"))), warning=True)
            started = dialogue.ask(query).choice != _RETRY.key
            since = dialogue.clock.now()
        dialogue.wait(Waiting(Message("The density meter is measuring")))
    source = dialogue.watch.bench.source(_METER)
    return dialogue.watch.keep(
        [Measured(_METER, dialogue.clock.now(), source, result.values, result.raw, True)]
    )[0]


@dataclass(frozen=True, kw_only=True)
class ReadMeter(Step):
    #: The connected meter must have this number, if one is given.
    serial: str = ""
    set_point_c: float
    #: Read beside it.
    roles: tuple[Role, ...]
    check: Callable[[Mapping[str, float]], object]

    def perform(self, run: Context) -> Data:
        readings = {}
        if _METER in run.dialogue.watch.channels:
            # At every reading, because a pause may have put another meter on the cable.
            _require_meter(run, self.serial)
            readings[_METER] = measure_in_cell(run, self.set_point_c)
            shown: Mapping[str, Any] = readings[_METER].values
        else:
            shown = run.dialogue.ask(Prompt(self.text, fields=_TYPED), self.check).numbers
        data = logged(readings | measure_conditions(run, self.roles))
        return data | {"reading_kg_m3": shown["density_kg_m3"], "cell_c": shown["temperature_c"]}


class MeterProcedure(Procedure):
    method = errors.VERIFICATION
    typed_temperature = CELL_TEMPERATURE

    @classmethod
    def prepare(cls, lab: "Lab", jobs: Sequence[Job], settings: Settings, at: float) -> Setup:
        return meter_setup.prepare(lab, jobs, settings, at, cls.method == errors.VERIFICATION)

    @property
    def plan(self) -> MeterPlan:
        assert self.setup.types[0].meter
        return self.setup.types[0].meter

    @property
    def roles(self) -> tuple[Role, ...]:
        return (
            (_METER,) * self.plan.by_driver
            + (Role.THERMOMETER,) * bool(self.plan.temperature_error_c)
            + (Role.AMBIENT,)
        )

    @property
    def conditions(self) -> Conditions:
        return self.plan.conditions

    def tasks(self) -> Iterator[Task]:
        for job in self.jobs:
            scene = Scene(Picture.CELL, job)
            if self.method == errors.VERIFICATION:
                text = Message("Inspect and try {meter} as its procedure says.", meter=name_of(job))
                trial = Try(key="inspection", text=text, scene=scene, serial=job.serial)
                yield Task(
                    key=trial.key,
                    title=Message("Inspection"),
                    clause="",
                    job=job,
                    steps=(trial,),
                    repeats=(trial.key,),
                )
            text = Message("Checking the air in the room")
            room = LogConditions(
                key=ROOM,
                text=text,
                scene=Scene(Picture.ROOM),
                roles=(Role.AMBIENT,),
                enforced=not self._defect,
            )
            yield Task(key=ROOM, title=Message("Room conditions"), clause="", steps=(room,), repeats=(ROOM,))
            keys = self.reading_steps(job)
            if keys:
                yield from (self._filling(job, *place) for place in self._places())
            inspected = ("inspection",) * (self.method == errors.VERIFICATION)
            check = Check(
                key="final", scene=scene, after=(*inspected, ROOM, *keys), doubt=partial(self._doubt, job)
            )
            verdict = (
                VERDICTS[evaluate(self.worksheet(job))[1].verdict]
                if check.stands(self.log)
                else Message("Result")
            )
            confirm = Instruct(
                key="confirm", text=about(job, verdict), scene=scene, after=(check.key,), button=RECORD
            )
            close = Close(key="record", scene=scene, job=job)
            yield Task(
                key="result", title=Message("Result"), clause="", job=job, steps=(check, confirm, close)
            )

    @property
    def _defect(self) -> str:
        return str(self.log["inspection"].data["defect"]) if "inspection" in self.log else ""

    def _places(self) -> list[tuple[int, int]]:
        return [(row, n) for row in range(len(self.plan.points)) for n in range(self.plan.repeats)]

    @staticmethod
    def _key(row: int, filling: int) -> str:
        return f"point.{row + 1}-{filling + 1}"

    def _title(self, row: int, filling: int) -> Message:
        liquid = self.setup.plan["liquids"][row]
        name = liquid["name"] if liquid else REFERENCES[self.plan.points[row].reference]
        return Message("Point {row} ({name}), filling {number}", row=row + 1, name=name, number=filling + 1)

    def _filling(self, job: Job, row: int, filling: int) -> Task:
        point, liquid = self.plan.points[row], self.setup.plan["liquids"][row]
        key, title = self._key(row, filling), self._title(row, filling)
        scene = Scene(
            Picture.CELL, job, reference=point.reference, liquid=liquid and parse(errors.Certified, liquid)
        )
        text = Message(
            "{title}: rinse the cell and fill it with no bubble, at {value:g} °C.",
            title=title,
            value=point.temperature_c,
        )
        if point.reference is Reference.AIR:
            text = Message(
                "{title}: rinse the cell and dry it, at {value:g} °C.", title=title, value=point.temperature_c
            )

        def check(shown: Mapping[str, float]) -> None:
            one = errors.Filling(density_kg_m3=shown["density_kg_m3"], temperature_c=shown["temperature_c"])
            known = errors.Point(reference=point.reference, liquid=scene.liquid, fillings=(one,))
            errors.check_filling(known, parse(Air, self.log[ROOM].data["air"]), one)

        def doubt() -> Doubt | None:
            try:
                check(self._shown(key))
            except InputError as error:
                return Doubt(
                    about(job, error.problems[0].cause), (Remedy(Message("Fill it again"), both),), keep=None
                )
            return None

        both = (f"{key}.fill", key)
        read = ReadMeter(
            key=key,
            text=Message("{title}: read the meter once it has settled.", title=title),
            scene=scene,
            after=both[:1],
            serial=job.serial,
            set_point_c=point.temperature_c,
            roles=tuple(role for role in self.roles if role is not _METER),
            check=check,
        )
        steps = (
            Instruct(key=both[0], text=text, scene=scene),
            read,
            Check(key=f"{key}.check", scene=scene, after=(key,), doubt=doubt),
        )
        short = Message("Point {row}, filling {number}", row=row + 1, number=filling + 1)
        return Task(
            key=key, title=short, clause="", steps=(read, steps[2]), preparation=steps[:1], repeats=both
        )

    def _doubt(self, job: Job) -> Doubt | None:
        result = evaluate(self.worksheet(job))[1]
        every = tuple(step for key in self.reading_steps(job) for step in (f"{key}.fill", key))
        remedy = Remedy(Message("Measure again"), (ROOM, *every) if every else ("inspection", ROOM))
        finding = next(iter(result.violations or result.reasons), None)
        return Doubt(about(job, finding.message), (remedy,)) if finding else None

    def _shown(self, key: str) -> Data:
        data = self.log[key].data
        return {
            "density_kg_m3": data["reading_kg_m3"],
            "temperature_c": data["cell_c"],
            "thermometer_c": data.get("liquid_temperature_c"),
        }

    def worksheet(self, job: Job) -> Data:
        points = [
            {
                "reference": point.reference,
                "liquid": self.setup.plan["liquids"][row],
                "air": self.log[self._key(row, 0)].data["air"],
                "fillings": [self._shown(self._key(row, n)) for n in range(self.plan.repeats)],
            }
            for row, point in enumerate(() if self._defect else self.plan.points)
        ]
        return {
            "method": self.method,
            "meter": {"title": self.setup.types[0].title, "model": job.model, "serial": job.serial},
            "requirements": self.plan.model_dump(include=set(Requirements.model_fields)),
            "air": self.log[ROOM].data["air"],
            "defect": self._defect,
            "points": points,
            "uncertainty": {"temperature_c": from_register(self.setup, Purpose.THERMOMETER, "temperature_c")},
        }

    def reading_steps(self, job: Job) -> Mapping[str, tuple[str, Message]]:
        places = () if self._defect else self._places()
        return {
            self._key(row, n): (f"points[{row + 1}].fillings[{n + 1}]", self._title(row, n))
            for row, n in places
        }

    def notes(self, job: Job) -> Sequence[Message]:
        if self.plan.by_driver or self._defect:
            return ()
        return (Message("{label}: {cause}", label=ROLE_TITLES[_METER], cause=source_title(KEYBOARD)),)

    def other_steps(self, job: Job) -> Sequence[str]:
        return ("inspection", ROOM)


class MeterCalibration(MeterProcedure):
    method = errors.CALIBRATION
