import time

from station.demo.lab import receive
from station.lab.folder import Lab
from station.lab.layout import last_lab_folder
from station.models.settings import Settings
from station.registers import Owner
from tests.station.verifier import start


def test_the_oldest_box_is_selected_and_can_be_taken_off(launch, lab):
    receive(lab, "АН", (860, 890), ["001", "002"])
    receive(lab, "АН", (890, 920), ["003"])
    hands = launch(lab.folder)
    hands.click("Take off…")
    assert "001, 002" in hands.text
    hands.click("Take off")
    assert [job.serial for job in hands.screen.queue.items] == ["003"]


def test_a_run_that_cannot_start_says_why_and_leaves_the_queue(launch, lab):
    receive(lab, "АН", (860, 890), ["001"])
    receive(lab, "АН", (890, 920), ["003"])
    hands = launch(lab.folder)
    hands.screen.queue.selectAll()
    hands.click("Verify by comparison")
    assert "can share a cylinder" in hands.text
    assert len(lab.jobs.queued()) == 2


def test_abandoning_a_run_needs_a_reason(launch, lab):
    run_id = start(lab)
    hands = launch(lab.folder)
    hands.click("Abandon…")
    hands.click("End the run")
    assert "Give a reason" in hands.text
    hands.fill("Reason", "разбит")
    hands.click("End the run")
    assert lab.runs.log(run_id)[-1].data == {"reason": "разбит"}
    assert [job.serial for job in hands.screen.queue.items] == ["0417"]


def test_a_lab_opened_from_another_folder_is_remembered(hands, tmp_path):
    hands.desk.lab_wanted.emit(Lab.create(tmp_path / "моя", Settings()))
    hands.settle()
    assert last_lab_folder() == (tmp_path / "моя").resolve()


def test_a_clock_that_is_behind_is_shown_and_can_be_confirmed(launch, tmp_path, monkeypatch):
    with Lab.create(tmp_path / "real", Settings()) as real:
        real.registers.save([Owner(name="Депо")])
    wall = time.time
    monkeypatch.setattr(time, "time", lambda: wall() - 86400)
    hands = launch(real.folder)
    assert "but the lab has an entry of" in hands.text
    hands.click("The clock is right…")
    hands.fill("Reason", "сверено")
    hands.click("Confirm")
    assert "but the lab has an entry of" not in hands.text
