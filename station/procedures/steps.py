"""The steps that any method is made of: instruct, wait, acquire, check."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from instruments.roles import Role
from methods.conditions import LIQUID_TEMPERATURE, observe
from methods.messages import Message
from methods.quantities import Air
from methods.results import Finding
from methods.rounding import between
from station.procedures.dialogue import Interrupt
from station.procedures.events import DONE, Choice, Field, Prompt, Waiting
from station.procedures.log import Log, Measured
from station.procedures.plan import Context, Data, Step
from station.settings import KEYBOARD
from station.words import ROLE_TITLES

#: A bath that nobody read for longer than this is not known to have been steady.
MAX_GAP_S = 120
#: How long the bath must stay at its set point before work goes on.
STEADY_S = 60
#: Two readings in a row that differ by more than this do not confirm each other.
_AGREEMENT: Mapping[Role, Mapping[str, float]] = {
    Role.THERMOMETER: {"temperature_c": 0.02},
    Role.AMBIENT: {"temperature_c": 0.2, "pressure_hpa": 0.5, "humidity_pct": 2},
}


@dataclass(frozen=True, kw_only=True)
class Instruct(Step):
    button: Choice = DONE

    def perform(self, run: Context) -> Data:
        run.dialogue.ask(Prompt(self.text, (self.button,)))
        return {}


@dataclass(frozen=True, kw_only=True)
class Place(Step):
    """Has the operator arrange the bench. It stands only until something else is placed."""

    def stands(self, log: Log) -> bool:
        return super().stands(log) and log.last_with("placed") is log[self.key]

    def perform(self, run: Context) -> Data:
        run.dialogue.ask(Prompt(self.text))
        return {"placed": self.scene.picture}


@dataclass(frozen=True, kw_only=True)
class Enter(Step):
    """One typed number. `check` may refuse it with an `InputError`."""

    field: Field
    check: Callable[[float], object] = lambda value: None

    def perform(self, run: Context) -> Data:
        prompt = Prompt(self.text, fields=(self.field,))
        return dict(run.dialogue.ask(prompt, lambda numbers: self.check(numbers[self.field.key])).numbers)


@dataclass(frozen=True, kw_only=True)
class Hold(Step):
    """Waits from the step before it. The time counts only while the liquid is seen to be in range."""

    seconds: float

    def perform(self, run: Context) -> Data:
        dialogue = run.dialogue
        began = max(run.log[key].at for key in self.after)
        steady = _Steadiness(began, *run.conditions.allowed[LIQUID_TEMPERATURE])
        watched = dialogue.watch.is_live(Role.THERMOMETER)
        for reading in run.history(Role.THERMOMETER, began, None) if watched else ():
            steady.add(reading)
        while True:
            if watched:
                steady.add(dialogue.watch.channels[Role.THERMOMETER].latest)
            held = steady.seconds(dialogue.clock.now()) if watched else dialogue.clock.now() - began
            if held >= self.seconds:
                return {"held_s": held}
            text = self.text if held or not watched else _liquid_status(run)
            dialogue.wait(Waiting(text, self.seconds - held, self.seconds))


class _Steadiness:
    """How long a temperature has been seen to stay in a band."""

    def __init__(self, began: float, low: float, high: float) -> None:
        self._band = low, high
        self._since: float | None = began
        self._seen = began

    def add(self, reading: Measured | None) -> None:
        if reading is None or reading.at <= self._seen:
            return
        if not between(reading.values["temperature_c"], *self._band):
            self._since = None
        elif self._since is None or reading.at - self._seen > MAX_GAP_S:
            self._since = reading.at
        self._seen = reading.at

    def seconds(self, now: float) -> float:
        return 0 if self._since is None or now - self._seen > MAX_GAP_S else now - self._since


def _liquid_status(run: Context) -> Message:
    low, high = run.conditions.allowed[LIQUID_TEMPERATURE]
    if run.dialogue.watch.channels[Role.THERMOMETER].fault:
        return run.dialogue.waiting_for(Role.THERMOMETER).text
    return Message("Waiting for the liquid to be within {low:g} to {high:g} °C", low=low, high=high)


@dataclass(frozen=True, kw_only=True)
class Regulate(Step):
    """Sets the thermostat, and waits until it holds the set point within `tolerance_c` for a minute."""

    set_point_c: float
    tolerance_c: float

    def perform(self, run: Context) -> Data:
        dialogue = run.dialogue
        channel = dialogue.watch.channels[Role.THERMOSTAT]
        target = round(self.set_point_c + run.setup.settings.set_point_offset_c, 2)
        if channel.keyboard:
            text = Message(
                "Set the thermostat to {value:.2f} °C, and wait until it has settled.", value=target
            )
            dialogue.ask(Prompt(text))
            return {"set_point_c": target, "source": KEYBOARD}
        set_bath(run, target)
        steady = _Steadiness(-math.inf, target - self.tolerance_c, target + self.tolerance_c)
        while (held := steady.seconds(dialogue.clock.now())) < STEADY_S:
            if channel.interrupted and (channel.is_off or not channel.fault):
                set_bath(run, target)
            status = Waiting(self.text, STEADY_S - held, STEADY_S) if held else Waiting(self.text)
            dialogue.wait(dialogue.waiting_for(Role.THERMOSTAT) if channel.fault else status)
            steady.add(channel.latest)
        source = dialogue.watch.bench.source(Role.THERMOSTAT)
        return {"set_point_c": target, "tolerance_c": self.tolerance_c, "source": source}


def set_bath(run: Context, set_point_c: float) -> None:
    run.dialogue.command(Role.THERMOSTAT, lambda thermostat: thermostat.regulate(set_point_c))
    run.dialogue.watch.channels[Role.THERMOSTAT].interrupted = False


def keep_regulating(run: Context) -> None:
    """A thermostat forgets its set point in a power cut: once it answers again, tell it again."""
    if run.dialogue.watch.is_live(Role.THERMOSTAT) and (entry := run.log.last_with("set_point_c")):
        channel = run.dialogue.watch.channels[Role.THERMOSTAT]
        if channel.interrupted and (channel.is_off or (channel.latest and not channel.fault)):
            set_bath(run, entry.data["set_point_c"])


def bath_holds(run: Context) -> bool:
    """Whether the thermostat is at its set point now. One in an alarm is waited for."""
    entry = run.log.last_with("tolerance_c")
    if entry is None or not run.dialogue.watch.is_live(Role.THERMOSTAT):
        return True
    off_c = run.dialogue.measure(Role.THERMOSTAT).values["temperature_c"] - entry.data["set_point_c"]
    is_regulating = not run.dialogue.watch.channels[Role.THERMOSTAT].interrupted
    return is_regulating and between(off_c, -entry.data["tolerance_c"], entry.data["tolerance_c"])


def outside(run: Context, readings: Mapping[Role, Measured]) -> Finding | None:
    """The first condition that the air's or the liquid's reading breaks."""
    airs = [Air.model_construct(None, **air.values) for role, air in readings.items() if role is Role.AMBIENT]
    liquid = [one.values["temperature_c"] for role, one in readings.items() if role is Role.THERMOMETER]
    return next(run.conditions.outside(observe(airs, liquid)), None)


def confirmed(run: Context, role: Role) -> Measured:
    """A fresh reading that agrees with the one before it, as one with a flipped digit does not."""
    dialogue = run.dialogue
    if not dialogue.watch.is_live(role):
        return dialogue.measure(role)
    earlier = dialogue.watch.channels[role].latest
    while True:
        reading = dialogue.measure(role)
        if (
            earlier
            and reading is not earlier
            and all(
                between(reading.values[key] - earlier.values[key], -within, within)
                for key, within in _AGREEMENT[role].items()
            )
        ):
            return reading
        earlier = reading
        text = Message("{role}: waiting for two readings to agree", role=ROLE_TITLES[role])
        dialogue.wait(Waiting(text), [role])


def measure_conditions(run: Context, roles: tuple[Role, ...]) -> dict[Role, Measured]:
    """Read the roles. Instruments are waited on until they are in range; typed values are taken as typed."""
    dialogue = run.dialogue
    live = [role for role in roles if dialogue.watch.is_live(role)]
    while finding := outside(run, readings := {role: confirmed(run, role) for role in live}):
        for _ in range(5):
            dialogue.wait(Waiting(Message("{finding}. Waiting for it to return", finding=finding.message)))
    return readings | {role: dialogue.measure(role) for role in roles if role not in live}


def logged(readings: Mapping[Role, Measured]) -> Data:
    """Readings as a step's data: their values, and which stored reading each came from."""
    data: Data = {"readings": {role: {"id": one.id, "source": one.source} for role, one in readings.items()}}
    for role, one in readings.items():
        if one.uncorrected:
            pairs = {key: [shown, one.values[key]] for key, shown in one.uncorrected.items()}
            data["readings"][role]["corrected"] = pairs
    if air := readings.get(Role.AMBIENT):
        data["air"] = dict(air.values)
    if liquid := readings.get(Role.THERMOMETER):
        data["liquid_temperature_c"] = liquid.values["temperature_c"]
    if balance := readings.get(Role.BALANCE):
        data["mass_g"] = balance.values["mass_g"]
    return data


@dataclass(frozen=True, kw_only=True)
class LogConditions(Step):
    roles: tuple[Role, ...]
    #: Whether to wait for the conditions, and to query typed ones that are out of range.
    enforced: bool = True

    def perform(self, run: Context) -> Data:
        if not self.enforced:
            return logged({role: confirmed(run, role) for role in self.roles})
        while finding := outside(run, readings := measure_conditions(run, self.roles)):
            text = Message("{finding}. Work in these conditions is void.", finding=finding.message)
            choices = (Choice("again", Message("Read again")), KEEP)
            if run.dialogue.ask(Prompt(text, choices, warning=True)).choice == KEEP.key:
                break
        return logged(readings)


KEEP = Choice("keep", Message("It is right: go on"))


@dataclass(frozen=True)
class Remedy:
    label: Message
    steps: tuple[str, ...]


@dataclass(frozen=True)
class Doubt:
    text: Message
    remedies: tuple[Remedy, ...]
    #: How to go on regardless; None where no result can be drawn from the readings.
    keep: Choice | None = KEEP


@dataclass(frozen=True, kw_only=True)
class Check(Step):
    """Passes in silence, or queries what looks like a slip while it can still be mended."""

    doubt: Callable[[], Doubt | None]
    text: Message = Message("Checking the readings")  # noqa: RUF009 (a Message is immutable)

    def perform(self, run: Context) -> Data:
        doubt = self.doubt()
        if doubt is None:
            return {}
        remedies = {f"remedy-{number}": remedy for number, remedy in enumerate(doubt.remedies, 1)}
        choices = [Choice(key, remedy.label) for key, remedy in remedies.items()]
        prompt = Prompt(doubt.text, (*choices, *filter(None, [doubt.keep])), warning=True)
        if remedy := remedies.get(run.dialogue.ask(prompt).choice):
            run.withdraw(remedy.steps, doubt.text)
            raise Interrupt
        return {"kept": str(doubt.text)}
