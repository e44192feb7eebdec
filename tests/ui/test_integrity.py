"""The Integrity screen, restoring in the window, and the window's own backups."""

import threading

from station.lab.archive import backups_in
from station.lab.backups import back_up
from tests.station.portal import record, send
from tests.station.test_ledger import PASSWORD, staffed, tamper
from tests.station.test_safety import add, set_up


def test_the_audit_shows_the_head_and_then_a_fault(hands, lab):
    add(lab)
    hands.go("integrity")
    hands.click("Run the audit")
    assert "No faults found" in hands.text and str(lab.ledger.seal.head()) in hands.text
    tamper(lab, "UPDATE records SET owner = 'x'")
    hands.click("Run the audit")
    assert "Faults found: 1" in hands.text and "the record: changed" in hands.text


def test_a_backup_is_made_and_restored(launch, lab, tmp_path):
    lab.close()
    hands = launch(lab.folder)
    hands.go("integrity")
    hands.tab("Backups")
    hands.click("Set up")
    hands.fill("Folder for backups", str(tmp_path / "disk"))
    hands.click("Save")
    hands.click("Back up now")
    assert "verified" in hands.text and len(backups_in(tmp_path / "disk")) == 1
    add(hands.desk.lab)
    staffed(hands.desk.lab, Первый="administrator")
    hands.click("Restore")
    hands.click("Restore")
    assert "sign in first" in hands.text
    hands.fill("Administrator", "Первый")
    hands.fill("Password", PASSWORD)
    hands.click("Restore")
    assert "Newer than the backup: 2026-00001" in hands.find("Result").toPlainText()
    hands.click("Open the lab")
    hands.go("integrity")
    hands.tab("The lab's log")
    assert "Backup restored" in hands.text and "issued again: 2026-00001" in hands.text


def test_a_lab_that_does_not_open_is_restored_from_the_first_page(launch, lab):
    add(lab)
    path = back_up(lab)[0].path
    lab.close()
    (lab.folder / "lab.sqlite").unlink()
    hands = launch(lab.folder)
    hands.click("Restore from a backup")
    hands.click("Choose")
    hands.pick(path)
    hands.click("Restore")
    hands.click("Open the lab")
    assert hands.desk.lab.records.get(1).number == "2026-00001"


def test_the_window_backs_up_while_open_and_on_closing(launch, lab):
    set_up(lab, demo=False)
    hands = launch(lab.folder)
    assert backups_in(lab.folder / "backups") == []
    hands.desk.backup_timer.timeout.emit()
    hands.settle()
    assert len(backups_in(lab.folder / "backups")) == 1
    add(lab)
    hands.close()
    for thread in threading.enumerate():
        if thread.name == "last-backup":
            thread.join()
    assert len(backups_in(lab.folder / "backups")) == 2


def test_a_lab_from_paper_states_its_last_number(hands, lab):
    (lab.folder / "protocols").mkdir()
    (lab.folder / "protocols" / "2026-00140_АН_1.pdf").touch()
    hands.go("integrity")
    hands.tab("Numbering")
    assert hands.find("The last number issued").text() == "2026-00140"
    hands.click("Go on after these")
    hands.click("Pass them over")
    assert "The last numbers used: 2026-00140" in hands.text and add(lab) == "2026-00141"


def test_the_file_of_an_export_that_was_cut_short_is_named(hands, lab):
    send(lab, record(lab, "1"))
    hands.go("fgis")
    assert "arshin_00001.xml: not in the lab's folder" in hands.text
