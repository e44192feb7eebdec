"""The rows of a CSV, XLS, XLSX or ODS file as text, each under the number that its user sees."""

import csv
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, time
from decimal import Decimal
from pathlib import Path

from methods.inputs import brief
from methods.messages import InputError, Message, refuse
from station.files import blaming, decode, read_bytes

PATTERNS = "*.csv *.txt *.xls *.xlsx *.ods"
MAX_BYTES = 5_000_000
MAX_UNPACKED_BYTES = 30_000_000
MAX_ROWS = 25_000
MAX_COLUMNS = 100

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DAMAGED = Message("is damaged, protected by a password, or not a spreadsheet")
_XLSX_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]{1,9})(\d{1,12})["'][^<>]*(?<!/)>""")
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^<>]*)?>")
_ODS_REPEAT = re.compile(rb"""-repeated=["'](\d{1,12})""")


@dataclass(frozen=True)
class Row:
    #: From 1, with titles and empty rows counted.
    number: int
    #: Trimmed, and without the empty ones at the end.
    cells: tuple[str, ...]

    def cell(self, place: int) -> str:
        return self.cells[place] if place < len(self.cells) else ""


def read_rows(path: Path, is_head: Callable[[Row], object] = lambda row: True) -> list[Row]:
    """The rows that are not empty. Of a workbook's sheets, the one that has a row of heads is read."""
    with blaming(path):
        content = read_bytes(path, MAX_BYTES)
        sheets = _workbook(content) if content.startswith((_ZIP, _OLE)) else {"": _text(decode(content))}
        filled = {name: rows for name, rows in sheets.items() if rows}
        found = {name: rows for name, rows in filled.items() if any(map(is_head, rows))} or filled
        # A list that runs on to another sheet may have no heads there.
        shapes = {_shape(row) for rows in found.values() for row in rows if len(_shape(row)) > 1}
        found |= {name: rows for name, rows in filled.items() if shapes & set(map(_shape, rows))}
        if len(found) > 1:
            cause = Message("has tables on several sheets ({names}); keep one", names=brief(", ".join(found)))
            raise refuse("", cause)
        if not found:
            raise refuse("", Message("has no rows"))
        return next(iter(found.values()))


def _shape(row: Row) -> tuple[int, ...]:
    """The places of the cells that begin with a digit."""
    return tuple(place for place, cell in enumerate(row.cells) if cell[:1].isdigit())


def _check_extent(rows: int, columns: int) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS:
        cause = Message("has more than {rows} rows or {columns} columns", rows=MAX_ROWS, columns=MAX_COLUMNS)
        raise refuse("", cause)


def _numbered(lines: Iterable[Sequence[object]]) -> list[Row]:
    rows = []
    for number, line in enumerate(lines, 1):
        cells = [_cell_text(cell) for cell in line]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            _check_extent(number, len(cells))
            rows.append(Row(number, tuple(cells)))
    return rows


def _cell_text(cell: object) -> str:
    if isinstance(cell, float):
        return format(Decimal(f"{cell:.15g}"), "f")
    if isinstance(cell, datetime) and cell.time() == time():
        cell = cell.date()
    text = " ".join(str(cell).replace("\u200b", "").replace("\ufeff", "").split())
    # Two ways to keep a spreadsheet from dropping leading zeros.
    kept = re.fullmatch(r"""="(.*)"|'([0-9]+)""", text)
    return (kept[1] or kept[2] or "") if kept else text


def _text(text: str) -> list[Row]:
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        lines = [line.strip() for line in text.split("\n", 400)[:400] if re.search("[0-9]", line)]
        lines = lines or [text]
        counts = {sign: sum(sign in line for line in lines) for sign in ";\t|,"}
        # A comma may be a decimal one, so it separates only where nothing else does.
        separator = next((sign for sign in counts if counts[sign] * 2 > len(lines)), None) or max(
            counts, key=counts.__getitem__
        )
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        lines_of_cells = []
        for cells in reader:
            # An open quote would swallow the rows below it.
            if any("\n" in cell and re.search(rf"\n.*{re.escape(separator)}\s*\d", cell) for cell in cells):
                raise csv.Error
            lines_of_cells.append(cells)
            if any(cells):
                _check_extent(len(lines_of_cells), 0)
    except csv.Error:
        cause = Message("row {row} cannot be read; check its quotes", row=len(lines_of_cells) + 1)
        raise refuse("", cause) from None
    return _numbered(lines_of_cells)


def _workbook(content: bytes) -> dict[str, list[Row]]:
    from python_calamine import CalamineWorkbook

    if content.startswith(_ZIP):
        _check_package(content)
    try:
        book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(content)), {}
        for name in book.sheet_names:
            sheet = book.get_sheet_by_name(name)
            last_row, last_column = sheet.end or (0, 0)
            _check_extent(last_row + 1, last_column + 1)
            sheets[name] = _numbered(sheet.to_python(skip_empty_area=False))
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # A panic in the library's Rust is no `Exception`.
        raise refuse("", _DAMAGED) from None
    return sheets


def _check_package(content: bytes) -> None:
    """The library holds a sheet as a full rectangle, so its size is checked before the library sees it."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as package:
            if sum(part.file_size for part in package.infolist()) > MAX_UNPACKED_BYTES:
                cause = Message("is larger than {limit:g} MB when unpacked", limit=MAX_UNPACKED_BYTES / 1e6)
                raise refuse("", cause)
            for part in package.infolist():
                with package.open(part) as file:
                    markup = file.read(part.file_size + 1)
                if part.filename == "content.xml":
                    _check_ods(markup)
                elif "worksheets/" in part.filename:
                    _check_xlsx(markup)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise refuse("", _DAMAGED) from None


def _check_xlsx(markup: bytes) -> None:
    for cell in _XLSX_CELL.finditer(markup):
        column = sum((letter - 64) * 26**power for power, letter in enumerate(cell[1].upper()[::-1]))
        _check_extent(int(cell[2]), column)


def _check_ods(markup: bytes) -> None:
    rows = columns = 0
    for tag in _ODS_TAG.finditer(markup):
        repeat = _ODS_REPEAT.search(tag[0])
        count = int(repeat[1]) if repeat else 1
        if tag[1] == b"table":
            rows = 0
        elif tag[1] == b"table-row":
            rows, columns = rows + count, 0
        else:
            columns += count
            if b"value" in tag[0]:
                _check_extent(rows, columns)
