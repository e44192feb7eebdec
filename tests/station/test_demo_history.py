"""The demo lab that the window opens."""

import pytest

from methods.messages import InputError
from methods.results import Verdict
from station.agenda.due import falling_due
from station.catalog import OTHER_WAY, WORKS
from station.demo.history import REGULAR, open_worked_demo
from station.demo.lab import receive
from station.lab.archive import backup_folder, backups_in
from station.lab.folder import Lab
from station.models.journal import Search, Stage
from station.models.settings import Settings
from station.registers.batches import Batch
from station.store.audit import audit
from station.words import local_date
from station.worksheets.liquids import uses_of


def test_the_demo_has_work_of_every_kind_at_every_stage(tmp_path):
    with open_worked_demo(tmp_path / "демо") as lab:
        lines, today = lab.records.search(Search()), local_date()
        assert all(line.simulated and line.date < today for line in lines)
        assert {line.stage for line in lines} == set(Stage)
        assert {line.verdict for line in lines} == {Verdict.FIT, Verdict.UNFIT, Verdict.COMPUTED}
        assert len({line.method for line in lines}) >= 10
        assert len({line.date.year for line in lines if line.serial == REGULAR}) >= 3
        assert {job.work for job in lab.jobs.queued()} == set(WORKS) - {
            "density-meter-calibration",
            OTHER_WAY,
        }
        assert {"journal", "tanks"} <= {due.screen for due in falling_due(lab, today)}
        assert any(uses_of(lab, batch) for batch in lab.registers.all(Batch))
        assert [backup.faulty for backup in backups_in(backup_folder(lab))] == [False]
        assert [len(run.open_jobs) for run in lab.runs.unfinished()] == [2]
        orders = lab.orders.search()
        assert sum(one.is_late(today) for one in orders) == sum(one.closed for one in orders) == 1
        states = [{item.state for item in one.items} for one in orders]
        assert {"queued", "in-work", "done", "approved"} in states
        assert not audit(lab.ledger).faults
    assert [path.name for path in tmp_path.iterdir()] == ["демо"]


def test_an_interrupted_making_leaves_no_lab_and_the_next_starts_afresh(tmp_path, monkeypatch):
    def fill(lab):
        receive(lab, "АН", (860, 890), [serial := serials.pop(0)])
        if serial == "1":
            raise KeyboardInterrupt

    serials, folder = ["1", "2"], tmp_path / "demo"
    monkeypatch.setattr("station.demo.history.fill", fill)
    with pytest.raises(KeyboardInterrupt):
        open_worked_demo(folder)
    assert not folder.exists()
    folder.mkdir()
    for _opening in range(2):
        with open_worked_demo(folder) as lab:
            assert [job.serial for job in lab.jobs.queued()] == ["2"]


def test_a_folder_with_anything_else_is_left_alone(tmp_path):
    Lab.create(tmp_path / "real", Settings()).close()
    with pytest.raises(InputError, match="holds a real lab"):
        open_worked_demo(tmp_path / "real")
    (tmp_path / "real" / "settings.toml").unlink()
    with pytest.raises(InputError, match="is not empty"):
        open_worked_demo(tmp_path / "real")
    assert (tmp_path / "real" / "lab.sqlite").exists()
    assert [path.name for path in tmp_path.iterdir()] == ["real"]
