"""What the lab keeps a register of: its standards and the instrument types that it verifies."""

from collections.abc import Mapping
from datetime import date, timedelta
from enum import StrEnum
from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from methods.fields import Label
from methods.hydrometers.comparison import ReferenceHydrometer
from methods.hydrometers.hydrostatic import DensityStandard
from methods.inputs import Keyword, Model, Name, Number, Text, parse
from methods.messages import Message, refuse
from methods.quantities import CUBIC_CENTIMETRE, GRAM
from reports.paperwork import Means
from station.entries import Entry


class Purpose(StrEnum):
    DENSITY_STANDARD = "density-standard"
    REFERENCE_HYDROMETER = "reference-hydrometer"
    BALANCE = "balance"
    THERMOMETER = "thermometer"
    BAROMETER = "barometer"
    THERMOHYGROMETER = "thermohygrometer"
    CALIPER = "caliper"
    STOPWATCH = "stopwatch"
    LOUPE = "loupe"
    OTHER = "other"


PURPOSES: Mapping[Purpose, Message] = {
    Purpose.DENSITY_STANDARD: Message("Hydrostatic bench with its density standard"),
    Purpose.REFERENCE_HYDROMETER: Message("Reference hydrometer"),
    Purpose.BALANCE: Message("Balance"),
    Purpose.THERMOMETER: Message("Thermometer"),
    Purpose.BAROMETER: Message("Barometer"),
    Purpose.THERMOHYGROMETER: Message("Thermohygrometer"),
    Purpose.CALIPER: Message("Caliper"),
    Purpose.STOPWATCH: Message("Stopwatch"),
    Purpose.LOUPE: Message("Measuring loupe"),
    Purpose.OTHER: Message("Other equipment"),
}
_OF_DENSITY_STANDARD = ("purpose", Purpose.DENSITY_STANDARD)


class Standard(Means, Entry):
    register: ClassVar[str] = "standards"

    purpose: Annotated[Purpose, Keyword, Label("Purpose", choices=PURPOSES)]
    in_use: Annotated[
        bool,
        Label(
            "In use",
            hint=Message("Runs cite what is in use. Clear it for a spare, or one away for verification"),
        ),
    ] = True
    mass_g: Annotated[
        Number | None, Label("Mass of the density standard", unit=GRAM, when=_OF_DENSITY_STANDARD)
    ] = None
    volume_cm3: Annotated[
        Number | None,
        Label("Volume of the density standard", unit=CUBIC_CENTIMETRE, when=_OF_DENSITY_STANDARD),
    ] = None
    corrections_kg_m3: Annotated[
        tuple[tuple[Number, Number], ...],
        Label(
            "Corrections from the certificate",
            columns=(Message("Mark, kg/m³"), Message("Correction, kg/m³")),
            when=("purpose", Purpose.REFERENCE_HYDROMETER),
        ),
    ] = ()

    @model_validator(mode="after")
    def _has_what_its_purpose_needs(self) -> Self:
        if self.purpose is Purpose.DENSITY_STANDARD:
            self.as_density_standard()
        if self.purpose is Purpose.REFERENCE_HYDROMETER:
            self.as_reference()
        return self

    @property
    def key(self) -> str:
        return f"{self.purpose}/{self.serial or self.title}"

    def as_density_standard(self) -> DensityStandard:
        return parse(DensityStandard, self.model_dump(include={"mass_g", "volume_cm3"}, exclude_none=True))

    def as_reference(self) -> ReferenceHydrometer:
        return parse(ReferenceHydrometer, self.model_dump(include={"serial", "corrections_kg_m3"}))

    def as_means(self) -> Means:
        return Means(**self.model_dump(include=set(Means.model_fields)))


class InstrumentType(Entry):
    register: ClassVar[str] = "types"

    number: Annotated[
        Name, Label("Type number", hint=Message("In the state register, from the type approval"))
    ]
    title: Annotated[Text, Label("Title")] = ""
    interval_months: Annotated[
        Annotated[int, Field(ge=1, le=240)] | None,
        Label("Interval, months", hint=Message("Empty for a type that is verified only before first use")),
    ] = None

    @property
    def key(self) -> str:
        return self.number

    def valid_until(self, verified: date) -> date | None:
        """The day before the anniversary. An anniversary that a month lacks is that month's last day."""
        from dateutil.relativedelta import relativedelta

        if self.interval_months is None:
            return None
        return verified + relativedelta(months=self.interval_months) - timedelta(days=1)


class RegisterFile(Model):
    standards: tuple[Standard, ...] = ()
    types: tuple[InstrumentType, ...] = ()

    @model_validator(mode="after")
    def _no_row_hides_another(self) -> Self:
        for name, rows in (("standards", self.standards), ("types", self.types)):
            first: dict[str, int] = {}
            for row, entry in enumerate(rows, 1):
                if (earlier := first.setdefault(entry.key, row)) != row:
                    cause = Message("has the same number as row {row}, and would replace it", row=earlier)
                    raise refuse(f"{name}[{row}]", cause)
        return self

    @property
    def entries(self) -> tuple[Entry, ...]:
        return (*self.standards, *self.types)
