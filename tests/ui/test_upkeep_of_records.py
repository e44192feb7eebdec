"""Correcting a long record, and keeping the impact report."""

from PyQt6.QtWidgets import QLineEdit

from methods.paperwork import Paperwork
from station.worksheets.recording import in_lab, record_typed
from tests.reports.samples import sample
from tests.station.test_sealed import train, with_limit


def test_a_long_record_is_corrected_a_page_at_a_time(launch, lab):
    record = record_typed(lab, in_lab(lab, train(3), Paperwork()))
    hands = launch(lab.folder)
    hands.go("result", record_id=record.id)
    hands.click("Correct…")
    assert len(hands.front.findChildren(QLineEdit)) < 400
    hands.fill("Reason", "описка")
    hands.tab("Readings")
    pages = hands.find("Values shown")
    pages.setCurrentIndex(pages.count() - 1)
    number = next(one for one in hands.front.findChildren(QLineEdit) if one.isVisible() and one.text() == "2")
    number.setText("77")
    pages.setCurrentIndex(0)
    hands.click("Show the changes")
    assert [change[1:] for change in hands.find("What changed").items] == [("2", "77")]


def test_the_impact_report_is_saved(launch, lab, monkeypatch, tmp_path):
    record = lab.record_writer.add(sample())
    with_limit(monkeypatch, 0.01)
    hands = launch(lab.folder)
    hands.go("settings")
    hands.tab("About")
    hands.click("Recompute every record")
    hands.click("Save…")
    hands.pick(path := tmp_path / "impact.txt")
    hands.until(path.exists)
    assert record.number in path.read_text(encoding="utf-8-sig")
