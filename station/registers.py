"""What the lab keeps a register of: its standards, the types that it verifies, and their owners."""

import re
from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from enum import StrEnum
from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from methods.fields import Label, describe
from methods.hydrometers.calibration import Design
from methods.hydrometers.comparison import ReferenceHydrometer
from methods.hydrometers.hydrostatic import DensityStandard
from methods.hydrometers.ranges import ModelName
from methods.inputs import Keyword, Model, Name, Number, Plausible, Text, parse
from methods.messages import InputError, Message, refuse
from methods.meters.plan import MeterPlan
from methods.quantities import (
    CELSIUS,
    CUBIC_CENTIMETRE,
    GRAM,
    HECTOPASCAL,
    KG_M3,
    MILLIMETRE,
    PERCENT,
    Density,
    Temperature,
)
from methods.uncertainty.stated import Stated
from reports.paperwork import Citation, Means, MeansKind, Measure
from station.batches import Batch
from station.entries import Entry, Rank
from station.i18n import say
from station.scales import CorrectedScale, Scale, SteppedScale
from station.staff import Person, name_key
from station.tank_entries import Dipstick, Tank
from station.works import HYDROMETER


class Purpose(StrEnum):
    DENSITY_STANDARD = "density-standard"
    REFERENCE_HYDROMETER = "reference-hydrometer"
    CERTIFIED_LIQUID = "certified-liquid"
    SAMPLE_HYDROMETER = "sample-hydrometer"
    SAMPLE_METER = "sample-density-meter"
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
    Purpose.CERTIFIED_LIQUID: Message("Certified density liquid"),
    Purpose.SAMPLE_HYDROMETER: Message("Hydrometer for samples"),
    Purpose.SAMPLE_METER: Message("Density meter for samples"),
    Purpose.BALANCE: Message("Balance"),
    Purpose.THERMOMETER: Message("Thermometer"),
    Purpose.BAROMETER: Message("Barometer"),
    Purpose.THERMOHYGROMETER: Message("Thermohygrometer"),
    Purpose.CALIPER: Message("Caliper"),
    Purpose.STOPWATCH: Message("Stopwatch"),
    Purpose.LOUPE: Message("Measuring loupe"),
    Purpose.OTHER: Message("Other equipment"),
}
FOR_SAMPLES = (Purpose.SAMPLE_HYDROMETER, Purpose.SAMPLE_METER)
_OF_DENSITY_STANDARD = ("purpose", Purpose.DENSITY_STANDARD)
_OF_EITHER_STANDARD = (*_OF_DENSITY_STANDARD, Purpose.REFERENCE_HYDROMETER)


class Grade(StrEnum):
    """A standard's rank in its verification scheme."""

    PRIMARY = "primary"
    SECONDARY = "secondary"
    WORKING = "working"
    WORKING_1 = "working-1"


GRADES: Mapping[Grade, Message] = {
    Grade.PRIMARY: Message("primary standard"),
    Grade.SECONDARY: Message("secondary standard"),
    Grade.WORKING: Message("working standard"),
    Grade.WORKING_1: Message("working standard of rank 1"),
}

#: The fields of `Standard` that hold a `Scale`.
UNITS: Mapping[str, Message] = {
    "density_kg_m3": KG_M3,
    "weighing_g": GRAM,
    "temperature_c": CELSIUS,
    "humidity_pct": PERCENT,
    "pressure_hpa": HECTOPASCAL,
    "length_mm": MILLIMETRE,
    "time_s": Message("s"),
}
_CORRECTIONS = {
    "temperature_c": Plausible(-5, 5, CELSIUS),
    "humidity_pct": Plausible(-15, 15, PERCENT),
    "pressure_hpa": Plausible(-15, 15, HECTOPASCAL),
}


class Standard(Citation, Entry):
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
    mass_u_g: Annotated[
        Stated, Label("Standard uncertainty of its mass", unit=GRAM, when=_OF_DENSITY_STANDARD)
    ] = None
    volume_u_cm3: Annotated[
        Stated, Label("Standard uncertainty of its volume", unit=CUBIC_CENTIMETRE, when=_OF_DENSITY_STANDARD)
    ] = None
    densities_kg_m3: Annotated[
        tuple[tuple[Number, Density], ...],
        Label(
            "Certified values",
            columns=(Message("Temperature, °C"), Message("Density, kg/m³")),
            when=("purpose", Purpose.CERTIFIED_LIQUID),
        ),
    ] = ()
    corrections_kg_m3: Annotated[
        tuple[tuple[Number, Number], ...],
        Label(
            "Corrections from the certificate",
            columns=(Message("Mark, kg/m³"), Message("Correction, kg/m³")),
            when=("purpose", Purpose.REFERENCE_HYDROMETER),
        ),
    ] = ()

    rank: Annotated[
        Annotated[Grade, Keyword] | None,
        Label("Rank in the scheme", choices=GRADES, when=_OF_EITHER_STANDARD),
    ] = None
    graduated_at_c: Annotated[
        Temperature | None,
        Label("Graduated at", when=("purpose", Purpose.REFERENCE_HYDROMETER, Purpose.SAMPLE_HYDROMETER)),
    ] = None
    density_kg_m3: Annotated[
        Scale | None,
        Label("Density, kg/m³", when=(*_OF_EITHER_STANDARD, Purpose.CERTIFIED_LIQUID, *FOR_SAMPLES)),
    ] = None
    weighing_g: Annotated[Scale | None, Label("Mass, g", when=("purpose", Purpose.BALANCE))] = None
    temperature_c: Annotated[
        CorrectedScale | None,
        Label("Temperature, °C", when=("purpose", Purpose.THERMOMETER, Purpose.THERMOHYGROMETER)),
    ] = None
    humidity_pct: Annotated[
        CorrectedScale | None, Label("Relative humidity, %", when=("purpose", Purpose.THERMOHYGROMETER))
    ] = None
    pressure_hpa: Annotated[
        CorrectedScale | None,
        Label("Pressure, hPa", when=("purpose", Purpose.BAROMETER, Purpose.THERMOHYGROMETER)),
    ] = None
    length_mm: Annotated[
        SteppedScale | None, Label("Length, mm", when=("purpose", Purpose.CALIPER, Purpose.LOUPE))
    ] = None
    time_s: Annotated[
        Scale | None,
        Label("Time, s", hint=Message("Give the error over one hour"), when=("purpose", Purpose.STOPWATCH)),
    ] = None

    @model_validator(mode="after")
    def _has_what_its_purpose_needs(self) -> Self:
        if self.purpose is Purpose.DENSITY_STANDARD:
            self.as_density_standard()
        if self.purpose is Purpose.REFERENCE_HYDROMETER:
            self.as_reference()
        if self.purpose is Purpose.SAMPLE_HYDROMETER and self.graduated_at_c not in (15, 20):
            raise refuse("graduated_at_c", Message("must be 15 or 20 °C"))
        if self.purpose is Purpose.CERTIFIED_LIQUID:
            if not 0 < len(self.densities_kg_m3) == len(dict(self.densities_kg_m3)):
                raise refuse("densities_kg_m3", Message("needs one row for each certified temperature"))
            if self.kind is not MeansKind.SES:
                raise refuse("kind", Message("must be a reference material (ses) for a certified liquid"))
        for spec in describe(Standard):
            if spec.key in self.scales and not spec.applies({"purpose": self.purpose}):
                raise refuse(spec.key, Message("is not measured by equipment of this purpose"))
        for quantity, bounds in _CORRECTIONS.items():
            scale = getattr(self, quantity)
            for row, (_, correction) in enumerate(scale.corrections if scale else (), 1):
                try:
                    bounds.check(correction)
                except InputError as error:
                    raise refuse(f"{quantity}.corrections[{row}][2]", error.problems[0].cause) from None
        return self

    @property
    def name(self) -> Message:
        return Message("{model} no. {serial}", model=self.title, serial=self.serial or "—")

    @property
    def scales(self) -> dict[str, Scale]:
        return {quantity: scale for quantity in UNITS if (scale := getattr(self, quantity))}

    @property
    def lacks_expiry(self) -> bool:
        """Only other equipment, such as glassware, may do without."""
        return self.valid_until is None and self.purpose is not Purpose.OTHER

    @property
    def key(self) -> str:
        return f"{self.purpose}/{self.serial or self.title}"

    def as_density_standard(self) -> DensityStandard:
        return parse(DensityStandard, self.model_dump(include={"mass_g", "volume_cm3"}, exclude_none=True))

    def as_reference(self) -> ReferenceHydrometer:
        return parse(ReferenceHydrometer, self.model_dump(include={"serial", "corrections_kg_m3"}))

    def as_means(self) -> Means:
        scales = {quantity: scale.model_dump() for quantity, scale in self.scales.items()}
        if self.corrections_kg_m3:
            scales.setdefault("density_kg_m3", {})["corrections"] = self.corrections_kg_m3
        return Means(
            **self.model_dump(include=set(Citation.model_fields)),
            rank=say(GRADES[self.rank], "ru") if self.rank else "",
            measures=tuple(
                Measure(quantity=quantity, unit=say(UNITS[quantity], "ru"), **scale)
                for quantity, scale in scales.items()
            ),
        )


def measuring(standards: Iterable[Standard], purpose: Purpose, quantity: str) -> list[Standard]:
    """Those of a purpose. With no barometer, whatever else measures pressure stands in for one."""
    standards = list(standards)
    found = [one for one in standards if one.purpose is purpose]
    if not found and purpose is Purpose.BAROMETER:
        return [one for one in standards if quantity in one.scales]
    return found


class TypeLimit(Model):
    model: Annotated[ModelName, Label("Model")]
    limit_kg_m3: Annotated[float, Plausible(0.01, 50, KG_M3), Label("Permitted error, ±")]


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
    limits: Annotated[
        tuple[TypeLimit, ...],
        Label(
            "Limits of error",
            hint=Message(
                "From the type description. РТ-МП-387 judges by its table Г1, "
                "so a run will not start on a model whose limit differs from it"
            ),
        ),
    ] = ()
    meter: Annotated[
        MeterPlan | None,
        Label(
            "For a density meter",
            hint=Message("From the type's own procedure. Leave it empty for hydrometers"),
        ),
    ] = None

    @property
    def key(self) -> str:
        return self.number

    def serves(self, work: str) -> bool:
        return (self.meter is None) == (work == HYDROMETER)

    def valid_until(self, verified: date) -> date | None:
        """The day before the anniversary. An anniversary that a month lacks is that month's last day."""
        from dateutil.relativedelta import relativedelta

        if self.interval_months is None:
            return None
        return verified + relativedelta(months=self.interval_months) - timedelta(days=1)


class HydrometerDesign(Design, Entry):
    register: ClassVar[str] = "designs"

    @property
    def key(self) -> str:
        return f"{self.model} {self.range.span}"


class Owner(Entry):
    register: ClassVar[str] = "owners"
    kept_by: ClassVar[Rank] = Rank.OPERATOR

    name: Annotated[Name, Label("Owner", hint=Message("As documents are to name them"))]
    inn: Annotated[Text, Label("Taxpayer number")] = ""
    address: Annotated[Text, Label("Address")] = ""
    contact: Annotated[Text, Label("Contact")] = ""

    @model_validator(mode="after")
    def _has_a_whole_number(self) -> Self:
        if not re.fullmatch("([0-9]{10}|[0-9]{12})?", self.inn):
            raise refuse("inn", Message("must be 10 or 12 digits"))
        return self

    @property
    def key(self) -> str:
        return name_key(self.name)


#: The registers that the lab fills in, by their names in files and on the command line.
KINDS: Mapping[str, type[Entry]] = {
    kind.register: kind
    for kind in (Standard, InstrumentType, HydrometerDesign, Owner, Person, Tank, Dipstick, Batch)
}


class RegisterFile(Model):
    standards: tuple[Standard, ...] = ()
    types: tuple[InstrumentType, ...] = ()
    designs: tuple[HydrometerDesign, ...] = ()
    owners: tuple[Owner, ...] = ()
    staff: tuple[Person, ...] = ()
    tanks: tuple[Tank, ...] = ()
    dipsticks: tuple[Dipstick, ...] = ()
    batches: tuple[Batch, ...] = ()

    @model_validator(mode="after")
    def _no_row_hides_another(self) -> Self:
        for name in KINDS:
            first: dict[str, int] = {}
            for row, entry in enumerate(getattr(self, name), 1):
                if (earlier := first.setdefault(entry.key, row)) != row:
                    cause = Message("has the same number as row {row}, and would replace it", row=earlier)
                    raise refuse(f"{name}[{row}]", cause)
        return self

    @property
    def entries(self) -> tuple[Entry, ...]:
        return tuple(entry for name in KINDS for entry in getattr(self, name))
