"""Section 3: the conditions under which a verification counts."""

from methods.conditions import AIR_TEMPERATURE, HUMIDITY, LIQUID_TEMPERATURE, PRESSURE, Conditions

HYDROSTATIC = Conditions(
    "3.1.1",
    {
        AIR_TEMPERATURE: (15, 25),
        HUMIDITY: (30, 80),
        PRESSURE: (840, 1060),
        LIQUID_TEMPERATURE: (19.95, 20.05),
    },
    instability_c=0.04,
)


def for_comparison(thermostat: bool) -> Conditions:
    """With no thermostat, the room itself must be at the liquid's temperature."""
    allowed = {AIR_TEMPERATURE: (15, 25) if thermostat else (13, 17), LIQUID_TEMPERATURE: (13, 17)}
    return Conditions("3.1.2", allowed, instability_c=2.0)
