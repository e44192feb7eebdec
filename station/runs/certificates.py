"""What the standards' certificates give a run: corrections to its readings, and inputs of its budget."""

import dataclasses
from collections.abc import Iterable, Iterator, Sequence

from instruments.roles import MEASURED, Role
from methods.hydrometers.uncertainty import ComparisonUncertainties, WeighingUncertainties
from methods.messages import Message, Problem
from methods.readings import certified_u, corrected, largest_change, pooled_scatter
from station.models.runs import Measured, Setup
from station.registers import Purpose, Standard, measuring
from station.registers.scales import CorrectedScale
from station.runs.plan import Data


def _tables(standards: Sequence[Standard]) -> Iterator[tuple[Role, str, CorrectedScale, list[Standard]]]:
    for role, quantity in MEASURED:
        if quantity.corrected_by:
            serving = measuring(standards, Purpose(quantity.corrected_by[0]), quantity.key)
            for scale in (one.scales.get(quantity.key) for one in serving):
                if isinstance(scale, CorrectedScale) and scale.corrections:
                    yield role, quantity.key, scale, serving
                    break


def ambiguous(standards: Sequence[Standard]) -> Iterator[Problem]:
    for serials in dict.fromkeys(
        ", ".join(one.serial for one in serving) for *_, serving in _tables(standards) if len(serving) > 1
    ):
        cause = Message(
            "It is not known whose corrections apply: leave only one of no. {serials} in use", serials=serials
        )
        yield Problem("", cause)


class Corrections:
    def __init__(self, standards: Sequence[Standard]) -> None:
        self._scales = {(role, quantity): scale for role, quantity, scale, _ in _tables(standards)}

    def apply(self, readings: Iterable[Measured]) -> list[Measured]:
        return [self._corrected(reading) for reading in readings]

    def _corrected(self, reading: Measured) -> Measured:
        shown = {key: value for key, value in reading.values.items() if (reading.role, key) in self._scales}
        if not shown:
            return reading
        true = {key: corrected(self._scales[reading.role, key].corrections, x) for key, x in shown.items()}
        return dataclasses.replace(reading, values={**reading.values, **true}, uncorrected=shown)


def standard_u(standards: Iterable[Standard], quantity: str) -> float | None:
    scales = filter(None, (one.scales.get(quantity) for one in standards))
    return certified_u((scale.uncertainty, scale.k, scale.error) for scale in scales)


def from_register(setup: Setup, purpose: Purpose, quantity: str) -> float | None:
    return standard_u(measuring(setup.standards, purpose, quantity), quantity)


def of_weighing(setup: Setup, settled_g: Sequence[Sequence[float]]) -> Data:
    """`settled_g` holds the readings that each weighing settled on; none for one that was typed."""
    bench, own = setup.having(Purpose.DENSITY_STANDARD)[0], setup.settings.uncertainty
    scatter_g, scatter_dof = pooled_scatter(settled_g)
    return {
        "standard_mass_g": bench.mass_u_g,
        "standard_volume_cm3": bench.volume_u_cm3,
        "liquid_density_kg_m3": None if bench.volume_u_cm3 else standard_u([bench], "density_kg_m3"),
        "balance_g": from_register(setup, Purpose.BALANCE, "weighing_g"),
        "scatter_g": scatter_g,
        "scatter_dof": scatter_dof,
        "air_temperature_c": from_register(setup, Purpose.THERMOHYGROMETER, "temperature_c"),
        "air_pressure_hpa": from_register(setup, Purpose.BAROMETER, "pressure_hpa"),
        "air_humidity_pct": from_register(setup, Purpose.THERMOHYGROMETER, "humidity_pct"),
        "stem_diameter_mm": from_register(setup, Purpose.CALIPER, "length_mm"),
        "liquid_temperature_c": from_register(setup, Purpose.THERMOMETER, "temperature_c"),
        **own.model_dump(include=set(WeighingUncertainties.model_fields)),
    }


def of_comparison(setup: Setup, liquid_c: Sequence[Sequence[float]]) -> Data:
    """`liquid_c` holds, for each mark, the liquid's temperatures while the scales were read."""
    return {
        "reference_kg_m3": from_register(setup, Purpose.REFERENCE_HYDROMETER, "density_kg_m3"),
        "liquid_temperature_c": largest_change(liquid_c),
        **setup.settings.uncertainty.model_dump(include=set(ComparisonUncertainties.model_fields)),
    }
