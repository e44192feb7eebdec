"""One finished piece of work, as every document receives it."""

from dataclasses import dataclass

from methods.hydrometers.verdict import HydrometerResult, Worksheet
from reports.paperwork import Paperwork


@dataclass(frozen=True)
class Verification:
    paperwork: Paperwork
    sheet: Worksheet
    result: HydrometerResult
