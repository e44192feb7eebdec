"""What a guided weighing's log holds, and the worksheet that follows from it."""

import contextlib
from collections.abc import Mapping
from functools import cached_property
from typing import ClassVar

from methods.conditions import Conditions, Watched, observe
from methods.hydrometers import hydrostatic
from methods.hydrometers.procedure import ByWeighing
from methods.hydrometers.uncertainty import title_of
from methods.hydrometers.weighings import Bath, MarkWeighing
from methods.inputs import parse
from methods.messages import InputError, Message
from methods.quantities import Air
from methods.rounding import between
from station.i18n import say
from station.models.jobs import Job
from station.models.outcomes import AirRead, StemMeasured, TensionStated, Weighed
from station.models.runs import Log, Setup
from station.runs.certificates import of_weighing
from station.runs.plan import Data
from station.runs.procedures.hydrometers import HydrometerProcedure
from station.runs.steps.readings import ROOM

#: Ours. A mark this little denser than the liquid is weighed with the added weight too.
_AFLOAT_KG_M3 = 5

LIQUID = "liquid"
LIQUID_TENSION = f"{LIQUID}.tension"


def mark_key(job: Job, mark: float) -> str:
    return f"{job.id}.mark.{mark}"


def with_placing(*weighings: str) -> tuple[str, ...]:
    return tuple(key for weighing in weighings for key in (weighing, f"{weighing}.place"))


class HydrostaticSheet(HydrometerProcedure):
    """It only reads the log. `HydrostaticProcedure` adds the steps that fill it."""

    bath: ClassVar[type[Bath]] = Bath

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

    def _room_air(self) -> Air:
        return Air.model_construct(None, **self.log[ROOM].read(AirRead).air)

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
            **{mark_key(job, mark): (f"marks[{row}]", title_of(mark, unit)) for row, mark in marks},
            **{key: place for key, place in closing.items() if key in self.log},
        }

    def errors(self) -> Mapping[tuple[int, float], float]:
        known: dict[tuple[int, float], float] = {}
        for job in self.jobs:
            ready = all(key in self.log for key in (f"{job.id}.in_air", f"{job.id}.stem", LIQUID))
            for mark in job.range.marks if ready else ():
                if mark_key(job, mark) in self.log:
                    with contextlib.suppress(InputError):
                        known[job.id, mark] = self._weighed(job, mark).error
        return known

    def _weighed(self, job: Job, mark: float) -> hydrostatic.WeighedMark:
        return hydrostatic.weigh_mark(
            parse(self.bath, self._bath(job)), parse(MarkWeighing, self._mark(job, mark))
        )

    def _weighed_marks(self, job: Job) -> list[str]:
        return [key for mark in job.range.marks if (key := mark_key(job, mark)) in self.log]

    def _watched(self, job: Job) -> Data:
        """From the first setting at a mark to the last weighing."""
        times = [self.log[key].at for key in with_placing(*self._weighed_marks(job))]
        return self.watched([(min(times), max(times))])

    def _liquid_density(self) -> float:
        return density_in(self.log, self.setup, self.operation)

    def _liquid_tension(self) -> float | None:
        if not self._asks_liquid_tension:
            return self.setup.settings.surface_tension.of_liquid(self._liquid_density())
        stated = self.log.get(LIQUID_TENSION, TensionStated)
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
        weighing = _weighing(self.log[mark_key(job, mark)].read(Weighed))
        nominal = "nominal_kg_m3" if job.range.curve.is_density else "nominal"
        return weighing | {nominal: mark, "service_surface_tension_mn_m": tension}


def density_in(log: Log, setup: Setup, operation: ByWeighing) -> float:
    weighed = log[LIQUID].read(Weighed)
    standard = setup.density_standard.at(operation.bath_c(weighed.liquid_temperature_c))
    return hydrostatic.liquid_density(standard, weighed.mass_g, parse(Air, weighed.air), operation=operation)


def _weighing(one: Weighed) -> Data:
    return {"reading_g": one.mass_g, "liquid_temperature_c": one.liquid_temperature_c, "air": one.air}
