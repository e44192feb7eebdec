"""The working that the mass methods show, and the totals that it ends in, held against what is allowed."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Annotated

from methods.conditions import above
from methods.fields import Label
from methods.figures import Places
from methods.mass.limits import Allowed, indirect_term_pct
from methods.mass.quality import Quality, fraction_error_pct, net_error_pct, net_mass
from methods.messages import Message
from methods.quantities import NO_UNIT, PERCENT, TONNE
from methods.results import Derivation, Finding, derived, operands_of

GROSS_ERROR = Label("Error limit of the gross mass", unit=PERCENT)
NET_ERROR = Label("Error limit of the net mass", unit=PERCENT)
NET, BALLAST = Label("Net mass", unit=TONNE), Label("Mass of the ballast", unit=TONNE)
ALLOWED_NET = Label("Allowed for the net mass", unit=PERCENT)
#: Past what is allowed, an error is printed with the digit that decides.
NET_PLACES = Places(3, limit="allowed_net_error_pct")

Gross = Annotated[float, Label("Gross mass", unit=TONNE), Places(3)]
GrossError = Annotated[float, GROSS_ERROR, Places(3, limit="allowed_gross_error_pct")]
AllowedGross = Annotated[float, Label("Allowed for the gross mass", unit=PERCENT), Places(2)]
Net = Annotated[float, NET, Places(3)]
NetError = Annotated[float, NET_ERROR, NET_PLACES]
AllowedNet = Annotated[float, ALLOWED_NET, Places(2)]


def too_wide(
    gross_pct: float, net_pct: float | None, allowed: Allowed, clauses: tuple[str, str]
) -> Iterator[Finding]:
    """`clauses` are those that limit the gross and the net mass's error."""
    yield from above(clauses[0], GROSS_ERROR.text, gross_pct, allowed.gross_pct, PERCENT)
    yield from above(clauses[1], NET_ERROR.text, net_pct, allowed.net_pct, PERCENT)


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
