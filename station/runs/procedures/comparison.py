"""The guided run of clause 9.2: hydrometers of one range share a cylinder, mark by mark."""

import contextlib
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from instruments.roles import Role
from methods.conditions import Conditions, Span, extremes
from methods.hydrometers import comparison, stability, verdict
from methods.hydrometers.comparison import (
    ComparedMark,
    MarkReading,
    check_near_mark,
    check_reading,
    compare_mark,
)
from methods.hydrometers.ranges import Range
from methods.inputs import parse
from methods.messages import InputError, Message
from methods.quantities import DENSITY
from methods.rounding import between
from mixtures.liquids import COMPARISON_C, LIQUIDS, liquid_at, no_mixture
from station.lab.folder import Lab
from station.models.jobs import Job
from station.models.outcomes import AirRead, LiquidRead, Observed, Poured, ScaleRead
from station.models.runs import Setup
from station.models.settings import Settings
from station.registers.batches import Batch
from station.runs.certificates import of_comparison
from station.runs.events import Choice, Field, Picture, Prompt, Scene
from station.runs.plan import Context, Data, Logged, Step, Task, about, name_of, task_of
from station.runs.procedures.hydrometers import CLOSES, HydrometerProcedure
from station.runs.steps.bath import Hold
from station.runs.steps.checks import (
    KEEP_VOID,
    RECORD,
    RESULT,
    Check,
    Close,
    Remedy,
    SuspectReading,
    check_of,
    doubted,
    impossible,
)
from station.runs.steps.manual import Enter, Instruct
from station.runs.steps.readings import ROOM, LogConditions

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


HYDROMETER_HOLD_S = 3 * 60
REFERENCE_HOLD_S = 5 * 60


def _key(mark: float, step: object) -> str:
    """`step` is a word, or a job's id for that hydrometer's reading."""
    return f"mark.{mark}.{step}"


def _zone(scale: Range, mark: float) -> Span:
    """The readings that count for this mark."""
    return scale.zones[scale.marks.index(mark)]


def _aim(scale: Range, mark: float) -> dict[str, float]:
    """The same within the range and in whole divisions, as the verifier is told it."""
    low, high = _zone(scale, mark)
    return {
        "low": math.ceil(max(low, scale.low) / scale.division) * scale.division,
        "high": math.floor(min(high, scale.high) / scale.division) * scale.division,
    }


class ComparisonProcedure(HydrometerProcedure):
    method = means_of = comparison.NAME

    @classmethod
    def prepare(cls, lab: Lab, jobs: Sequence[Job], settings: Settings, at: float) -> Setup:
        logged = lab.registers.all(Batch)
        liquids = {mark: liquid_at(jobs[0].range, mark) for mark in jobs[0].range.marks}
        batches = {
            str(mark): [
                one.model_dump(mode="json")
                for one in near(logged, liquid.density_kg_m3, liquid.temperature_c)
            ]
            for mark, liquid in liquids.items()
        }
        return (
            super()
            .prepare(lab, jobs, settings, at)
            .model_copy(update={"plan": {"batches": batches, CLOSES: True}})
        )

    @property
    def roles(self) -> tuple[Role, ...]:
        thermostat = (Role.THERMOSTAT,) if self.setup.settings.comparison_in_thermostat else ()
        return (*thermostat, Role.THERMOMETER, Role.AMBIENT)

    @property
    def conditions(self) -> Conditions:
        return verdict.for_comparison(self.setup.settings.comparison_in_thermostat)

    # The plan

    def measurement(self, jobs: Sequence[Job]) -> Iterator[Task]:
        if Role.THERMOSTAT in self.roles:
            yield self.thermostat(15.0, 1.0, "8.5.4")
        marks = jobs[0].range.marks
        for mark in marks:
            yield from self._at_mark(jobs, mark)

        again = tuple(key for mark in marks for key in self._mark_steps(jobs, mark))
        remedies = (Remedy(Message("Compare at all the marks again"), (ROOM, *again)),)
        checks = [self.final_check(job, [ROOM, *again], lambda: remedies) for job in jobs]
        scene = Scene(Picture.FINISH)
        confirm = Instruct(
            key="confirm",
            text=Message(
                "All the marks are read. Raise the reference 5–6 cm, take the rest out and wash them."
            ),
            scene=scene,
            after=tuple(check.key for check in checks),
            button=RECORD,
        )
        closing = [Close(key=f"{job.id}.record", scene=scene, job=job) for job in jobs]
        yield Task(key="result", title=RESULT, clause="10", steps=(*checks, confirm, *closing))

    @staticmethod
    def _mark_steps(jobs: Sequence[Job], mark: float) -> tuple[str, ...]:
        steps = ("liquid", "before", "immerse", *(job.id for job in jobs), "reference", "after")
        return tuple(_key(mark, step) for step in steps)

    def _from_the_liquid(self, jobs: Sequence[Job], mark: float) -> tuple[str, ...]:
        """The mark's steps, and those of a later mark that going back to it breaks off."""
        if _key(mark, "liquid") not in self.log:
            return self._mark_steps(jobs, mark)
        marks = jobs[0].range.marks
        later = [self._mark_steps(jobs, other) for other in marks[marks.index(mark) + 1 :]]
        broken = [key for steps in later if not all(key in self.log for key in steps) for key in steps]
        return (*self._mark_steps(jobs, mark), *broken)

    def _reading_again(self, jobs: Sequence[Job], mark: float, key: str) -> tuple[str, ...]:
        """A scale can be read again only while the cylinder still holds that mark's liquid."""
        liquids = [_key(other, "liquid") for other in jobs[0].range.marks if other != mark]
        replaced = key in self.log and any(self.log.is_newer(liquid, [key]) for liquid in liquids)
        return self._from_the_liquid(jobs, mark) if replaced else (key,)

    def _at_mark(self, jobs: Sequence[Job], mark: float) -> Iterator[Task]:
        scale, reference = jobs[0].range, self.setup.reference_for(mark)
        cylinder = Scene(Picture.CYLINDER, mark_kg_m3=mark, reference=reference.serial)
        yield self._immersion(jobs, mark, cylinder)

        def hold(step: str, seconds: float, text: Message) -> Hold:
            after = (_key(mark, "immerse"),)
            return Hold(key=_key(mark, step), text=text, scene=cylinder, after=after, seconds=seconds)

        def check_reference(reading: float) -> None:
            check_near_mark(reading, mark, scale)
            reference.correction_at(reading)

        def enter(job: Job | None, name: Message) -> Enter:
            return Enter(
                key=_key(mark, job.id if job else "reference"),
                text=Message(
                    "Read {hydrometer} at the bottom of the meniscus, to a tenth of a division.",
                    hydrometer=name,
                ),
                scene=Scene(Picture.READ, job, mark, reference=reference.serial),
                field=Field("reading_kg_m3", Message("Reading"), DENSITY),
                gives=ScaleRead,
                check=partial(check_reading, nominal=mark, scale=scale) if job else check_reference,
            )

        settle = hold(
            "hold", HYDROMETER_HOLD_S, Message("The hydrometers are taking the liquid's temperature")
        )
        for job in jobs:
            read = enter(job, name_of(job))
            title = Message("Reading at {mark:g}", mark=mark)
            again = self._reading_again(jobs, mark, read.key)
            yield task_of(read, title, "9.2.4", preparation=(settle,), repeats=again)

        read = enter(None, Message("reference no. {serial}", serial=reference.serial))
        checks = [
            Check(
                key=_key(mark, f"{job.id}.check"),
                scene=Scene(Picture.READ, job, mark, reference=reference.serial),
                after=(_key(mark, job.id), read.key),
                doubt=partial(self._suspect, jobs, job, mark),
            )
            for job in jobs
        ]
        roles = (Role.THERMOMETER, Role.AMBIENT)
        after = LogConditions(
            key=_key(mark, "after"), text=Message("Logging the conditions"), scene=cylinder, roles=roles
        )
        text = Message("The reference is taking the liquid's temperature")
        settle = hold("reference.hold", REFERENCE_HOLD_S, text)
        title = Message("Reference at {mark:g}", mark=mark)
        again = self._reading_again(jobs, mark, read.key)
        closes = self.setup.plan.get(CLOSES)
        if closes:
            checks.append(check_of(after, partial(self._parted, jobs, mark)))
        yield task_of(read, title, "9.2.4", after, *checks, preparation=(settle,), repeats=again)
        if closes and self._liquid_may_decide(jobs, mark):
            yield from self._closing(jobs, mark, enter(jobs[0], name_of(jobs[0])))

    def _parted(self, jobs: Sequence[Job], mark: float) -> SuspectReading | None:
        logged = _key(jobs[0].range.marks[0], "after"), _key(mark, "after")
        anew = Remedy(Message("Wash them and immerse again"), self._mark_steps(jobs, mark))
        return doubted(self.thermometer_doubt(*logged, stability.COMPARISON_PARTING_C), anew, shared=True)

    def _liquid_may_decide(self, jobs: Sequence[Job], mark: float) -> bool:
        """Whether any verdict hangs on the liquid's having held between the readings at this mark."""
        for job in jobs:
            if (error := self._error(job, mark)) is not None:
                seconds = self.log[_key(mark, "reference")].at - self.log[_key(mark, job.id)].at
                if stability.may_decide(error, seconds, job.range):
                    return True
        return False

    def _closing(self, jobs: Sequence[Job], mark: float, first: Enter) -> Iterator[Task]:
        """The first hydrometer is read again, so that its two readings enclose all the others."""
        scale, key, reference = jobs[0].range, f"{first.key}.again", _key(mark, "reference")
        others = [_key(other, "liquid") for other in scale.marks if other != mark]
        if not self.log.is_newer(key, [reference]) and any(
            self.log.is_newer(one, [reference]) for one in others
        ):
            return  # The hydrometer that closed this mark was set aside, and the liquid is gone.
        text = Message(
            "Read {hydrometer} once more, to see that the liquid has held.", hydrometer=name_of(jobs[0])
        )
        again = replace(first, key=key, text=text, after=(reference,))
        anew = Remedy(Message("Wash them and immerse again"), self._mark_steps(jobs, mark))

        def suspect() -> SuspectReading | None:
            before, after = (self.log[one].read(ScaleRead).reading_kg_m3 for one in (first.key, key))
            reread = Remedy(Message("Read the hydrometer again"), (key,))
            changed = stability.changed_in_cylinder(before, after, scale)
            return doubted(changed, anew, reread, shared=True)

        title = Message("Closing reading at {mark:g}", mark=mark)
        yield task_of(
            again, title, "", check_of(again, suspect), repeats=self._reading_again(jobs, mark, key)
        )

    def _immersion(self, jobs: Sequence[Job], mark: float, cylinder: Scene) -> Task:
        scene = Scene(Picture.LIQUID, mark_kg_m3=mark, reference=cylinder.reference)
        wanted = liquid_at(jobs[0].range, mark)
        text = Message(
            "Bring the liquid ({liquid}) to {density:g} kg/m³ at {t:g} °C: "
            "the hydrometers must read {low:g} to {high:g}. "
            "Fill to 3–5 cm below the rim, and stir 5–7 times with no bubbles. "
            "The hydrometers must be washed and dry.",
            liquid=LIQUIDS[wanted.kind] if wanted.kind else no_mixture(wanted.density_kg_m3),
            density=round(wanted.density_kg_m3, 1),
            t=round(wanted.temperature_c, 1),
            **_aim(jobs[0].range, mark),
        )
        batches = [parse(Batch, one) for one in self.setup.plan.get("batches", {}).get(str(mark), ())]
        liquid = Pour(key=_key(mark, "liquid"), text=text, scene=scene, batches=batches)
        text = Message("Checking the liquid's temperature")
        before = LogConditions(key=_key(mark, "before"), text=text, scene=scene, roles=(Role.THERMOMETER,))
        text = Message(
            "Lower the hydrometers in one by one, and reference no. {serial} last. "
            "None may touch another or the wall. If a meniscus is not an even circle, "
            "wash again and filter the liquid.",
            serial=cylinder.reference,
        )
        immerse = Instruct(key=_key(mark, "immerse"), text=text, scene=cylinder)
        return Task(
            key=immerse.key,
            title=Message("Immersion at {mark:g}", mark=mark),
            clause="9.2.2",
            steps=(liquid, before, immerse),
            repeats=self._from_the_liquid(jobs, mark),
        )

    def _suspect(self, jobs: Sequence[Job], job: Job, mark: float) -> SuspectReading | None:
        remedies = (
            Remedy(Message("Read the hydrometer again"), (_key(mark, job.id),)),
            Remedy(Message("Read the reference again"), (_key(mark, "reference"),)),
            Remedy(Message("Wash them and immerse again"), self._mark_steps(jobs, mark)),
        )
        try:
            compared = self._compared(job, mark)
        except InputError as error:
            return impossible(name_of(job), error, *remedies)
        reading = self.log[_key(mark, job.id)].read(ScaleRead).reading_kg_m3
        if not between(reading, *_zone(job.range, mark)):
            text = Message(
                "A reading of {value:g} does not test the {mark:g} mark. "
                "Bring the liquid to where the hydrometer reads {low:g} to {high:g}.",
                value=reading,
                mark=mark,
                **_aim(job.range, mark),
            )
            trim = Remedy(Message("Adjust the liquid and immerse again"), self._mark_steps(jobs, mark))
            return SuspectReading(about(job, text), (remedies[0], trim), KEEP_VOID)
        if compared.within_limit:
            return None
        return SuspectReading(about(job, verdict.excess(compared, job.range)), remedies)

    # From the log to the worksheet

    def measured(self, job: Job) -> Data:
        # Between marks the thermometer leaves the liquid, so only the time in the cylinder is watched.
        periods = [(self.log[_key(m, "immerse")].at, self.log[_key(m, "after")].at) for m in job.range.marks]
        watched = self.watched(periods)
        before = (self.log[_key(mark, "before")].read(LiquidRead) for mark in job.range.marks)
        liquid_c = [*(one.liquid_temperature_c for one in before), *watched.get("liquid_temperature_c", ())]
        return {
            "uncertainty": of_comparison(
                self.setup, [self._liquid_while_read(job, mark) for mark in job.range.marks]
            ),
            "thermostat": self.setup.settings.comparison_in_thermostat,
            "air": self.log[ROOM].read(AirRead).air,
            "marks": [self._mark(job, mark) for mark in job.range.marks],
            "watched": watched | {"liquid_temperature_c": extremes(liquid_c)},
        }

    def _liquid_while_read(self, job: Job, mark: float) -> list[float]:
        times = sorted(self.log[_key(mark, step)].at for step in (job.id, "reference"))
        return [one.values["temperature_c"] for one in self.history(Role.THERMOMETER, times[0], times[1])]

    def notes(self, job: Job) -> Sequence[Message]:
        return [
            Message("Liquid at {mark:g}: batch {number}", mark=mark, number=poured.batch)
            if poured.rested
            else Message(
                "Liquid at {mark:g}: batch {number}, not rested for 24 hours", mark=mark, number=poured.batch
            )
            for mark in job.range.marks
            if (poured := self.log.get(_key(mark, "liquid"), Poured)) and not self.defects(job)
        ]

    def reading_steps(self, job: Job) -> Mapping[str, tuple[str, Message]]:
        steps = {}
        for row, mark in enumerate(job.range.marks, 1):
            steps[_key(mark, job.id)] = (f"marks[{row}]", Message("Reading at {mark:g}", mark=mark))
            steps[_key(mark, "reference")] = (
                f"marks[{row}].reference",
                Message("Reference at {mark:g}", mark=mark),
            )
            steps[_key(mark, "after")] = (f"marks[{row}].air", Message("Room conditions"))
        return steps

    def grid(self) -> Mapping[tuple[int | None, float], float]:
        return {
            (owner, mark): self.log[key].read(ScaleRead).reading_kg_m3
            for job in self.jobs
            for mark in job.range.marks
            for owner, key in ((job.id, _key(mark, job.id)), (None, _key(mark, "reference")))
            if key in self.log
        }

    def errors(self) -> Mapping[tuple[int, float], float]:
        found = {(job.id, mark): self._error(job, mark) for job in self.jobs for mark in job.range.marks}
        return {place: error for place, error in found.items() if error is not None}

    def _error(self, job: Job, mark: float) -> float | None:
        """None until the mark is read, and for readings that are refused."""
        if all(_key(mark, step) in self.log for step in (job.id, "reference", "after")):
            with contextlib.suppress(InputError):
                return self._compared(job, mark).error_15_kg_m3
        return None

    def _compared(self, job: Job, mark: float) -> ComparedMark:
        return compare_mark(job.range, parse(MarkReading, self._mark(job, mark)))

    def _mark(self, job: Job, mark: float) -> Data:
        conditions = self.log[_key(mark, "after")].read(Observed)
        return {
            "nominal_kg_m3": mark,
            "reading_kg_m3": self.log[_key(mark, job.id)].read(ScaleRead).reading_kg_m3,
            "reference_reading_kg_m3": self.log[_key(mark, "reference")].read(ScaleRead).reading_kg_m3,
            "reference": self.setup.reference_for(mark).model_dump(),
            "liquid_temperature_c": conditions.liquid_temperature_c,
            "air": conditions.air,
        }
