"""What makes a guided weighing suspect: an impossible reading, unfit conditions, or a slow fault."""

from collections.abc import Iterator, Sequence

from methods.conditions import LIQUID_TEMPERATURE, extremes, observe, spread
from methods.hydrometers import calibration, hydrostatic, stability
from methods.hydrometers.formulas import WEIGHING_C
from methods.hydrometers.procedure import ByWeighing
from methods.hydrometers.verdict import excess
from methods.hydrometers.weighings import WEIGHT_IN_AIR, MarkWeighing
from methods.inputs import parse
from methods.messages import InputError, Message
from methods.quantities import Air
from station.lab.folder import Lab
from station.models.jobs import Job
from station.models.outcomes import BathSet, Weighed
from station.models.runs import Log
from station.runs.events import Choice, Picture, Scene
from station.runs.plan import Data, Step
from station.runs.procedures.hydrostatic_sheet import (
    LIQUID,
    HydrostaticSheet,
    density_in,
    mark_key,
    with_placing,
)
from station.runs.steps import checks
from station.runs.steps.readings import ROOM
from station.words import local_time

#: Ours. How near its set point the bath is brought, where the procedure does not say how steady it must be.
_STEADY_C = 0.01
_DAY_S = 24 * 3600

_WEIGH_AGAIN = Message("Weigh again")
MARKS_AGAIN = Message("Weigh at all the marks again")
BALANCE_READING = Message("The balance's reading")


class HydrostaticChecks(HydrostaticSheet):
    """The doubts about what is logged, each with its remedies. The plan says when each is raised."""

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

    @property
    def _liquid_again(self) -> checks.Remedy:
        """Formula (4) needs the liquid that the marks were weighed in, so open marks go with it."""
        marks = [key for job in self.jobs for key in self._weighed_marks(job)]
        return checks.Remedy(
            Message("Determine the liquid again"), (f"{LIQUID}.tare", *with_placing(LIQUID, *marks))
        )

    def _liquid_age(self) -> Iterator[Step]:
        """Spirit takes up water, so a determination from another day is queried, once a day."""
        today = local_time(self.now()).date()
        if LIQUID in self.log and (day := local_time(self.log[LIQUID].at).date()) != today:
            text = Message("The liquid's density was determined on {date}.", date=day)
            suspect = checks.SuspectReading(
                text, (self._liquid_again,), Choice("keep", Message("Use it again"))
            )
            yield checks.Check(key=f"{LIQUID}.age.{today}", scene=Scene(Picture.BATH), doubt=lambda: suspect)

    def _room_was_unfit(self) -> bool:
        return ROOM in self.log and any(self.conditions.outside(observe([self._room_air()], [])))

    def _suspect_liquid(self) -> checks.SuspectReading | None:
        try:
            density = self._liquid_density()
        except InputError as error:
            return checks.impossible(BALANCE_READING, error, self._liquid_again)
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
        key, weighing = mark_key(job, mark), parse(MarkWeighing, self._mark(job, mark))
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
            return checks.impossible(BALANCE_READING, error, checks.Remedy(_WEIGH_AGAIN, with_placing(key)))
        return self._suspect_conditions(key)

    def _suspect_conditions(self, key: str) -> checks.SuspectReading | None:
        weighed = self.log[key].read(Weighed)
        observed = observe([parse(Air, weighed.air)], [weighed.liquid_temperature_c])
        since_liquid = extremes([self.log[one].read(Weighed).liquid_temperature_c for one in (LIQUID, key)])
        findings = *self.conditions.outside(observed), *self.conditions.unsteady(since_liquid)
        return checks.voiding(findings, checks.Remedy(_WEIGH_AGAIN, (key,)))

    def _suspect_mark(self, job: Job, mark: float, start_over: checks.Remedy) -> checks.SuspectReading | None:
        key = mark_key(job, mark)
        remedies = (checks.Remedy(Message("Set the mark and weigh again"), with_placing(key)), start_over)
        try:
            weighed = self._weighed(job, mark)
        except InputError as error:
            return checks.impossible(BALANCE_READING, error, *remedies)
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
        remedy = checks.Remedy(MARKS_AGAIN, with_placing(*keys))
        return checks.voiding(self.conditions.unsteady(extremes(liquid_c)), remedy, start_over)


def last_liquid(lab: Lab) -> Data | None:
    """The liquid's density as this bench's last run found and accepted it, when, and at what set point."""
    run = lab.runs.latest((hydrostatic.NAME, calibration.NAME), f"{LIQUID}.check")
    if run and (log := Log(lab.runs.log(run.id))).is_newer(f"{LIQUID}.check", [LIQUID]):
        weighed, bath = log[LIQUID], log.last(BathSet, before=log[LIQUID])
        set_c = bath.read(BathSet).set_point_c - run.setup.settings.set_point_offset_c if bath else WEIGHING_C
        density = density_in(log, run.setup, ByWeighing())
        return {"density_kg_m3": density, "at": weighed.at, "bath_c": round(set_c, 1)}
    return None
