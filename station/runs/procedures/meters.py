"""The guided run of a density meter: each point of its type's plan, filling by filling."""

import datetime
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from instruments.roles import Role
from methods.conditions import Conditions
from methods.hydrometers import calibration, hydrostatic
from methods.inputs import MAX_TEXT, parse, to_text
from methods.messages import InputError, Message, Problem, refuse
from methods.meters import errors
from methods.meters.errors import PURE_SPAN_C, Certified, known_span_c
from methods.meters.plan import CELL_TEMPERATURE, REFERENCES, MeterPlan, PlannedPoint, Reference, Requirements
from methods.physics import r22
from methods.quantities import Air
from methods.readings import certified_near
from methods.results import Verdict
from methods.rounding import between
from station.lab.bench import source_title
from station.lab.folder import Lab
from station.models.jobs import Job
from station.models.journal import IN_FORCE, Search, Stage
from station.models.outcomes import AirRead, MeterRead, Tried
from station.models.runs import Setup
from station.models.settings import KEYBOARD, Settings
from station.registers import Purpose, Standard
from station.runs.certificates import from_register, standard_u
from station.runs.events import Choice, Picture, Prompt, Scene
from station.runs.plan import Context, Data, Procedure, Step, Task, about, labelled, name_of, task_of
from station.runs.setup import checked, in_use, types_of
from station.runs.steps.cell import ReadMeter, require_meter
from station.runs.steps.checks import Check, Remedy, SuspectReading, check_of, impossible, result_task
from station.runs.steps.manual import Instruct
from station.runs.steps.readings import ROOM, room_task
from station.words import ROLE_TITLES, VERDICTS

_METER = Role.DENSITY_METER


def _serial(job: Job) -> str:
    """What the meter should call itself. It does not know its inventory number."""
    return "" if job.serial_is_inventory else job.serial


@dataclass(frozen=True, kw_only=True)
class Try(Step):
    """The inspection and the trial of the type's procedure, and whether the right meter is connected."""

    serial: str

    def perform(self, run: Context) -> Tried:
        prompt = Prompt(self.text, ticks=(Choice("failed", Message("It fails the inspection or the trial")),))
        while (answer := run.dialogue.ask(prompt)).ticked:
            if defect := to_text(answer.note[:MAX_TEXT]):
                return Tried(defect)
            cause = Message("Say in the note what is wrong: the notice and Arshin must give the reason")
            prompt = replace(prompt, refusal=cause)
        require_meter(run, self.serial)
        return Tried("")


class MeterProcedure(Procedure):
    method = errors.VERIFICATION
    typed_temperature = CELL_TEMPERATURE

    @classmethod
    def prepare(cls, lab: Lab, jobs: Sequence[Job], settings: Settings, at: float) -> Setup:
        return prepare(lab, jobs, settings, at, cls.method == errors.VERIFICATION)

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
            scene, inspected = Scene(Picture.CELL, job), self.method == errors.VERIFICATION
            if inspected:
                text = Message("Inspect and try {meter} as its procedure says.", meter=name_of(job))
                yield task_of(
                    Try(key="inspection", text=text, scene=scene, serial=_serial(job)), Message("Inspection")
                )
            yield room_task(enforced=not self._defect)
            yield from (self._filling(job, *place) for place in self._places())
            after = (*("inspection",) * inspected, ROOM, *self.reading_steps(job))
            check = Check(key="final", scene=scene, after=after, doubt=partial(self._suspect, job))
            yield result_task("result", "", check, partial(self._conclusion, job), "")

    def _conclusion(self, job: Job) -> Message:
        return about(job, VERDICTS[self.result(job).verdict])

    @property
    def _defect(self) -> str:
        return tried.defect if (tried := self.log.get("inspection", Tried)) else ""

    def _places(self) -> list[tuple[int, int]]:
        """Each filling of each point. A meter that fails its inspection is never filled."""
        rows = range(0 if self._defect else len(self.plan.points))
        return [(row, n) for row in rows for n in range(self.plan.repeats)]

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
            errors.check_filling(known, parse(Air, self.log[ROOM].read(AirRead).air), one)

        def suspect() -> SuspectReading | None:
            try:
                check(self._shown(key))
            except InputError as error:
                return impossible(name_of(job), error, Remedy(Message("Fill it again"), both))
            return None

        both = (f"{key}.fill", key)
        read = ReadMeter(
            key=key,
            text=Message("{title}: read the meter once it has settled.", title=title),
            scene=scene,
            after=both[:1],
            serial=_serial(job),
            set_point_c=point.temperature_c,
            roles=tuple(role for role in self.roles if role is not _METER),
            check=check,
        )
        title = Message("Point {row}, filling {number}", row=row + 1, number=filling + 1)
        fill = Instruct(key=both[0], text=text, scene=scene)
        return task_of(read, title, "", check_of(read, suspect), preparation=(fill,), repeats=both)

    def _suspect(self, job: Job) -> SuspectReading | None:
        every = tuple(step for key in self.reading_steps(job) for step in (f"{key}.fill", key))
        remedy = Remedy(Message("Measure again"), (ROOM, *every) if every else ("inspection", ROOM))
        try:
            result = self.result(job)
        except InputError as error:
            return impossible(name_of(job), error, remedy)
        finding = next(iter(result.violations or result.reasons), None)
        return SuspectReading(about(job, finding.message), (remedy,)) if finding else None

    def _shown(self, key: str) -> Data:
        shown = self.log[key].read(MeterRead)
        return {
            "density_kg_m3": shown.reading_kg_m3,
            "temperature_c": shown.cell_c,
            "thermometer_c": shown.liquid_temperature_c,
        }

    def worksheet(self, job: Job) -> Data:
        points = [
            {
                "reference": point.reference,
                "liquid": self.setup.plan["liquids"][row],
                "air": self.log[self._key(row, 0)].read(AirRead).air,
                "fillings": [self._shown(self._key(row, n)) for n in range(self.plan.repeats)],
            }
            for row, point in enumerate(() if self._defect else self.plan.points)
        ]
        return {
            "method": self.method,
            "meter": {"title": self.setup.types[0].title, "model": job.model, "serial": job.serial},
            "requirements": self.plan.model_dump(include=set(Requirements.model_fields)),
            "air": self.log[ROOM].read(AirRead).air,
            "inspection": {"defects": [] if "inspection" in self.log and not self._defect else None},
            "defect": self._defect,
            "points": points,
            "uncertainty": {"temperature_c": from_register(self.setup, Purpose.THERMOMETER, "temperature_c")},
        }

    def reading_steps(self, job: Job) -> Mapping[str, tuple[str, Message]]:
        return {
            self._key(row, n): (f"points[{row + 1}].fillings[{n + 1}]", self._title(row, n))
            for row, n in self._places()
        }

    def notes(self, job: Job) -> Sequence[Message]:
        if self.plan.by_driver or self._defect:
            return ()
        return (labelled(ROLE_TITLES[_METER], source_title(KEYBOARD)),)

    def means(self, job: Job) -> Sequence[Standard]:
        """A failed inspection uses no liquid and no thermometer. Arshin needs one means at least."""
        auxiliary = [one for one in self.setup.standards if one.purpose in AUXILIARY]
        return auxiliary if self._defect and auxiliary else self.setup.standards

    def other_steps(self, job: Job) -> Sequence[str]:
        return ("inspection", ROOM)


class MeterCalibration(MeterProcedure):
    method = errors.CALIBRATION


#: A certified liquid serves a point whose nominal density is this near. The station's own guard.
_NEAR_KG_M3 = 25
#: Used whether or not the cell is filled.
AUXILIARY = (Purpose.BAROMETER, Purpose.THERMOHYGROMETER, Purpose.OTHER)


def prepare(lab: Lab, jobs: Sequence[Job], settings: Settings, at: float, for_fgis: bool) -> Setup:
    types = types_of(lab, jobs)
    if len(jobs) > 1:
        raise refuse("", Message("Density meters are worked on one at a time"))
    if not types or (plan := types[0].meter) is None:
        raise refuse(
            "",
            Message(
                "Type {number} has no density meter's procedure in the register", number=jobs[0].type_number
            ),
        )
    standards = in_use(lab, tuple(Purpose))
    wanted = (*AUXILIARY, Purpose.THERMOMETER) if plan.temperature_error_c else AUXILIARY
    cited = [one for one in standards if one.purpose in wanted]
    problems, liquids = list[Problem](), []
    if for_fgis and not any(one.purpose in AUXILIARY for one in cited):
        # They are all that the notice of a meter that fails its inspection can cite.
        problems.append(Problem("", Message("The register has no instrument in use for the room conditions")))
    if plan.temperature_error_c and not any(one.purpose is Purpose.THERMOMETER for one in cited):
        problems.append(Problem("", Message("The temperature error needs a thermometer in the register")))
    if plan.repeatability_kg_m3 and plan.repeats < 2:
        problems.append(
            Problem("", Message("The type limits the standard deviation, so it needs two fillings or more"))
        )
    for row, point in enumerate(plan.points, 1):
        liquid = None
        try:
            if point.reference is Reference.CERTIFIED:
                if point.nominal_kg_m3 is None:
                    raise refuse("", Message("Point {row} of the type lacks its liquid's density", row=row))
                source, liquid = _certified(point, standards)
                cited.append(source)
            elif point.reference is Reference.BENCH:
                source, liquid = _weighed(lab, plan, standards, at)
                cited.append(source)
            _require_known(row, point, liquid)
        except InputError as error:
            problems += error.problems
        liquids.append(liquid and liquid.model_dump())
    cited = list({one.key: one for one in cited}.values())
    if not (cited or for_fgis):
        problems.append(Problem("", Message("The register has no equipment in use to cite")))
    setup = Setup(settings=settings, standards=tuple(cited), types=types, plan={"liquids": liquids})
    return checked(setup, at, problems, jobs if for_fgis else ())


def _require_known(row: int, point: PlannedPoint, liquid: Certified | None) -> None:
    low, high = (
        known_span_c(liquid.temperature_c, liquid.slope_kg_m3_c is not None) if liquid else PURE_SPAN_C
    )
    if not between(point.temperature_c, low, high):
        cause = Message(
            "Point {row} ({name}) is at {value:g} °C, but its density is known only "
            "from {low:g} to {high:g} °C",
            row=row,
            value=point.temperature_c,
            name=liquid.name if liquid else REFERENCES[point.reference],
            low=low,
            high=high,
        )
        raise refuse("", cause)


def _u_of(standard: Standard) -> float:
    if u := standard_u([standard], "density_kg_m3"):
        return u
    raise refuse("", Message("{name} has no uncertainty of density in the register", name=standard.name))


def _certified(point: PlannedPoint, standards: Sequence[Standard]) -> tuple[Standard, Certified]:
    """The nearest liquid that is known at the point's temperature; of two lots, the longer lasting."""

    def distance(liquid: Standard) -> float:
        _, density, _ = certified_near(liquid.densities_kg_m3, point.temperature_c)
        return abs(density - (point.nominal_kg_m3 or 0))

    def is_known(liquid: Standard) -> bool:
        at_c, _, slope = certified_near(liquid.densities_kg_m3, point.temperature_c)
        return between(point.temperature_c, *known_span_c(at_c, slope is not None))

    near = [
        one for one in standards if one.purpose is Purpose.CERTIFIED_LIQUID and distance(one) <= _NEAR_KG_M3
    ]
    if not near:
        raise refuse(
            "", Message("No certified liquid in use is near {value:g} kg/m³", value=point.nominal_kg_m3 or 0)
        )
    chosen = max(
        near, key=lambda one: (is_known(one), -round(distance(one) / 5), one.valid_until or datetime.date.min)
    )
    at_c, density, slope = certified_near(chosen.densities_kg_m3, point.temperature_c)
    if slope is not None and not -3 <= slope <= 0:
        raise refuse(
            "",
            Message(
                "Check the certified values of {name}: density must fall by 0 to 3 kg/m³ for each °C",
                name=chosen.name,
            ),
        )
    keys = {"density_kg_m3": density, "temperature_c": at_c, "slope_kg_m3_c": slope, "u_kg_m3": _u_of(chosen)}
    return chosen, parse(Certified, keys | {"name": f"{chosen.title} № {chosen.serial}"[:200]})


def _weighed(
    lab: Lab, plan: MeterPlan, standards: Sequence[Standard], at: float
) -> tuple[Standard, Certified]:
    """The weighing liquid of the newest record that determined it."""
    if plan.bench_age_h is None:
        raise refuse("", Message("The type must say for how many hours the bench's liquid serves"))
    bench = next((one for one in standards if one.purpose is Purpose.DENSITY_STANDARD), None)
    searches = (
        Search(method=name, stages=(Stage.RECORDED, *IN_FORCE))
        for name in (hydrostatic.NAME, calibration.NAME)
    )
    for line in sorted(
        (one for each in searches for one in lab.records.search(each, 20)), key=lambda one: -one.id
    ):
        record = lab.records.get(line.id)
        when = dict(record.paper.times).get("liquid")
        if (
            bench
            and when
            and line.verdict is not Verdict.VOID
            and line.simulated == lab.settings.demo
            and at - when.timestamp() <= 3600 * plan.bench_age_h
        ):
            density, at_c = record.result["liquid_density_kg_m3"], record.worksheet["liquid"]["temperature_c"]
            return bench, Certified(
                name=f"Спирт по протоколу № {record.number}",
                density_kg_m3=density,
                temperature_c=at_c,
                slope_kg_m3_c=r22.slope_kg_m3_c(density, at_c),
                u_kg_m3=_u_of(bench),
            )
    raise refuse(
        "", Message("The bench has not measured its liquid in the last {hours:g} h", hours=plan.bench_age_h)
    )
