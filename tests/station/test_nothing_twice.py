"""No number, file or record is given out twice: after a restore, after paper, or by two programs."""

import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest

from methods.messages import InputError
from methods.paperwork import Paperwork
from station.agenda.due import falling_due
from station.fgis import queue
from station.lab import event_text, numbers
from station.lab.backups import back_up
from station.lab.folder import Lab
from station.lab.remains import audit_folder
from station.lab.restoring import restore
from station.models.journal import Search
from station.records import review
from station.records.documents import write_protocol
from station.worksheets import recording
from tests.reports.samples import UNFIT, worksheet
from tests.station.portal import record, send
from tests.station.test_ledger import PASSWORD, staffed
from tests.station.test_safety import add, next_number, set_up

pytestmark = pytest.mark.both_engines


def exported(lab, serial, to=None):
    return queue.save_new(lab, send(lab, record(lab, serial)), to)[0]


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_trial_and_a_replaced_lab_write_nothing_outside_their_folders(lab, tmp_path):
    live = tmp_path / "live"
    set_up(lab, backup_folder=str(live / "copies"), seal_folder=str(live / "seal"))
    saved = back_up(lab)[0].path
    lab.close()
    replaced = restore(saved, lab.folder).kept_in
    before = contents(live)
    for _twice in range(2):
        assert restore(saved, tmp_path / "trial").left_backups == str(live / "copies")
    for folder in (tmp_path / "trial", replaced):
        with Lab(folder) as copy:
            add(copy)
            assert back_up(copy)[0].path.is_relative_to(folder)
    assert contents(live) == before
    with Lab(lab.folder) as restored:
        assert back_up(restored)[0].path.parent == live / "copies"


@pytest.mark.parametrize("witness", ["database", "head", "files", "later backup", "paper"])
def test_any_one_witness_keeps_a_files_number_from_being_issued_again(lab, tmp_path, witness):
    add(lab)
    saved = back_up(lab, tmp_path / "copies")[0].path
    exported(lab, "1")
    if witness == "later backup":
        back_up(lab, saved.parent)
    lab.close()
    (folder := tmp_path / "new").mkdir()
    left = {
        "database": ("lab.sqlite", "server.toml", "settings.toml"),
        "head": ("seal",),
        "files": ("arshin",),
    }
    for path in (lab.folder / name for name in left.get(witness, ())):
        if path.exists():
            (shutil.copytree if path.is_dir() else shutil.copy)(path, folder / path.name)
    done = restore(saved, folder, last_numbers=["arshin_00001.xml"] if witness == "paper" else ())
    assert done.skipped["files"] == (1, 1)
    with Lab(folder) as restored:
        assert exported(restored, "2").name == "DEMO_arshin_00002.xml"
    assert audit_folder(folder).faults == ()


def test_an_unforeseen_namesake_on_another_disk_is_spared(lab, tmp_path):
    saved = back_up(lab)[0].path
    (disk := tmp_path / "disk").mkdir()
    sent = exported(lab, "1", disk)
    before = sent.read_bytes()
    restore(saved, tmp_path / "new")
    with Lab(tmp_path / "new") as restored:
        assert exported(restored, "2", disk).name == "DEMO_arshin_00001-2.xml"
    assert sent.read_bytes() == before


def test_a_protocol_issued_since_the_backup_is_not_replaced_by_a_draft(lab):
    ids = record(lab, "1")
    saved = back_up(lab)[0].path
    review.approve(lab, ids)
    issued = write_protocol(lab, lab.records.get(1))
    before = issued.read_bytes()
    lab.close()
    restore(saved, lab.folder)
    with Lab(lab.folder) as restored:
        assert write_protocol(restored, restored.records.get(1)) == issued.with_stem(f"{issued.stem}-2")
        ids = record(restored, "2")
        draft = write_protocol(restored, restored.records.get(ids[0]))
        review.approve(restored, ids)
        assert write_protocol(restored, restored.records.get(ids[0])) == draft
    assert issued.read_bytes() == before


def test_a_lab_from_paper_goes_on_after_its_last_numbers(lab, areolab):
    command = ("--lab", lab.folder, "numbers", "--json", "--last-number")
    assert areolab(*command, "2026-00140", "--last-number", "fsa_00007").json["last"] == [
        "2026-00140",
        "file_00007",
    ]
    assert "2026-00001 … 2026-00140" in event_text.details(lab.ledger.events(1)[0])
    assert lab.ledger.seal.head().used == {"2026": 140, "files": 7}
    assert next_number(lab.folder) == "2026-00141"
    assert exported(lab, "1").name == "DEMO_arshin_00008.xml"
    for wrong in ("2026-00142", "140", "2026-999999999"):
        assert areolab(*command, wrong).status == 2
    staffed(lab, Первый="administrator", Второй="reviewer")
    lab.access.sign_in("Второй", PASSWORD)
    with pytest.raises(InputError, match="this needs"):
        numbers.state_last(lab, ["2026-00200"])
    assert numbers.last_used(lab) == ["2026-00142", "file_00008"]


def test_two_programs_at_once_record_the_same_readings_once(lab, monkeypatch):
    work = recording.in_lab(lab, worksheet(UNFIT), Paperwork(type_number="00000-00"))
    both, checked = threading.Barrier(2, timeout=60), recording.on_fit_means

    def at_the_door(*arguments):
        both.wait()
        return checked(*arguments)

    def program():
        with Lab(lab.folder) as own:
            recording.record_typed(own, work, again=False)

    monkeypatch.setattr(recording, "on_fit_means", at_the_door)
    with ThreadPoolExecutor(2) as pool:
        errors = {type(one.exception()) for one in [pool.submit(program), pool.submit(program)]}
    assert errors == {type(None), recording.AlreadyRecorded} and lab.records.count(Search()) == 1


def test_an_export_cut_short_says_how_to_go_on(lab, areolab):
    send(lab, record(lab, "1"))
    for chosen in ((), ("2026-00001",)):
        assert "`areolab fgis save 1`" in areolab("--lab", lab.folder, "export", *chosen).err
    assert areolab("--lab", lab.folder, "fgis", "save", "1").status == 0
    assert "fgis save" not in areolab("--lab", lab.folder, "export").err


def test_a_lab_with_no_recent_backup_is_reminded(lab):
    made = back_up(lab)[0]

    def reminders(days):
        today = made.at.astimezone().date() + timedelta(days=days)
        return "".join(str(due.text) for due in falling_due(lab, today) if due.screen == "integrity")

    set_up(lab, demo=False)
    assert reminders(30) == ""
    add(lab)
    assert reminders(5) == "" and "there is newer work" in reminders(8)
    back_up(lab)
    assert reminders(30) == ""
    shutil.rmtree(made.path.parent)
    assert "There is no backup" in reminders(0)
