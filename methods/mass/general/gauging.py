"""What the two methods in a calibrated tank share: the table at a level, and a transfer (5.7.4)."""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, TypeVar

from methods.fields import Label
from methods.inputs import Model, Plausible, Text
from methods.mass import limits, vessel, working
from methods.mass.general.outcome import Mass, MassSheet, Measured, conclude
from methods.mass.vessel import MOMENTS, OPERATIONS, Tank, operation_of
from methods.messages import Message, blamed_on, refuse
from methods.quantities import MILLIMETRE, PERCENT, TONNE
from methods.tanks import table

G = TypeVar("G", bound=Model)
Level = Annotated[float, Plausible(1, 10 * table.MAX_LEVEL_CM, MILLIMETRE), Label("Level of the product")]


class GaugedSheet(MassSheet):
    tank: Annotated[Tank, Label("Tank")]
    upright: Annotated[
        bool, Label("Vertical cylinder or ship's tank", hint=Message("Its shape factor is 1"))
    ] = False
    dipstick_number: Annotated[Text, Label("Dipstick number")] = ""
    #: Failed or overdue checks, which the lab's registers add.
    alerts: tuple[Text, ...] = ()

    @property
    def place(self) -> str:
        return self.tank.number

    def at_level(self, level_mm: float, name: str, log: working.Log) -> tuple[float, float]:
        """The table's volume in m³ and the shape factor, at the level of the gauging called `name`."""
        rows = self.tank.table_cm_dm3
        with blamed_on(f"{name}.level_mm" if rows else "tank"):
            volume = table.volume_dm3(rows, level_mm) / 1000
            if not volume:
                raise refuse("", Message("leaves no product in the vessel"))
        log.known |= {"Vт": volume, "H": level_mm, "Kф": 1}
        if not self.upright:
            step = table.dm3_per_mm(rows, level_mm) / 1000
            log.step("", 28, "Kф = {ΔV}·{H}/{Vт}", table.shape_factor(rows, level_mm), ΔV=step)
        return volume, log.known["Kф"]


def gauged_error(term_pct: float, processing_pct: float, row: int, formula: int, log: working.Log) -> float:
    error, key = limits.gauged_error_pct(term_pct, processing_pct), f"measurements[{row}].gross_error_pct"
    return log.step(key, formula, "δm = 1.1·√({X}² + {δN}²)", error, PERCENT, δN=processing_pct)


def settle(
    sheet: GaugedSheet,
    first: G,
    second: G | None,
    gauged: Callable[[G, str, int, working.Log], tuple[Measured, float]],
    processing_pct: float,
    formula: int,
) -> Mass:
    """The mass in the tank from one gauging, or the mass moved from two.

    `gauged` takes a gauging, its key and its row in the result, and gives its mass and its error term.
    """
    log = working.Log(warnings=list(dict.fromkeys(working.alerted(sheet.alerts))))
    before, before_pct = gauged(first, "before", 1, log)
    if second is None:
        allowed = limits.allowed_in_vessel(before.gross_t)
        return conclude(sheet, log, before.gross_t, before.gross_error_pct, allowed, (before,))
    after, after_pct = gauged(second, "after", 2, log)
    operation = OPERATIONS[operation_of(before.gross_t, after.gross_t)]
    moved = vessel.transferred(before.gross_t, after.gross_t)
    log.step("gross_t", 19, "m0 = |{m1} − {m2}|", moved, TONNE, m1=before.gross_t, m2=after.gross_t)
    error = limits.transfer_error_pct(before.gross_t, before_pct, after.gross_t, after_pct, processing_pct)
    equation = "δm = 1.1·√(({m1}·{X1}/{m0})² + ({m2}·{X2}/{m0})² + {δN}²)"
    log.step("gross_error_pct", formula, equation, error, PERCENT, X1=before_pct, X2=after_pct)
    rows = replace(before, moment=MOMENTS["before"]), replace(after, moment=MOMENTS["after"])
    return conclude(sheet, log, moved, error, limits.allowed_in_vessel(moved), rows, operation)
