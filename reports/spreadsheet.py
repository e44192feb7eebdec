"""The one XLSX writer. Text stays text, numbers and dates stay numbers and dates, and rows are streamed."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from io import BytesIO
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from methods.messages import Message, refuse
from methods.paperwork import AnyWork
from methods.results import Verdict
from reports import wording
from reports.listing import Listing, printed

#: A `Decimal` is shown with all its places, so `half_up(value, 3)` sets a cell's format. None is empty.
Cell = str | int | float | Decimal | date | datetime | None

#: Excel's own limits.
MAX_ROWS, _MAX_CHARACTERS, _MAX_NAME, _MAX_HEIGHT = 1_048_576, 32_767, 31, 409
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
#: Excel reads `_x0041_` as «A» unless its first underscore is itself escaped.
_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_WIDTH = 16
#: In points: a line of text, and the tallest head that may stay in view while the rows scroll.
_LINE, _FROZEN = 15, 150
_WRAPPED = Alignment(wrap_text=True, vertical="top")


@dataclass(frozen=True)
class Page:
    """A sheet: its title, a line for each note, the heads, and the rows, which are read once."""

    name: str
    title: str
    heads: Sequence[str]
    rows: Iterable[Sequence[Cell]]
    notes: Sequence[str] = ()
    #: Of the first columns, in characters.
    widths: Sequence[float] = ()


def workbook(pages: Iterable[Page], *, software: str, demo: bool = False) -> bytes:
    """The XLSX file. Every sheet names the software, and with `demo` says that it is simulated."""
    book, output = Workbook(write_only=True), BytesIO()
    book.properties.creator = "Areolab"
    try:
        for page in pages:
            name = _NOT_IN_XML.sub(" ", re.sub(r"[\\/*?:\[\]]", " ", page.name))
            # Two characters are left for the digits that tell equal names apart.
            _write(book.create_sheet(name[: _MAX_NAME - 2].strip("' ") or "Лист"), page, software, demo)
    finally:
        book.save(output)  # Only saving removes the sheets' temporary files.
    return output.getvalue()


def _write(sheet: Any, page: Page, software: str, demo: bool) -> None:
    above = [(page.title, Font(bold=True, size=13))]
    above += [(wording.SIMULATED, Font(bold=True, size=11, color="B31414"))] if demo else []
    above += [(note, Font(size=11)) for note in (*page.notes, wording.SOFTWARE.format(software))]
    head_row, last_column = len(above) + 1, get_column_letter(len(page.heads))
    widths = [*page.widths, *[_WIDTH] * len(page.heads)][: len(page.heads)]
    for place, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(place)].width = width
    # A line above the heads spans the table. Excel does not find the height of a merged cell by itself.
    heights = [_height(line, font, sum(widths)) for line, font in above]
    for row, height in enumerate(heights, 1):
        sheet.row_dimensions[row].height = height
        if page.heads[1:]:
            sheet.merged_cells.add(f"A{row}:{last_column}{row}")
    if sum(heights) <= _FROZEN:
        sheet.freeze_panes = f"A{head_row + 1}"
    _for_print(sheet, head_row, sum(widths) > 100, demo)
    for line, font in above:
        sheet.append([_styled(sheet, line, font=font, alignment=_WRAPPED)])
    style = {
        "font": Font(bold=True),
        "fill": PatternFill("solid", fgColor="F0F0F0"),
        "alignment": Alignment(wrap_text=True, vertical="center", horizontal="center"),
    }
    sheet.append([_styled(sheet, head, **style) for head in page.heads])
    last = head_row
    for last, cells in enumerate(page.rows, head_row + 1):
        if last > MAX_ROWS:
            raise refuse("", Message("A spreadsheet holds at most {limit} rows", limit=MAX_ROWS))
        sheet.append([_cell(sheet, value, width) for value, width in zip(cells, widths, strict=True)])
    sheet.auto_filter.ref = f"A{head_row}:{last_column}{last}"


def _height(line: str, font: Font, width: float) -> float:
    """A Cyrillic letter is some 15 % wider than the digit in which widths are counted."""
    scale = font.size / 11
    return min(_MAX_HEIGHT, _LINE * scale * math.ceil(1.15 * scale * (len(line) or 1) / width))


def _for_print(sheet: Any, head_row: int, wide: bool, demo: bool) -> None:
    sheet.print_title_rows = f"{head_row}:{head_row}"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight, sheet.page_setup.paperSize = 0, 9  # A4, as many pages long as it takes.
    sheet.page_setup.orientation = "landscape" if wide else "portrait"
    sheet.oddFooter.right.text = "Страница &P из &N"
    if demo:
        sheet.oddHeader.center.text = "ДЕМО"


def _styled(sheet: Any, text: str, **style: object) -> Any:
    text = _LIKE_AN_ESCAPE.sub("_x005F_", _NOT_IN_XML.sub("\ufffd", text))[:_MAX_CHARACTERS]
    cell = WriteOnlyCell(sheet, text)
    cell.data_type = "s"
    if text.startswith(("=", "+", "-", "@")):
        cell.quotePrefix = True  # It stays text even after someone edits the cell.
    for name, value in style.items():
        setattr(cell, name, value)
    return cell


def _cell(sheet: Any, value: Cell, width: float) -> Any:
    match value:
        case str() if len(value) > width - 2:
            return _styled(sheet, value, alignment=_WRAPPED)
        case str():
            return _styled(sheet, value) if value else None
        case float() | Decimal() if not math.isfinite(value):
            return _styled(sheet, str(value))
        case Decimal():
            shown = f"{0:.{max(0, -int(value.as_tuple().exponent))}f}"
        case datetime():
            value, shown = value.replace(tzinfo=None), r"dd\.mm\.yyyy hh:mm:ss"
        case date():
            shown = r"dd\.mm\.yyyy"
        case _:
            return value
    cell = WriteOnlyCell(sheet, value)
    cell.number_format = shown
    return cell


#: Of a column, in characters.
_NARROWEST, _WIDEST = 16, 70
#: A longer conclusion would push the first table out of view.
_LINES_ABOVE = 6


def work_xlsx(
    work: AnyWork, title: str, listings: Sequence[Listing], conclusion: Sequence[str] = (), *, about: str = ""
) -> bytes:
    """The conclusion and the findings head the first sheet, or fill a last one. `about` names the object."""
    paper = work.paperwork
    head = [
        wording.UNAPPROVED * paper.draft,
        wording.replacing(paper),
        about,
        _line({"Лаборатория": paper.lab.name, "Владелец": paper.owner, "Методика": work.result.standard}),
        _line({"Исполнитель": wording.or_blank(paper.verifier), "Утвердил": paper.approver}),
        wording.VOID * (work.result.verdict is Verdict.VOID),
        *wording.unstated(work),
    ]
    ending = [*conclusion, *wording.findings(work), *wording.warnings(work)]
    shown = [one for one in listings if one.rows] or [*listings[:1]]
    if len(ending) > _LINES_ABOVE:
        shown.append(Listing("Заключение", ["Заключение"], [[line] for line in ending]))
        ending = ["Заключение и замечания — на последнем листе."]
    pages: list[Page] = []
    for one in shown:
        tab = one.tab or one.title
        tab += " (данные)" * any(page.name == tab for page in pages)
        first = [] if pages else [*ending, wording.sources(paper)]
        notes = [line for line in (*head, *first, one.title * (one.title != tab), one.note) if line]
        pages.append(Page(tab, wording.dated(title, paper), one.heads, one.rows, notes, _widths(one)))
    return workbook(pages, software=paper.software, demo=paper.simulated)


def _widths(listing: Listing) -> list[int]:
    longest = (max(len(printed(cell)) for cell in column) for column in zip(*listing.rows, strict=True))
    return [min(_WIDEST, max(_NARROWEST, length + 2)) for length in longest]


def _line(named: dict[str, str]) -> str:
    return ". ".join(f"{name}: {value}" for name, value in named.items() if value)
