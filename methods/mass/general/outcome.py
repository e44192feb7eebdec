"""What every method ends with: the gross and net masses, and their error limits held against 5.1."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from methods.fields import Label
from methods.figures import Places
from methods.mass import limits, quality, working
from methods.mass.quality import Fraction, Quality
from methods.messages import Message, refuse
from methods.petroleum.density import AT_15, AT_20, LiquidField
from methods.physics.petroleum import Liquid
from methods.quantities import CUBIC_METRE, PERCENT, TONNE
from methods.results import Result, Sheet, Verdict

STANDARD = "ГОСТ Р 8.595-2004"


class CrudeQuality(Quality):
    salts: Annotated[Fraction, Label("Chloride salts")]

    @property
    def fractions(self) -> tuple[Fraction, ...]:
        return *super().fractions, self.salts


Ballast = Annotated[CrudeQuality | None, Label("Ballast", when=("liquid", Liquid.CRUDE))]


@dataclass(frozen=True)
class Reduced:
    density_15_kg_m3: Annotated[float | None, AT_15, Places(2)] = None
    density_20_kg_m3: Annotated[float | None, AT_20, Places(2)] = None
    volume_15_m3: Annotated[float | None, Label("Volume at 15 °C", unit=CUBIC_METRE), Places(3)] = None
    volume_20_m3: Annotated[float | None, Label("Volume at 20 °C", unit=CUBIC_METRE), Places(3)] = None


@dataclass(frozen=True, kw_only=True)
class Measured:
    """One measurement of the product: in a pipeline, or in a vessel at one moment."""

    moment: Annotated[Message | None, Label("Gauging")] = None
    table_volume_m3: Annotated[float | None, Label("Volume by the table", unit=CUBIC_METRE), Places(3)] = None
    area_m2: Annotated[float | None, Label("Mean section", unit=Message("m²")), Places(4)] = None
    reduced: Annotated[Reduced | None, Label("At standard conditions")] = None
    gross_t: working.Gross
    gross_error_pct: Annotated[float, working.GROSS_ERROR, Places(3)]


@dataclass(frozen=True, kw_only=True)
class Mass(Result):
    operation: Annotated[Message | None, Label("Accounting operation")] = None
    gross_t: working.Gross
    gross_error_pct: working.GrossError
    allowed_gross_error_pct: working.AllowedGross
    ballast_t: Annotated[float | None, working.BALLAST, Places(3)] = None
    net_t: Annotated[float | None, working.NET, Places(3)] = None
    net_error_pct: Annotated[float | None, working.NET_ERROR, working.NET_PLACES] = None
    allowed_net_error_pct: Annotated[float | None, working.ALLOWED_NET, Places(2)] = None
    measurements: Annotated[tuple[Measured, ...], Label("Results of the measurements")] = ()


class MassSheet(Sheet):
    liquid: LiquidField

    if TYPE_CHECKING:  # Each worksheet declares it itself, so that it ends the form.
        quality: Ballast = None


def conclude(
    sheet: MassSheet,
    log: working.Log,
    gross_t: float,
    error_pct: float,
    allowed: limits.Allowed,
    measurements: tuple[Measured, ...] = (),
    operation: Message | None = None,
) -> Mass:
    """The result. A direct method is one with no `measurements` behind its mass."""
    ballast = net = net_error = None
    if sheet.quality:
        if sheet.liquid is not Liquid.CRUDE:
            raise refuse("quality", Message("ГОСТ Р 8.595 defines the net mass for crude oil only"))
        log.known |= {"m": gross_t, "δm": error_pct, "δm*": error_pct}
        if measurements:
            log.step("", 33, "δm* = {δm}/1.1", limits.indirect_term_pct(error_pct), PERCENT)
        ballast, net, net_error = _net(sheet.quality, gross_t, log.known["δm*"], log)
    violations = tuple(working.too_wide(error_pct, net_error, allowed, ("5.1.1", "5.1.2")))
    return Mass(
        method=sheet.method,
        standard=STANDARD,
        verdict=Verdict.VOID if violations else Verdict.COMPUTED,
        violations=violations,
        warnings=tuple(log.warnings),
        working=tuple(log.steps),
        operation=operation,
        gross_t=gross_t,
        gross_error_pct=error_pct,
        allowed_gross_error_pct=allowed.gross_pct,
        ballast_t=ballast,
        net_t=net,
        net_error_pct=net_error,
        allowed_net_error_pct=allowed.net_pct if sheet.quality else None,
        measurements=measurements,
    )


def _net(
    found: CrudeQuality, gross_t: float, term_pct: float, log: working.Log
) -> tuple[float, float, float]:
    for name, fraction in zip(("в", "мп", "хс"), found.fractions, strict=True):
        log.known |= {f"W{name}": fraction.mass_pct, f"ΔW{name}": quality.fraction_error_pct(fraction)}
    shares = "({Wв} + {Wмп} + {Wхс})/100"
    error = "δmн = 1.1·√({δm*}² + ({ΔWв}² + {ΔWмп}² + {ΔWхс}²)/(1 − " + shares + ")²)"
    return (
        log.step("ballast_t", 21, "mб = {m}·" + shares, quality.ballast_mass(gross_t, found), TONNE),
        log.step("net_t", 20, "mн = {m} − {mб}", quality.net_mass(gross_t, found), TONNE),
        log.step("net_error_pct", 32, error, quality.net_error_pct(term_pct, found), PERCENT),
    )
