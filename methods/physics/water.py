"""Pure water by Tanaka and others, Metrologia 38 (2001), from 0 to 40 °C."""


def water_density_kg_m3(temperature_c: float, pressure_hpa: float = 1013.25) -> float:
    """Density of air-free water at t, ρ = a₅·(1 − (t + a₁)²·(t + a₂)/(a₃·(t + a₄)))·(1 + κ·(p − 101325)).

    a₁ to a₅ are Tanaka's constants for ocean isotopes, κ is the compressibility at t in 1/Pa, and p is in Pa.
    """
    t = temperature_c
    at_one_atmosphere = 999.97495 * (1 - (t - 3.983035) ** 2 * (t + 301.797) / (522528.9 * (t + 69.34881)))
    return at_one_atmosphere * (
        1 + (5.074e-10 - 3.26e-12 * t + 4.16e-15 * t**2) * (100 * pressure_hpa - 101325)
    )
