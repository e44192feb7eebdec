import json
from pathlib import Path

import pytest
from pypdf import PdfReader

from station.validation.selftest import checks

CASES = Path(__file__).parents[2] / "station" / "cases"
FIT = CASES / "hydrostatic-fit.toml"
TEXT = FIT.read_text(encoding="utf-8")


@pytest.mark.parametrize("case", sorted(CASES.glob("*.toml")), ids=lambda path: path.stem)
def test_reference_case(areolab, case):
    outcome = areolab("calc", case, "--json")
    assert outcome.status == 0, outcome.err
    expected = json.loads(case.with_suffix(".expected.json").read_text(encoding="utf-8"))
    assert [one for one in checks(outcome.json, expected) if not one.passed] == []
    if outcome.json.get("verdict") == "void":
        assert all(violation["clause"] for violation in outcome.json["violations"])
        assert outcome.json["violations"]


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("utf-16-le"),
        TEXT.replace("\n", "\r\n").encode("cp1251"),
        TEXT.replace("\n", "\r").encode(),
        TEXT.replace("4.61", "4,61").replace("18.4,", '"18,4",').encode(),
        TEXT.replace("reading_g", "Reading_G").replace("hydrostatic-w", "Hydrostatic-W").encode(),
    ],
    ids=["bom", "utf-16", "bare-utf-16", "cp1251", "cr", "decimal-comma", "letter-case"],
)
def test_a_file_as_people_save_it_gives_the_same_result(areolab, tmp_path, content):
    (path := tmp_path / "лист.toml").write_bytes(content)
    assert areolab("calc", path, "--json").json == areolab("calc", FIT, "--json").json


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (TEXT.replace("40.9966", "nan").encode(), "in_air.reading_g: must be a finite number"),
        (TEXT.replace('"07212"', "А7212").encode(), "line 10 cannot be read: serial = А7212"),
        (b"", "is empty"),
        (b"a = " + b"[" * 5000, "nested deeper"),
        (b"a = " + b"9" * 5000, "cannot be read"),
        (b"#" * 2_000_001, "larger than 2 MB"),
        (b"\x98\xff", "is not text"),
        (None, "no such file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_named_with_the_cause(areolab, tmp_path, content, cause):
    path = tmp_path / "sheet.toml"
    if content is not None:
        path.write_bytes(content)
    outcome = areolab("calc", path, "--json")
    assert (outcome.status, outcome.out) == (2, "")
    assert outcome.err.startswith(str(path))
    assert cause in outcome.err


def test_russian_output_has_decimal_commas(areolab):
    outcome = areolab("--lang", "ru", "calc", CASES / "hydrostatic-unfit-only-at-15.toml")
    assert "Погрешность на отметке 1010 кг/м³ равна −0,56 кг/м³" in outcome.out
    assert outcome.status == 0


def test_the_protocol_table_heads_the_pdf(areolab, tmp_path):
    sheet, pdf = tmp_path / "sheet.toml", tmp_path / "out" / "p.pdf"
    sheet.write_text(TEXT + '[protocol]\nowner = "<b>А&Б"\ndate = "5.1.2027"\n', encoding="utf-8")
    assert areolab("calc", sheet, "--pdf", pdf).status == 0
    text = PdfReader(pdf).pages[0].extract_text()
    assert "<b>А&Б" in text
    assert "05.01.2027" in text
    assert areolab("calc", sheet, "--pdf", sheet).status == 2
