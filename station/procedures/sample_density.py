"""The guided run of ГОСТ Р 8.787 11.3.2: one sample after another, by hydrometer or density meter."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from instruments.roles import Role
from methods.conditions import Conditions
from methods.inputs import Plausible, parse
from methods.messages import InputError, Message, Problem, refuse
from methods.petroleum import lab_density
from methods.petroleum.density import LIQUID, OIL_DENSITY, OIL_TEMPERATURE, Instrument
from methods.petroleum.lab_density import DRIFT_C, HOTTEST_C, Determination, Meniscus, Pool, Sample
from methods.quantities import CELSIUS
from methods.results import Verdict
from station import own_instruments
from station.i18n import say
from station.intake import Job
from station.procedures import corrections
from station.procedures.events import Choice, Field, Picture, Prompt, Scene
from station.procedures.hydrometers import KEEP_VOID, RECORD, Close, about
from station.procedures.meters import ReadMeter
from station.procedures.plan import Context, Data, Procedure, Step, Task
from station.procedures.setup import Setup, expired, local_time
from station.procedures.steps import KEEP, Check, Doubt, Enter, Instruct, LogConditions, Regulate, Remedy
from station.registers import Purpose, Standard
from station.settings import Settings
from station.words import VERDICTS
from station.works import Pick

if TYPE_CHECKING:
    from station.lab import Lab

#: How near its set point the thermostat must hold. The station's own choice, well inside `DRIFT_C`.
_BATH_C = 0.1
_MODEL = "Проба"
_TEST = Field("test_temperature_c", Message("Test temperature"), Plausible(-50, HOTTEST_C, CELSIUS))
_READING = Field("reading_kg_m3", Message("Reading"), OIL_DENSITY)
_GROUP = Field("tanks_in_group", Message("Tanks in the group"), Plausible(2, 400))
_TANK = (
    Field("number", Message("Tank number"), Plausible(1, 99_999_999)),
    Field("volume_m3", Message("Volume in the tank"), lab_density.TANK_VOLUME),
)
_POOLED = Choice("pooled", Message("Pooled sample"))


def instruments(lab: "Lab") -> Mapping[str, Pick]:
    """What Intake offers to measure a sample with. A demo lab also has two virtual instruments."""
    from station.session import lab_time

    offered = {
        own.keys["verification"] or own.standard.serial: (own.line, own.keys, own.scale)
        for own in own_instruments.usable(lab, local_time(lab_time(lab)).date())
        if lab.settings.demo or not own.simulated
    }
    if lab.settings.demo:
        hydrometer, meter = {"instrument": "hydrometer-15"}, {"instrument": "density-meter"}
        offered["virtual-hydrometer"] = Message("Virtual hydrometer"), hydrometer, (890, 950)
        offered["virtual-meter"] = Message("Virtual density meter"), meter, None
    return {
        key: Pick(say(title), {"model": _MODEL, "details": {"named": named, "scale": scale}})
        for key, (title, named, scale) in offered.items()
    }


@dataclass(frozen=True, kw_only=True)
class Choose(Step):
    choices: Mapping[str, Message | str]

    def perform(self, run: Context) -> Data:
        choices = (Choice(str(key), Message("{value}", value=name)) for key, name in self.choices.items())
        return {"chosen": run.dialogue.ask(Prompt(self.text, tuple(choices))).choice}


@dataclass(frozen=True, kw_only=True)
class Compose(Step):
    """Asks for the tanks of a pooled sample, and says how to mix it. Clause 10.4.5."""

    def perform(self, run: Context) -> Data:
        ask = run.dialogue.ask
        if ask(Prompt(self.text, (Choice("ready", Message("It is ready")), _POOLED))).choice != _POOLED.key:
            return {}
        text = Message("How many tanks does the sample stand for?")
        group = int(ask(Prompt(text, fields=(_GROUP,)), partial(_whole, _GROUP.key, ())).numbers[_GROUP.key])
        count, volumes = lab_density.tanks_to_sample(group), dict[float, float]()
        for place in range(1, count + 1):
            text = Message("Sampled tank {place} of {count}", place=place, count=count)
            typed = ask(Prompt(text, fields=_TANK), partial(_whole, "number", tuple(volumes))).numbers
            volumes[float(typed["number"])] = float(typed["volume_m3"])
        tanks = [{"number": f"{number:.0f}", "volume_m3": volume} for number, volume in volumes.items()]
        pooled = {"tanks_in_group": group, "tanks": tanks}
        for share in lab_density.shares_of(parse(Pool, pooled)):
            text = Message(
                "Add the spot sample of tank {number}: {share:.1f} % of the whole.",
                number=share.number,
                share=share.share_pct,
            )
            ask(Prompt(text))
        return {"pooled": pooled}


def _whole(key: str, taken: Sequence[float], typed: Mapping[str, float]) -> None:
    if not typed[key].is_integer() or typed[key] in taken:
        raise refuse("", Message("Give a whole number, and each tank once"))


class SampleProcedure(Procedure):
    method = lab_density.NAME
    typed_temperature = OIL_TEMPERATURE

    @classmethod
    def prepare(cls, lab: "Lab", jobs: Sequence[Job], settings: Settings, at: float) -> Setup:
        named = jobs[0].details.get("named")
        if not named or any(job.details.get("named") != named for job in jobs):
            raise refuse("", Message("The samples of one run must be received for one instrument"))
        kind, problems = Instrument(named["instrument"]), []
        serial, verification = named.get("instrument_serial", ""), named.get("verification", "")
        own = own_instruments.identify(lab, kind, serial, verification, local_time(at).date())
        if not settings.demo and (own is None or own.simulated):
            raise refuse("", Message("A real sample needs an instrument with a real verification"))
        cited = [own.standard] if own else []
        if kind is not Instrument.DENSITY_METER:
            known = lab.registers.all(Standard)
            thermometers = [one for one in known if one.in_use and one.purpose is Purpose.THERMOMETER]
            cited += thermometers
            if not thermometers:
                problems.append(Problem("", Message("The register has no thermometer in use")))
        if problems := [*problems, *expired(cited, at), *corrections.ambiguous(cited)]:
            raise InputError(*problems)
        plan = {"named": named, "scale": own.scale if own else jobs[0].details["scale"]}
        return Setup(settings=settings, standards=tuple(cited), types=(), plan=plan)

    @property
    def _by_hydrometer(self) -> bool:
        return bool(self.setup.plan["named"]["instrument"] != Instrument.DENSITY_METER)

    @property
    def _rows(self) -> tuple[int, ...]:
        return (1, 2) if self._by_hydrometer else (1,)

    @property
    def roles(self) -> tuple[Role, ...]:
        return (Role.THERMOSTAT, Role.THERMOMETER) if self._by_hydrometer else (Role.DENSITY_METER,)

    @property
    def conditions(self) -> Conditions:
        return Conditions("11.3.2.8", {}, DRIFT_C)

    def tasks(self) -> Iterator[Task]:
        if self._by_hydrometer:
            step = Choose(
                key="meniscus",
                text=Message("At which edge of the meniscus is the hydrometer's scale graduated?"),
                scene=Scene(Picture.INSPECTION),
                choices={key: lab_density.MENISCI[key] for key in (Meniscus.LOWER, Meniscus.UPPER)},
            )
            title = Message("Meniscus correction")
            yield Task(key=step.key, title=title, clause="11.3.2.7", steps=(step,), repeats=(step.key,))
        for job in self.jobs:
            yield self._description(job)
            if self._by_hydrometer:
                yield self._thermostat(job)
            for row in self._rows:
                yield self._portion(job, row) if self._by_hydrometer else self._filling(job)
            yield self._result(job)

    def _description(self, job: Job) -> Task:
        scene, key = Scene(Picture.LIQUID, job), f"{job.id}.sample"
        liquids = {name: LIQUID.choices[name] for name in ("product", "mazut", "crude", "lubricant")}
        text = Message("Is the sample ready, or is it to be mixed from spot samples?")
        steps = (
            Choose(key=key, text=Message("What liquid is it?"), scene=scene, choices=liquids),
            Compose(key=f"{job.id}.pool", text=text, scene=scene),
        )
        repeats = tuple(step.key for step in steps)
        return Task(key=key, title=Message("Sample"), clause="10.4", job=job, steps=steps, repeats=repeats)

    def _choice_of_temperature(self, job: Job) -> Enter:
        text = Message(
            "Choose the test temperature by table 6: up to 2 °C for a volatile sample, up to 20 °C if it "
            "starts to boil by 120 °C (its pour point if it is viscous too), and otherwise up to 90 °C."
        )
        return Enter(key=f"{job.id}.test", text=text, scene=Scene(Picture.BATH, job), field=_TEST)

    def _test_c(self, job: Job) -> float:
        """Until it is chosen, no step that uses it is due."""
        key = f"{job.id}.test"
        return float(self.log[key].data[_TEST.key]) if key in self.log else 0.0

    def _thermostat(self, job: Job) -> Task:
        choose, test_c = self._choice_of_temperature(job), self._test_c(job)
        regulate = Regulate(
            key=f"{job.id}.bath",
            text=Message("Waiting for the thermostat to settle at {value:.2f} °C", value=test_c),
            scene=choose.scene,
            after=(choose.key,),
            set_point_c=test_c,
            tolerance_c=_BATH_C,
        )
        return Task(
            key=choose.key,
            title=Message("Thermostat"),
            clause="11.3.2.4",
            job=job,
            steps=(choose, regulate),
            repeats=(choose.key, *self._again(job, *self._rows)),
        )

    @staticmethod
    def _again(job: Job, *rows: int, steps: Sequence[str] = ("fill", "before", "read")) -> tuple[str, ...]:
        return tuple(f"{job.id}.{row}.{step}" for row in rows for step in steps)

    def _portion(self, job: Job, row: int) -> Task:
        key, scene = f"{job.id}.{row}", Scene(Picture.SAMPLE, job)

        def temperature(step: str, after: str) -> LogConditions:
            return LogConditions(
                key=f"{key}.{step}",
                text=Message("Checking the liquid's temperature"),
                scene=scene,
                after=(f"{key}.{after}",),
                roles=(Role.THERMOMETER,),
                enforced=False,
            )

        def check(reading: float) -> None:
            own_instruments.check_scale(reading, self.setup.plan["scale"])
            before = self.log[f"{key}.before"].data["liquid_temperature_c"]
            one = parse(Determination, {"reading_kg_m3": reading, "temperature_before_c": before})
            lab_density.portion_of(parse(Sample, self._sample(job)), row, one)

        fill = Message(
            "Pour portion {row} down a tube into the clean, dry cylinder in the thermostat. "
            "Lift off any bubbles, stir, and put the thermometer in.",
            row=row,
        )
        read = Message(
            "Take the thermometer out and lower the hydrometer in. Once it is still, "
            "read it at the top of the meniscus, to 0.1 kg/m³."
        )
        stir = Message("Take the hydrometer out, put the thermometer back, and stir.")
        reading = Enter(key=f"{key}.read", text=read, scene=scene, field=_READING, check=check)
        steps = (
            Instruct(key=f"{key}.fill", text=fill, scene=scene),
            temperature("before", "fill"),
            reading,
            Instruct(key=f"{key}.stir", text=stir, scene=scene, after=(reading.key,)),
            temperature("after", "stir"),
            self._check(job, row, scene, f"{key}.after"),
        )
        return self._task(job, row, steps)

    def _filling(self, job: Job) -> Task:
        scene, choose = Scene(Picture.CELL, job), self._choice_of_temperature(job)
        text = Message("Rinse the cell, and fill it with the sample so that no bubble is left.")
        fill = Instruct(key=f"{job.id}.1.fill", text=text, scene=scene, after=(choose.key,))
        read = ReadMeter(
            key=f"{job.id}.1.read",
            text=Message("The density meter is measuring"),
            scene=scene,
            after=(fill.key,),
            set_point_c=self._test_c(job),
            roles=(),
            check=lambda shown: None,
        )
        return self._task(job, 1, (choose, fill, read, self._check(job, 1, scene, read.key)), choose.key)

    def _task(self, job: Job, row: int, steps: tuple[Step, ...], *also: str) -> Task:
        return Task(
            key=f"{job.id}.{row}.read",
            title=Message("Portion {row}", row=row),
            clause="11.3.2" if self._by_hydrometer else "11.3.1",
            job=job,
            steps=steps,
            repeats=(*also, *self._again(job, row)),
        )

    def _check(self, job: Job, row: int, scene: Scene, after: str) -> Check:
        remedies = (
            Remedy(Message("Measure again"), self._again(job, row)),
            Remedy(Message("Describe the sample again"), (f"{job.id}.sample",)),
        )

        def doubt() -> Doubt | None:
            sample = parse(Sample, self._sample(job))
            try:
                one = parse(Determination, self._determination(job, row))
                own_instruments.check_scale(one.reading_kg_m3, self.setup.plan["scale"])
                lab_density.portion_of(sample, row, one)
            except InputError as error:
                return Doubt(about(job, error.problems[0].cause), remedies, keep=None)
            fault = next(lab_density.temperature_faults(sample, row, one), None)
            return Doubt(fault.message, remedies[:1], KEEP_VOID) if fault else None

        depends = (after, f"{job.id}.sample", *(["meniscus"] if self._by_hydrometer else []))
        return Check(key=f"{job.id}.{row}.check", scene=scene, after=depends, doubt=doubt)

    def _result(self, job: Job) -> Task:
        scene = Scene(Picture.FINISH, job)
        checks = (f"{job.id}.pool", *self._again(job, *self._rows, steps=("check",)))
        check = Check(
            key=f"{job.id}.final", scene=scene, after=checks, doubt=partial(self._disagreement, job)
        )
        text = Message("Result")
        if check.stands(self.log) and all(key in self.log for key in self._needed(job)):
            text = self._conclusion(job)
        confirm = Instruct(
            key=f"{job.id}.confirm", text=about(job, text), scene=scene, after=(check.key,), button=RECORD
        )
        steps = (check, confirm, Close(key=f"{job.id}.record", scene=scene, job=job))
        return Task(key=f"{job.id}.result", title=Message("Result"), clause="11.6.1", job=job, steps=steps)

    def _needed(self, job: Job) -> tuple[str, ...]:
        return (*self.reading_steps(job), *self.other_steps(job))

    def _computed(self, job: Job) -> lab_density.LabDensity:
        return lab_density.calculate(parse(lab_density.LabDensitySheet, self.worksheet(job)))

    def _conclusion(self, job: Job) -> Message:
        try:
            result = self._computed(job)
        except InputError as error:  # The portion's own check, which is due first, puts it to the operator.
            return error.problems[0].cause
        if result.verdict is Verdict.VOID:
            return VERDICTS[result.verdict]
        return Message(
            "{at_15:.1f} kg/m³ at 15 °C, {at_20:.1f} kg/m³ at 20 °C",
            at_15=result.density_15_kg_m3,
            at_20=result.density_20_kg_m3,
        )

    def _disagreement(self, job: Job) -> Doubt | None:
        spread = self._computed(job).difference_kg_m3 or 0
        finding = lab_density.disagreement(parse(Sample, self._sample(job)), spread)
        remedies = (
            Remedy(Message("Measure portion {row} again", row=row), self._again(job, row))
            for row in self._rows
        )
        return Doubt(about(job, finding.message), tuple(remedies), KEEP) if finding else None

    def _sample(self, job: Job) -> Data:
        return {
            **self.setup.plan["named"],
            "sample": job.serial,
            "liquid": self.log[f"{job.id}.sample"].data["chosen"],
            "graduated_at": self.log["meniscus"].data["chosen"] if self._by_hydrometer else None,
        }

    def _determination(self, job: Job, row: int) -> Data:
        read = self.log[f"{job.id}.{row}.read"].data
        if not self._by_hydrometer:
            return {"reading_kg_m3": read["reading_kg_m3"], "temperature_before_c": read["cell_c"]}
        return {"reading_kg_m3": read["reading_kg_m3"]} | {
            f"temperature_{when}_c": self.log[f"{job.id}.{row}.{when}"].data["liquid_temperature_c"]
            for when in ("before", "after")
        }

    def worksheet(self, job: Job) -> Data:
        rows = [self._determination(job, row) for row in self._rows]
        return {
            "method": self.method,
            **self._sample(job),
            **self.log[f"{job.id}.pool"].data,
            "determinations": rows,
        }

    def reading_steps(self, job: Job) -> Mapping[str, tuple[str, Message]]:
        steps = {"read": ("reading_kg_m3", Message("Reading"))}
        if self._by_hydrometer:
            steps["before"] = "temperature_before_c", Message("Temperature before")
            steps["after"] = "temperature_after_c", Message("Temperature after")
        return {
            f"{job.id}.{row}.{step}": (
                f"determinations[{row}].{key}",
                Message("{label}: {cause}", label=Message("Portion {row}", row=row), cause=name),
            )
            for row in self._rows
            for step, (key, name) in steps.items()
        }

    def other_steps(self, job: Job) -> Sequence[str]:
        return (f"{job.id}.sample", f"{job.id}.pool", *(["meniscus"] if self._by_hydrometer else []))
