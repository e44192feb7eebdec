"""Slips of the hand in worksheets and registers."""

import copy
from datetime import date

import pytest

from methods.doubts import doubts_in
from methods.inputs import parse
from methods.messages import InputError
from methods.paperwork import Paperwork
from station.catalog import METHODS, evaluate
from station.models.jobs import Item
from station.registers import Standard
from station.validation.selftest import CASES
from station.worksheets.files import example_path, read_worksheet

TODAY = date(2026, 12, 24)
TABLE = {"serial": "7", "corrections_kg_m3": [[900, 0.13], [950, 0.13], [1000, 0.13]]}


def comparison():
    return read_worksheet(CASES / "comparison-unfit.toml")[0]


def said(keys):
    try:
        return " ".join(str(one.message) for one in evaluate(keys)[1].warnings)
    except InputError as error:
        return str(error)


def pressures(keys):
    """Each table that holds the air's pressure in hPa, with its key."""
    for key, value in keys.items() if isinstance(keys, dict) else enumerate(keys):
        if isinstance(value, dict | list):
            yield from pressures(value)
        elif str(key).endswith("pressure_hpa"):
            yield keys, key


@pytest.mark.parametrize("method", METHODS)
def test_an_example_is_not_doubted_until_any_of_its_pressures_is_in_another_unit(method):
    keys = copy.deepcopy(read_worksheet(example_path(method))[0])
    assert "unusual" not in said(keys)
    for table, key in pressures(keys):
        right = table[key]
        for typed, words in ((745, "mm Hg, that is 993.25 hPa"), (99.3, "kPa, that is 993 hPa")):
            table[key] = typed
            assert words in said(keys)
        table[key] = right


def test_a_moved_point_in_a_correction_is_named_at_a_mark_and_once_in_a_certificate():
    keys = comparison()
    keys["marks"][1]["reference_correction_kg_m3"] = 1.3
    assert "Scale mark: row 2: Correction: 1.3 is unusual" in said(keys) and "0.13 meant" in said(keys)
    keys = comparison()
    for mark in keys["marks"]:
        mark["reference"] = TABLE | {"corrections_kg_m3": [[900, 0.1], [950, -1.3], [1000, 0.1]]}
    assert said(keys).count("was -0.13 meant") == 1


def test_a_correction_is_added_once_whether_it_is_typed_or_tabled_or_both():
    keys = comparison() | {"reference": TABLE}
    assert evaluate(keys)[1].marks[1].actual_kg_m3 == pytest.approx(948.57 + 0.13)
    del keys["marks"][1]["reference_correction_kg_m3"]
    assert evaluate(keys)[1].marks[1].actual_kg_m3 == pytest.approx(948.57 + 0.13)


def test_a_certificate_in_the_register_is_doubted_by_its_cell_and_its_date():
    keys = {"purpose": "reference-hydrometer", "title": "АОН", "serial": "7", "valid_until": "2207-01-01"}
    entry = parse(Standard, keys | {"corrections_kg_m3": [[900, 0.1], [950, 1.3]]})
    assert [one.field for one in doubts_in(entry, TODAY)] == ["valid_until", "corrections_kg_m3[2][2]"]


@pytest.mark.parametrize("day", ["1926-12-24", "24.12.0026", date(1926, 12, 24)])
@pytest.mark.parametrize("key", ["date", "valid_until"])
def test_a_date_of_another_century_is_refused(key, day):
    with pytest.raises(InputError, match=f"{key}: .*check the year"):
        parse(Paperwork, {key: day})


@pytest.mark.parametrize(
    ("key", "value", "doubted"),
    [
        *[("date", "2026-11-01", False), ("date", "2025-12-24", True), ("date", "2062-12-24", True)],
        *[("manufacture_year", year, doubted) for year, doubted in ((1926, True), (1987, False))],
        *[("manufacture_year", year, doubted) for year, doubted in ((2026, False), (2027, True))],
    ],
)
def test_a_wrong_year_is_doubted(key, value, doubted):
    assert bool(doubts_in(parse(Paperwork, {key: value}), TODAY)) is doubted


def test_intake_refuses_the_year_1926():
    keys = {"owner": "Завод", "model": "АНТ-1", "range_kg_m3": [830, 890], "serial": "1"}
    with pytest.raises(InputError, match="manufacture_year: must be 1950 or more"):
        parse(Item, keys | {"manufacture_year": 1926})
