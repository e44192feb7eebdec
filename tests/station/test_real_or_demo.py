"""A real lab never turns into a demo, by an edit of the settings or by a restore."""

import pytest

from methods.messages import InputError
from station.lab.backups import back_up
from station.lab.folder import Lab
from station.lab.restoring import restore
from station.models.settings import Settings, load_settings, save_settings
from tests.reports.samples import sample
from tests.station.verifier import Operator, start


def edit(folder, demo):
    path = folder / "settings.toml"
    save_settings(path, load_settings(path).model_copy(update={"demo": demo}))


def test_a_real_lab_with_records_cannot_be_edited_into_a_demo(tmp_path):
    with Lab.create(tmp_path, Settings(verifier="Поверитель")) as real:
        assert not real.record_writer.add(sample(simulated=False)).simulated
    edit(tmp_path, True)
    with pytest.raises(InputError, match=r"settings\.toml: demo: this lab holds real records"):
        Lab(tmp_path)
    edit(tmp_path, False)
    Lab(tmp_path).close()


@pytest.mark.both_engines
def test_a_demo_put_to_real_work_keeps_its_records_marked(lab):
    Operator(lab, start(lab)).work()
    edit(lab.folder, False)
    with Lab(lab.folder) as real:
        assert real.records.get(1).simulated


def test_a_real_lab_that_holds_only_examples_opens(tmp_path):
    with Lab.create(tmp_path, Settings(verifier="Поверитель")) as real:
        real.record_writer.add(sample(simulated=True))
    with Lab(tmp_path) as real:
        assert real.records.get(1).simulated


def test_a_demos_backup_does_not_replace_a_real_lab_that_has_no_records(lab, tmp_path):
    backup = back_up(lab)[0].path
    Lab.create(tmp_path / "real", Settings()).close()
    with pytest.raises(InputError, match="demo lab's backup"):
        restore(backup, tmp_path / "real")
    with Lab(tmp_path / "real") as real:
        assert not real.settings.demo
    assert restore(backup, tmp_path / "empty").records == 0
