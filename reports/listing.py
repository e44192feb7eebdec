"""A table of cells. The PDF and the spreadsheet of a work print the same ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from reports import numbers

#: A number comes rounded for print, and stays a number in a spreadsheet.
Cell = str | Decimal

#: The heads of a listing of single values.
VALUES = ("Величина", "Значение")


@dataclass(frozen=True)
class Listing:
    title: str
    heads: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    #: Of its sheet in a spreadsheet, where the title is too long for one.
    tab: str = ""


def printed(cell: Cell) -> str:
    return numbers.decimal(cell) if isinstance(cell, Decimal) else cell
