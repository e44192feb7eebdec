"""The FGIS screen, worked from the first step to the last."""

from station.models.journal import Stage
from tests.station.portal import ERROR, VERIFIER, record, reply, send, success


def test_the_screen_leads_through_the_queue(launch, lab, tmp_path):
    lab.registers.save([VERIFIER])
    record(lab, "1", "2")
    record(lab, "3", means=[])
    hands = launch(lab.folder)
    screen = hands.go("fgis")
    assert "does not sign or upload" in hands.text and "Means of verification: Arshin needs" in hands.text
    hands.click("Approve and write the file (2)")
    hands.click("Approve and write")
    assert (lab.folder / "arshin" / "DEMO_arshin_00001.xml").exists()

    hands.click("Open the reply")
    hands.pick(reply(tmp_path, success(11), ERROR))
    assert "accepted, id 11" in hands.text and lab.records.get(1).stage is Stage.EXPORTED
    hands.click("The matches are right")
    assert "Accepted: 1. Rejected: 1." in hands.text
    hands.click("Write the file for ФСА (1)")
    assert lab.records.get(1).stage is Stage.REPORTED

    hands.tab("1.")
    screen.to_export.table.select(lambda line: line.record.id == 2)
    assert "Тип СИ не найден" in hands.text
    hands.click("Enter the id")
    hands.fill("Arshin's id, or the certificate's number", "11")
    hands.click("Save")
    assert "belongs to record 2026-00001" in hands.text
    hands.fill("Arshin's id, or the certificate's number", "12")
    hands.click("Save")
    assert lab.records.get(2).arshin_id == "12"


def test_a_file_is_saved_again_and_withdrawn(launch, lab, tmp_path):
    send(lab, record(lab, "1"))
    hands = launch(lab.folder)
    screen = hands.go("fgis")
    hands.tab("Files")
    screen.files.table.select(lambda batch: True)
    hands.click("Save again")
    hands.pick(tmp_path / "копия.xml")
    assert b"singleMI" in (tmp_path / "копия.xml").read_bytes()
    hands.click("Withdraw")
    hands.fill("Reason", "не загружали")
    hands.click("Withdraw")
    assert "withdrawn: не загружали" in hands.text and lab.records.get(1).stage is Stage.APPROVED


def test_the_settings_are_checked_and_kept(hands):
    hands.go("fgis")
    before = hands.desk.lab.settings.fgis.terms
    hands.click("FGIS settings")
    hands.fill("Arshin's schema file", "нет.xsd")
    hands.click("Save")
    assert "no such file" in hands.text
    hands.fill("Arshin's schema file", "")
    hands.click("ФСА saves the file as a draft")
    hands.click("Save")
    kept = hands.desk.lab.settings.fgis
    assert (kept.fsa_as_draft, kept.terms) == (False, before)
