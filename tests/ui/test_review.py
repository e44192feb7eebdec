import pytest
from openpyxl import load_workbook

from station.fgis import queue
from station.models.journal import Stage
from tests.reports.samples import UNFIT, sample
from tests.ui.hands import english_in


@pytest.fixture
def recorded(lab):
    lab.record_writer.add(sample(UNFIT, valid_until=None))
    lab.record_writer.add(sample())
    return lab


def test_the_journal_approves_filters_by_stage_and_prints(launch, recorded, tmp_path):
    hands = launch(recorded.folder)
    journal = hands.go("journal")
    hands.click("Approve")
    assert [one.stage for one in journal.table.items] == [Stage.APPROVED, Stage.RECORDED]
    journal.table.selectAll()
    hands.choose("Separately", "Certificates…")
    hands.pick(tmp_path / "out")
    assert "Drafts among them: 2" in hands.text and len(list((tmp_path / "out").iterdir())) == 2
    hands.click("XLSX…")
    hands.pick(tmp_path / "j.xlsx")
    assert [row[0] for row in load_workbook(tmp_path / "j.xlsx").active.values][-2:] == [
        "2026-00001",
        "2026-00002",
    ]
    hands.choose("Separately", "Labels…")
    assert "Labels: 1" in hands.text and "Pages: 1" in hands.text
    hands.click("Close")
    hands.fill("Stage", "awaits")
    assert [one.id for one in journal.table.items] == [1]


def test_a_record_is_approved_corrected_and_annulled(launch, recorded):
    hands = launch(recorded.folder)
    hands.go("result", record_id=1, tab="documents")
    assert "A draft" in hands.text and "Notice of unfitness" in hands.text
    hands.click("Approve")
    hands.until(lambda: recorded.issued.of(1))
    assert "Issued, and kept" in hands.text
    hands.click("Correct…")
    hands.click("Show the changes")
    assert "Give a reason" in hands.text
    hands.fill("Reason", "описка")
    hands.tab("Readings")
    hands.fill("Scale mark 2 · Reading of the hydrometer, kg/m³", "94x")
    hands.click("Show the changes")
    assert "Scale mark 2 · Reading of the hydrometer, kg/m³: must be a number" in hands.text
    hands.fill("Scale mark 2 · Reading of the hydrometer, kg/m³", "948,9")
    hands.click("Show the changes")
    assert "2027-12-17" in hands.text and recorded.records.get(1).stage is Stage.APPROVED
    hands.click("Record the revision")
    hands.until(lambda: "949.8" in hands.text and "2026-00001/2" in hands.text)
    assert "FIT" in hands.text.split("\n")
    hands.go("result", record_id=1, tab="documents")
    hands.until(lambda: "No longer valid: the record is replaced" in hands.text)
    assert "Notice of unfitness" not in hands.text and "Correct…" not in hands.text
    hands.click("To the newest revision")
    hands.until(lambda: "Annul…" in hands.text)
    hands.click("Annul…")
    hands.fill("Reason", "не тот прибор")
    hands.click("Annul")
    hands.tab("Documents")
    hands.until(lambda: "no document of it was issued" in hands.text)


def test_every_value_of_both_methods_has_a_russian_name(launch, recorded):
    hands = launch(recorded.folder, language="ru")
    for record_id in (1, 2):
        hands.go("result", record_id=record_id)
        hands.click("Исправить…")
        assert english_in(hands.front) == []
        hands.front.reject()


def test_annulling_a_published_record_first_says_what_the_portals_keep(launch, recorded):
    recorded.record_writer.approve([2])
    queue.accept(recorded, 2, "11")
    hands = launch(recorded.folder)
    hands.go("result", record_id=2)
    hands.click("Annul…")
    assert "under id 11" in hands.text and recorded.records.get(2).stage is Stage.ACCEPTED
    hands.fill("Reason", "не тот прибор")
    hands.click("Annul")
    hands.until(lambda: "no longer counts. Arshin keeps" in hands.text)
