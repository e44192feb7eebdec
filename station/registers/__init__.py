"""What the lab keeps a register of."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from station.registers.instruments import HydrometerDesign, InstrumentType, LabProcedure, Owner
    from station.registers.kinds import KINDS, RegisterFile
    from station.registers.standards import FOR_SAMPLES, PURPOSES, UNITS, Purpose, Standard, measuring

__all__ = [
    "FOR_SAMPLES",
    "KINDS",
    "PURPOSES",
    "UNITS",
    "HydrometerDesign",
    "InstrumentType",
    "LabProcedure",
    "Owner",
    "Purpose",
    "RegisterFile",
    "Standard",
    "measuring",
]


def __getattr__(name: str) -> Any:
    """The registers load when first needed: they bring in the models of most methods."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    modules = (import_module(f"{__name__}.{part}") for part in ("standards", "instruments", "kinds"))
    return next(getattr(module, name) for module in modules if hasattr(module, name))
