"""The guided comparison: hydrometers of one range share a cylinder, mark by mark."""

import contextlib
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import ClassVar

from instruments.roles import Role
from methods.conditions import Conditions, Span, extremes
from methods.hydrometers import calibration_by_comparison, comparison, stability, tensions, verdict
from methods.hydrometers.comparison import (
    ComparedMark,
    MarkReading,
    check_near_mark,
    check_reading,
    compare_in,
)
from methods.hydrometers.comparisons import Cylinder
from methods.hydrometers.designs import DesignedHydrometer
from methods.hydrometers.keys import IN_KG_M3
from methods.hydrometers.procedure import RT_MP_387, ByComparison
from methods.hydrometers.ranges import Hydrometer, Range
from methods.hydrometers.scales import Curve
from methods.inputs import Plausible, parse
from methods.messages import InputError, Message
from methods.quantities import DENSITY
from methods.rounding import between
from mixtures.liquids import (
    COMPARISON_C,
    LIQUIDS,
    comparison_temperature_c,
    liquid_at,
    no_mixture,
)
from station.catalog import HYDROMETER
from station.i18n import say
from station.lab.folder import Lab
from station.models.jobs import Job
from station.models.outcomes import AirRead, LiquidRead, Observed, Outcome, Poured, ScaleRead, ValueRead
from station.models.runs import Log, Setup, reference_at
from station.models.settings import Settings
from station.registers import Purpose
from station.registers.batches import Batch
from station.runs.certificates import of_comparison
from station.runs.events import Choice, Field, Picture, Prompt, Scene
from station.runs.plan import Context, Data, Logged, Step, Task, about, labelled, name_of, task_of
from station.runs.procedures.capillary import Menisci, entered, name_of_reference, of_hydrometer
from station.runs.procedures.hydrometers import CLOSES, HydrometerProcedure
from station.runs.setup import checked, in_use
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


#: Those of the procedure that ships. A run waits as its own procedure says.
HYDROMETER_HOLD_S = 60 * RT_MP_387.by_comparison.hold_min
REFERENCE_HOLD_S = 60 * RT_MP_387.by_comparison.standard_hold_min
#: How near its set point the bath must come where the procedure sets no band, °C. Ours.
_SETTLED_C = 1.0
_SERVICE = "service_surface_tension_mn_m"


def _key(mark: float, step: object) -> str:
    """`step` is a word, or a job's id for that hydrometer's reading. A point parts only the three."""
    return f"mark.{format(mark, '.10g').replace('.', '_')}.{step}"


def _at(label: Message, mark: float) -> Message:
    return Message("{label}, at {mark:g}", label=label, mark=mark)


def _aim(scale: Range, zone: Span) -> dict[str, float]:
    """The readings that count for a mark, within the range and in whole divisions."""
    first, last = (round((end - scale.low) / scale.division, 6) for end in zone)
    return {
        "low": scale.low + max(math.ceil(first), 0) * scale.division,
        "high": min(scale.low + math.floor(last) * scale.division, scale.high),
    }


def _reading_of(curve: Curve) -> tuple[Field, Callable[[float], Outcome]]:
    """The field that a scale's reading is typed in, and what is logged of it."""
    if curve.is_density:
        return Field("reading_kg_m3", Message("Reading"), DENSITY), ScaleRead
    low, high = curve.span
    bounds = Plausible(low - (high - low) / 10, high + (high - low) / 10, curve.unit)
    unit = [say(curve.unit, language) for language in ("en", "ru")]
    return Field("reading", Message("Reading"), bounds), partial(ValueRead, unit=unit)


class ComparisonProcedure(HydrometerProcedure):
    method = means_of = comparison.NAME
    #: The model of its worksheet's `[hydrometer]`.
    hydrometer: ClassVar[type[Hydrometer]] = Hydrometer

    @classmethod
    def prepare(cls, lab: Lab, jobs: Sequence[Job], settings: Settings, at: float) -> Setup:
        setup, logged = super().prepare(lab, jobs, settings, at), lab.registers.all(Batch)
        scale, procedure = jobs[0].range, setup.procedure_for(jobs[0])
        batches = {}
        for mark in scale.marks:
            liquid = liquid_at(scale, mark, comparison_temperature_c(scale, procedure))
            # Another mixture of the same density has another tension.
            any_kind = liquid.kind is None or not cls.asks_tension(procedure.by_comparison)
            alike = [one for one in logged if any_kind or one.kind is liquid.kind]
            found = near(alike, liquid.density_kg_m3, liquid.temperature_c)
            batches[str(mark)] = [one.model_dump(mode="json") for one in found]
        setup = setup.model_copy(update={"plan": {**setup.plan, "batches": batches, CLOSES: True}})
        if not cls(setup, jobs, Log(), lambda *_: [], lambda: at)._bodies(jobs):
            return setup
        # Masses and stems enter the result, so what measures them is cited too.
        more = [one for one in in_use(lab, {Purpose.BALANCE, Purpose.CALIPER}) if one not in setup.standards]
        setup = setup.model_copy(update={"standards": (*setup.standards, *more)})
        return checked(setup, at, (), [job for job in jobs if job.work == HYDROMETER])

    @staticmethod
    def asks_tension(operation: ByComparison) -> bool:
        return operation.asks_tension

    @cached_property
    def operation(self) -> ByComparison:
        return self.followed.by_comparison

    @property
    def roles(self) -> tuple[Role, ...]:
        thermostat = (Role.THERMOSTAT,) if self.setup.settings.comparison_in_thermostat else ()
        return (*thermostat, Role.THERMOMETER, Role.AMBIENT)

    @property
    def conditions(self) -> Conditions:
        return self.operation.conditions(self.setup.settings.comparison_in_thermostat)

    @cached_property
    def _scale(self) -> Range:
        """All the hydrometers of a run have it."""
        job = self.jobs[0]
        tension = job.details.get("tension_mn_m") or job.range.service_tension_mn_m
        return replace(job.range, service_tension_mn_m=tension)

    @cached_property
    def _marks(self) -> tuple[float, ...]:
        return self._scale.marks

    @cached_property
    def _menisci(self) -> Mapping[float, Menisci]:
        scale, cited, found = self._scale, self.setup.standards, {}
        at_c, asked = comparison_temperature_c(scale, self.followed), self.asks_tension(self.operation)
        for mark in scale.marks:
            reference = reference_at(cited, scale, mark, self.followed)
            liquid, own = liquid_at(scale, mark, at_c), f"reference.{cited.index(reference)}"
            found[mark] = Menisci(scale, liquid, reference, asked, partial(_key, mark), own)
        return found

    @cached_property
    def _service_steps(self) -> Mapping[str, float]:
        """Those that ask for the tension which the scale is made for, each with its mark."""
        return self.tension_steps(self.jobs[0]) if any(one.applies for one in self._menisci.values()) else {}

    def _stated(self, job: Job, mark: float) -> list[str]:
        """The steps that the corrections for the menisci at a mark rest on."""
        service = (key for key, at in self._service_steps.items() if at == mark)
        return [*self._bodies([job]), *service, *(step.key for step in self._tensions(mark))]

    def zone(self, mark: float) -> Span:
        """The readings that count for this mark."""
        return self._scale.zones[self._marks.index(mark)]

    def _scene(self, picture: Picture, mark: float, job: Job | None = None) -> Scene:
        at = self._menisci[mark]
        return Scene(picture, job, mark, reference=at.reference.serial, capillary=at.corrected)

    # The plan

    def _bodies(self, jobs: Sequence[Job]) -> dict[str, Enter]:
        """The masses and stems that the corrections for the menisci need, by the keys of their steps."""
        marks = list(self._menisci.values())
        groups = [*(of_hydrometer(marks, job) for job in jobs), *(one.of_reference() for one in marks)]
        return {step.key: step for group in groups for step in group.values()}

    def _title_of_body(self, step: Enter) -> Message:
        if step.scene.job:
            return step.field.label
        return labelled(step.field.label, Message("reference no. {serial}", serial=step.scene.reference))

    def _bath(self) -> Task:
        """It must settle within the middle half of the procedure's band."""
        band = self.operation.liquid_temperature_c
        within_c = max((band[1] - band[0]) / 4, 0.01) if band else _SETTLED_C
        set_point_c = float(comparison_temperature_c(self._scale, self.followed))
        return self.thermostat(set_point_c, within_c, self.operation.thermostat_clause)

    def measurement(self, jobs: Sequence[Job]) -> Iterator[Task]:
        bodies = self._bodies(jobs)
        for step in bodies.values():
            yield task_of(step, self._title_of_body(step))
        if self._service_steps:
            yield from self.tension_tasks(jobs[0])
        if Role.THERMOSTAT in self.roles:
            yield self._bath()
        marks = self._marks
        for mark in marks:
            yield from self._at_mark(jobs, mark)

        again = tuple(key for mark in marks for key in self._mark_steps(jobs, mark))
        remedies = (Remedy(Message("Compare at all the marks again"), (ROOM, *again)),)
        checks = [
            self.final_check(
                job,
                [ROOM, *again, *(key for mark in marks for key in self._stated(job, mark))],
                lambda: remedies,
            )
            for job in jobs
        ]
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
        yield Task(
            key="result",
            title=RESULT,
            clause=self.followed.clauses.result,
            steps=(*checks, confirm, *closing),
        )

    @staticmethod
    def _mark_steps(jobs: Sequence[Job], mark: float) -> tuple[str, ...]:
        steps = ("liquid", "before", "immerse", *(job.id for job in jobs), "reference", "after")
        return tuple(_key(mark, step) for step in steps)

    def _from_the_liquid(self, jobs: Sequence[Job], mark: float) -> tuple[str, ...]:
        """The mark's steps, and those of a later mark that going back to it breaks off."""
        if _key(mark, "liquid") not in self.log:
            return self._mark_steps(jobs, mark)
        marks = self._marks
        later = [self._mark_steps(jobs, other) for other in marks[marks.index(mark) + 1 :]]
        broken = [key for steps in later if not all(key in self.log for key in steps) for key in steps]
        return (*self._mark_steps(jobs, mark), *broken)

    def _reading_again(self, jobs: Sequence[Job], mark: float, key: str) -> tuple[str, ...]:
        """A scale can be read again only while the cylinder still holds that mark's liquid."""
        liquids = [_key(other, "liquid") for other in self._marks if other != mark]
        replaced = key in self.log and any(self.log.is_newer(liquid, [key]) for liquid in liquids)
        return self._from_the_liquid(jobs, mark) if replaced else (key,)

    def _tensions(self, mark: float) -> list[Enter]:
        return list(self._menisci[mark].tensions(self._scene(Picture.LIQUID, mark)))

    def _at_mark(self, jobs: Sequence[Job], mark: float) -> Iterator[Task]:
        scale, reference, clause = self._scale, self._menisci[mark].reference, self.operation.reading_clause
        cylinder = self._scene(Picture.CYLINDER, mark)
        for step in self._tensions(mark):
            yield task_of(step, _at(step.field.label, mark))
        yield self._immersion(jobs, mark, cylinder)

        def hold(step: str, seconds: float, text: Message) -> Hold:
            after = (_key(mark, "immerse"),)
            return Hold(key=_key(mark, step), text=text, scene=cylinder, after=after, seconds=seconds)

        def check_reference(reading: float) -> None:
            if reference.curve.is_density:
                check_near_mark(reading, scale.curve.density(mark), scale)
            reference.as_reference().correction_at(reading)

        def enter(job: Job | None, name: Message) -> Enter:
            field, gives = _reading_of(scale.curve if job else reference.curve)
            text = Message(
                "Read {hydrometer} at the bottom of the meniscus, to a tenth of a division.", hydrometer=name
            )
            if job and scale.read_at_top:
                text = Message(
                    "{instruction} This scale is made for the top of the meniscus; "
                    "the program corrects for it.",
                    instruction=text,
                )
            return Enter(
                key=_key(mark, job.id if job else "reference"),
                text=text,
                scene=self._scene(Picture.READ, mark, job),
                field=field,
                gives=gives,
                check=partial(check_reading, nominal=mark, scale=scale) if job else check_reference,
            )

        text = Message("The hydrometers are taking the liquid's temperature")
        settle = hold("hold", 60 * self.operation.hold_min, text)
        for job in jobs:
            read = enter(job, name_of(job))
            title = Message("Reading at {mark:g}", mark=mark)
            again = self._reading_again(jobs, mark, read.key)
            yield task_of(read, title, clause, preparation=(settle,), repeats=again)

        read = enter(None, name_of_reference(reference))
        checks = [
            Check(
                key=_key(mark, f"{job.id}.check"),
                scene=self._scene(Picture.READ, mark, job),
                after=(_key(mark, job.id), read.key, *self._stated(job, mark)),
                doubt=partial(self._suspect, jobs, job, mark),
            )
            for job in jobs
        ]
        roles = (Role.THERMOMETER, Role.AMBIENT)
        after = LogConditions(
            key=_key(mark, "after"), text=Message("Logging the conditions"), scene=cylinder, roles=roles
        )
        text = Message("The reference is taking the liquid's temperature")
        settle = hold("reference.hold", 60 * self.operation.standard_hold_min, text)
        title = Message("Reference at {mark:g}", mark=mark)
        again = self._reading_again(jobs, mark, read.key)
        closes = self.setup.plan.get(CLOSES)
        if closes:
            checks.append(check_of(after, partial(self._parted, jobs, mark)))
        yield task_of(read, title, clause, after, *checks, preparation=(settle,), repeats=again)
        if closes and self.liquid_may_decide(jobs, mark):
            yield from self._closing(jobs, mark, enter(jobs[0], name_of(jobs[0])))

    def _parted(self, jobs: Sequence[Job], mark: float) -> SuspectReading | None:
        logged = _key(self._marks[0], "after"), _key(mark, "after")
        anew = Remedy(Message("Wash them and immerse again"), self._mark_steps(jobs, mark))
        return doubted(self.thermometer_doubt(*logged, stability.COMPARISON_PARTING_C), anew, shared=True)

    def liquid_may_decide(self, jobs: Sequence[Job], mark: float) -> bool:
        """Whether any verdict hangs on the liquid's having held between the readings at this mark."""
        for job in jobs:
            if (error := self._error(job, mark)) is not None:
                seconds = self.log[_key(mark, "reference")].at - self.log[_key(mark, job.id)].at
                if stability.may_decide(error, seconds, self._scale):
                    return True
        return False

    def _closing(self, jobs: Sequence[Job], mark: float, first: Enter) -> Iterator[Task]:
        """The first hydrometer is read again, so that its two readings enclose all the others."""
        scale, key, reference = self._scale, f"{first.key}.again", _key(mark, "reference")
        others = [_key(other, "liquid") for other in self._marks if other != mark]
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
            before, after = map(self._reading, (first.key, key))
            reread = Remedy(Message("Read the hydrometer again"), (key,))
            changed = stability.changed_in_cylinder(before, after, scale)
            return doubted(changed, anew, reread, shared=True)

        title = Message("Closing reading at {mark:g}", mark=mark)
        yield task_of(
            again, title, "", check_of(again, suspect), repeats=self._reading_again(jobs, mark, key)
        )

    def _immersion(self, jobs: Sequence[Job], mark: float, cylinder: Scene) -> Task:
        scene, wanted = self._scene(Picture.LIQUID, mark), self._menisci[mark].liquid
        text = Message(
            "Bring the liquid ({liquid}) to {density:g} kg/m³ at {t:g} °C: "
            "the hydrometers must read {low:g} to {high:g}. "
            "Fill to 3–5 cm below the rim, and stir 5–7 times with no bubbles. "
            "The hydrometers must be washed and dry.",
            liquid=LIQUIDS[wanted.kind] if wanted.kind else no_mixture(wanted.density_kg_m3),
            density=round(wanted.density_kg_m3, 1),
            t=round(wanted.temperature_c, 1),
            **_aim(self._scale, self.zone(mark)),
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
            clause=self.operation.immersion_clause,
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
        reading = self._reading(_key(mark, job.id))
        if not between(reading, *self.zone(mark)):
            text = Message(
                "A reading of {value:g} does not test the {mark:g} mark. "
                "Bring the liquid to where the hydrometer reads {low:g} to {high:g}.",
                value=reading,
                mark=mark,
                **_aim(self._scale, self.zone(mark)),
            )
            trim = Remedy(Message("Adjust the liquid and immerse again"), self._mark_steps(jobs, mark))
            return SuspectReading(about(job, text), (remedies[0], trim), KEEP_VOID)
        excess = self.excess(compared)
        return SuspectReading(about(job, excess), remedies) if excess else None

    def excess(self, compared: ComparedMark) -> Message | None:
        return None if compared.within_limit else verdict.excess(compared, self._scale)

    # From the log to the worksheet

    def described(self, job: Job) -> Data:
        steps = {} if self.defects(job) else of_hydrometer(list(self._menisci.values()), job)
        return super().described(job) | entered(self.log, steps)

    def _reading(self, key: str) -> float:
        """In the unit of the scale that was read."""
        own = self.log.get(key, ValueRead)
        return own.reading if own else self.log[key].read(ScaleRead).reading_kg_m3

    def measured(self, job: Job) -> Data:
        # Between marks the thermometer leaves the liquid, so only the time in the cylinder is watched.
        periods = [(self.log[_key(m, "immerse")].at, self.log[_key(m, "after")].at) for m in self._marks]
        watched = self.watched(periods)
        before = (self.log[_key(mark, "before")].read(LiquidRead) for mark in self._marks)
        liquid_c = [*(one.liquid_temperature_c for one in before), *watched.get("liquid_temperature_c", ())]
        return {
            "uncertainty": of_comparison(
                self.setup, [self._liquid_while_read(job, mark) for mark in self._marks]
            ),
            "thermostat": self.setup.settings.comparison_in_thermostat,
            "air": self.log[ROOM].read(AirRead).air,
            "marks": [self._mark(job, mark) for mark in self._marks],
            "watched": watched | {"liquid_temperature_c": extremes(liquid_c)},
        }

    def _liquid_while_read(self, job: Job, mark: float) -> list[float]:
        times = sorted(self.log[_key(mark, step)].at for step in (job.id, "reference"))
        return [one.values["temperature_c"] for one in self.history(Role.THERMOMETER, times[0], times[1])]

    def notes(self, job: Job) -> Sequence[Message]:
        if self.defects(job):
            return ()
        estimates = [
            Message("The service liquid's tension at {mark:g} is the program's estimate", mark=mark)
            for mark in self._marks
            if self._service_keys(job, mark) and (held := self.held_tension(job, mark)) and held.estimated
        ]
        return estimates + [
            Message("Liquid at {mark:g}: batch {number}", mark=mark, number=poured.batch)
            if poured.rested
            else Message(
                "Liquid at {mark:g}: batch {number}, not rested for 24 hours", mark=mark, number=poured.batch
            )
            for mark in self._marks
            if (poured := self.log.get(_key(mark, "liquid"), Poured))
        ]

    def reading_steps(self, job: Job) -> Mapping[str, tuple[str, Message]]:
        steps = {
            key: (
                f"{'hydrometer' if step.scene.job else 'reference'}.{step.field.key}",
                self._title_of_body(step),
            )
            for key, step in self._bodies([job]).items()
        }
        for row, mark in enumerate(self._marks, 1):
            for key in (key for key, at in self._service_steps.items() if at == mark):
                steps[key] = (f"marks[{row}].{_SERVICE}", Message("Surface tension at {mark:g}", mark=mark))
            for step in self._tensions(mark):
                steps[step.key] = (f"marks[{row}].{step.field.key}", _at(step.field.label, mark))
            steps[_key(mark, job.id)] = (f"marks[{row}]", Message("Reading at {mark:g}", mark=mark))
            steps[_key(mark, "reference")] = (
                f"marks[{row}].reference",
                Message("Reference at {mark:g}", mark=mark),
            )
            steps[_key(mark, "after")] = (f"marks[{row}].air", Message("Room conditions"))
        return {**steps, **self.built_in_steps(job)}

    def grid(self) -> Mapping[tuple[int | None, float], float]:
        return {
            (owner, mark): self._reading(key)
            for job in self.jobs
            for mark in self._marks
            for owner, key in ((job.id, _key(mark, job.id)), (None, _key(mark, "reference")))
            if key in self.log
        }

    def errors(self) -> Mapping[tuple[int, float], float]:
        found = {(job.id, mark): self._error(job, mark) for job in self.jobs for mark in self._marks}
        return {place: error for place, error in found.items() if error is not None}

    def _error(self, job: Job, mark: float) -> float | None:
        """None until the mark is read, and for readings that are refused."""
        read = (_key(mark, step) for step in (job.id, "reference", "after"))
        keys = (*read, *self._stated(job, mark))
        if not all(key in self.log for key in keys):
            return None
        entries = tuple(self.log[key].id for key in keys)
        if entries not in self._found:
            self._found[entries] = None
            with contextlib.suppress(InputError):
                self._found[entries] = self._compared(job, mark).error
        return self._found[entries]

    @cached_property
    def _found(self) -> dict[tuple[int, ...], float | None]:
        """Errors by the log's entries that they follow from, since every step asks for all of them."""
        return {}

    def _compared(self, job: Job, mark: float) -> ComparedMark:
        read, hydrometer = (
            parse(MarkReading, self._mark(job, mark)),
            parse(self.hydrometer, self.described(job)),
        )
        return compare_in(Cylinder(self._scale, read, self.operation, hydrometer=hydrometer))

    def _service_keys(self, job: Job, mark: float) -> Data:
        """Empty where the worksheet finds the same by itself, and so knows an estimate for one."""
        held, own = self.held_tension(job, mark), tensions.in_service(self._scale, mark)
        if not self._menisci[mark].applies or (own and held == own):
            return {}
        return {_SERVICE: self.service_tension(job, mark)}

    def _mark(self, job: Job, mark: float) -> Data:
        conditions, at = self.log[_key(mark, "after")].read(Observed), self._menisci[mark]
        own, of_reference = (IN_KG_M3 if one.curve.is_density else "" for one in (self._scale, at.reference))
        return {
            f"nominal{own}": mark,
            f"reading{own}": self._reading(_key(mark, job.id)),
            f"reference_reading{of_reference}": self._reading(_key(mark, "reference")),
            **at.keys(self.log),
            **self._service_keys(job, mark),
            "liquid_temperature_c": conditions.liquid_temperature_c,
            "air": conditions.air,
        }


class ComparisonCalibration(ComparisonProcedure):
    """It judges nothing, so it has no inspection to fail. A damaged hydrometer is set aside."""

    method = calibration_by_comparison.NAME
    hydrometer = DesignedHydrometer

    @staticmethod
    def asks_tension(operation: ByComparison) -> bool:
        """A certificate's corrections hold for one tension, whatever the procedure lets pass."""
        return True

    def inspection(self, job: Job) -> Iterator[Task]:
        return iter(())

    def zone(self, mark: float) -> Span:
        near_by = calibration_by_comparison.near_a_mark(self._scale)
        return mark - near_by, mark + near_by

    def excess(self, compared: ComparedMark) -> Message | None:
        return None

    def liquid_may_decide(self, jobs: Sequence[Job], mark: float) -> bool:
        """Every correction hangs on it."""
        return True

    def worksheet(self, job: Job) -> Data:
        head = {
            "method": self.method,
            "procedure": {"title": self.followed.title},
            **self.setup.sheet_keys(job),
        }
        return head | {"hydrometer": self.described(job)} | self.measured(job) | self.confirmation(job)
