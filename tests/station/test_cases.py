"""The cases and examples that ship: none is missing, and each explains itself."""

import json
import re
import tomllib

import pytest

from station.catalog import METHODS
from station.validation.selftest import CASES, checks
from station.worksheets.files import calculate_file, example_path
from tests.methods import reference_values


def test_no_method_is_without_a_case_that_checks_a_number():
    covered = {
        tomllib.loads(path.read_text(encoding="utf-8"))["method"]
        for path in CASES.glob("*.toml")
        if '"within"' in path.with_suffix(".expected.json").read_text(encoding="utf-8")
    }
    assert covered == {name for name, method in METHODS.items() if method.computes}


def test_the_expected_values_are_those_of_the_independent_computation():
    for name in reference_values.COMPUTED:
        shipped = json.loads((CASES / f"{name}.expected.json").read_text(encoding="utf-8"))
        assert shipped == reference_values.expected(name), name
    claimed = {path.stem for path in CASES.glob("*.toml") if "Независимый расчёт" in path.read_text("utf-8")}
    assert claimed == set(reference_values.COMPUTED)


def test_a_missing_or_distant_value_does_not_agree():
    expected = {"a": {"value": 1, "within": 0.1}, "b": [{"c": "fit"}]}
    assert [one.passed for one in checks({"a": 1.2, "b": []}, expected)] == [False, False]
    assert [one.passed for one in checks({"b": [{"c": "fit"}]}, expected)] == [False, True]


@pytest.mark.parametrize("method", METHODS)
def test_an_example_explains_each_key_in_russian_where_it_first_appears(method):
    comments = {}
    text = example_path(method).read_text(encoding="utf-8")
    for above, key in re.findall(r"(?m)^((?:#.*\n)*)\[*(\w+)", text):
        comments.setdefault(key, above)
    assert len(comments) > 2
    assert [key for key, above in comments.items() if not re.search("[а-я]", above)] == []


@pytest.mark.parametrize("method", ["hydrometer-comparison", "tank-mass"])
def test_an_examples_optional_tables_work_once_uncommented(method, tmp_path):
    text = re.sub(
        r"(?m)^# (\[\w+\]$|\w+ = .*[^.\n]$)", r"\1", example_path(method).read_text(encoding="utf-8")
    )
    (path := tmp_path / "sheet.toml").write_text(text, encoding="utf-8")
    work = calculate_file(path)
    assert work.paperwork.owner == "Организация"
    assert [one.clause for one in work.result.reasons] == (["10.1.2"] if "hydrometer" in method else [])
