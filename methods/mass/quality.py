"""The ballast of water and impurities, and the net mass that it leaves.

m is the gross mass, in any unit. W is each part of the ballast, and ΔW its error, both in % of m.
"""

import math
from typing import Annotated, Self

from pydantic import model_validator

from methods.fields import Label
from methods.inputs import Model, Plausible
from methods.mass.limits import combined
from methods.messages import Message, refuse
from methods.quantities import PERCENT

MAX_TESTS = 20


class Fraction(Model):
    """A mass fraction, and the precision of the method that found it."""

    mass_pct: Annotated[float, Plausible(0, 30, PERCENT), Label("Mass fraction")]
    repeatability_pct: Annotated[float, Plausible(0, 5, PERCENT), Label("Repeatability r")]
    reproducibility_pct: Annotated[float, Plausible(0, 5, PERCENT), Label("Reproducibility R")]
    tests: Annotated[int, Label("Number of determinations")] = 2

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not 1 <= self.tests <= MAX_TESTS:
            raise refuse("tests", Message("must be from 1 to {limit} determinations", limit=MAX_TESTS))
        if self.reproducibility_pct < self.repeatability_pct:
            raise refuse("reproducibility_pct", Message("is below the repeatability; are the two swapped?"))
        return self


class Quality(Model):
    water: Annotated[Fraction, Label("Water in the product")]
    impurities: Annotated[Fraction, Label("Mechanical impurities")]

    @property
    def fractions(self) -> tuple[Fraction, ...]:
        return self.water, self.impurities

    @property
    def ballast_pct(self) -> float:
        return sum(fraction.mass_pct for fraction in self.fractions)


def fraction_error_pct(fraction: Fraction) -> float:
    """Error of a mass fraction, ΔW = √(R² − r²·(1 − 1/n))/√2. ГОСТ Р 8.786 (48); ГОСТ Р 8.787 (31) omits √2.

    R and r are the test's reproducibility and repeatability, in %, and n is the number of determinations.
    """
    repeated = fraction.repeatability_pct**2 * (1 - 1 / fraction.tests)
    return math.sqrt((fraction.reproducibility_pct**2 - repeated) / 2)


def ballast_mass(gross: float, quality: Quality) -> float:
    """Mass of the ballast, m_б = m·ΣW/100. ГОСТ Р 8.595 (21), ГОСТ Р 8.786 (45)."""
    return gross * quality.ballast_pct / 100


def net_mass(gross: float, quality: Quality) -> float:
    """Net mass, m_н = m·(1 − ΣW/100). ГОСТ Р 8.787 (18), (19)."""
    return gross - ballast_mass(gross, quality)


def net_error_pct(gross_term_pct: float, quality: Quality) -> float:
    """Error of the net mass, δm_н = 1.1·√(δm*² + ΣΔW²/(1 − ΣW/100)²). ГОСТ Р 8.787 (29), (30), (38), (39).

    δm* is the gross mass's error limit, in %: as it is for weighing, divided by 1.1 for an indirect method.
    """
    share = 1 - quality.ballast_pct / 100
    return combined(gross_term_pct, *(fraction_error_pct(each) / share for each in quality.fractions))
