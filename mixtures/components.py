"""What a recipe and a trimming share: the target, the liquid for it, and the two components at hand."""

from typing import TYPE_CHECKING, Annotated

from methods.fields import Label
from methods.hydrometers.scales import Graduation
from methods.inputs import Keyword, Number
from methods.messages import MISSING, InputError, Message, refuse
from methods.physics import acid, r22
from methods.quantities import KG_M3
from methods.results import Finding, Sheet
from mixtures import liquids
from mixtures.liquids import Liquid

_AS_MEASURED = Message("As measured at the working temperature")
#: What a worksheet means if it names its liquid, and no temperature or mark: that of annex А.
_ANNEX_A_C = 20
_WATER_KG_M3 = acid.SPAN_KG_M3[0]


def used_in(*kinds: Liquid) -> tuple[object, ...]:
    """The `when` of a field that these liquids need. It also shows while the liquid is left to the rule."""
    return "kind", None, *kinds


class Target(Graduation, Sheet):
    """The liquid that is wanted."""

    target: Annotated[Number | None, Label("Mark, in the scale's unit")] = None
    kind: Annotated[
        Annotated[Liquid, Keyword] | None,
        Label("Liquid", choices=liquids.LIQUIDS, hint=Message("If empty, as in the plan and the run")),
    ] = None
    temperature_c: Annotated[
        liquids.WorkingTemperature,
        Label(
            "Working temperature",
            hint=Message("If empty: the scale's own, or 15 °C. For a chosen liquid with no mark, 20 °C"),
        ),
    ] = None
    if TYPE_CHECKING:  # Each worksheet declares it where its sealed records print it.
        target_density_kg_m3: float | None = None

    @property
    def target_key(self) -> str:
        return "target_density_kg_m3" if self.target is None else "target"

    @property
    def working_c(self) -> float:
        if self.temperature_c is not None:
            return self.temperature_c
        if self.graduated_c is not None:
            if not liquids.WORKING.low <= self.graduated_c <= liquids.WORKING.high:
                raise refuse("temperature_c", MISSING)
            return self.graduated_c
        if not self.curve.is_density:
            raise refuse("reference_temperature_c", MISSING)
        return _ANNEX_A_C if self.kind and self.target is None else liquids.COMPARISON_C

    @property
    def wanted_kg_m3(self) -> float:
        """At the working temperature."""
        return self.density_of("target", self.target, "target_density_kg_m3", self.target_density_kg_m3)

    def density_of(self, key: str, value: float | None, density_key: str, density: float | None) -> float:
        """From whichever of two fields is given: a value of the scale, or a density."""
        if value is None:
            if density is None:
                raise refuse(density_key if self.curve.is_density else key, MISSING)
            return density
        if density is not None:
            raise refuse(key, Message("give either this or the density, not both"))
        self.check_value(value, key)
        return self.curve.density(value)

    def check_value(self, value: float, key: str) -> None:
        low, high = self.curve.span
        if not low <= value <= high:
            cause = Message(
                "{value:g} is outside the scale's curve, {low:g} to {high:g} {unit}",
                value=value,
                low=low,
                high=high,
                unit=self.curve.unit,
            )
            raise refuse(key, cause)

    @property
    def mark(self) -> Message | None:
        """The target with its unit, where it is not a density."""
        if self.target is None or self.curve.is_density:
            return None
        return Message("{value:g} {unit}", value=self.target, unit=self.curve.unit)


class Components(Target):
    """The two liquids at hand."""

    first_volume_pct: Annotated[
        liquids.Strength,
        Label("Strength of the weaker liquid", hint=Message("0 for water"), when=used_in(Liquid.SPIRIT)),
    ] = 0
    second_volume_pct: Annotated[
        liquids.Strength, Label("Strength of the spirit", when=used_in(Liquid.SPIRIT, Liquid.ACID))
    ] = liquids.SPIRIT_PCT
    first_density_kg_m3: Annotated[
        liquids.PartDensity | None,
        Label("Density of the ether", hint=_AS_MEASURED, when=used_in(Liquid.ETHER)),
    ] = None
    second_density_kg_m3: Annotated[
        liquids.PartDensity | None,
        Label(
            "Density of the spirit or the acid", hint=_AS_MEASURED, when=used_in(Liquid.ETHER, Liquid.ACID)
        ),
    ] = None
    acid_mass_pct: Annotated[
        liquids.AcidStrength, Label("Strength of the acid, by mass", when=used_in(Liquid.ACID_WATER))
    ] = None

    @property
    def ruled(self) -> Liquid | None:
        return liquids.liquid_for(self.wanted_kg_m3, self.working_c, self.curve, self.second_volume_pct)

    @property
    def liquid(self) -> Liquid:
        """The one that is named, or else the rule's."""
        if kind := self.kind or self.ruled:
            return kind
        raise refuse(self.target_key, liquids.no_mixture(self.wanted_kg_m3))

    @property
    def cautions(self) -> tuple[Finding, ...]:
        return liquids.cautions(self.liquid, self.wanted_kg_m3, self.working_c, self.ruled)

    @property
    def fractions(self) -> tuple[float, float]:
        """By mass, in the two components: of acid for its solution in water, and otherwise of ethanol."""
        if self.liquid is Liquid.ACID_WATER:
            return 0, self._needed("acid_mass_pct", self.acid_mass_pct) / 100
        first, second = map(r22.fraction_of_strength, (self.first_volume_pct, self.second_volume_pct))
        return first, second

    @property
    def densities_kg_m3(self) -> tuple[float, float]:
        """At the working temperature; for acid and water, at 20 °C."""
        if self.liquid in (Liquid.SPIRIT, Liquid.ACID_WATER):
            weak, strong = map(self.density_of_fraction, self.fractions)
            return weak, strong
        first, second = self.first_density_kg_m3, self.second_density_kg_m3
        if self.liquid is Liquid.ACID:
            first = liquids.spirit_kg_m3(liquids.ACID_BASE_PCT, self.working_c)
        elif self.kind is None and (second is None or second > _WATER_KG_M3):  # That one is the acid's.
            second = liquids.spirit_kg_m3(self.second_volume_pct, self.working_c)
        return self._needed("first_density_kg_m3", first), self._needed("second_density_kg_m3", second)

    def density_of_fraction(self, fraction: float) -> float:
        """Of a solution in water, whose densities we hold."""
        if self.liquid is Liquid.ACID_WATER:
            return acid.density_kg_m3(100 * fraction)
        return r22.density_kg_m3(fraction, self.working_c)

    def fraction_of_density(self, density_kg_m3: float, key: str) -> float:
        """The inverse. A density that no such solution has is refused at `key`."""
        if self.liquid is Liquid.ACID_WATER:
            liquids.require_reachable(key, density_kg_m3, acid.SPAN_KG_M3, KG_M3)
            return acid.mass_pct(min(max(density_kg_m3, acid.SPAN_KG_M3[0]), acid.SPAN_KG_M3[1])) / 100
        ends = self.density_of_fraction(0), self.density_of_fraction(1)
        liquids.require_reachable(key, density_kg_m3, ends, KG_M3)
        return r22.fraction_of_density(density_kg_m3, self.working_c)

    def require_reachable(self, ends: tuple[float, float]) -> None:
        """Refuse a target beyond these densities, and name the liquid that would reach it."""
        try:
            liquids.require_reachable(self.target_key, self.wanted_kg_m3, ends, KG_M3)
        except InputError as error:
            if self.ruled is self.liquid:
                raise
            advice = liquids.no_mixture(self.wanted_kg_m3)
            if self.ruled:
                advice = Message("the liquid for it is {liquid}", liquid=liquids.LIQUIDS[self.ruled])
            cause = Message("{cause}; {advice}", cause=error.problems[0].cause, advice=advice)
            raise refuse(self.target_key, cause) from None

    def _needed(self, key: str, value: float | None) -> float:
        if value is None:
            raise refuse(
                key, Message("is missing, and the liquid is {liquid}", liquid=liquids.LIQUIDS[self.liquid])
            )
        return value
