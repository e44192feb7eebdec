from io import BytesIO

import pytest
from pypdf import PdfReader

from methods.inputs import parse
from methods.messages import InputError
from station.models.settings import Settings
from station.models.work import protocol_pdf
from station.records import correcting
from station.records.impact import differences
from station.worksheets.files import calculate_file, example_path
from tests.station.test_calc import CASES, FIT

WEIGHING = example_path("hydrostatic-weighing")


def with_table(tmp_path, case, table=""):
    text = (CASES / f"{case}.toml").read_text(encoding="utf-8")
    (path := tmp_path / "sheet.toml").write_text(f"{text}\n[uncertainty]\n{table}", encoding="utf-8")
    return path


def test_calc_prints_each_budget_and_its_check(areolab):
    out = areolab("calc", WEIGHING, "--monte-carlo").out
    assert out.count("it confirms the budget") == 3
    assert "Setting the mark, mm *" in out and "Volume of the density standard, cm³ *" not in out
    assert "An estimate by the program" in out


def test_json_has_the_seeded_trials(areolab):
    arguments = "calc", example_path("hydrometer-comparison"), "--json", "--monte-carlo", "--seed", 5
    found = areolab(*arguments).json
    assert found == areolab(*arguments).json
    for budget, trials in zip(found["budgets"], found["monte_carlo"], strict=True):
        assert trials["seed"] == 5 and trials["confirms"]
        assert trials["u"] == pytest.approx(budget["u"], rel=0.01)


def test_monte_carlo_without_a_budget_is_refused(areolab):
    outcome = areolab("calc", FIT, "--monte-carlo")
    assert outcome.status == 2 and "[uncertainty]" in outcome.err


@pytest.mark.parametrize("line", ["tare_g = -1", "balance_relative = 2", "scatter_dof = 1", "tara_g = 1"])
def test_a_wrong_uncertainty_is_refused_by_name(areolab, tmp_path, line):
    outcome = areolab("calc", with_table(tmp_path, "hydrostatic-fit", line))
    assert outcome.status == 2 and f"uncertainty.{line.split()[0]}" in outcome.err


def test_the_protocol_has_the_budget_and_the_flag_beside_an_unchanged_conclusion(tmp_path):
    pdf = protocol_pdf(calculate_file(with_table(tmp_path, "comparison-at-the-limit")))
    text = " ".join(word for page in PdfReader(BytesIO(pdf)).pages for word in page.extract_text().split())
    for words in ("Бюджет неопределённости", "* Оценка программы", "не более чем на U", "признан пригодным"):
        assert words in text


def test_a_record_with_an_empty_table_keeps_its_budgets_through_corrections(lab, tmp_path):
    from tests.reports.samples import sample

    work = calculate_file(with_table(tmp_path, "hydrostatic-fit"))
    record = lab.record_writer.add(type(work)(sample().paperwork, work.sheet, work.result, work.say))
    assert record.recomputed().result.budgets == work.result.budgets
    assert not differences(record, record.recomputed().result)
    record = lab.record_writer.revise(
        record.id, correcting.corrected(lab, record, {"owner": "ООО «Б»"}), "описка"
    )
    assert record.recomputed().result.budgets == work.result.budgets
    after = correcting.corrected(lab, record, {"uncertainty.mark_setting_mm": "0,5"})
    [change] = correcting.changes(record.as_sealed(), after)
    assert change.in_words(after) == ("Standard uncertainty · Setting the mark, mm", "—", "0.5")
    assert after.result.budgets[0].lines[0].key == "setting"


def test_settings_refuse_an_uncertainty_that_a_finished_run_could_not_record():
    with pytest.raises(InputError, match=r"uncertainty\.balance_relative"):
        parse(Settings, {"uncertainty": {"balance_relative": 2}})
