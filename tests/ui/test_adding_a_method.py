"""docs/adding-a-method.md, followed to the letter."""

import sys
from types import ModuleType

import pytest
from openpyxl import load_workbook
from pypdf import PdfReader

from station import catalog
from tests.manual import DOCS, blocks


@pytest.fixture
def worksheet(monkeypatch, tmp_path):
    source, line, example = (block.text for block in blocks(DOCS / "adding-a-method.md"))
    monkeypatch.setitem(sys.modules, "methods.vessel", module := ModuleType("methods.vessel"))
    exec(compile(source, "methods/vessel.py", "exec"), vars(module))
    [(name, method)] = eval(f"{{{line}}}", vars(catalog)).items()
    monkeypatch.setitem(catalog.METHODS, name, method)
    (tmp_path / "vessel.toml").write_text(example, encoding="utf-8")
    return tmp_path / "vessel.toml"


def test_the_method_has_its_command_documents_and_corrections(worksheet, areolab, lab, tmp_path):
    pdf, xlsx = tmp_path / "v.pdf", tmp_path / "v.xlsx"
    in_lab = ("--lab", lab.folder)
    result = areolab(*in_lab, "calc", worksheet, "--record", "--json", "--pdf", pdf, "--xlsx", xlsx).json
    assert result["volume_cm3"] == pytest.approx(100, abs=1e-4)  # Water at 20 °C is 998.207 kg/m³.
    assert "100,000" in PdfReader(pdf).pages[0].extract_text()
    assert any(100 in row for row in load_workbook(xlsx).active.values)
    for command in (
        ("correct", result["record"], "--reason", "описка", "--set", "mass_g=49,9"),
        ("approve", "--all"),
        ("recompute",),
        ("audit",),
    ):
        assert areolab(*in_lab, *command).status == 0


def test_the_method_has_its_form(worksheet, hands):
    hands.go("liquids", page="vessel-volume")
    hands.fill("True mass of the water", "99,8207")
    hands.fill("Temperature", "20")
    hands.click("Calculate")
    assert "100.000" in hands.text
