"""The limits of docs/files.md."""

import io
import os
import subprocess
import sys
import zipfile

import pytest
import xlwt
from openpyxl import Workbook

from methods.messages import InputError
from reports.safe_xml import parse_xml
from station.tables import named, workbooks
from station.tables.calibration import read_table
from station.tables.lists import WEIGHED_TRAIN, read_train
from station.tables.rows import read_rows
from tests.station.sheets import WEIGHED, xlsx, zipped

_SHEET = "<worksheet><sheetData>{}</sheetData></worksheet>"
_REPEATED = (
    '<table:table-row table:number-rows-repeated="20000"><table:table-cell office:value-type="string">'
)


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("<html><table><tr><td>1</td></tr></table>", "save it as XLSX"),
        ("1;2\n" * 25_001, "see row 25001"),
        ("1;" * 101, "see row 1, column 101"),
        ("1;" * 99 + "1" + "\n1" * 4000, "400000 cells: see row 4001"),
        ("1" * 200_000, "row 1 cannot be read"),
        (zipped({"xl/a.xml": _SHEET.format('<row r="999999"><c><v>1</v></c></row>')}), "see row 999999"),
        (zipped({f"xl/{n}.xml": _SHEET for n in range(101)}), "more than 100 sheets"),
        (
            zipped(
                {
                    "xl/sharedStrings.xml": f"<si>{'a' * 30_000}</si>",
                    "xl/a.xml": _SHEET.format('<row><c t="s"><v>0</v></c></row>' * 1000),
                }
            ),
            "when unpacked",
        ),
        (zipped({"content.xml": _REPEATED + "a" * 2000 + "</table:table-cell>"}), "when unpacked"),
    ],
    ids=range(9),
)
def test_a_table_past_a_limit_is_refused(saved, content, said):
    with pytest.raises(InputError, match=f"файл: .*{said}"):
        read_table(saved(content))


def test_a_far_cell_of_excel_97_is_refused(saved):
    book = xlwt.Workbook()
    book.add_sheet("Лист").write(30_000, 255, 1)
    book.save(file := io.BytesIO())
    with pytest.raises(InputError, match="see row 30001, column 256"):
        read_table(saved(file.getvalue()))


def test_a_train_list_past_the_limit_is_refused(saved):
    text = ";".join(WEIGHED) + "".join(f"\n{number};80;23" for number in range(10_001))
    with pytest.raises(InputError, match="файл: may have at most 10000 entries"):
        read_train(saved(text), columns=WEIGHED_TRAIN)


def test_a_cell_that_does_not_say_where_it_is_counts_once(saved, monkeypatch):
    with zipfile.ZipFile(io.BytesIO(xlsx([1]))) as package:
        parts = {name: package.read(name) for name in package.namelist()}
    parts["xl/worksheets/sheet1.xml"] = _SHEET.format("<row><c><v>1</v></c></row>" * 4)
    monkeypatch.setattr(workbooks, "MAX_CELLS", 4)
    assert len(read_rows(saved(zipped(parts)))) == 4


_UNDER_A_CAP = """
import resource, sys
from pathlib import Path

resource.setrlimit(resource.RLIMIT_AS, (300_000_000, 300_000_000))

from methods.messages import InputError
from reports.safe_xml import parse_xml
from station.files import read_text
from station.tables.rows import read_rows
from station.toml_files import read_toml

readers = {".toml": read_toml, ".xml": lambda path: parse_xml(read_text(path))}
for path in map(Path, sys.argv[1:]):
    try:
        print(f"{path.name}: {len(readers.get(path.suffix, read_rows)(path))} read")
    except InputError as error:
        print(path.name + ":", error.problems[0].cause)
"""


def test_small_files_that_reach_far_are_dealt_with_in_300_mb(saved):
    pytest.importorskip("resource", reason="this system cannot cap a process's memory")
    if sys.platform != "linux":
        pytest.skip("only Linux is known to enforce the cap")
    formatted = xlwt.Workbook()
    for number in range(20):
        formatted.add_sheet(str(number)).write(65_535, 255, None)
    formatted.get_sheet(0).write(0, 0, 1)
    formatted.save(xls := io.BytesIO())
    far = Workbook()
    far.active["A1"] = far.active["XFD1048576"] = 1
    far.save(far_xlsx := io.BytesIO())
    files = {
        "formatted.xls": (xls.getvalue(), "1 read"),
        "dotted.toml": ("".join(f"[t{n}{'.a' * 14}]\n" for n in range(50_000)), "more than 120000"),
        "far.xlsx": (far_xlsx.getvalue(), "see row 1048576"),
        "packed.xlsx": (zipped({"xl/a.xml": " " * 20_000_001}), "20 MB when unpacked"),
        "wide.csv": (";" * 4_999_000 + "1", "column 4999001"),
        "deep.toml": ("a = " + "[" * 100_000, "deeper than 16"),
        "deep.xml": ("<a>" * 100_000, "deeper than 256"),
        "tags.xml": ("<a>" + "<b/>" * 299_998 + "</a>", "299998 read"),
    }
    paths = [saved(content, name) for name, (content, _) in files.items()]
    one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # Each would reserve addresses.
    command = [sys.executable, "-c", _UNDER_A_CAP, *paths]
    done = subprocess.run(
        command, env=one_thread, capture_output=True, encoding="utf-8", timeout=120, check=False
    )
    assert done.returncode == 0, done.stderr
    for line, (_, said) in zip(done.stdout.splitlines(), files.values(), strict=True):
        assert said in line


def test_the_tables_of_a_worksheet_are_limited_together(saved, monkeypatch):
    folder = saved("H, см;V, л\n100;20013\n101;20110\n", "62.csv").parent
    monkeypatch.setattr(named, "MAX_TABLE_ROWS", 5)
    with pytest.raises(InputError, match=r"tanks\[3\].table: .* past 5 rows"):
        named.with_files({"tanks": [{"type": 62}] * 3, "tables": {"62": "62.csv"}}, folder)
    with pytest.raises(InputError, match="is given twice"):
        named.with_files({"tables": {"53A": "a.csv", "53 а": "b.csv"}}, folder)


@pytest.mark.parametrize("text", ["<a>" + "<b/>" * 300_000 + "</a>", f'<a b="{"1" * 5000}"/>'], ids=range(2))
def test_xml_past_a_limit_is_refused(text):
    with pytest.raises(InputError, match="more than 300000 tags, or a tag longer"):
        parse_xml(text)
