"""Sentences that are not yet in a language, and the error that refuses an input."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field


def N_(template: str) -> str:
    """Mark a template for translation without translating it."""
    return template


MAX_PROBLEMS = 50
_MORE = N_("and {count} more faults")


@dataclass(frozen=True, init=False)
class Message:
    """An English `str.format` template and its parameters, which may be messages themselves.

    The same message can then be shown in the operator's language and printed in Russian.
    """

    template: str
    params: Mapping[str, object]
    #: Of a sealed message: its Russian as it was then, whatever the catalogue says now.
    russian: str = field(default="", compare=False, repr=False)

    def __init__(self, template: str, /, **params: object) -> None:
        object.__setattr__(self, "template", template)
        object.__setattr__(self, "params", params)

    @classmethod
    def worded(cls, english: str, russian: str) -> "Message":
        """A message that is in words already."""
        message = cls(english.replace("{", "{{").replace("}", "}}"))
        object.__setattr__(message, "russian", russian)
        return message

    def __hash__(self) -> int:
        return hash(self.template)

    def __str__(self) -> str:
        return self.template.format(**self.params)


@dataclass(frozen=True)
class Problem:
    """What is wrong, and where: a key such as `marks[2].reading_g` (rows count from 1), or nothing."""

    field: str
    cause: Message

    def __str__(self) -> str:
        return f"{self.field}: {self.cause}" if self.field else str(self.cause)


class InputError(ValueError):
    """Input from which no result may be drawn. `source` names the file, once someone knows it."""

    def __init__(self, *problems: Problem, source: str = "") -> None:
        super().__init__(*problems)
        self.problems = problems
        self.source = source

    def __str__(self) -> str:
        prefix = f"{self.source}: " if self.source else ""
        return "\n".join(f"{prefix}{problem}" for problem in self.problems)


def refuse(field: str, cause: Message, source: str = "") -> InputError:
    """An `InputError` with one problem, ready to raise."""
    return InputError(Problem(field, cause), source=source)


def refusal_of(problems: Sequence[Problem], count: int = 0) -> InputError:
    """A refusal with the first problems and a count of the rest, out of `count` if more are known of."""
    more = max(count, len(problems)) - MAX_PROBLEMS
    if more <= 0 or (more == 1 and problems[-1].cause.template == _MORE):
        return InputError(*problems)
    return InputError(*problems[:MAX_PROBLEMS], Problem("", Message(_MORE, count=more)))


def refuse_any(problems: Iterable[Problem]) -> None:
    """Raise one `InputError` for all the problems, if there are any."""
    if found := tuple(problems):
        raise refusal_of(found)


@contextmanager
def blamed_on(field: str) -> Iterator[None]:
    """Name the field whose value a formula refuses."""
    try:
        yield
    except InputError as error:
        raise InputError(*(Problem(one.field or field, one.cause) for one in error.problems)) from None


MISSING = Message("is missing")


def missing(model: object, keys: Iterable[str]) -> Iterator[Problem]:
    """A problem for each of these optional fields that is left out."""
    return (Problem(key, MISSING) for key in keys if getattr(model, key) is None)


def misplaced(model: object, wanted: Mapping[str, bool], unused: Message) -> Iterator[Problem]:
    """A field that is wanted must be given. One that is not must be left out, or it would be ignored."""
    for key, needed in wanted.items():
        if (getattr(model, key) is not None) != needed:
            yield Problem(key, MISSING if needed else unused)
