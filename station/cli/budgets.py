"""Uncertainty budgets and their Monte Carlo check, for `areolab calc`."""

import dataclasses
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from methods.figures import titled
from methods.messages import Message, refuse
from methods.uncertainty import shown
from methods.uncertainty.budget import Budget, estimates_in
from station.cli.common import print_table
from station.i18n import _, say, say_value

if TYPE_CHECKING:
    from methods.uncertainty.monte_carlo import Simulated


def simulate_each(budgets: Sequence[Budget], seed: int) -> "list[Simulated]":
    from methods.uncertainty.monte_carlo import simulate

    if not budgets:
        cause = Message("needs an uncertainty budget; a hydrometer's comes with an [uncertainty] table")
        raise refuse("--monte-carlo", cause)
    return [simulate(one.measurand, seed=seed) for one in budgets]


def checks_json(budgets: Sequence[Budget], trials: "Sequence[Simulated]") -> list[dict[str, Any]]:
    from methods.uncertainty.monte_carlo import confirms

    pairs = zip(budgets, trials, strict=True)
    return [dataclasses.asdict(found) | {"confirms": confirms(one, found)} for one, found in pairs]


def print_budgets(budgets: Sequence[Budget], trials: "Sequence[Simulated]") -> None:
    """`trials` has the check of each budget, or nothing."""
    for place, one in enumerate(budgets):
        table = shown.sources(one)
        print(_("Uncertainty budget"), "·", say(one.title))
        print_table(
            [say(titled(head)) for head in table.heads], ([*map(say_value, row)] for row in table.rows)
        )
        print(say(shown.total(one)))
        if trials:
            from methods.uncertainty.monte_carlo import verdict_on

            print(say(verdict_on(one, trials[place])))
        print()
    if estimates_in(budgets):
        print(say(shown.ESTIMATES_NOTE), "\n")
