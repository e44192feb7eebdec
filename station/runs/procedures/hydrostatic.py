"""The guided run of clause 9.1: one determination of the liquid, then each hydrometer in turn."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import ClassVar

from instruments.roles import Role
from methods.conditions import LIQUID_TEMPERATURE, Watched, extremes, observe
from methods.hydrometers import calibration, hydrostatic, stability
from methods.hydrometers.uncertainty import title_of
from methods.hydrometers.verdict import FOR_THE_STANDARD, HYDROSTATIC, excess
from methods.hydrometers.weighings import WEIGHT_IN_AIR, Bath, MarkWeighing
from methods.inputs import parse
from methods.messages import InputError, Message
from methods.quantities import STEM_DIAMETER, Air
from station.catalog import Pick
from station.lab.folder import Lab
from station.models.jobs import Job
from station.models.outcomes import AirRead, Placed, StemMeasured, Weighed
from station.models.runs import Log, Setup
from station.models.settings import Settings
from station.registers import HydrometerDesign
from station.runs.certificates import of_weighing
from station.runs.events import Choice, Field, Picture, Scene
from station.runs.plan import Data, Step, Task, about, name_of, task_of
from station.runs.procedures.hydrometers import CLOSES, HydrometerProcedure
from station.runs.steps import checks
from station.runs.steps.bath import Hold
from station.runs.steps.manual import Enter, Place
from station.runs.steps.readings import ROOM
from station.runs.steps.weighing import StillTared, Tare, Weigh, tare_holds
from station.words import VERDICTS, local_time

STANDARD_HOLD_S = 20 * 60
FIRST_MARK_HOLD_S = 5 * 60
#: Ours. The standard has waited in the thermostat since its first weighing.
CLOSING_HOLD_S = 2 * 60
_DAY_S = 24 * 3600

LIQUID = "liquid"
_WEIGH_AGAIN = Message("Weigh again")
_MARKS_AGAIN = Message("Weigh at all the marks again")
_READING = Message("The balance's reading")


def _mark_key(job: Job, mark: float) -> str:
    return f"{job.id}.mark.{mark}"


def _with_placing(*weighings: str) -> tuple[str, ...]:
    return tuple(key for weighing in weighings for key in (weighing, f"{weighing}.place"))


def _hanging_the_standard(key: str, job: Job | None, hold_s: float) -> tuple[Tare, Place, Hold]:
    scene = Scene(Picture.STANDARD, job)
    text = Message("Hang the chain and the standard's hanger, with the hook and the twist under the surface.")
    tare = StillTared(key=f"{key}.tare", text=text, scene=Scene(Picture.SUSPENSION, job))
    place = Place(
        key=f"{key}.place",
        text=Message("Hang the clean density standard on the hook. The spirit must be filtered."),
        scene=scene,
    )
    text = Message("The density standard is taking the liquid's temperature")
    return tare, place, Hold(key=f"{key}.hold", text=text, scene=scene, after=(place.key,), seconds=hold_s)


class HydrostaticProcedure(HydrometerProcedure):
    method = means_of = hydrostatic.NAME
    bath: ClassVar[type[Bath]] = Bath
    roles = (Role.BALANCE, Role.THERMOSTAT, Role.THERMOMETER, Role.AMBIENT)
    conditions = HYDROSTATIC

    @classmethod
    def prepare(cls, lab: Lab, jobs: Sequence[Job], settings: Settings, at: float) -> Setup:
        plan = {CLOSES: True, LIQUID: _last_liquid(lab)}
        return super().prepare(lab, jobs, settings, at).model_copy(update={"plan": plan})

    # The plan

    def measurement(self, jobs: Sequence[Job]) -> Iterator[Task]:
        yield self.thermostat(20.0, 0.01, "8.4")
        yield self._liquid()
        for job in jobs:
            yield from self._weighings[job.id]

    @cached_property
    def _weighings(self) -> Mapping[int, Sequence[Task]]:
        """Each hydrometer's tasks. They are made once, so their steps look at the log only when asked."""
        return {job.id: tuple(self._hydrometer(job)) for job in self.jobs}

    @property
    def _liquid_again(self) -> checks.Remedy:
        """Formula (4) needs the liquid that the marks were weighed in, so open marks go with it."""
        marks = [key for job in self.jobs for key in self._weighed_marks(job)]
        return checks.Remedy(
            Message("Determine the liquid again"), (f"{LIQUID}.tare", *_with_placing(LIQUID, *marks))
        )

    def _liquid(self) -> Task:
        scene = Scene(Picture.STANDARD)
        tare, place, hold = _hanging_the_standard(LIQUID, None, STANDARD_HOLD_S)
        hold = replace(hold, conditions=FOR_THE_STANDARD)
        weigh = Weigh(
            key=LIQUID,
            text=Message("Weighing the density standard"),
            scene=scene,
            tare=tare.key,
            watched=True,
            conditions=FOR_THE_STANDARD,
        )
        guards = checks.check_of(weigh, self._suspect_liquid), *self._liquid_age()
        title, again = Message("Density of the liquid"), self._liquid_again.steps
        return task_of(weigh, title, "9.1.1", *guards, preparation=(tare, place, hold), repeats=again)

    def _liquid_age(self) -> Iterator[Step]:
        """Spirit takes up water, so a determination from another day is queried, once a day."""
        today = local_time(self.now()).date()
        if LIQUID in self.log and (day := local_time(self.log[LIQUID].at).date()) != today:
            text = Message("The liquid's density was determined on {date}.", date=day)
            suspect = checks.SuspectReading(
                text, (self._liquid_again,), Choice("keep", Message("Use it again"))
            )
            yield checks.Check(key=f"{LIQUID}.age.{today}", scene=Scene(Picture.BATH), doubt=lambda: suspect)

    def _hydrometer(self, job: Job) -> Iterator[Task]:
        name, weighted = name_of(job), job.range.needs_added_weight
        in_air, marks = f"{job.id}.in_air", [_mark_key(job, mark) for mark in job.range.marks]

        stem = Enter(
            key=f"{job.id}.stem",
            text=Message("Measure the stem of {hydrometer} with the caliper.", hydrometer=name),
            scene=Scene(Picture.CALIPER, job),
            field=Field("stem_diameter_mm", Message("Stem diameter"), STEM_DIAMETER),
            gives=StemMeasured,
        )
        yield task_of(stem, stem.field.label, "9.1.2")

        text = Message("Hang the empty hydrometer holder on the chain.")
        if weighted:
            text = Message(
                "Hang the empty holder, with the added weight immersed to about the middle of the scale."
            )
        tare = StillTared(
            key=f"{job.id}.tare", text=text, scene=Scene(Picture.HOLDER, job, added_weight=weighted)
        )
        # A wrong tare spoils every weighing made on it.
        everything = (tare.key, *_with_placing(in_air, *marks))
        first_tare = Tare(key=tare.key, text=tare.text, scene=tare.scene)
        yield task_of(first_tare, Message("Tare"), "9.1.3", repeats=everything)

        yield self._in_air(job, in_air, tare)
        start_over = checks.Remedy(Message("Dry it and start again from the tare"), everything)
        for mark in job.range.marks:
            yield self._at_mark(job, mark, tare, start_over)
        if self.setup.plan.get(CLOSES):
            yield self._zero(job, tare, (in_air, *marks), start_over)
            yield self._closing(job, (LIQUID, *marks))

        def remedies() -> Sequence[checks.Remedy]:
            if self._room_was_unfit():
                return (checks.Remedy(Message("Check the room again"), (ROOM,)),)
            return checks.Remedy(_MARKS_AGAIN, _with_placing(*marks)), start_over, self._liquid_again

        def conclusion() -> Message:
            verdict = about(job, VERDICTS[self.result(job).verdict])
            if self.setup.plan.get(CLOSES):
                return Message(
                    "{conclusion}. Leave the density standard in the thermostat.", conclusion=verdict
                )
            return Message("{conclusion}. Take the hydrometer out.", conclusion=verdict)

        check = self.final_check(job, [ROOM, LIQUID, stem.key, in_air, *marks], remedies)
        yield checks.result_task(f"{job.id}.record", "10", check, conclusion, f"{job.id}.")

    def _in_air(self, job: Job, key: str, tare: Tare) -> Task:
        scene = Scene(Picture.IN_AIR, job, added_weight=job.range.needs_added_weight)
        text = Message("Hang {hydrometer}, dry, in the holder, clear of the liquid.", hydrometer=name_of(job))
        weigh = Weigh(key=key, text=Message("Weighing in air"), scene=scene, tare=tare.key)
        place = Place(key=f"{key}.place", text=text, scene=scene)
        check, again = checks.check_of(weigh, partial(self._suspect_air, key)), _with_placing(key)
        return task_of(weigh, weigh.text, "9.1.3", check, preparation=(tare, place), repeats=again)

    def _at_mark(self, job: Job, mark: float, tare: Tare, start_over: checks.Remedy) -> Task:
        key, scene = _mark_key(job, mark), Scene(Picture.AT_MARK, job, mark, job.range.needs_added_weight)
        text = Message("Set the bottom of the meniscus exactly at the {mark:g} mark.", mark=mark)
        if scene.added_weight:
            text = Message(
                "With the added weight on the body, set the bottom of the meniscus at the {mark:g} mark.",
                mark=mark,
            )
        place = Place(key=f"{key}.place", text=text, scene=scene)
        hold = Hold(
            key=f"{key}.hold",
            text=Message("The hydrometer is taking the liquid's temperature"),
            scene=scene,
            after=(place.key,),
            seconds=FIRST_MARK_HOLD_S,
            needed=lambda: mark == job.range.marks[0] or self._just_immersed(place.key),
        )
        weigh = Weigh(
            key=key,
            text=Message("Weighing at the {mark:g} mark", mark=mark),
            scene=scene,
            tare=tare.key,
            watched=True,
        )
        check, again = (
            checks.check_of(weigh, partial(self._suspect_mark, job, mark, start_over)),
            _with_placing(key),
        )
        return task_of(weigh, title_of(mark), "9.1.4", check, preparation=(tare, place, hold), repeats=again)

    def _zero(self, job: Job, tare: Tare, weighings: tuple[str, ...], start_over: checks.Remedy) -> Task:
        key = f"{job.id}.zero"

        def can_tell() -> bool:
            """A tare that is lost after the last weighing takes its zero with it."""
            if not all(one in self.log for one in weighings):
                return True
            return tare_holds(self.log, tare.key) and not self.log.is_newer(tare.key, weighings)

        def suspect() -> checks.SuspectReading | None:
            again = checks.Remedy(Message("Weigh the empty holder again"), _with_placing(key))
            return checks.doubted(
                self._stability(job, zero_g=self._zero_g(job)).zero_doubt(), start_over, again
            )

        text = Message("Take the hydrometer out. Leave the holder as it was tared, and do not tare.")
        place = Place(key=f"{key}.place", text=text, scene=tare.scene)
        title = Message("Return to zero")
        weigh = Weigh(key=key, text=title, scene=tare.scene, tare=tare.key, after=weighings, needed=can_tell)
        check = replace(checks.check_of(weigh, suspect), needed=lambda: self.log.is_newer(key, weighings))
        return task_of(weigh, title, "", check, preparation=(place,), repeats=_with_placing(key))

    def _closing(self, job: Job, weighings: tuple[str, ...]) -> Task:
        """The standard again, so that no record rests on a liquid that was known only before its marks."""
        key, scene = f"{job.id}.closing", Scene(Picture.STANDARD, job)
        tare, place, hold = _hanging_the_standard(key, job, CLOSING_HOLD_S)
        again = checks.Remedy(Message("Weigh the standard again"), (tare.key, *_with_placing(key)))

        def suspect() -> checks.SuspectReading | None:
            try:
                found = self._stability(job, **self._closing_standard(job))
            except InputError as error:
                return checks.impossible(_READING, error, again)
            return checks.doubted(found.liquid_doubt(), self._liquid_again, again)

        title = Message("Closing weighing of the standard")
        weigh = Weigh(key=key, text=title, scene=scene, tare=tare.key, after=weighings)
        check = checks.check_of(weigh, suspect)
        return task_of(weigh, title, "", check, preparation=(tare, place, hold), repeats=again.steps)

    def _just_immersed(self, place: str) -> bool:
        """Whether the hydrometer came to this mark from the air, as it does after a new tare."""
        earlier = self.log.last(Placed, before=self.log[place]) if place in self.log else None
        return earlier is not None and earlier.read(Placed).placed != Picture.AT_MARK

    # The checks

    def _room_was_unfit(self) -> bool:
        return ROOM in self.log and any(HYDROSTATIC.outside(observe([self._room_air()], [])))

    def _room_air(self) -> Air:
        return Air.model_construct(None, **self.log[ROOM].read(AirRead).air)

    def _suspect_liquid(self) -> checks.SuspectReading | None:
        try:
            wrong = checks.voiding(hydrostatic.wrong_spirit(self._liquid_density()), self._liquid_again)
        except InputError as error:
            return checks.impossible(_READING, error, self._liquid_again)
        off = hydrostatic.standard_off_temperature(self.log[LIQUID].read(Weighed).liquid_temperature_c)
        return (
            wrong
            or self._suspect_conditions(LIQUID)
            or checks.voiding(off, self._liquid_again)
            or checks.doubted(self._liquid_doubt(), self._liquid_again)
        )

    def _liquid_doubt(self) -> Message | None:
        density, entry = self._liquid_density(), self.log[LIQUID]
        displaced_g = self.setup.density_standard.mass_g - entry.read(Weighed).mass_g
        doubt = self._trend(LIQUID, stability.per_gram_kg_m3(density, displaced_g), self.jobs)
        if doubt or not (last := self.setup.plan.get(LIQUID)):
            return doubt
        return stability.unlike_its_history(density, last["density_kg_m3"], (entry.at - last["at"]) / _DAY_S)

    def _trend(self, key: str, per_gram_kg_m3: float, jobs: Sequence[Job]) -> Message | None:
        one = self.log[key].read(Weighed)
        if one.later_g is None:
            return None
        guard, settled_g = (
            min(stability.guard_kg_m3(job.range) for job in jobs),
            self.setup.settings.settled_within_g,
        )
        return stability.trend(one.later_g - one.mass_g, one.later_s, per_gram_kg_m3, guard, settled_g)

    def _suspect_slow_fault(
        self, job: Job, mark: float, start_over: checks.Remedy
    ) -> checks.SuspectReading | None:
        """What a trend has already added is not known, so weighing this mark again would not mend it."""
        key, weighing = _mark_key(job, mark), parse(MarkWeighing, self._mark(job, mark))
        per_gram = hydrostatic.per_gram_kg_m3(parse(self.bath, self._bath(job)), weighing)
        parted = self.thermometer_doubt(LIQUID, key, stability.WEIGHING_PARTING_C)
        trend = checks.doubted(self._trend(key, per_gram, [job]), start_over)
        return trend or checks.doubted(parted, self._liquid_again)

    def _stability(self, job: Job, **closing: object) -> stability.Stability:
        marks = [parse(MarkWeighing, self._mark(job, mark)) for mark in job.range.marks]
        return hydrostatic.stability_of(
            parse(self.bath, self._bath(job)), marks, parse(stability.Closing, closing)
        )

    def _suspect_air(self, key: str) -> checks.SuspectReading | None:
        try:
            WEIGHT_IN_AIR.check(self.log[key].read(Weighed).mass_g)
        except InputError as error:
            return checks.impossible(_READING, error, checks.Remedy(_WEIGH_AGAIN, _with_placing(key)))
        return self._suspect_conditions(key)

    def _suspect_conditions(self, key: str) -> checks.SuspectReading | None:
        weighed = self.log[key].read(Weighed)
        observed = observe([parse(Air, weighed.air)], [weighed.liquid_temperature_c])
        since_liquid = extremes([self.log[one].read(Weighed).liquid_temperature_c for one in (LIQUID, key)])
        findings = *HYDROSTATIC.outside(observed), *HYDROSTATIC.unsteady(since_liquid)
        return checks.voiding(findings, checks.Remedy(_WEIGH_AGAIN, (key,)))

    def _suspect_mark(self, job: Job, mark: float, start_over: checks.Remedy) -> checks.SuspectReading | None:
        key = _mark_key(job, mark)
        remedies = (checks.Remedy(Message("Set the mark and weigh again"), _with_placing(key)), start_over)
        try:
            weighed = self._weighed(job, mark)
        except InputError as error:
            return checks.impossible(_READING, error, *remedies)
        if suspect := self._suspect_conditions(key) or self._suspect_steadiness(job, start_over):
            return suspect
        if suspect := self._suspect_slow_fault(job, mark, start_over):
            return suspect
        if weighed.within_limit:
            return None
        text = Message(
            "{excess}. Is the mark set right, with no bubble on the glass?", excess=excess(weighed, job.range)
        )
        return checks.SuspectReading(text, remedies)

    def _suspect_steadiness(self, job: Job, start_over: checks.Remedy) -> checks.SuspectReading | None:
        keys = self._weighed_marks(job)
        weighings = LIQUID, f"{job.id}.in_air", *keys
        liquid_c = [self.log[key].read(Weighed).liquid_temperature_c for key in weighings]
        liquid_c += self._watched(job).get(LIQUID_TEMPERATURE, ())
        remedy = checks.Remedy(_MARKS_AGAIN, _with_placing(*keys))
        return checks.voiding(HYDROSTATIC.unsteady(extremes(liquid_c)), remedy, start_over)

    # From the log to the worksheet

    def measured(self, job: Job) -> Data:
        tensions = self.setup.settings.surface_tension
        weighings = filter(None, (self.log.get(key, Weighed) for key in self.reading_steps(job)))
        return self._bath(job) | {
            "marks": [self._mark(job, mark) for mark in job.range.marks],
            **({"closing": closing} if (closing := self._closing_keys(job)) else {}),
            "uncertainty": of_weighing(self.setup, [one.settled_g for one in weighings]),
            "added_weight": job.range.needs_added_weight,
            "watched": observe([self._room_air()], [], parse(Watched, self._watched(job))),
            "surface_tension": {
                "liquid_origin": tensions.liquid_origin if tensions.liquid_mn_m else "",
                "liquid_estimated": tensions.liquid_mn_m is None,
                "service_origin": tensions.service_origin if tensions.service_mn_m else "",
                "service_estimated": not tensions.service_mn_m,
            },
        }

    def _closing_keys(self, job: Job) -> Data:
        zero_g = self._zero_g(job)
        return self._closing_standard(job) | ({} if zero_g is None else {"zero_g": zero_g})

    def _zero_g(self, job: Job) -> float | None:
        key = f"{job.id}.zero"
        is_last = self.log.is_newer(key, [f"{job.id}.in_air", *self._weighed_marks(job)])
        return self.log[key].read(Weighed).mass_g if is_last else None

    def _closing_standard(self, job: Job) -> Data:
        one = self.log.get(f"{job.id}.closing", Weighed)
        return {"standard_g": one.mass_g, "air": one.air} if one else {}

    def reading_steps(self, job: Job) -> Mapping[str, tuple[str, Message]]:
        marks = enumerate(job.range.marks, 1)
        closing = {
            f"{job.id}.zero": ("closing.zero_g", Message("Return to zero")),
            f"{job.id}.closing": ("closing.standard_g", Message("Closing weighing of the standard")),
        }
        return {
            LIQUID: ("liquid", Message("Density of the liquid")),
            f"{job.id}.stem": ("stem", Message("Stem diameter")),
            f"{job.id}.in_air": ("in_air", Message("Weighing in air")),
            **{_mark_key(job, mark): (f"marks[{row}]", title_of(mark)) for row, mark in marks},
            **{key: place for key, place in closing.items() if key in self.log},
        }

    def errors(self) -> Mapping[tuple[int, float], float]:
        known: dict[tuple[int, float], float] = {}
        for job in self.jobs:
            ready = all(key in self.log for key in (f"{job.id}.in_air", f"{job.id}.stem", LIQUID))
            for mark in job.range.marks if ready else ():
                if _mark_key(job, mark) in self.log:
                    with contextlib.suppress(InputError):
                        known[job.id, mark] = self._weighed(job, mark).error_15_kg_m3
        return known

    def _weighed(self, job: Job, mark: float) -> hydrostatic.WeighedMark:
        return hydrostatic.weigh_mark(
            parse(self.bath, self._bath(job)), parse(MarkWeighing, self._mark(job, mark))
        )

    def _weighed_marks(self, job: Job) -> list[str]:
        return [key for mark in job.range.marks if (key := _mark_key(job, mark)) in self.log]

    def _watched(self, job: Job) -> Data:
        """From the first setting at a mark to the last weighing."""
        times = [self.log[key].at for key in _with_placing(*self._weighed_marks(job))]
        return self.watched([(min(times), max(times))])

    def _liquid_density(self) -> float:
        return _density_in(self.log, self.setup)

    def _bath(self, job: Job) -> Data:
        liquid, in_air = self.log[LIQUID].read(Weighed), self.log[f"{job.id}.in_air"].read(Weighed)
        return {
            "gravity_m_s2": self.setup.settings.gravity_m_s2,
            "hydrometer": self.described(job) | dict(self.log[f"{job.id}.stem"].read(StemMeasured)),
            "density_standard": self.setup.density_standard.model_dump(),
            "liquid": {
                "reading_g": liquid.mass_g,
                "temperature_c": liquid.liquid_temperature_c,
                "surface_tension_mn_m": self.setup.settings.surface_tension.of_liquid(self._liquid_density()),
                "air": liquid.air,
            },
            "in_air": _weighing(in_air),
        }

    def service_tension(self, job: Job, mark: float) -> float:
        return self.setup.settings.surface_tension.in_service(mark)

    def _mark(self, job: Job, mark: float) -> Data:
        tension = self.service_tension(job, mark)
        weighing = _weighing(self.log[_mark_key(job, mark)].read(Weighed))
        return weighing | {"nominal_kg_m3": mark, "service_surface_tension_mn_m": tension}


def _density_in(log: Log, setup: Setup) -> float:
    weighed = log[LIQUID].read(Weighed)
    return hydrostatic.liquid_density(setup.density_standard, weighed.mass_g, parse(Air, weighed.air))


def _last_liquid(lab: Lab) -> Data | None:
    """The liquid's density as this bench's last run found and accepted it, and when."""
    run = lab.runs.latest((hydrostatic.NAME, calibration.NAME), f"{LIQUID}.check")
    if run and (log := Log(lab.runs.log(run.id))).is_newer(f"{LIQUID}.check", [LIQUID]):
        return {"density_kg_m3": _density_in(log, run.setup), "at": log[LIQUID].at}
    return None


def _weighing(one: Weighed) -> Data:
    return {"reading_g": one.mass_g, "liquid_temperature_c": one.liquid_temperature_c, "air": one.air}


def designs(lab: Lab) -> Mapping[str, Pick]:
    return {
        one.key: Pick(
            one.key,
            {
                "model": one.model,
                "range_kg_m3": one.range_kg_m3,
                "details": one.model_dump(mode="json", include=set(calibration.Design.model_fields)),
            },
        )
        for one in lab.registers.all(HydrometerDesign)
    }


class _DesignedBath(Bath):
    hydrometer: calibration.DesignedHydrometer


class CalibrationProcedure(HydrostaticProcedure):
    """It judges nothing, so it has no inspection to fail. A damaged hydrometer is set aside."""

    method = calibration.NAME
    bath = _DesignedBath

    def inspection(self, job: Job) -> Iterator[Task]:
        return iter(())

    def worksheet(self, job: Job) -> Data:
        measured = self.measured(job)
        measured["surface_tension"] |= {"service_origin": job.model, "service_estimated": False}
        return {"method": self.method} | measured | self.confirmation(job)

    def described(self, job: Job) -> Data:
        return {**job.details, "serial": job.serial}

    def service_tension(self, job: Job, mark: float) -> float:
        return float(job.details["tension_mn_m"])
