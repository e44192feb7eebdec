"""The guided weighing: one determination of the liquid, then each hydrometer in turn."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import ClassVar

from instruments.roles import Role
from methods.conditions import LIQUID_TEMPERATURE, Conditions, Watched, extremes, observe, spread
from methods.hydrometers import calibration, hydrostatic, stability
from methods.hydrometers.designs import Design, DesignedHydrometer
from methods.hydrometers.formulas import WEIGHING_C
from methods.hydrometers.procedure import RT_MP_387, ByWeighing
from methods.hydrometers.uncertainty import title_of
from methods.hydrometers.verdict import excess
from methods.hydrometers.weighings import WEIGHT_IN_AIR, Bath, MarkWeighing
from methods.inputs import parse
from methods.messages import InputError, Message
from methods.quantities import STEM_DIAMETER, SURFACE_TENSION, Air
from methods.rounding import between
from station.catalog import Pick
from station.i18n import say
from station.lab.folder import Lab
from station.models.jobs import Job
from station.models.outcomes import AirRead, BathSet, Placed, StemMeasured, TensionStated, Weighed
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

#: Those of the procedure that ships. A run goes by its own `operation`.
STANDARD_HOLD_S = 60 * RT_MP_387.by_weighing.standard_hold_min
FIRST_MARK_HOLD_S = 60 * RT_MP_387.by_weighing.hold_min
#: Ours. The standard has waited in the thermostat since its first weighing.
CLOSING_HOLD_S = 2 * 60
#: Ours. How near its set point the bath is brought, where the procedure does not say how steady it must be.
_STEADY_C = 0.01
#: Ours. A mark this little denser than the liquid is weighed with the added weight too.
_AFLOAT_KG_M3 = 5
_DAY_S = 24 * 3600

LIQUID = "liquid"
_LIQUID_TENSION = f"{LIQUID}.tension"
_WEIGH_AGAIN = Message("Weigh again")
_MARKS_AGAIN = Message("Weigh at all the marks again")
_READING = Message("The balance's reading")


def _mark_key(job: Job, mark: float) -> str:
    return f"{job.id}.mark.{mark}"


def _with_placing(*weighings: str) -> tuple[str, ...]:
    return tuple(key for weighing in weighings for key in (weighing, f"{weighing}.place"))


def _hanging_the_standard(
    key: str, job: Job | None, hold_s: float, in_spirit: bool
) -> tuple[Tare, Place, Hold]:
    scene = Scene(Picture.STANDARD, job)
    text = Message("Hang the chain and the standard's hanger, with the hook and the twist under the surface.")
    tare = StillTared(key=f"{key}.tare", text=text, scene=Scene(Picture.SUSPENSION, job))
    text = Message("Hang the clean density standard on the hook. The liquid must be clean.")
    if in_spirit:
        text = Message("Hang the clean density standard on the hook. The spirit must be filtered.")
    place = Place(key=f"{key}.place", text=text, scene=scene)
    text = Message("The density standard is taking the liquid's temperature")
    return tare, place, Hold(key=f"{key}.hold", text=text, scene=scene, after=(place.key,), seconds=hold_s)


class HydrostaticProcedure(HydrometerProcedure):
    method = means_of = hydrostatic.NAME
    bath: ClassVar[type[Bath]] = Bath
    roles = (Role.BALANCE, Role.THERMOSTAT, Role.THERMOMETER, Role.AMBIENT)

    @cached_property
    def operation(self) -> ByWeighing:
        return self.followed.by_weighing

    @property
    def conditions(self) -> Conditions:
        return self.operation.conditions()

    @property
    def _in_spirit(self) -> bool:
        """Whether the procedure's liquid is the strong spirit whose tension we can estimate."""
        asked, spirit = self.operation.liquid_kg_m3, hydrostatic.SPIRIT_KG_M3
        return bool(asked and spirit and all(between(end, spirit[0] - 1, spirit[1] + 1) for end in asked))

    @classmethod
    def prepare(cls, lab: Lab, jobs: Sequence[Job], settings: Settings, at: float) -> Setup:
        plan = {CLOSES: True, LIQUID: _last_liquid(lab)}
        return super().prepare(lab, jobs, settings, at).model_copy(update={"plan": plan})

    # The plan

    def measurement(self, jobs: Sequence[Job]) -> Iterator[Task]:
        yield self.thermostat(*self._set_point(), self.operation.thermostat_clause)
        if self._asks_liquid_tension:
            yield self._liquid_tension_task()
        yield self._liquid()
        for job in jobs:
            if (key := (job.id, self._weighted(job))) not in self._weighings:
                self._weighings[key] = tuple(self._hydrometer(job))
            yield from self._weighings[key]

    @cached_property
    def _weighings(self) -> dict[tuple[int, bool], Sequence[Task]]:
        """By job id and added weight. They are made once, so their steps look at the log only when asked."""
        return {}

    def _set_point(self) -> tuple[float, float]:
        """With its tolerance. With no temperature prescribed, it is that of the standard's certificate."""
        operation = self.operation
        band = operation.standard_temperature_c or operation.liquid_temperature_c
        widths = [spread(band)] if band else []
        if operation.instability_c:
            widths.append(operation.instability_c)
        elif not operation.standard_temperature_c:
            widths.append(2 * _STEADY_C)
        middle = round(sum(band) / 2, 6) if band else self.setup.density_standard.certified_c
        return middle, round(min(widths) / 2, 6)

    @cached_property
    def _lightest_kg_m3(self) -> Mapping[int, float]:
        """Of each hydrometer that its range alone does not give the added weight."""
        scales = {job.id: job.range.under(self.followed) for job in self.jobs}
        return {key: scale.span_kg_m3[0] for key, scale in scales.items() if not scale.needs_added_weight}

    def _weighted(self, job: Job) -> bool:
        """As the procedure asks, and whenever the hydrometer would float: a chain cannot push."""
        if (lightest := self._lightest_kg_m3.get(job.id)) is None:
            return True
        if asked := self.operation.liquid_kg_m3:
            return lightest < asked[1]
        with contextlib.suppress(InputError):
            return LIQUID in self.log and lightest < self._liquid_density() + _AFLOAT_KG_M3
        return False

    @property
    def _asks_liquid_tension(self) -> bool:
        return self.setup.settings.surface_tension.liquid_mn_m is None and not self._in_spirit

    def _liquid_tension_task(self) -> Task:
        ask = Enter(
            key=_LIQUID_TENSION,
            text=Message("Type the surface tension of the liquid in the bath."),
            scene=Scene(Picture.STANDARD),
            field=Field("tension_mn_m", Message("Surface tension"), SURFACE_TENSION),
            gives=TensionStated,
        )
        return task_of(ask, ask.field.label, self.operation.liquid_clause)

    @property
    def _liquid_again(self) -> checks.Remedy:
        """Formula (4) needs the liquid that the marks were weighed in, so open marks go with it."""
        marks = [key for job in self.jobs for key in self._weighed_marks(job)]
        return checks.Remedy(
            Message("Determine the liquid again"), (f"{LIQUID}.tare", *_with_placing(LIQUID, *marks))
        )

    def _liquid(self) -> Task:
        scene = Scene(Picture.STANDARD)
        operation = self.operation
        band = operation.for_the_standard if operation.standard_temperature_c else None
        hold_s = 60 * operation.standard_hold_min
        tare, place, hold = _hanging_the_standard(LIQUID, None, hold_s, self._in_spirit)
        hold = replace(hold, conditions=band)
        weigh = Weigh(
            key=LIQUID,
            text=Message("Weighing the density standard"),
            scene=scene,
            tare=tare.key,
            watched=True,
            conditions=band,
        )
        guards = checks.check_of(weigh, self._suspect_liquid), *self._liquid_age()
        title, again = Message("Density of the liquid"), self._liquid_again.steps
        clause = operation.determination_clause
        return task_of(weigh, title, clause, *guards, preparation=(tare, place, hold), repeats=again)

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
        name, weighted = name_of(job), self._weighted(job)
        in_air, marks = f"{job.id}.in_air", [_mark_key(job, mark) for mark in job.range.marks]

        stem = Enter(
            key=f"{job.id}.stem",
            text=Message("Measure the stem of {hydrometer} with the caliper.", hydrometer=name),
            scene=Scene(Picture.CALIPER, job),
            field=Field("stem_diameter_mm", Message("Stem diameter"), STEM_DIAMETER),
            gives=StemMeasured,
        )
        yield task_of(stem, stem.field.label, self.operation.stem_clause)
        yield from self.tension_tasks(job)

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
        yield task_of(first_tare, Message("Tare"), self.operation.in_air_clause, repeats=everything)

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

        stated = *self.tension_steps(job), *([_LIQUID_TENSION] if self._asks_liquid_tension else [])
        check = self.final_check(job, [ROOM, LIQUID, stem.key, *stated, in_air, *marks], remedies)
        yield checks.result_task(
            f"{job.id}.record", self.followed.clauses.result, check, conclusion, f"{job.id}."
        )

    def _in_air(self, job: Job, key: str, tare: Tare) -> Task:
        scene = Scene(Picture.IN_AIR, job, added_weight=self._weighted(job))
        text = Message("Hang {hydrometer}, dry, in the holder, clear of the liquid.", hydrometer=name_of(job))
        weigh = Weigh(key=key, text=Message("Weighing in air"), scene=scene, tare=tare.key)
        place = Place(key=f"{key}.place", text=text, scene=scene)
        check, again = checks.check_of(weigh, partial(self._suspect_air, key)), _with_placing(key)
        return task_of(
            weigh, weigh.text, self.operation.in_air_clause, check, preparation=(tare, place), repeats=again
        )

    def _at_mark(self, job: Job, mark: float, tare: Tare, start_over: checks.Remedy) -> Task:
        key, scene = _mark_key(job, mark), Scene(Picture.AT_MARK, job, mark, self._weighted(job))
        text = Message("Set the bottom of the meniscus exactly at the {mark:g} mark.", mark=mark)
        if scene.added_weight:
            text = Message(
                "With the added weight on the body, set the bottom of the meniscus at the {mark:g} mark.",
                mark=mark,
            )
        if job.range.read_at_top:
            text = Message(
                "{instruction} This scale is made for the top of the meniscus; the program corrects for it.",
                instruction=text,
            )
        place = Place(key=f"{key}.place", text=text, scene=scene)
        hold = Hold(
            key=f"{key}.hold",
            text=Message("The hydrometer is taking the liquid's temperature"),
            scene=scene,
            after=(place.key,),
            seconds=60 * self.operation.hold_min,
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
        title, clause = title_of(mark, job.range.curve.unit), self.operation.at_mark_clause
        return task_of(weigh, title, clause, check, preparation=(tare, place, hold), repeats=again)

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
        tare, place, hold = _hanging_the_standard(key, job, CLOSING_HOLD_S, self._in_spirit)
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
        return ROOM in self.log and any(self.conditions.outside(observe([self._room_air()], [])))

    def _room_air(self) -> Air:
        return Air.model_construct(None, **self.log[ROOM].read(AirRead).air)

    def _suspect_liquid(self) -> checks.SuspectReading | None:
        try:
            density = self._liquid_density()
        except InputError as error:
            return checks.impossible(_READING, error, self._liquid_again)
        liquid_c = self.log[LIQUID].read(Weighed).liquid_temperature_c
        off = hydrostatic.standard_off_temperature(liquid_c, self.operation)
        return (
            checks.voiding(hydrostatic.wrong_spirit(density, self.operation), self._liquid_again)
            or self._suspect_conditions(LIQUID)
            or checks.voiding(off, self._liquid_again)
            or checks.doubted(self._liquid_doubt(), self._liquid_again)
        )

    def _liquid_doubt(self) -> Message | None:
        density, entry = self._liquid_density(), self.log[LIQUID]
        displaced_g = self.setup.density_standard.mass_g - entry.read(Weighed).mass_g
        doubt = self._trend(LIQUID, stability.per_gram_kg_m3(density, displaced_g), self.jobs)
        last = self.setup.plan.get(LIQUID)
        if doubt or not last or last.get("bath_c", WEIGHING_C) != round(self._set_point()[0], 1):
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
        findings = *self.conditions.outside(observed), *self.conditions.unsteady(since_liquid)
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
        return checks.voiding(self.conditions.unsteady(extremes(liquid_c)), remedy, start_over)

    # From the log to the worksheet

    def measured(self, job: Job) -> Data:
        weighings = filter(None, (self.log.get(key, Weighed) for key in self.reading_steps(job)))
        return self._bath(job) | {
            "marks": [self._mark(job, mark) for mark in job.range.marks],
            **({"closing": closing} if (closing := self._closing_keys(job)) else {}),
            "uncertainty": of_weighing(self.setup, [one.settled_g for one in weighings]),
            "added_weight": self._weighted(job),
            "watched": observe([self._room_air()], [], parse(Watched, self._watched(job))),
            "surface_tension": self._tension_origins(job),
        }

    def _tension_origins(self, job: Job) -> Data:
        own, typed = self.setup.settings.surface_tension, say(Message("entered by the verifier"), "ru")
        held = [self.held_tension(job, mark) for mark in job.range.marks]
        estimated = any(one and one.estimated for one in held)
        if job.details or job.range.service_tension_mn_m:
            service = job.model
        else:
            service = typed if None in held else "" if estimated else own.service_origin
        liquid = own.liquid_origin if own.liquid_mn_m else typed if self._asks_liquid_tension else ""
        return {
            "liquid_origin": liquid,
            "liquid_estimated": not liquid,
            "service_origin": service,
            "service_estimated": estimated,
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
        marks, unit = enumerate(job.range.marks, 1), job.range.curve.unit
        closing = {
            f"{job.id}.zero": ("closing.zero_g", Message("Return to zero")),
            f"{job.id}.closing": ("closing.standard_g", Message("Closing weighing of the standard")),
        }
        return {
            **self.built_in_steps(job),
            LIQUID: ("liquid", Message("Density of the liquid")),
            f"{job.id}.stem": ("stem", Message("Stem diameter")),
            f"{job.id}.in_air": ("in_air", Message("Weighing in air")),
            **{_mark_key(job, mark): (f"marks[{row}]", title_of(mark, unit)) for row, mark in marks},
            **{key: place for key, place in closing.items() if key in self.log},
        }

    def errors(self) -> Mapping[tuple[int, float], float]:
        known: dict[tuple[int, float], float] = {}
        for job in self.jobs:
            ready = all(key in self.log for key in (f"{job.id}.in_air", f"{job.id}.stem", LIQUID))
            for mark in job.range.marks if ready else ():
                if _mark_key(job, mark) in self.log:
                    with contextlib.suppress(InputError):
                        known[job.id, mark] = self._weighed(job, mark).error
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
        return _density_in(self.log, self.setup, self.operation)

    def _liquid_tension(self) -> float | None:
        if not self._asks_liquid_tension:
            return self.setup.settings.surface_tension.of_liquid(self._liquid_density())
        stated = self.log.get(_LIQUID_TENSION, TensionStated)
        return stated.tension_mn_m if stated else None

    def _bath(self, job: Job) -> Data:
        liquid, in_air = self.log[LIQUID].read(Weighed), self.log[f"{job.id}.in_air"].read(Weighed)
        return {
            **self.setup.sheet_keys(job),
            "gravity_m_s2": self.setup.settings.gravity_m_s2,
            "hydrometer": self.described(job) | dict(self.log[f"{job.id}.stem"].read(StemMeasured)),
            "density_standard": self.setup.density_standard.model_dump(exclude_none=True),
            "liquid": {
                "reading_g": liquid.mass_g,
                "temperature_c": liquid.liquid_temperature_c,
                "surface_tension_mn_m": self._liquid_tension(),
                "air": liquid.air,
            },
            "in_air": _weighing(in_air),
        }

    def _mark(self, job: Job, mark: float) -> Data:
        tension = self.service_tension(job, mark)
        weighing = _weighing(self.log[_mark_key(job, mark)].read(Weighed))
        nominal = "nominal_kg_m3" if job.range.curve.is_density else "nominal"
        return weighing | {nominal: mark, "service_surface_tension_mn_m": tension}


def _density_in(log: Log, setup: Setup, operation: ByWeighing) -> float:
    weighed = log[LIQUID].read(Weighed)
    standard = setup.density_standard.at(operation.bath_c(weighed.liquid_temperature_c))
    return hydrostatic.liquid_density(standard, weighed.mass_g, parse(Air, weighed.air), operation=operation)


def _last_liquid(lab: Lab) -> Data | None:
    """The liquid's density as this bench's last run found and accepted it, when, and at what set point."""
    run = lab.runs.latest((hydrostatic.NAME, calibration.NAME), f"{LIQUID}.check")
    if run and (log := Log(lab.runs.log(run.id))).is_newer(f"{LIQUID}.check", [LIQUID]):
        weighed, bath = log[LIQUID], log.last(BathSet, before=log[LIQUID])
        set_c = bath.read(BathSet).set_point_c - run.setup.settings.set_point_offset_c if bath else WEIGHING_C
        density = _density_in(log, run.setup, ByWeighing())
        return {"density_kg_m3": density, "at": weighed.at, "bath_c": round(set_c, 1)}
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
                "details": one.model_dump(mode="json", include=set(Design.model_fields)),
            },
        )
        for one in lab.registers.all(HydrometerDesign)
    }


class _DesignedBath(Bath):
    hydrometer: DesignedHydrometer


class CalibrationProcedure(HydrostaticProcedure):
    """It judges nothing, so it has no inspection to fail. A damaged hydrometer is set aside."""

    method = calibration.NAME
    bath = _DesignedBath

    def inspection(self, job: Job) -> Iterator[Task]:
        return iter(())

    def worksheet(self, job: Job) -> Data:
        return {"method": self.method} | self.measured(job) | self.confirmation(job)
