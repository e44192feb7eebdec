"""What both methods do alike: the setup, inspection, preparation, and closing a record."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

from instruments.roles import MEASURED, Role
from methods.conditions import extremes
from methods.hydrometers import comparison, hydrostatic, stability, tensions, verdict
from methods.hydrometers import procedure as rules
from methods.inputs import MAX_TEXT, Plausible, to_text
from methods.messages import InputError, Message, Problem, refuse
from methods.quantities import SURFACE_TENSION
from methods.readings import median_place
from station.catalog import HYDROMETER
from station.lab.folder import Lab
from station.models.jobs import Job
from station.models.outcomes import AirRead, Inspected, LiquidRead, TensionStated
from station.models.runs import Setup, reference_at
from station.models.settings import KEYBOARD, Settings
from station.records import table2
from station.registers import InstrumentType, Purpose, Standard
from station.runs.events import Choice, Field, Picture, Prompt, Scene
from station.runs.plan import Context, Data, Procedure, Step, Task, about, name_of, task_of
from station.runs.setup import checked, in_use, types_of
from station.runs.steps import built_in
from station.runs.steps.bath import regulate
from station.runs.steps.checks import RECORD, Check, Close, Remedy, SuspectReading, impossible, voiding
from station.runs.steps.manual import Enter, Instruct
from station.runs.steps.readings import ROOM, LogConditions, room_task

#: In the plan of a run that closes its readings. One that an earlier release began ends as it began.
CLOSES = "closes"
#: The thermostat's own sensor is the median of this many readings, looked for this far back.
_SENSOR_READINGS, _SENSOR_S = 5, 300

_EITHER_METHOD = {Purpose.THERMOMETER, Purpose.BAROMETER, Purpose.THERMOHYGROMETER, Purpose.STOPWATCH}
_EITHER_METHOD |= {Purpose.LOUPE, Purpose.OTHER}
_CITED: Mapping[str, set[Purpose]] = {
    hydrostatic.NAME: _EITHER_METHOD | {Purpose.DENSITY_STANDARD, Purpose.BALANCE, Purpose.CALIPER},
    comparison.NAME: _EITHER_METHOD | {Purpose.REFERENCE_HYDROMETER},
}
_CONFIRMED = Choice("keep", Message("I confirm the gross error"))


def prepare(lab: Lab, method: str, jobs: Sequence[Job], settings: Settings, at: float) -> Setup:
    """`method` is the operation of each job's procedure whose needs the means must meet."""
    known = lab.registers.types()
    jobs = [known.described(job) for job in jobs]
    verified = [job for job in jobs if job.work == HYDROMETER]
    problems = [Problem("", lack) for job in jobs for lack in known.lacks(job, settings.demo)]
    typed = [job for job in jobs if job.needs_type]
    types = types_of(lab, typed)
    named = [known.procedure(kind) for kind in types]
    if (None in named and problems) or not all(job.description for job in typed):
        raise InputError(*dict.fromkeys(problems))
    procedures = tuple(one for one in known.procedures if one.procedure in named)
    setup = Setup(settings=settings, standards=(), types=types, procedures=procedures)
    procedure = setup.procedure_for(jobs[0])
    if any(setup.procedure_for(job) != procedure for job in jobs):
        raise refuse("", Message("These hydrometers have different procedures; give each its own run"))
    problems += table2.not_provided(procedure, method)
    cited = in_use(lab, _CITED[method] | {row.purpose for row in table2.rows_of(procedure, method)})
    if method == hydrostatic.NAME:
        problems += _weighing_problems(jobs, settings, cited)
    else:
        if any((job.range, job.details) != (jobs[0].range, jobs[0].details) for job in jobs):
            cause = Message("Only hydrometers of one model and range can share a cylinder")
            if clause := procedure.comparison and procedure.comparison.immersion_clause:
                cause = Message("{cause} (clause {clause})", cause=cause, clause=clause)
            problems.append(Problem("", cause))
        needed = []
        for mark in jobs[0].range.marks:
            try:
                needed.append(reference_at(cited, jobs[0].range, mark, procedure))
            except InputError as error:
                problems += error.problems
        cited = [one for one in cited if one in needed or one.purpose is not Purpose.REFERENCE_HYDROMETER]
    marks_kg_m3 = [job.range.curve.density(mark) for job in jobs for mark in job.range.marks]
    problems += table2.unmet(method, cited, marks_kg_m3, procedure=procedure)
    problems += _limit_problems(verified, types)
    problems += _built_in_problems(verified, procedure, cited)
    return checked(setup.model_copy(update={"standards": tuple(cited)}), at, problems, verified)


def _limit_problems(jobs: Sequence[Job], types: Sequence[InstrumentType]) -> Iterator[Problem]:
    """A type with no table of its own is judged by table Г1, which does not cover other limits."""
    for kind in (kind for kind in types if kind.limits):
        table = {job.model: job.range.limit for job in jobs if job.type_key == kind.key}
        yield from table2.limit_problems(kind, table)


def _built_in_problems(
    jobs: Sequence[Job], procedure: rules.Procedure, cited: Sequence[Standard]
) -> Iterator[Problem]:
    if not any(job.range.thermometer_limit_c for job in jobs):
        return
    scales = [one.scales.get("temperature_c") for one in cited if one.purpose is Purpose.THERMOMETER]
    spans = [scale.range for scale in scales if scale and scale.range]
    for point in procedure.thermometer_points_c:
        if not any(low <= point <= high for low, high in spans):
            cause = Message(
                "No thermometer in use covers {point:g} °C, where the built-in one is checked", point=point
            )
            yield Problem("", cause)


def held_tension(settings: Settings, job: Job, mark: float) -> tensions.Tension | None:
    """σ′ as the type or the design states it, from the lab's table, or estimated. None if we hold none."""
    scale, table = job.range, settings.surface_tension
    stated = job.details.get("tension_mn_m") or scale.service_tension_mn_m
    if not stated and tensions.is_for_petroleum(scale):
        return tensions.Tension(table.in_service(scale.curve.density(mark)), not table.service_mn_m)
    return tensions.in_service(scale, mark, stated)


def _tension_key(job: Job, mark: float) -> str:
    """Hydrometers of one model share the answer."""
    return f"tension.{job.type_key} {job.model}.mark.{mark}"


def _weighing_problems(
    jobs: Sequence[Job], settings: Settings, cited: Sequence[Standard]
) -> Iterator[Problem]:
    if settings.gravity_m_s2 is None:
        yield Problem("gravity_m_s2", Message("is not filled in the settings"))
    count = sum(standard.purpose is Purpose.DENSITY_STANDARD for standard in cited)
    if count != 1:
        cause = Message("The register must have one density standard in use; it has {count}", count=count)
        yield Problem("", cause)
    try:
        for job in jobs:
            for mark in job.range.marks:
                held_tension(settings, job, mark)
    except InputError as error:
        yield Problem("surface_tension.service_mn_m", error.problems[0].cause)


@dataclass(frozen=True, kw_only=True)
class Inspect(Step):
    def perform(self, run: Context) -> Inspected:
        ticks = tuple(Choice(defect, finding.message) for defect, finding in verdict.DEFECTS.items())
        answer = run.dialogue.ask(Prompt(self.text, ticks=ticks))
        defects = [defect for defect in verdict.DEFECTS if defect in answer.ticked]
        return Inspected(defects, to_text(answer.note[:MAX_TEXT]))


class HydrometerProcedure(Procedure):
    #: The method whose conditions it keeps, and whose needs its means must meet.
    means_of: ClassVar[str]

    @classmethod
    def prepare(cls, lab: Lab, jobs: Sequence[Job], settings: Settings, at: float) -> Setup:
        return prepare(lab, cls.means_of, jobs, settings, at)

    @cached_property
    def followed(self) -> rules.Procedure:
        """All the jobs of a run have one procedure. A run that has ended has none left to ask."""
        return self.setup.procedure_for(self.jobs[0]) if self.jobs else rules.RT_MP_387

    @cached_property
    def operation(self) -> rules.Operation:
        return self.followed.by_weighing if self.means_of == hydrostatic.NAME else self.followed.by_comparison

    @property
    def typed_temperature(self) -> Plausible:
        return built_in.ANY_POINT if any(map(self.points_c, self.jobs)) else super().typed_temperature

    def described(self, job: Job) -> Data:
        """The worksheet's `[hydrometer]`."""
        return job.hydrometer_keys

    def other_steps(self, job: Job) -> Sequence[str]:
        return f"{job.id}.inspection", f"{job.id}.air" if self.defects(job) else ROOM

    def tasks(self) -> Iterator[Task]:
        for job in self.jobs:
            yield from self.inspection(job)
        if sound := [job for job in self.jobs if not self.defects(job)]:
            yield from self._preparation(sound)
            yield from self.measurement(sound)

    @abstractmethod
    def measurement(self, jobs: Sequence[Job]) -> Iterator[Task]:
        """From the thermostat to the record, for the hydrometers that passed inspection."""

    @abstractmethod
    def measured(self, job: Job) -> Data:
        """The worksheet's keys that come from the measurement."""

    def worksheet(self, job: Job) -> Data:
        head = {
            "method": self.method,
            **self.setup.sheet_keys(job),
            "hydrometer": self.described(job),
            "inspection": dict(self.log[f"{job.id}.inspection"].read(Inspected)),
        }
        if self.defects(job):
            return head | {"air": self.log[f"{job.id}.air"].read(AirRead).air}
        rows = [built_in.row_of(self.log, key) for key in self.built_in_steps(job)]
        return head | self.measured(job) | ({"thermometer": rows} if rows else {}) | self.confirmation(job)

    def confirmation(self, job: Job) -> Data:
        """A gross error reaches a record only past `final_check`, where the verifier confirms it."""
        return {verdict.CONFIRMATION: True} if verdict.gross_error(self._errors_of(job), job.range) else {}

    def _errors_of(self, job: Job) -> list[verdict.MarkResult]:
        scale = job.range
        return [
            verdict.MarkResult(
                nominal=mark,
                error=error,
                nominal_kg_m3=(density := scale.curve.density(mark)),
                error_15_kg_m3=density - scale.curve.density(mark - error),
                within_limit=verdict.within_limit(error, scale),
            )
            for (owner, mark), error in self.errors().items()
            if owner == job.id
        ]

    def means(self, job: Job) -> Sequence[Standard]:
        """A hydrometer that fails its inspection meets only the loupe and the room's instruments."""
        cited = super().means(job)
        return [one for one in cited if one.purpose in table2.AT_INSPECTION] if self.defects(job) else cited

    def defects(self, job: Job) -> list[str]:
        found = self.log.get(f"{job.id}.inspection", Inspected)
        return list(found.defects) if found else []

    def inspection(self, job: Job) -> Iterator[Task]:
        key, scene = f"{job.id}.inspection", Scene(Picture.INSPECTION, job)
        text = Message("Inspect {hydrometer} under the loupe, and tick any defects.", hydrometer=name_of(job))
        steps: tuple[Step, ...] = (Inspect(key=key, text=text, scene=scene),)
        if self.defects(job):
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
                    doubt=lambda: SuspectReading(query, (remedy,), RECORD),
                ),
                Close(key=f"{job.id}.record", scene=scene, job=job),
            )
        clause = self.followed.clauses.inspection
        yield Task(key=key, title=Message("Inspection"), clause=clause, job=job, steps=steps, repeats=(key,))

    def _preparation(self, jobs: Sequence[Job]) -> Iterator[Task]:
        """Built-in thermometers come before the wash, so that the hydrometers are dry after them."""
        clauses, minutes = self.followed.clauses, self.followed.drying_min
        yield room_task(clauses.room)
        hold_s, thermostat = 60 * self.operation.hold_min, Role.THERMOSTAT in self.roles
        if having := [job for job in jobs if self.points_c(job)]:
            for point in self.points_c(having[0]):
                yield from built_in.tasks_at(point, having, self.log, clauses.thermometer, hold_s, thermostat)
        drying = Message("Dry the hydrometers.")
        if minutes:
            drying = Message(
                "Dry the hydrometers for {minutes:g} minutes, or wipe them with spirit.", minutes=minutes
            )
        text = Message(
            "Wash the hydrometers and the glassware, and rinse with distilled water. {drying} "
            "From now on, hold them only by the top of the stem.",
            drying=drying,
        )
        wash = Instruct(key="wash", text=text, scene=Scene(Picture.WASH))
        yield Task(key="wash", title=Message("Washing and drying"), clause=clauses.washing, steps=(wash,))

    def points_c(self, job: Job) -> Sequence[float]:
        """Where its built-in thermometer is checked. A calibration leaves the thermometer alone."""
        points = self.followed.thermometer_points_c
        return (
            sorted(set(points)) if points and job.work == HYDROMETER and job.range.thermometer_limit_c else ()
        )

    def built_in_steps(self, job: Job) -> Mapping[str, tuple[str, Message]]:
        """Its thermometer's part of `reading_steps`."""
        return {
            built_in.key_of(job, point): (f"thermometer[{row}]", built_in.title_of(point))
            for row, point in enumerate(self.points_c(job), 1)
        }

    def held_tension(self, job: Job, mark: float) -> tensions.Tension | None:
        return held_tension(self.setup.settings, job, mark)

    def service_tension(self, job: Job, mark: float) -> float | None:
        """σ′ at a mark, mN/m. None until `tension_tasks` have asked for one that we do not hold."""
        if held := self.held_tension(job, mark):
            return held.mn_m
        stated = self.log.get(_tension_key(job, mark), TensionStated)
        return stated.tension_mn_m if stated else None

    def tension_steps(self, job: Job) -> Mapping[str, float]:
        """The steps that ask for a tension, each with its mark."""
        return {_tension_key(job, mark): mark for mark in job.range.marks if not self.held_tension(job, mark)}

    def tension_tasks(self, job: Job) -> Iterator[Task]:
        for key, mark in self.tension_steps(job).items():
            text = Message(
                "Type the surface tension of the liquid that {model} is made for, at {mark:g} {unit}. "
                "Take it from the type's documents: the program holds none.",
                model=job.model,
                mark=mark,
                unit=job.range.curve.unit,
            )
            field = Field("tension_mn_m", Message("Tension of the service liquid"), SURFACE_TENSION)
            scene = Scene(Picture.INSPECTION, job, mark)
            ask = Enter(key=key, text=text, scene=scene, field=field, gives=TensionStated)
            title = Message("Surface tension at {mark:g}", mark=mark)
            yield replace(task_of(ask, title), key=f"{job.id}.tension.mark.{mark}")

    def thermostat(self, set_point_c: float, tolerance_c: float, clause: str) -> Task:
        step = regulate("bath", Scene(Picture.BATH), set_point_c, tolerance_c, shared=True)
        return task_of(step, Message("Thermostat"), clause)

    def final_check(self, job: Job, after: Sequence[str], remedies: Callable[[], Sequence[Remedy]]) -> Check:
        """Computes the whole worksheet, and offers the remedies if it is refused, void or grossly off."""

        def suspect() -> SuspectReading | None:
            try:
                violations = self.result(job).violations
            except InputError as error:
                return impossible(name_of(job), error, *remedies())
            found = voiding(violations, *remedies())
            if not found and (query := verdict.gross_error(self._errors_of(job), job.range)):
                found = SuspectReading(query, tuple(remedies()), _CONFIRMED)
            return found and replace(found, text=about(job, found.text))

        after = (*after, *self.built_in_steps(job))
        return Check(key=f"{job.id}.final", scene=Scene(Picture.FINISH, job), after=after, doubt=suspect)

    def thermometer_doubt(self, first: str, last: str, guard_c: float) -> Message | None:
        """Whether the thermometer and a connected thermostat have parted between two steps."""
        pairs = []
        for entry in (self.log[key] for key in (first, last) if key in self.log):
            seen = self.history(Role.THERMOSTAT, entry.at - _SENSOR_S, entry.at)[-_SENSOR_READINGS:]
            if own_c := [one.values["temperature_c"] for one in seen if one.source != KEYBOARD]:
                pairs.append((entry.read(LiquidRead).liquid_temperature_c, own_c[median_place(own_c)]))
        return stability.parting(pairs[0], pairs[1], guard_c) if len(pairs) == 2 else None

    def watched(self, periods: Sequence[tuple[float, float]]) -> Data:
        """The lowest and highest of what the instruments logged in these periods."""
        limited = [(role, quantity) for role, quantity in MEASURED if quantity.condition]
        seen = {
            role: [one for period in periods for one in self.history(role, *period) if one.source != KEYBOARD]
            for role in dict(limited)
        }
        return {
            quantity.condition: extremes([one.values[quantity.key] for one in seen[role]])
            for role, quantity in limited
            if seen[role]
        }
