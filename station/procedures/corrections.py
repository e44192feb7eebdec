"""Corrections from the certificates. The store keeps what an instrument showed; a run sees it corrected."""

import dataclasses
from collections.abc import Iterable, Iterator, Mapping, Sequence

from instruments.roles import Role
from methods.messages import Message, Problem
from station.procedures.log import Measured
from station.registers import Purpose, Standard, measuring
from station.registers.scales import CorrectedScale

#: The kind of entry that stands behind each reading.
_READ_FROM: Mapping[tuple[Role, str], Purpose] = {
    (Role.THERMOMETER, "temperature_c"): Purpose.THERMOMETER,
    (Role.AMBIENT, "temperature_c"): Purpose.THERMOHYGROMETER,
    (Role.AMBIENT, "humidity_pct"): Purpose.THERMOHYGROMETER,
    (Role.AMBIENT, "pressure_hpa"): Purpose.BAROMETER,
}


def _tables(standards: Sequence[Standard]) -> Iterator[tuple[Role, str, CorrectedScale, list[Standard]]]:
    for (role, quantity), purpose in _READ_FROM.items():
        serving = measuring(standards, purpose, quantity)
        for scale in (one.scales.get(quantity) for one in serving):
            if isinstance(scale, CorrectedScale) and scale.corrections:
                yield role, quantity, scale, serving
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
        corrected = {
            key: round(value + self._scales[reading.role, key].correction_at(value), 4)
            for key, value in shown.items()
        }
        return dataclasses.replace(reading, values={**reading.values, **corrected}, uncorrected=shown)
