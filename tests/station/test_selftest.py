import shutil

from pypdf import PdfReader
from sqlalchemy import update

from station import selftest
from station.software import CALCULATING, checksum, checksum_of
from station.store.schema import records
from station.worksheets import calculate_file, example_path
from tests.catalogue import ROOT


def test_the_selftest_passes_and_reports_expected_beside_computed(areolab, tmp_path):
    outcome = areolab("selftest", "--json", "--pdf", tmp_path / "report.pdf")
    assert (outcome.status, outcome.json["checksum"]) == (0, checksum())
    words = "".join(page.extract_text() for page in PdfReader(tmp_path / "report.pdf").pages)
    assert checksum()[:16] in words and "130,184343" in words and "НЕТ" not in words


def test_a_case_that_does_not_agree_fails_it(areolab, tmp_path, monkeypatch):
    shutil.copy(selftest.CASES / "mixture-annex-a.toml", tmp_path / "one.toml")
    (tmp_path / "one.expected.json").write_text('{"first_ml": {"value": 199, "within": 1}}', encoding="utf-8")
    monkeypatch.setattr(selftest, "CASES", tmp_path)
    outcome = areolab("selftest")
    assert outcome.status == 1 and "one first_ml: expected 199" in outcome.out


def test_the_checksum_ignores_line_ends_and_sees_a_digit(tmp_path):
    for name in CALCULATING:
        shutil.copytree(ROOT / name, tmp_path / name)
    source = tmp_path / "methods" / "physics" / "air.py"
    source.write_bytes(source.read_bytes().replace(b"\n", b"\r\n"))
    assert checksum_of(tmp_path) == checksum()
    source.write_bytes(source.read_bytes().replace(b"8000", b"8001"))
    assert checksum_of(tmp_path) != checksum()


def test_a_stored_record_is_recomputed_and_names_the_code_that_made_it(areolab, lab):
    from station.typed import record_typed

    record = record_typed(lab, calculate_file(example_path("mixture")))
    assert checksum()[:16] in record.paper.software
    assert areolab("--lab", lab.folder, "recompute").status == 0
    with lab.database.writing() as connection:
        connection.execute(update(records).values(verdict="unfit"))
    outcome = areolab("--lab", lab.folder, "recompute", record.number)
    assert outcome.status == 1 and "verdict: expected unfit" in outcome.out
