"""The guided run of ГОСТ Р 8.787 11.3.2: one sample after another, by hydrometer or density meter."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from instruments.roles import Role
from methods.conditions import Conditions
from methods.inputs import Plausible, parse
from methods.messages import InputError, Message, Problem, refuse
from methods.petroleum import density, lab_density
from methods.petroleum.lab_density import DRIFT_C, HOTTEST_C, Determination, Meniscus, Pool, Sample
from methods.quantities import CELSIUS
from methods.results import Verdict
from station.catalog import Pick
from station.i18n import say
from station.lab.folder import Lab, lab_time
from station.models.jobs import Job
from station.models.outcomes import Chosen, LiquidRead, MeterRead, Pooled, ScaleRead, TemperatureChosen
from station.models.runs import Setup
from station.models.settings import Settings
from station.records import own_instruments
from station.registers import Purpose
from station.runs.events import KEEP, Choice, Field, Picture, Prompt, Scene
from station.runs.plan import Context, Data, Logged, Procedure, Step, Task, about, labelled, name_of, task_of
from station.runs.setup import checked, in_use
from station.runs.steps.bath import regulate
from station.runs.steps.cell import ReadMeter
from station.runs.steps.checks import Check, Remedy, SuspectReading, impossible, result_task, voiding
from station.runs.steps.manual import Choose, Enter, Instruct
from station.runs.steps.readings import LogConditions
from station.words import VERDICTS, local_time

#: How near its set point the thermostat must hold. The station's own choice, well inside `DRIFT_C`.
_BATH_C = 0.1
_TEST = Field("test_temperature_c", Message("Test temperature"), Plausible(-50, HOTTEST_C, CELSIUS))
_READING = Field("reading_kg_m3", Message("Reading"), density.OIL_DENSITY)


class SampleProcedure(Procedure):
    method = lab_density.NAME
    typed_temperature = density.OIL_TEMPERATURE

    @classmethod
    def prepare(cls, lab: Lab, jobs: Sequence[Job], settings: Settings, at: float) -> Setup:
        return prepare(lab, jobs, settings, at)

    @property
    def _by_hydrometer(self) -> bool:
        return bool(self.setup.plan["named"]["instrument"] != density.Instrument.DENSITY_METER)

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
            yield task_of(step, Message("Meniscus correction"), "11.3.2.7")
        for job in self.jobs:
            yield self._description(job)
            if self._by_hydrometer:
                yield self._thermostat(job)
            for row in self._rows:
                yield self._portion(job, row) if self._by_hydrometer else self._filling(job)
            yield self._result(job)

    def _description(self, job: Job) -> Task:
        scene, key = Scene(Picture.LIQUID, job), f"{job.id}.sample"
        liquids = {name: density.LIQUID.choices[name] for name in ("product", "mazut", "crude", "lubricant")}
        text = Message("Is the sample ready, or is it to be mixed from spot samples?")
        choose = Choose(key=key, text=Message("What liquid is it?"), scene=scene, choices=liquids)
        pool = Compose(key=f"{job.id}.pool", text=text, scene=scene)
        return task_of(choose, Message("Sample"), "10.4", pool, repeats=(key, pool.key))

    def _choice_of_temperature(self, job: Job) -> Enter:
        text = Message(
            "Choose the test temperature by table 6: up to 2 °C for a volatile sample, up to 20 °C if it "
            "starts to boil by 120 °C (its pour point if it is viscous too), and otherwise up to 90 °C."
        )
        scene = Scene(Picture.BATH, job)
        return Enter(key=f"{job.id}.test", text=text, scene=scene, field=_TEST, gives=TemperatureChosen)

    def _test_c(self, job: Job) -> float:
        """Until it is chosen, no step that uses it is due."""
        chosen = self.log.get(f"{job.id}.test", TemperatureChosen)
        return chosen.test_temperature_c if chosen else 0.0

    def _thermostat(self, job: Job) -> Task:
        choose = self._choice_of_temperature(job)
        settle = regulate(f"{job.id}.bath", choose.scene, self._test_c(job), _BATH_C, choose.key)
        again = (choose.key, *self._again(job, *self._rows))
        return task_of(choose, Message("Thermostat"), "11.3.2.4", settle, repeats=again)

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
            before = self.log[f"{key}.before"].read(LiquidRead).liquid_temperature_c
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
        reading = Enter(
            key=f"{key}.read", text=read, scene=scene, field=_READING, check=check, gives=ScaleRead
        )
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
        scene, choose = Scene(Picture.CELL, job, sample=True), self._choice_of_temperature(job)
        text = Message("Rinse the cell, and fill it with the sample so that no bubble is left.")
        fill = Instruct(key=f"{job.id}.1.fill", text=text, scene=scene, after=(choose.key,))
        read = ReadMeter(
            key=f"{job.id}.1.read",
            text=Message("The density meter is measuring"),
            scene=scene,
            after=(fill.key,),
            serial=next((one.serial for one in self.setup.having(Purpose.SAMPLE_METER)), ""),
            set_point_c=self._test_c(job),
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

        def suspect() -> SuspectReading | None:
            sample = parse(Sample, self._sample(job))
            try:
                one = parse(Determination, self._determination(job, row))
                own_instruments.check_scale(one.reading_kg_m3, self.setup.plan["scale"])
                lab_density.portion_of(sample, row, one)
            except InputError as error:
                return impossible(name_of(job), error, *remedies)
            return voiding(lab_density.temperature_faults(sample, row, one), remedies[0])

        depends = (after, f"{job.id}.sample", *(["meniscus"] if self._by_hydrometer else []))
        return Check(key=f"{job.id}.{row}.check", scene=scene, after=depends, doubt=suspect)

    def _result(self, job: Job) -> Task:
        scene = Scene(Picture.FINISH, job)
        checks = (f"{job.id}.pool", *self._again(job, *self._rows, steps=("check",)))
        check = Check(
            key=f"{job.id}.final", scene=scene, after=checks, doubt=partial(self._disagreement, job)
        )
        return result_task(
            f"{job.id}.result", "11.6.1", check, lambda: about(job, self._conclusion(job)), f"{job.id}."
        )

    def _density(self, job: Job) -> lab_density.LabDensity:
        result = self.result(job)
        assert isinstance(result, lab_density.LabDensity)
        return result

    def _conclusion(self, job: Job) -> Message:
        result = self._density(job)
        if result.verdict is Verdict.VOID:
            return VERDICTS[result.verdict]
        return Message(
            "{at_15:.1f} kg/m³ at 15 °C, {at_20:.1f} kg/m³ at 20 °C",
            at_15=result.density_15_kg_m3,
            at_20=result.density_20_kg_m3,
        )

    def _disagreement(self, job: Job) -> SuspectReading | None:
        spread = self._density(job).difference_kg_m3 or 0
        finding = lab_density.disagreement(parse(Sample, self._sample(job)), spread)
        remedies = (
            Remedy(Message("Measure portion {row} again", row=row), self._again(job, row))
            for row in self._rows
        )
        return SuspectReading(about(job, finding.message), tuple(remedies), KEEP) if finding else None

    def _sample(self, job: Job) -> Data:
        return {
            **self.setup.plan["named"],
            "sample": job.serial,
            "liquid": self.log[f"{job.id}.sample"].read(Chosen).chosen,
            "graduated_at": self.log["meniscus"].read(Chosen).chosen if self._by_hydrometer else None,
        }

    def _determination(self, job: Job, row: int) -> Data:
        entry = self.log[f"{job.id}.{row}.read"]
        if not self._by_hydrometer:
            shown = entry.read(MeterRead)
            return {"reading_kg_m3": shown.reading_kg_m3, "temperature_before_c": shown.cell_c}
        return {"reading_kg_m3": entry.read(ScaleRead).reading_kg_m3} | {
            f"temperature_{when}_c": self.log[f"{job.id}.{row}.{when}"].read(LiquidRead).liquid_temperature_c
            for when in ("before", "after")
        }

    def worksheet(self, job: Job) -> Data:
        rows = [self._determination(job, row) for row in self._rows]
        return {
            "method": self.method,
            **self._sample(job),
            **(self.log.get(f"{job.id}.pool", Pooled) or {}),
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
                labelled(Message("Portion {row}", row=row), name),
            )
            for row in self._rows
            for step, (key, name) in steps.items()
        }

    def other_steps(self, job: Job) -> Sequence[str]:
        return (f"{job.id}.sample", f"{job.id}.pool", *(["meniscus"] if self._by_hydrometer else []))


_MODEL = "Проба"


def instruments(lab: Lab) -> Mapping[str, Pick]:
    """What Intake offers to measure a sample with. A demo lab also has two virtual instruments."""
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


def prepare(lab: Lab, jobs: Sequence[Job], settings: Settings, at: float) -> Setup:
    named = jobs[0].details.get("named")
    if not named or any(job.details.get("named") != named for job in jobs):
        raise refuse("", Message("The samples of one run must be received for one instrument"))
    kind, problems = density.Instrument(named["instrument"]), []
    serial, verification = named.get("instrument_serial", ""), named.get("verification", "")
    own = own_instruments.identify(lab, kind, serial, verification, local_time(at).date())
    if not settings.demo and (own is None or own.simulated):
        raise refuse("", Message("A real sample needs an instrument with a real verification"))
    cited = [own.standard] if own else []
    if kind is not density.Instrument.DENSITY_METER:
        cited += (thermometers := in_use(lab, [Purpose.THERMOMETER]))
        if not thermometers:
            problems.append(Problem("", Message("The register has no thermometer in use")))
    plan = {"named": named, "scale": own.scale if own else jobs[0].details["scale"]}
    return checked(Setup(settings=settings, standards=tuple(cited), types=(), plan=plan), at, problems)


_GROUP = Field("tanks_in_group", Message("Tanks in the group"), Plausible(2, 400))
_TANK = (
    Field("number", Message("Tank number"), Plausible(1, 99_999_999)),
    Field("volume_m3", Message("Volume in the tank"), lab_density.TANK_VOLUME),
)
_POOLED = Choice("pooled", Message("Pooled sample"))


@dataclass(frozen=True, kw_only=True)
class Compose(Step):
    """Asks for the tanks of a pooled sample, and says how to mix it."""

    def perform(self, run: Context) -> Logged:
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
        return Pooled(pooled)


def _whole(key: str, taken: Sequence[float], typed: Mapping[str, float]) -> None:
    if not typed[key].is_integer() or typed[key] in taken:
        raise refuse("", Message("Give a whole number, and each tank once"))
