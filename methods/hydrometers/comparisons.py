"""What is read at one mark of a comparison, and the corrections that those readings call for."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Self, cast

from pydantic import model_validator

from methods.fields import Label
from methods.figures import OWN_UNIT
from methods.hydrometers import adjustments, tensions
from methods.hydrometers.adjustments import Chain
from methods.hydrometers.procedure import ByComparison
from methods.hydrometers.ranges import USUAL_EXPANSION_PER_C, Hydrometer, Mark, Range
from methods.hydrometers.references import ReferenceHydrometer
from methods.hydrometers.scales import same_temperature
from methods.inputs import Keyword, Number, not_one_of
from methods.messages import MISSING, Message, refuse
from methods.quantities import KG_M3, Air, Correction, Density, SurfaceTension, Temperature
from methods.results import Finding, Unstated
from methods.usual import MOVED_POINT, Usual

#: A reference's correction of more than this many limits of the hydrometer is in the wrong unit. Ours.
_IMPOSSIBLE_LIMITS = 10


class MarkReading(Mark):
    reading_: Annotated[Number | None, Label("Reading of the hydrometer", unit=OWN_UNIT)] = None
    reading_kg_m3: Annotated[Density | None, Label("Reading of the hydrometer", now="reading")] = None
    #: A reference reads in the hydrometer's own scale, or in density.
    reference_reading: Annotated[Number | None, Label("Reference, in the same scale", unit=OWN_UNIT)] = None
    reference_reading_kg_m3: Annotated[Density | None, Label("Reading of the reference")] = None
    liquid_temperature_c: Annotated[Temperature, Label("Liquid temperature")]
    #: Either the correction itself, or the certificate to interpolate it from.
    reference_correction: Annotated[Number | None, Label("Correction, in the same scale", unit=OWN_UNIT)] = (
        None
    )
    reference_correction_kg_m3: Annotated[Correction | None, Label("Correction")] = None
    surface_tension_mn_m: Annotated[SurfaceTension | None, Label("Tension of the verification liquid")] = None
    liquid: Annotated[
        Annotated[str, Keyword] | None,
        Label(
            "Liquid, to estimate its tension", choices={key: one[0] for key, one in tensions.LIQUIDS.items()}
        ),
    ] = None
    service_surface_tension_mn_m: Annotated[SurfaceTension | None, Label("Tension of the service liquid")] = (
        None
    )
    reference: Annotated[ReferenceHydrometer | None, Label("Reference hydrometer")] = None
    air: Annotated[Air | None, Label("Air")] = None

    @model_validator(mode="after")
    def _has_its_readings(self) -> Self:
        self.require("reading")
        for key in ("reference_reading", "reference_correction"):
            if None not in (getattr(self, key), getattr(self, f"{key}_kg_m3")):
                raise refuse(
                    f"{key}_kg_m3", Message("is given twice: leave out either this or “{key}”", key=key)
                )
        if self.reference_reading is None and self.reference_reading_kg_m3 is None:
            raise refuse("reference_reading_kg_m3" if self.in_kg_m3 else "reference_reading", MISSING)
        if self.liquid is not None and self.liquid not in tensions.LIQUIDS:
            raise not_one_of("liquid", self.liquid, tensions.LIQUIDS)
        return self

    @property
    def reading(self) -> float:
        return cast(float, self.reading_kg_m3 if self.reading_ is None else self.reading_)

    @property
    def reference_key(self) -> str:
        return "reference_reading_kg_m3" if self.reference_reading is None else "reference_reading"

    @property
    def reference_shows(self) -> float:
        """In the unit of `reference_key`."""
        return cast(float, getattr(self, self.reference_key))

    @property
    def correction_key(self) -> str:
        return "reference_correction_kg_m3" if self.reference_correction is None else "reference_correction"

    @property
    def typed_correction(self) -> float | None:
        return (
            self.reference_correction_kg_m3
            if self.reference_correction is None
            else self.reference_correction
        )


@dataclass(frozen=True)
class Cylinder:
    """One mark, with all that the worksheet says of the two hydrometers that float at it."""

    scale: Range
    mark: MarkReading
    operation: ByComparison
    #: The worksheet's own, for a mark that names none.
    usual_reference: ReferenceHydrometer | None = None
    #: Only the corrections for the meniscus need it.
    hydrometer: Hydrometer | None = None
    #: Leads the name of a mark's field in a refusal.
    prefix: str = ""

    @property
    def reference(self) -> ReferenceHydrometer | None:
        return self.mark.reference or self.usual_reference

    def of_reference(self, key: str) -> str:
        return f"{self.prefix if self.mark.reference else ''}reference.{key}"

    @property
    def reads_density(self) -> bool:
        """Whether the reference does."""
        return self.scale.curve.is_density or self.mark.reference_reading is None

    def reference_density(self, value: float) -> float:
        return value if self.reads_density else self.scale.curve.density(value)

    def correction(self) -> float:
        """The reference's, in the unit that it reads in."""
        mark, reference, ending = (
            self.mark,
            self.reference,
            self.mark.reference_key.removeprefix("reference_reading"),
        )
        if (found := mark.typed_correction) is not None:
            key = self.prefix + mark.correction_key
        elif reference and reference.rows:
            key = self.of_reference(reference.table_key)
        else:
            cause = Message("is missing, and there is no [reference] certificate to take it from")
            raise refuse(f"{self.prefix}reference_correction{ending}", cause)
        if not self.scale.curve.is_density and key.endswith("_kg_m3") != self.reads_density:
            unit = KG_M3 if self.reads_density else self.scale.curve.unit
            raise refuse(key, Message("must be in the unit of the reference's reading, {unit}", unit=unit))
        if found is None:
            assert reference
            found = reference.correction_at(mark.reference_shows, self.prefix + mark.reference_key)
        if not key.endswith("_kg_m3") and abs(found) > _IMPOSSIBLE_LIMITS * self.scale.limit:
            raise refuse(key, self._odd(found) or MISSING)
        return found

    def _odd(self, correction: float) -> Message | None:
        return Usual(-self.scale.limit, self.scale.limit, self.scale.curve.unit, MOVED_POINT).doubt(
            correction
        )

    @property
    def tension(self) -> tensions.Tension | None:
        """σ, of the liquid in the cylinder."""
        mark = self.mark
        if mark.surface_tension_mn_m is not None:
            return tensions.Tension(mark.surface_tension_mn_m)
        density = self.reference_density(mark.reference_shows)
        return tensions.estimate(mark.liquid, density, f"{self.prefix}liquid") if mark.liquid else None

    @property
    def service_tension(self) -> tensions.Tension | None:
        """σ′, where the hydrometer floats: at 5 % of spirit it changes by 2 mN/m for each per cent.

        A cylinder that holds the very liquid that the scale is made for has one estimate for both.
        """
        mark, tension = self.mark, self.tension
        found = tensions.in_service(self.scale, mark.reading, mark.service_surface_tension_mn_m)
        estimated = found and found.estimated and tension and tension.estimated
        return tension if estimated and mark.liquid == tensions.MADE_FOR[self.scale.scale] else found

    @property
    def _reference_tension(self) -> tensions.Tension | None:
        """A reference for the same solution is taken to be made for the same tension."""
        if self.reference and (stated := self.reference.service_tension_mn_m):
            return tensions.Tension(stated)
        return None if self.reads_density else self.service_tension

    @property
    def _stated_c(self) -> float | None:
        return self.reference.reference_temperature_c if self.reference else None

    @property
    def reference_c(self) -> float:
        """The temperature of the reference's graduation: stated, prescribed, or else the hydrometer's."""
        prescribed = self.operation.reference_graduated_c if self.reads_density else None
        return next(t for t in (self._stated_c, prescribed, self.scale.graduated_c) if t is not None)

    def chain(self) -> Chain:
        """From the reference's corrected reading to what the hydrometer should show."""
        scale, reference = self.scale, self.reference
        ppm = reference.expansion_ppm_per_c if reference else None
        known = {"t": self.mark.liquid_temperature_c, "t₀": scale.graduated_c, "β": scale.expansion_per_c}
        known |= {"tэ": self.reference_c, "βэ": USUAL_EXPANSION_PER_C if ppm is None else ppm / 1e6}
        keys = [adjustments.GLASS] * ((known["tэ"], known["βэ"]) != (known["t₀"], known["β"]))
        tension, service, of_reference = self.tension, self.service_tension, self._reference_tension
        if tension and of_reference:
            body = self._body(reference, self.of_reference(""), tension.mn_m != of_reference.mn_m)
            if body:
                keys.append(adjustments.REFERENCE_CAPILLARY)
                known |= {"σ": tension.mn_m, "σэ": of_reference.mn_m, "Mэ": body[0], "dэ": body[1]}
        if scale.read_at_top and not service:
            raise refuse("hydrometer.service_tension_mn_m", _NEEDED)
        if service and (tension or scale.read_at_top):
            needed = scale.read_at_top or (tension is not None and tension.mn_m != service.mn_m)
            if body := self._body(self.hydrometer, "hydrometer.", needed):
                known |= {"σ′": service.mn_m, "M": body[0], "d": body[1]}
                if tension:
                    keys.append(adjustments.CAPILLARY)
                    known["σ"] = tension.mn_m
        chain = Chain(keys, known)
        return (
            adjustments.with_top(chain, scale.curve.density(self.mark.reading))
            if scale.read_at_top
            else chain
        )

    @staticmethod
    def _body(
        of: Hydrometer | ReferenceHydrometer | None, prefix: str, needed: bool
    ) -> tuple[float, float] | None:
        """A hydrometer's mass and the diameter of its stem."""
        if of and of.mass_g and of.stem_diameter_mm:
            return of.mass_g, of.stem_diameter_mm
        if needed:
            raise refuse(prefix + ("stem_diameter_mm" if of and of.mass_g else "mass_g"), _NEEDED)
        return None

    def violations(self) -> Iterator[Finding]:
        wanted, stated = self.operation.reference_graduated_c, self._stated_c
        if wanted is not None and stated is not None and not same_temperature(wanted, stated):
            text = Message(
                "The reference is graduated at {stated:g} °C, and the procedure asks for {wanted:g} °C",
                stated=stated,
                wanted=wanted,
            )
            yield Finding(self.operation.clause, text)

    def unstated(self) -> Iterator[Unstated]:
        """Once one of the tensions is stated, the correction is owed, and so are the others."""
        service = self.service_tension
        if self.tension is None:
            if self.operation.asks_tension and service and not service.estimated:
                what = Message(
                    "the verification liquid's tension at the {mark:g} mark", mark=self.mark.nominal
                )
                yield Unstated(f"{self.prefix}surface_tension_mn_m", "", what)
            return
        if service is None:
            yield Unstated("hydrometer.service_tension_mn_m", "", Message("the service liquid's tension"))
        if self._reference_tension is None and self.reads_density:
            what = Message("the tension that the reference is made for")
            yield Unstated(self.of_reference("service_tension_mn_m"), "", what)

    def warnings(self) -> Iterator[Message]:
        if self.tension is None and self.operation.asks_tension and not any(self.unstated()):
            yield Message(
                "No surface tension is stated, so no capillary correction is applied: the liquid "
                "is taken to be the one that both scales are made for"
            )
        assumed = self._stated_c is None and self.operation.reference_graduated_c is None
        if assumed and self.reads_density and not self.scale.curve.is_density:
            yield Message(
                "The reference is taken to be graduated at {t:g} °C, as the hydrometer is", t=self.reference_c
            )
        tabled = self.mark.typed_correction is None and self.reference and self.reference.corrections
        if (tabled or self.mark.reference_correction is not None) and (odd := self._odd(self.correction())):
            yield Message(
                "The reference's correction at the {mark:g} mark: {cause}", mark=self.mark.nominal, cause=odd
            )


_NEEDED = Message("is missing, and the correction for the meniscus needs it")
