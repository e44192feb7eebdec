"""Spreadsheets made for a test."""

import io
import zipfile

from openpyxl import Workbook

WEIGHED = ["Вагон", "Брутто, т", "Тара, т"]


def xlsx(*rows):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def zipped(parts):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as package:
        for name, markup in parts.items():
            package.writestr(name, markup)
    return file.getvalue()
