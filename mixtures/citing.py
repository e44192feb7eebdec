"""Whose rules a recipe or a plan says that it follows."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TypeVar

from methods.hydrometers.ranges import TABLE_G1
from methods.hydrometers.scales import Graduation
from methods.results import Finding, Result
from methods.rounding import between
from mixtures.liquids import COMPARISON_C

#: Stands for the standard of a liquid that no procedure of ours provides for.
OUR_OWN = "Areolab"
#: The clauses of warnings that speak of nothing but РТ-МП-387: its table 4, and its temperature.
_ITS_ALONE = ("8.5.1", "9.2")
_COVERED_KG_M3 = min(row.low for row in TABLE_G1), max(row.high for row in TABLE_G1)
_R = TypeVar("_R", bound=Result)


def cited(result: _R, scales: Iterable[Graduation], densities_kg_m3: Iterable[float]) -> _R:
    """РТ-МП-387 and its clauses stay only on liquids for what it covers: density at 15 °C, as in table Г1."""
    if all(one.curve.is_density and one.graduated_c in (None, COMPARISON_C) for one in scales) and all(
        between(density, *_COVERED_KG_M3) for density in densities_kg_m3
    ):
        return result
    warnings = (Finding("", one.message) for one in result.warnings if one.clause not in _ITS_ALONE)
    return replace(result, standard=OUR_OWN, warnings=tuple(dict.fromkeys(warnings)))
