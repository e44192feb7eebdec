import json
from datetime import date

import pandas as pd
import pytest

from station import api
from station.validation.selftest import CASES, checks
from tests.station.test_sealed import HELD, unpacked


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return unpacked(tmp_path_factory.mktemp("first format"))


def test_the_journal_is_that_of_the_command_line(folder, areolab, tmp_path):
    printed = areolab("--lab", unpacked(tmp_path), "journal", "--json").json["records"]
    with api.open_lab(folder) as lab:
        table = lab.journal()
    assert list(table.columns) == list(printed[0]) and len(table) == len(HELD["records"])
    for row, line in zip(table.to_dict("records"), printed, strict=True):
        cells = {key: None if pd.isna(cell) else cell for key, cell in row.items()}
        assert (
            cells | {key: cells[key] and f"{cells[key]:%Y-%m-%d}" for key in ("date", "valid_until")} == line
        )


def test_reading_changes_nothing_and_writing_must_be_asked_for(folder):
    before = (folder / "lab.sqlite").read_bytes()
    with api.open_lab(str(folder), user=HELD["user"], password=HELD["password"]) as lab:
        assert lab.audit().faults == () and lab.record("2023-00001").protocol().startswith(b"%PDF")
        assert lab.standards().valid_until.max() == pd.Timestamp("2999-12-31")
        with pytest.raises(api.InputError):
            lab.add(api.example("density-conversion"))
    assert (folder / "lab.sqlite").read_bytes() == before


def test_marks_hold_each_standing_hydrometers_errors(folder):
    with api.open_lab(folder) as lab:
        marks, regular = lab.marks(), lab.marks("00250", until="31.12.2023")
        readings = lab.readings()
    # The demo's history gives this hydrometer these errors in its first year.
    assert regular.error_15_kg_m3.tolist() == pytest.approx([0.05, 0.1, -0.05])
    assert regular.nominal_kg_m3.tolist() == [890, 860, 830]
    assert not marks.stage.isin(["replaced", "annulled"]).any()
    assert marks[marks.method == "hydrometer-calibration"].correction_kg_m3.notna().all()
    assert readings[readings.role == "balance"].mass_g.notna().all() and readings.run_id.nunique() > 5


@pytest.mark.both_engines
def test_an_empty_lab_gives_empty_tables_with_their_columns(lab):
    with api.open_lab(lab.folder) as opened:
        for table in (opened.journal(), opened.marks(), opened.readings(), opened.recompute()):
            assert table.empty and len(table.columns) > 5
        assert opened.journal(since=date(2020, 1, 1)).date.dt.year.tolist() == []
        with pytest.raises(api.InputError, match="since"):
            opened.journal(since="1/2/2026")


def test_a_worksheet_is_calculated_from_its_file_or_its_keys():
    path = CASES / "hydrostatic-fit.toml"
    expected = json.loads(path.with_suffix(".expected.json").read_text(encoding="utf-8"))
    done = api.calculate(path)
    assert all(one.passed for one in checks(done.result, expected))
    assert api.calculate(done.worksheet).result == done.result
    assert all(api.calculate(api.example(name)).result["method"] == name for name in api.methods())


def test_the_same_readings_are_not_added_twice_unasked(lab):
    with api.open_lab(lab.folder, write=True) as opened:
        opened.add(api.example("density-conversion"))
        with pytest.raises(api.InputError, match="same readings"):
            opened.add(api.example("density-conversion"))
        assert opened.add(api.example("density-conversion"), again=True).number.endswith("-00002")


def test_a_worksheet_takes_the_numbers_of_a_pandas_table():
    keys = api.example("hydrostatic-weighing")
    low, high, serial = pd.Series([830, 890, 7212]).to_numpy()
    keys["hydrometer"] |= {"range_kg_m3": [low, high], "serial": serial}
    keys["gravity_m_s2"] = pd.Series([9.8125], dtype="float32").iloc[0]
    read = api.calculate(keys).worksheet
    assert (read["gravity_m_s2"], read["hydrometer"]["serial"]) == (9.8125, "7212")
    assert list(read["hydrometer"]["range_kg_m3"]) == [830, 890]


def test_an_empty_or_mistaken_cell_as_an_argument_gets_a_plain_answer(folder):
    with api.open_lab(folder) as lab:
        assert len(lab.journal(since=pd.NaT)) == len(HELD["records"])
        assert lab.marks(250).equals(lab.marks("250"))
        for call, given, named in (
            (lab.readings, pd.NA, "run_id"),
            (lab.journal, None, "text"),
            (lab.record, 5, "5"),
        ):
            with pytest.raises(api.InputError, match=named):
                call(given)


def test_one_standard_may_be_cited_without_a_list(lab):
    with api.open_lab(lab.folder, write=True) as opened:
        serial = opened.standards().serial.iloc[0]
        number = opened.add(api.example("density-conversion"), serial).number
    assert [one.serial for one in lab.records.by_number(number).as_sealed().paperwork.means] == [serial]


def test_misuse_is_an_input_error_that_says_what_is_wrong(lab):
    for call in (api.calculate, api.open_lab):
        with pytest.raises(api.InputError, match="must be a path"):
            call(None)
    with pytest.raises(api.InputError, match="nobody has a password"):
        api.open_lab(lab.folder, user="Иванов")
    with api.open_lab(lab.folder, write=True) as opened:
        record = opened.add(api.example("density-conversion"))
    opened.close()
    for call in (opened.journal, opened.audit, record.protocol):
        with pytest.raises(api.InputError, match="is closed"):
            call()
