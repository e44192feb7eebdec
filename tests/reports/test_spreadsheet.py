import zipfile
from datetime import UTC, date, datetime
from decimal import Decimal
from io import BytesIO

import pytest
from openpyxl import load_workbook

from methods.messages import InputError
from reports.spreadsheet import Page, workbook


@pytest.mark.parametrize("text", ["=1+1", "+7 900", "-A1", "@SUM(A1)", "#N/A", "00417", "<b>&", "1,5"])
def test_text_stays_text_wherever_it_stands(text):
    content = workbook([Page("Лист", text, [text], [[text]], notes=[text])], software="1")
    title, note, _software, head, cell = load_workbook(BytesIO(content)).active["A"]
    assert {(one.value, one.data_type) for one in (title, note, head, cell)} == {(text, "s")}
    assert b"<f>" not in zipfile.ZipFile(BytesIO(content)).read("xl/worksheets/sheet1.xml")


def test_numbers_and_dates_are_real_and_a_decimal_keeps_its_places():
    row = [3, 0.25, Decimal("1.500"), date(2028, 2, 29), datetime(2026, 1, 2, 3, 4, tzinfo=UTC), None, "a\0b"]
    cells = load_workbook(BytesIO(workbook([Page("Л", "Т", "абвгдеж", iter([row]))], software="1"))).active[4]
    assert [cell.value for cell in cells[:3]] == [3, 0.25, 1.5] and cells[2].number_format == "0.000"
    assert [cell.value.isoformat() for cell in cells[3:5]] == ["2028-02-29T00:00:00", "2026-01-02T03:04:00"]
    assert [cell.value for cell in cells[5:]] == [None, "a\ufffdb"]


def test_every_sheet_gets_a_legal_name_and_the_demo_mark():
    pages = [Page(name, "Т", ["а"], []) for name in ("РВС/1 [a]", "Я" * 99, "Я" * 99, "'")]
    book = load_workbook(BytesIO(workbook(pages, software="1", demo=True)))
    assert len(set(book.sheetnames)) == 4 and max(map(len, book.sheetnames)) <= 31
    assert all("ДЕМО" in sheet["A2"].value and sheet.oddHeader.center.text == "ДЕМО" for sheet in book)


def test_more_rows_than_a_sheet_holds_are_refused(monkeypatch):
    monkeypatch.setattr("reports.spreadsheet.MAX_ROWS", 4)
    with pytest.raises(InputError, match="at most 4 rows"):
        workbook([Page("Л", "Т", ["а"], [[1]] * 3)], software="1")
