"""The sheets of an XLSX, ODS or XLS file, as rows of values. A cell that shows an error keeps its text."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from methods.messages import InputError, Message, refuse

MAX_UNPACKED_BYTES = 20_000_000
MAX_SHEETS = 100
MAX_ROWS = 25_000
MAX_COLUMNS = 100
#: Rows times columns, over all the sheets.
MAX_CELLS = 400_000

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
OTHER_FORMAT = Message("is in a format that is not read; open it in a spreadsheet and save it as XLSX or CSV")
_MAX_PARTS = 2000
_DAMAGED = Message("is damaged, protected by a password, or not a spreadsheet")
#: Rows, and the cells that hold something.
_XLSX_TAG = re.compile(rb"<(?:\w++:)?(row|c)(\s[^<>]*+)?(?<!/)>")
_XLSX_PLACE = re.compile(rb"""\sr=["']([A-Za-z]{0,9})(\d{1,12})""")
_XLSX_SHARED = re.compile(rb"""\st=["']s["'][^<>]{0,200}+>\s*+<(?:\w++:)?v>(\d{1,9})""")
_XLSX_ERROR = re.compile(rb"""(<(?:\w++:)?c\s(?:[^<>]{0,200}?\s)?t=)["']e["']""")
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^<>]*+)?>")
_ODS_REPEAT = re.compile(rb"""-repeated=["'](\d{1,12})""")
_ODS_SPACES = re.compile(rb"""\stext:c=["']\d++["']""")

Sheet = tuple[str, Iterable[Sequence[object]]]


@dataclass
class Extent:
    """How far a file's cells reach. Refuses the file as soon as that is too far."""

    sheets: int = 0
    rows: int = 0
    columns: int = 0
    earlier_cells: int = 0

    def next_sheet(self) -> None:
        self.earlier_cells += self.rows * self.columns
        self.sheets, self.rows, self.columns = self.sheets + 1, 0, 0
        if self.sheets > MAX_SHEETS:
            raise refuse("", Message("has more than {limit} sheets", limit=MAX_SHEETS))

    def reach(self, row: int, column: int) -> None:
        if row <= self.rows and column <= self.columns:
            return
        self.rows, self.columns = max(row, self.rows), max(column, self.columns)
        cells = self.earlier_cells + self.rows * self.columns
        if row > MAX_ROWS or column > MAX_COLUMNS or cells > MAX_CELLS:
            cause = Message(
                "has more than {rows} rows, {columns} columns or {cells} cells: "
                "see row {row}, column {column}",
                rows=MAX_ROWS,
                columns=MAX_COLUMNS,
                cells=MAX_CELLS,
                row=row,
                column=column,
            )
            raise refuse("", cause)


def sheets_of(content: bytes) -> Iterator[Sheet]:
    try:
        yield from _xls(content) if content.startswith(OLE) else _package(content)
    except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException:  # A panic in calamine's Rust is no `Exception`.
        raise refuse("", _DAMAGED) from None


def _xls(content: bytes) -> Iterator[Sheet]:
    """Not by calamine, which lays out every sheet of this format in full before its size can be asked."""
    import xlrd

    def value(cell: Any) -> object:
        match cell.ctype:
            case xlrd.XL_CELL_DATE:
                return xlrd.xldate_as_datetime(cell.value, book.datemode)
            case xlrd.XL_CELL_BOOLEAN:
                return bool(cell.value)
            case xlrd.XL_CELL_ERROR:
                return xlrd.error_text_from_code.get(cell.value, "#N/A")
        return cell.value

    opened = partial(
        xlrd.open_workbook,
        file_contents=content,
        on_demand=True,
        ragged_rows=True,
        logfile=io.StringIO(),
        ignore_workbook_corruption=True,  # Some exporters list a sector twice, which Excel allows.
    )
    book = opened()
    if book.codepage is None:  # Accounting programs write Excel 95 with no code page.
        book = opened(encoding_override="cp1251")
    extent = Extent()
    for sheet in book:
        extent.next_sheet()
        extent.reach(sheet.nrows, sheet.ncols)
        yield sheet.name, [[value(cell) for cell in row] for row in sheet.get_rows()]


def _package(content: bytes) -> Iterator[Sheet]:
    from python_calamine import CalamineWorkbook

    book, extent = CalamineWorkbook.from_filelike(_repacked(content)), Extent()
    for name in book.sheet_names:
        extent.next_sheet()
        sheet = book.get_sheet_by_name(name)
        if sheet.end:
            extent.reach(sheet.end[0] + 1, sheet.end[1] + 1)
            yield name, sheet.to_python(skip_empty_area=False)


def _repacked(content: bytes) -> io.BytesIO:
    """The package, measured, and with its errors turned into text.

    calamine holds a sheet as a full rectangle with a copy of each cell's text, and gives an error as empty.
    """
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        listed = package.infolist()
        _check_unpacked(sum(part.file_size for part in listed))
        if len(listed) > _MAX_PARTS:
            raise refuse("", _DAMAGED)
        parts = {}
        for part in listed:
            with package.open(part) as file:
                parts[part.filename] = file.read(part.file_size + 1)
    if "content.xml" in parts:
        markup = _ODS_SPACES.sub(b"", parts["content.xml"])
        _measure_ods(markup)
        parts["content.xml"] = markup.replace(b' office:string-value=""', b"")
    else:
        _prepare_xlsx(parts)
    with zipfile.ZipFile(repacked := io.BytesIO(), "w") as package:
        for name, markup in parts.items():
            package.writestr(name, markup)
    repacked.seek(0)
    return repacked


def _check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise refuse("", Message("is larger than {limit:g} MB when unpacked", limit=MAX_UNPACKED_BYTES / 1e6))


def _prepare_xlsx(parts: dict[str, bytes]) -> None:
    if any(name.lower().endswith("workbook.bin") for name in parts):
        raise refuse("", OTHER_FORMAT)
    shared = next((markup for name, markup in parts.items() if name.lower().endswith("strings.xml")), b"")
    sizes = [len(text) for text in re.split(rb"</(?:\w++:)?si>", shared, maxsplit=MAX_CELLS)]
    extent, text_size = Extent(), 0
    for name, markup in parts.items():
        if b"sheetData" in markup:
            extent.next_sheet()
            _measure_xlsx(markup, extent)
            text_size += sum(sizes[at] for at in map(int, _XLSX_SHARED.findall(markup)) if at < len(sizes))
            _check_unpacked(text_size)
            parts[name] = _XLSX_ERROR.sub(rb'\1"str"', markup)


def _measure_xlsx(markup: bytes, extent: Extent) -> None:
    """A row or a cell that does not say where it is comes after the one before."""
    row = column = 0
    for tag in _XLSX_TAG.finditer(markup):
        place = _XLSX_PLACE.search(tag[0])
        if tag[1] == b"row":
            row, column = int(place[2]) if place else row + 1, 0
            continue
        column += 1
        if place:
            row, column = int(place[2]), 0
            for letter in place[1].upper():
                column = column * 26 + letter - 64
        extent.reach(row, column)


def _measure_ods(markup: bytes) -> None:
    extent, row, column, rows, text_size = Extent(), 0, 0, 1, 0
    for tag in _ODS_TAG.finditer(markup):
        repeat = _ODS_REPEAT.search(tag[0])
        count = int(repeat[1]) if repeat else 1
        if tag[1] == b"table":
            extent.next_sheet()
            row = 0
        elif tag[1] == b"table-row":
            row, column, rows = row + count, 0, count
        else:
            column += count
            if b"value" in tag[0]:
                extent.reach(row, column)
                if rows * count > 1 and not tag[0].endswith(b"/>"):
                    text_size += rows * count * (markup.index(b"</table:", tag.end()) - tag.end())
                    _check_unpacked(text_size)
