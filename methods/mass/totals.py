"""The figures that every result of mass has, and their check against what its standard allows."""

from collections.abc import Iterator
from typing import Annotated

from methods.conditions import above
from methods.fields import Label
from methods.figures import Places
from methods.mass.limits import Allowed
from methods.quantities import PERCENT, TONNE
from methods.results import Finding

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
