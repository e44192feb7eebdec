"""A reference hydrometer, which reads in density or in the scale of the hydrometer under test."""

from typing import Annotated, Self

from pydantic import model_validator

from methods.fields import Label
from methods.hydrometers.ranges import Expansion, Mass, ServiceTension, StemDiameter
from methods.inputs import Model, Name, Number
from methods.messages import Message, refuse
from methods.physics.numerics import interpolate
from methods.quantities import KG_M3, NO_UNIT, Correction, Density, Temperature


class ReferenceHydrometer(Model):
    """Its certificate has rows of a mark and the correction to add at it."""

    serial: Annotated[Name, Label("Serial number")]
    corrections_kg_m3: Annotated[
        tuple[tuple[Density, Correction], ...] | None,
        Label(
            "Corrections from the certificate",
            columns=(Message("Reading, kg/m³"), Message("Correction, kg/m³")),
        ),
    ] = None
    corrections: Annotated[
        tuple[tuple[Number, Number], ...] | None,
        Label("Corrections in the scale's unit", columns=(Message("Reading"), Message("Correction"))),
    ] = None
    reference_temperature_c: Annotated[Temperature | None, Label("Graduated at")] = None
    expansion_ppm_per_c: Expansion = None
    service_tension_mn_m: ServiceTension = None
    mass_g: Mass = None
    stem_diameter_mm: StemDiameter = None

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        if self.corrections is not None and self.corrections_kg_m3 is not None:
            cause = Message("is given twice: leave out either this or “{key}”", key="corrections")
            raise refuse("corrections_kg_m3", cause)
        marks = [mark for mark, _ in self.rows]
        if getattr(self, self.table_key) is not None and (len(marks) < 2 or len(set(marks)) < len(marks)):
            raise refuse(self.table_key, Message("needs two or more rows, each for a different mark"))
        return self

    @property
    def table_key(self) -> str:
        return "corrections_kg_m3" if self.corrections is None else "corrections"

    @property
    def rows(self) -> tuple[tuple[float, float], ...]:
        """In the unit that it reads in. Empty if the corrections are typed at the marks."""
        return self.corrections or self.corrections_kg_m3 or ()

    @property
    def span_kg_m3(self) -> tuple[float, float]:
        if self.corrections_kg_m3 is None:
            raise refuse("corrections_kg_m3", Message("is missing"))
        return min(self.corrections_kg_m3)[0], max(self.corrections_kg_m3)[0]

    def covers(self, density_kg_m3: float) -> bool:
        return bool(self.corrections_kg_m3) and self.span_kg_m3[0] <= density_kg_m3 <= self.span_kg_m3[1]

    def correction_at(self, reading_kg_m3: float, field: str = "") -> float:
        """The reading and the correction are in the unit of `rows`."""
        low, high = min(self.rows)[0], max(self.rows)[0]
        if not low <= reading_kg_m3 <= high:
            cause = Message(
                "{value:g} is outside the certificate of reference hydrometer {serial}, which covers "
                "{low:g} to {high:g} {unit}",
                value=reading_kg_m3,
                serial=self.serial,
                low=low,
                high=high,
                unit=NO_UNIT if self.corrections else KG_M3,
            )
            raise refuse(field, cause)
        return interpolate(self.rows, reading_kg_m3)
