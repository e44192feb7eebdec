"""The documents of a hydrometer's verification."""

from methods.hydrometers.verdict import HydrometerResult, Worksheet
from methods.paperwork import Work

Verification = Work[Worksheet, HydrometerResult]
