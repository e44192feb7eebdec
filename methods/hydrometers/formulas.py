"""Formulas (1) and (4) to (7) of РТ-МП-387. Masses are in grams, volumes in cm³, and densities in kg/m³.

e is the air's density at a weighing, and 8000 kg/m³ the conventional density of the balance's weights.
"""

from methods.hydrometers.ranges import Range
from methods.physics.fluids import weights_buoyancy

#: The bath's temperature in РТ-МП-387, and that of a density standard's certificate.
WEIGHING_C = 20

#: Each formula as it is shown to people, in this module's units, with its operands in braces.
SHOWN = {
    "(Б1)": "(0.34848·{P} − 0.009024·{H}·exp(0.0612·{t})) / (273.15 + {t})",
    "(1)": "({Mп} − {Mж}·(1 − {e}/8000)) / {Vп} · 1000",
    "(2)": "π·{d}·{σ} / {g} / 1000",
    "(3)": "π·{d}·{σ′} / {g} / 1000",
    "(4)": "((1 − {eв}/8000)·{Mав} + {m′}) / ((1 − {eж}/8000)·({Mав} − {Mаж}) + {m}) · ({ρж} − {eж}) + {eв}",
    "(5)": "{ρш} − {ρд}",
    "(6)": "{Δρ₂₀} + 0.000025·(15 − 20)·{ρш}",
    "(7)": "{ρа} − ({ρэ} + {c})",
}


def liquid_density_kg_m3(mass_g: float, volume_cm3: float, reading_g: float, air_kg_m3: float) -> float:
    """Density of the verification liquid, ρж = 1000·(Mп − Mж·(1 − e/8000))/Vп. РТ-МП-387 (1).

    Mп and Vп are the density standard's mass and volume, and Mж the balance's reading with it immersed.
    """
    return (mass_g - reading_g * weights_buoyancy(air_kg_m3)) / volume_cm3 * 1000


def actual_density_kg_m3(
    *,
    in_air_g: float,
    in_liquid_g: float,
    meniscus_g: float,
    service_meniscus_g: float,
    liquid_kg_m3: float,
    air_in_air_kg_m3: float,
    air_at_mark_kg_m3: float,
) -> float:
    """The density in which the hydrometer would float at the mark, in that bath. РТ-МП-387 (4).

    ρд = ((1 − eв/8000)·Mав + m′) / ((1 − eж/8000)·(Mав − Mаж) + m) · (ρж − eж) + eв

    Mав and Mаж are the readings in air and immersed to the mark, with air of density eв and eж. m and m′ are
    the menisci in the verification liquid, of density ρж, and in the service liquid.
    An added weight is tared while immersed, so it does not appear, and Mаж may be negative.
    """
    floating = weights_buoyancy(air_in_air_kg_m3) * in_air_g + service_meniscus_g
    displaced = weights_buoyancy(air_at_mark_kg_m3) * (in_air_g - in_liquid_g) + meniscus_g
    return floating / displaced * (liquid_kg_m3 - air_at_mark_kg_m3) + air_in_air_kg_m3


def error_kg_m3(indicated_kg_m3: float, actual_kg_m3: float) -> float:
    """Error Δρ = indicated density − actual density. РТ-МП-387 (7), and (5), whose legend swaps the two."""
    return indicated_kg_m3 - actual_kg_m3


def error_as_graduated_kg_m3(
    error_20_kg_m3: float, nominal_kg_m3: float, scale: Range, bath_c: float = WEIGHING_C
) -> float:
    """Error at the scale's own temperature t₁: Δρ = Δρ₂₀ + β·(t₁ − t)·ρ. РТ-МП-387 (6), where t is 20 °C.

    Δρ₂₀ is the error at the bath's t, β the glass's cubic expansion in 1/°C, and ρ the mark's density.
    """
    return error_20_kg_m3 + scale.expansion_per_c * (scale.graduated_c - bath_c) * nominal_kg_m3


def error_symbol(scale: Range) -> str:
    return "Δρ₁₅" if scale.graduated_c == 15 else "Δρ"
