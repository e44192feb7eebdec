"""Budgets as people see them: the same rounded tables on paper, in the window and in the terminal."""

from collections.abc import Sequence
from decimal import Decimal

from methods.fields import Label
from methods.figures import FigureTable, Value
from methods.messages import Message
from methods.rounding import half_up
from methods.uncertainty.budget import Budget, Line, places_for

ESTIMATES_NOTE = Message("* An estimate by the program: the lab has stated no value of its own.")
COVERAGE_NOTE = Message(
    "U = k·u, for a coverage probability of about 95 % (JCGM 100, GOST 34100.3). "
    "Each source's contribution is its standard uncertainty times its sensitivity."
)


def summary(budgets: Sequence[Budget]) -> FigureTable:
    """A row for each budget. They share one unit."""
    unit = budgets[0].unit
    heads = (
        Label("Point"),
        Label("Standard uncertainty u", unit=unit),
        Label("Degrees of freedom"),
        Label("Coverage factor k"),
        Label("Expanded uncertainty U", unit=unit),
    )
    rows = tuple(
        (one.title, _rounded(one.u), _dof(one), half_up(one.k, 2), half_up(one.expanded, one.places))
        for one in budgets
    )
    return FigureTable("budgets", Label("Uncertainty of measurement"), heads, rows)


def sources(budget: Budget) -> FigureTable:
    """A row for each of the budget's lines, in their order."""
    heads = (
        Label("Source of uncertainty"),
        Label("u(x)"),
        Label("Sensitivity"),
        Label("Contribution", unit=budget.unit),
    )
    rows = tuple(
        (
            _source(line),
            _rounded(line.u),
            _rounded(line.sensitivity, 3),
            half_up(line.contribution, budget.places + 1),
        )
        for line in budget.lines
    )
    return FigureTable("lines", Label("Uncertainty budget"), heads, rows)


def total(budget: Budget) -> Message:
    return Message(
        "u = {u} {unit}; U = {expanded} {unit} (k = {k}, 95 %)",
        u=_rounded(budget.u),
        expanded=half_up(budget.expanded, budget.places),
        unit=budget.unit,
        k=half_up(budget.k, 2),
    )


def largest(budgets: Sequence[Budget]) -> Budget:
    return max(budgets, key=lambda one: one.expanded)


def share_of_largest(budget: Budget, line: Line) -> float:
    """The length of a line's bar, from 0 to 1."""
    return line.contribution / budget.lines[0].contribution if line.contribution else 0.0


def _source(line: Line) -> Message:
    name = Message("{label}, {unit}", label=line.label, unit=line.unit) if line.unit else line.label
    return Message("{source} *", source=name) if line.estimated else name


def _dof(budget: Budget) -> Value:
    if budget.dof is None:
        return "∞"
    return "> 1000" if budget.dof > 1000 else Decimal(int(budget.dof))


def _rounded(value: float, count: int = 2) -> Decimal:
    return half_up(value, min(places_for(value, count), 8))
