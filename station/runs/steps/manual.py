"""Steps that the operator does: follow an instruction, type a number, choose."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from methods.messages import Message
from station.models.outcomes import Chosen, Outcome, Placed
from station.models.runs import Log
from station.runs.events import DONE, Choice, Field, Prompt
from station.runs.plan import Context, Logged, Step


@dataclass(frozen=True, kw_only=True)
class Instruct(Step):
    button: Choice = DONE

    def perform(self, run: Context) -> Logged:
        run.dialogue.ask(Prompt(self.wording(), (self.button,)))
        return {}


@dataclass(frozen=True, kw_only=True)
class Place(Step):
    """Has the operator arrange the bench. It stands only until something else is placed."""

    def stands(self, log: Log) -> bool:
        return super().stands(log) and log.last(Placed) is log[self.key]

    def perform(self, run: Context) -> Placed:
        run.dialogue.ask(Prompt(self.text))
        return Placed(self.scene.picture)


@dataclass(frozen=True, kw_only=True)
class Enter(Step):
    """One typed number. `check` may refuse it with an `InputError`."""

    field: Field
    check: Callable[[float], object] = lambda value: None
    #: The number's kind of outcome. With none, it is logged under the field's key.
    gives: Callable[[float], Outcome] | None = None

    def perform(self, run: Context) -> Logged:
        prompt = Prompt(self.text, fields=(self.field,))
        typed = run.dialogue.ask(prompt, lambda numbers: self.check(numbers[self.field.key])).numbers
        return self.gives(float(typed[self.field.key])) if self.gives else dict(typed)


@dataclass(frozen=True, kw_only=True)
class Choose(Step):
    choices: Mapping[str, Message | str]

    def perform(self, run: Context) -> Chosen:
        choices = (Choice(str(key), Message("{value}", value=name)) for key, name in self.choices.items())
        return Chosen(run.dialogue.ask(Prompt(self.text, tuple(choices))).choice)
