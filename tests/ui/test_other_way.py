"""Work done another way in the window: received, recorded with its protocol, and saved back."""

from PyQt6.QtWidgets import QLineEdit

from station.demo.lab import TYPE_NUMBER
from station.records.attached import attached_protocol
from tests.station.test_other_way import SCAN, record


def test_a_box_is_received_recorded_and_its_protocol_saved(hands, lab, saved, tmp_path):
    hands.go("intake")
    for name, text in (
        ("Owner", "Завод"),
        ("Kind of work", "Verification done another way"),
        ("Model", "ПК-50"),
        ("Type number", TYPE_NUMBER),
        ("Serial numbers", "007 008"),
    ):
        hands.fill(name, text)
    hands.click("Add to the queue")
    hands.click("Record the work")
    editor = hands.screen.page
    hands.fill("Procedure of verification", "МП 1")
    hands.press("F9")
    hands.until(lambda: "Verdict: is missing" in hands.text, 5)
    hands.fill("Verdict", "unfit")
    hands.fill("Reasons of unfitness", "Трещина")
    hands.click("Choose a file")
    hands.pick(saved(SCAN, "скан&1.pdf"))
    hands.click("Check the entry")
    hands.click("Enter in the journal")
    assert "did not compute" in hands.text and "скан&1.pdf" in hands.text
    made = lab.records.get(1)
    assert (made.serial, made.verdict, made.job_id, made.paper.type_number) == (
        "007",
        "unfit",
        1,
        TYPE_NUMBER,
    )
    hands.click("Save the file")
    hands.pick(tmp_path / "копия.pdf")
    assert (tmp_path / "копия.pdf").read_bytes() == SCAN

    hands.go("today")
    hands.click("Record the work")
    keys = editor.keys()
    assert (keys["instrument"]["serial"], keys["procedure"]) == ("008", "МП 1")
    assert not keys.keys() & {"verdict", "reasons", "attachment"}


def test_approval_asks_for_the_protocol_and_a_correction_keeps_it(hands, lab, saved):
    hands.go("result", record_id=record(lab).id)
    hands.click("Approve")
    hands.find("Attached protocol", QLineEdit).setText(str(saved(SCAN, "скан.pdf")))
    hands.click("Record and go on")
    assert lab.records.get(2).stage == "approved"
    hands.click("Correct")
    hands.fill("Reason", "описка")
    hands.fill("Owner", "Другой завод")
    hands.click("Show the changes")
    hands.click("Record the revision")
    assert attached_protocol(lab, lab.records.get(3))[1] == SCAN
