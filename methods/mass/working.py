"""The steps of the working that the mass methods show."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from methods.mass.limits import indirect_term_pct
from methods.mass.quality import Quality, fraction_error_pct, net_error_pct, net_mass
from methods.messages import Message
from methods.quantities import NO_UNIT, PERCENT, TONNE
from methods.results import Derivation, Finding, derived, operands_of


def alerted(alerts: Iterable[str]) -> Iterator[Finding]:
    """The failed or overdue checks that the lab's registers add to a worksheet, as warnings."""
    return (Finding("", Message("{value}", value=alert)) for alert in alerts)


def net_working(
    gross_t: float, gross_pct: float, quality: Quality, numbers: tuple[str, str], weighed: bool = False
) -> Iterator[Derivation]:
    """`numbers` are those of the formulas for the net mass and for its error."""
    known = {
        "M": gross_t,
        "δM": gross_pct,
        "Wв": quality.water.mass_pct,
        "Wмп": quality.impurities.mass_pct,
        "ΔWв": fraction_error_pct(quality.water),
        "ΔWмп": fraction_error_pct(quality.impurities),
        "Mн": net_mass(gross_t, quality),
        "δMн": net_error_pct(gross_pct if weighed else indirect_term_pct(gross_pct), quality),
    }
    share, term = "(1 − ({Wв} + {Wмп})/100)", "{δM}²" if weighed else "({δM}/1.1)²"
    yield derived(known, "net_t", numbers[0], "Mн", "{M}·" + share, TONNE)
    expression = "1.1·√(" + term + " + ({ΔWв}² + {ΔWмп}²)/" + share + "²)"
    yield derived(known, "net_error_pct", numbers[1], "δMн", expression, PERCENT)


@dataclass
class Log:
    """The working and the warnings, as they arise."""

    steps: list[Derivation] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)
    #: Every symbol so far, so that a formula need name only the operands that are new.
    known: dict[str, float] = field(default_factory=dict)

    def step(
        self, key: str, formula: int, equation: str, value: float, unit: Message = NO_UNIT, **operands: float
    ) -> float:
        """Note `symbol = expression`, and hand back its value."""
        symbol, expression = equation.split(" = ")
        self.known |= operands
        used = operands_of(expression, self.known)
        number = f"({formula})" if formula else ""
        self.steps.append(Derivation(key, number, symbol, expression, used, value, unit))
        self.known[symbol] = value
        return value

    def warn(self, clause: str, message: Message) -> None:
        if Finding(clause, message) not in self.warnings:
            self.warnings.append(Finding(clause, message))
