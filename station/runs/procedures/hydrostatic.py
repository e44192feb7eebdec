"""The guided weighing: one determination of the liquid, then each hydrometer in turn."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial

from instruments.roles import Role
from methods.hydrometers import hydrostatic
from methods.hydrometers.procedure import RT_MP_387
from methods.hydrometers.uncertainty import title_of
from methods.messages import InputError, Message
from methods.quantities import STEM_DIAMETER, SURFACE_TENSION
from station.lab.folder import Lab
from station.models.jobs import Job
from station.models.outcomes import Placed, StemMeasured, TensionStated
from station.models.runs import Setup
from station.models.settings import Settings
from station.runs.events import Field, Picture, Scene
from station.runs.plan import Task, about, name_of, task_of
from station.runs.procedures.hydrometers import CLOSES
from station.runs.procedures.hydrostatic_checks import (
    BALANCE_READING,
    MARKS_AGAIN,
    HydrostaticChecks,
    last_liquid,
)
from station.runs.procedures.hydrostatic_sheet import LIQUID, LIQUID_TENSION, mark_key, with_placing
from station.runs.steps import checks
from station.runs.steps.bath import Hold
from station.runs.steps.manual import Enter, Place
from station.runs.steps.readings import ROOM
from station.runs.steps.weighing import StillTared, Tare, Weigh, tare_holds
from station.words import VERDICTS

#: Released names, kept for programs that import them. Nothing here reads them: a run waits as its own
#: `operation` says. These are the waits of the procedure that ships.
STANDARD_HOLD_S = 60 * RT_MP_387.by_weighing.standard_hold_min
FIRST_MARK_HOLD_S = 60 * RT_MP_387.by_weighing.hold_min
#: Ours. The standard has waited in the thermostat since its first weighing.
CLOSING_HOLD_S = 2 * 60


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


class HydrostaticProcedure(HydrostaticChecks):
    method = means_of = hydrostatic.NAME
    roles = (Role.BALANCE, Role.THERMOSTAT, Role.THERMOMETER, Role.AMBIENT)

    @classmethod
    def prepare(cls, lab: Lab, jobs: Sequence[Job], settings: Settings, at: float) -> Setup:
        plan = {CLOSES: True, LIQUID: last_liquid(lab)}
        return super().prepare(lab, jobs, settings, at).model_copy(update={"plan": plan})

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

    def _liquid_tension_task(self) -> Task:
        ask = Enter(
            key=LIQUID_TENSION,
            text=Message("Type the surface tension of the liquid in the bath."),
            scene=Scene(Picture.STANDARD),
            field=Field("tension_mn_m", Message("Surface tension"), SURFACE_TENSION),
            gives=TensionStated,
        )
        return task_of(ask, ask.field.label, self.operation.liquid_clause)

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

    def _hydrometer(self, job: Job) -> Iterator[Task]:
        name, weighted = name_of(job), self._weighted(job)
        in_air, marks = f"{job.id}.in_air", [mark_key(job, mark) for mark in job.range.marks]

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
        everything = (tare.key, *with_placing(in_air, *marks))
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
            return checks.Remedy(MARKS_AGAIN, with_placing(*marks)), start_over, self._liquid_again

        def conclusion() -> Message:
            verdict = about(job, VERDICTS[self.result(job).verdict])
            if self.setup.plan.get(CLOSES):
                return Message(
                    "{conclusion}. Leave the density standard in the thermostat.", conclusion=verdict
                )
            return Message("{conclusion}. Take the hydrometer out.", conclusion=verdict)

        stated = *self.tension_steps(job), *([LIQUID_TENSION] if self._asks_liquid_tension else [])
        check = self.final_check(job, [ROOM, LIQUID, stem.key, *stated, in_air, *marks], remedies)
        yield checks.result_task(
            f"{job.id}.record", self.followed.clauses.result, check, conclusion, f"{job.id}."
        )

    def _in_air(self, job: Job, key: str, tare: Tare) -> Task:
        scene = Scene(Picture.IN_AIR, job, added_weight=self._weighted(job))
        text = Message("Hang {hydrometer}, dry, in the holder, clear of the liquid.", hydrometer=name_of(job))
        weigh = Weigh(key=key, text=Message("Weighing in air"), scene=scene, tare=tare.key)
        place = Place(key=f"{key}.place", text=text, scene=scene)
        check, again = checks.check_of(weigh, partial(self._suspect_air, key)), with_placing(key)
        return task_of(
            weigh, weigh.text, self.operation.in_air_clause, check, preparation=(tare, place), repeats=again
        )

    def _at_mark(self, job: Job, mark: float, tare: Tare, start_over: checks.Remedy) -> Task:
        key, scene = mark_key(job, mark), Scene(Picture.AT_MARK, job, mark, self._weighted(job))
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
            with_placing(key),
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
            again = checks.Remedy(Message("Weigh the empty holder again"), with_placing(key))
            return checks.doubted(
                self._stability(job, zero_g=self._zero_g(job)).zero_doubt(), start_over, again
            )

        text = Message("Take the hydrometer out. Leave the holder as it was tared, and do not tare.")
        place = Place(key=f"{key}.place", text=text, scene=tare.scene)
        title = Message("Return to zero")
        weigh = Weigh(key=key, text=title, scene=tare.scene, tare=tare.key, after=weighings, needed=can_tell)
        check = replace(checks.check_of(weigh, suspect), needed=lambda: self.log.is_newer(key, weighings))
        return task_of(weigh, title, "", check, preparation=(place,), repeats=with_placing(key))

    def _closing(self, job: Job, weighings: tuple[str, ...]) -> Task:
        """The standard again, so that no record rests on a liquid that was known only before its marks."""
        key, scene = f"{job.id}.closing", Scene(Picture.STANDARD, job)
        tare, place, hold = _hanging_the_standard(key, job, CLOSING_HOLD_S, self._in_spirit)
        again = checks.Remedy(Message("Weigh the standard again"), (tare.key, *with_placing(key)))

        def suspect() -> checks.SuspectReading | None:
            try:
                found = self._stability(job, **self._closing_standard(job))
            except InputError as error:
                return checks.impossible(BALANCE_READING, error, again)
            return checks.doubted(found.liquid_doubt(), self._liquid_again, again)

        title = Message("Closing weighing of the standard")
        weigh = Weigh(key=key, text=title, scene=scene, tare=tare.key, after=weighings)
        check = checks.check_of(weigh, suspect)
        return task_of(weigh, title, "", check, preparation=(tare, place, hold), repeats=again.steps)

    def _just_immersed(self, place: str) -> bool:
        """Whether the hydrometer came to this mark from the air, as it does after a new tare."""
        earlier = self.log.last(Placed, before=self.log[place]) if place in self.log else None
        return earlier is not None and earlier.read(Placed).placed != Picture.AT_MARK
