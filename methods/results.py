"""What every method takes and gives: a worksheet, and a verdict with its findings and its working."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Annotated

from methods.inputs import Keyword, Model
from methods.messages import Message
from methods.uncertainty.budget import Budget


class Verdict(StrEnum):
    FIT = "fit"
    UNFIT = "unfit"
    #: The conditions were not met, so the work says nothing about the instrument.
    VOID = "void"
    #: A measurement or a calculation, which judges nothing.
    COMPUTED = "computed"


@dataclass(frozen=True)
class Finding:
    clause: str
    message: Message


@dataclass(frozen=True)
class Unstated:
    """Something that the standard asks for, and on which the worksheet is silent.

    The work still computes. Its documents say "not recorded", and it cannot be approved until it is stated.
    """

    #: The worksheet's key that states it, such as `inspection.defects`. Its field must have a `Label`.
    key: str
    clause: str
    #: What it is, as a noun in lower case: "the external inspection".
    message: Message
    #: The value that says "as the standard requires", as a correction takes it. Empty for a measured value.
    if_met: str = ""

    @property
    def finding(self) -> Finding:
        return Finding(self.clause, Message("Not recorded: {what}", what=self.message))


@dataclass(frozen=True)
class Derivation:
    """How one value of a result came about."""

    #: The value's place in the result, such as `marks[1].error_15_kg_m3` (rows count from 1).
    key: str
    #: The formula's number in the standard, such as `(4)`.
    formula: str
    symbol: str
    #: The right-hand side, with each operand's symbol in braces.
    expression: str
    operands: Mapping[str, float]
    value: float
    unit: Message

    def in_symbols(self) -> str:
        return self.expression.replace("{", "").replace("}", "")

    def in_numbers(self) -> str:
        numbers = {name: f"{value:.9g}" for name, value in self.operands.items()}
        return self.expression.format_map(
            {name: f"({text})" if text.startswith("-") else text for name, text in numbers.items()}
        )


def derived(
    known: Mapping[str, float], key: str, formula: str, symbol: str, expression: str, unit: Message
) -> Derivation:
    """The derivation of `symbol`, whose value and operands are among the `known` symbols."""
    return Derivation(key, formula, symbol, expression, operands_of(expression, known), known[symbol], unit)


def operands_of(expression: str, known: Mapping[str, float]) -> dict[str, float]:
    return {name: value for name, value in known.items() if f"{{{name}}}" in expression}


@dataclass(frozen=True, kw_only=True)
class Result:
    method: str
    #: The edition that the result follows.
    standard: str
    verdict: Verdict
    #: Why the work is void.
    violations: tuple[Finding, ...] = ()
    #: Why the instrument is unfit.
    reasons: tuple[Finding, ...] = ()
    #: What the reader should know, though it changes no verdict.
    warnings: tuple[Finding, ...] = ()
    #: What nobody stated. It changes no verdict, and holds up approval.
    unstated: tuple[Unstated, ...] = ()
    #: What to do, in order.
    instructions: tuple[Message, ...] = ()
    budgets: tuple[Budget, ...] = ()
    working: tuple[Derivation, ...] = ()

    @property
    def remarks(self) -> tuple[Finding, ...]:
        """All that is said beside the verdict."""
        silent = (one.finding for one in self.unstated)
        return (*(self.reasons or self.violations), *self.warnings, *silent)


class Sheet(Model):
    method: Annotated[str, Keyword]

    @classmethod
    def ended_early(cls, keys: Mapping[str, object]) -> "tuple[Sheet, Result] | None":
        """The outcome of work that rightly stopped before its readings, as after a failed inspection."""
        return None
