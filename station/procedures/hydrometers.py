"""What both methods of РТ-МП-387 do alike: inspection, preparation, and closing a hydrometer's record."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from instruments.roles import Role
from methods import conditions
from methods.hydrometers.inspection import DEFECTS
from methods.inputs import MAX_TEXT, to_text
from methods.messages import InputError, Message
from station.catalog import evaluate
from station.intake import Job
from station.procedures.events import Choice, Picture, Prompt, Scene
from station.procedures.plan import Context, Data, Procedure, Step, Task
from station.procedures.setup import Setup, prepare
from station.procedures.steps import Check, Doubt, Instruct, LogConditions, Regulate, Remedy
from station.registers import InstrumentType, Standard
from station.settings import KEYBOARD, Settings
from station.words import VERDICTS

if TYPE_CHECKING:
    from station.lab import Lab

RECORD = Choice("record", Message("Record the result"))
KEEP_VOID = Choice("keep", Message("Go on; the work will be void"))
ROOM = "room"


def name_of(job: Job) -> Message:
    return Message("{model} no. {serial}", model=job.model, serial=job.serial)


@dataclass(frozen=True, kw_only=True)
class Inspect(Step):
    def perform(self, run: Context) -> Data:
        ticks = tuple(Choice(defect, finding.message) for defect, finding in DEFECTS.items())
        answer = run.dialogue.ask(Prompt(self.text, ticks=ticks))
        defects = [defect for defect in DEFECTS if defect in answer.ticked]
        return {"defects": defects, "note": to_text(answer.note[:MAX_TEXT])}


@dataclass(frozen=True, kw_only=True)
class Close(Step):
    """Never stands: recording takes the job, and so this step, out of the plan."""

    job: Job
    text: Message = Message("Recording the result")  # noqa: RUF009 (a Message is immutable)

    def stands(self, log: object) -> bool:
        return False

    def perform(self, run: Context) -> Data:
        run.record(self.job)
        return {}


class HydrometerProcedure(Procedure):
    #: The method whose rows of table 2 its means must meet.
    means_of: ClassVar[str]

    @classmethod
    def prepare(cls, lab: "Lab", jobs: Sequence[Job], settings: Settings, at: float) -> Setup:
        return prepare(
            cls.means_of, jobs, settings, lab.registers.all(Standard), lab.registers.all(InstrumentType), at
        )

    def described(self, job: Job) -> Data:
        """The worksheet's `[hydrometer]`."""
        return job.model_dump(include={"model", "serial", "range_kg_m3"})

    def other_steps(self, job: Job) -> Sequence[str]:
        return f"{job.id}.inspection", f"{job.id}.air" if self._defects(job) else ROOM

    def tasks(self) -> Iterator[Task]:
        for job in self.jobs:
            yield from self._inspection(job)
        if sound := [job for job in self.jobs if not self._defects(job)]:
            yield from self._preparation()
            yield from self.measurement(sound)

    @abstractmethod
    def measurement(self, jobs: Sequence[Job]) -> Iterator[Task]:
        """Sections 8.4 to 10, for the hydrometers that passed inspection."""

    @abstractmethod
    def measured(self, job: Job) -> Data:
        """The worksheet's keys that come from the measurement."""

    def worksheet(self, job: Job) -> Data:
        head = {
            "method": self.method,
            "hydrometer": self.described(job),
            "inspection": dict(self.log[f"{job.id}.inspection"].data),
        }
        if self._defects(job):
            return head | {"air": self.log[f"{job.id}.air"].data["air"]}
        return head | self.measured(job)

    def _defects(self, job: Job) -> list[str]:
        key = f"{job.id}.inspection"
        return list(self.log[key].data["defects"]) if key in self.log else []

    def _inspection(self, job: Job) -> Iterator[Task]:
        key, scene = f"{job.id}.inspection", Scene(Picture.INSPECTION, job)
        text = Message("Inspect {hydrometer} under the loupe, and tick any defects.", hydrometer=name_of(job))
        steps: tuple[Step, ...] = (Inspect(key=key, text=text, scene=scene),)
        if self._defects(job):
            air = Message("Logging the air")
            query = Message("{hydrometer} has failed inspection and is unfit.", hydrometer=name_of(job))
            remedy = Remedy(Message("Inspect it again"), (key,))
            steps += (
                LogConditions(
                    key=f"{job.id}.air", text=air, scene=scene, roles=(Role.AMBIENT,), enforced=False
                ),
                Check(
                    key=f"{job.id}.rejected",
                    scene=scene,
                    after=(key,),
                    doubt=lambda: Doubt(query, (remedy,), RECORD),
                ),
                Close(key=f"{job.id}.record", scene=scene, job=job),
            )
        yield Task(key=key, title=Message("Inspection"), clause="7", job=job, steps=steps, repeats=(key,))

    def _preparation(self) -> Iterator[Task]:
        text = Message("Checking the air in the room")
        room = LogConditions(key=ROOM, text=text, scene=Scene(Picture.ROOM), roles=(Role.AMBIENT,))
        yield Task(key=ROOM, title=Message("Room conditions"), clause="8.1.1", steps=(room,), repeats=(ROOM,))
        text = Message(
            "Wash the hydrometers and dry them for 30 minutes, or wipe them with spirit. "
            "From now on, hold them only by the top of the stem."
        )
        wash = Instruct(key="wash", text=text, scene=Scene(Picture.WASH))
        yield Task(key="wash", title=Message("Washing and drying"), clause="8.1.2", steps=(wash,))

    def thermostat(self, set_point_c: float, tolerance_c: float, clause: str) -> Task:
        step = Regulate(
            key="bath",
            text=Message("Waiting for the thermostat to settle at {value:.2f} °C", value=set_point_c),
            scene=Scene(Picture.BATH),
            set_point_c=set_point_c,
            tolerance_c=tolerance_c,
        )
        return Task(key="bath", title=Message("Thermostat"), clause=clause, steps=(step,), repeats=("bath",))

    def final_check(self, job: Job, after: Sequence[str], remedies: tuple[Remedy, ...]) -> Check:
        """Computes the whole worksheet, and offers the remedies if it is refused or void."""

        def doubt() -> Doubt | None:
            try:
                result = evaluate(self.worksheet(job))[1]
            except InputError as error:
                return Doubt(about(job, error.problems[0].cause), remedies, keep=None)
            return (
                Doubt(about(job, result.violations[0].message), remedies, KEEP_VOID)
                if result.violations
                else None
            )

        return Check(key=f"{job.id}.final", scene=Scene(Picture.FINISH, job), after=tuple(after), doubt=doubt)

    def conclusion(self, job: Job, check: Check) -> Message:
        if not check.stands(self.log):
            return name_of(job)
        return about(job, VERDICTS[evaluate(self.worksheet(job))[1].verdict])

    def watched(self, periods: Sequence[tuple[float, float]]) -> Data:
        """The lowest and highest of what the instruments logged in these periods."""
        sources = {
            conditions.LIQUID_TEMPERATURE: (Role.THERMOMETER, "temperature_c"),
            conditions.AIR_TEMPERATURE: (Role.AMBIENT, "temperature_c"),
            conditions.HUMIDITY: (Role.AMBIENT, "humidity_pct"),
            conditions.PRESSURE: (Role.AMBIENT, "pressure_hpa"),
        }
        seen = {
            role: [one for period in periods for one in self.history(role, *period) if one.source != KEYBOARD]
            for role in (Role.THERMOMETER, Role.AMBIENT)
        }
        series = {name: [one.values[key] for one in seen[role]] for name, (role, key) in sources.items()}
        return {name: (min(values), max(values)) for name, values in series.items() if values}


def about(job: Job, what: Message) -> Message:
    return Message("{label}: {cause}", label=name_of(job), cause=what)
