"""Every method's example computes, gives its document, and survives being saved from a form."""

import pytest

from station.catalog import METHODS
from station.worksheets.files import calculate_file, example_path, read_worksheet, worksheet_text


@pytest.mark.parametrize("method", METHODS)
def test_the_example_is_commented_and_gives_a_document(areolab, tmp_path, method):
    sheet, pdf = tmp_path / "лист.toml", tmp_path / "лист.pdf"
    assert areolab("example", method, "--out", sheet).status == 0
    assert sheet.read_text(encoding="utf-8").count("# ") >= 2
    outcome = areolab("calc", sheet, "--json", "--pdf", pdf)
    assert outcome.json["method"] == method and outcome.json["verdict"] != "void"
    assert pdf.read_bytes().startswith(b"%PDF")
    assert areolab("example", method, "--out", sheet).status == 2


@pytest.mark.parametrize("method", METHODS)
def test_a_saved_worksheet_gives_the_same_result(tmp_path, method):
    keys, _ = read_worksheet(example_path(method))
    saved = tmp_path / "saved.toml"
    saved.write_text(worksheet_text(keys, {"owner": 'ООО "А"', "standards": ["x"]}), encoding="utf-8")
    work = calculate_file(saved)
    assert (work.result, work.paperwork.owner) == (calculate_file(example_path(method)).result, 'ООО "А"')
