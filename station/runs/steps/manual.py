"""Steps that the operator does: follow an instruction, type a number, choose."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from methods.messages import Message
from station.models.runs import Log
from station.runs.events import DONE, Choice, Field, Prompt
from station.runs.plan import Context, Data, Step


@dataclass(frozen=True, kw_only=True)
class Instruct(Step):
    button: Choice = DONE

    def perform(self, run: Context) -> Data:
        run.dialogue.ask(Prompt(self.wording(), (self.button,)))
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
class Choose(Step):
    choices: Mapping[str, Message | str]

    def perform(self, run: Context) -> Data:
        choices = (Choice(str(key), Message("{value}", value=name)) for key, name in self.choices.items())
        return {"chosen": run.dialogue.ask(Prompt(self.text, tuple(choices))).choice}
