"""docs/formulas.md has a row for every numbered formula, and each row names functions that exist."""

import inspect
import pkgutil
import re
from pathlib import Path

import pytest

PAGE = Path(__file__).parents[2] / "docs" / "formulas.md"
#: The last number in each standard's body, and the numbered formulas of its annexes.
NUMBERED = {
    "ГОСТ Р 8.787": (42, ["Б.1", "Б.2", "Б.3"]),
    "ГОСТ Р 8.786": (48, []),
    "ГОСТ Р 8.595": (33, []),
}


def rows(standard):
    section = PAGE.read_text(encoding="utf-8").split(f"\n## {standard}\n")[1].split("\n## ")[0]
    return re.findall(r"^\| \((\S+)\) \|(.*)\|$", section, re.MULTILINE)


@pytest.mark.parametrize("standard", NUMBERED)
def test_every_formula_has_one_row_in_order(standard):
    last, annexed = NUMBERED[standard]
    assert [number for number, _ in rows(standard)] == [*map(str, range(1, last + 1)), *annexed]


@pytest.mark.parametrize("standard", NUMBERED)
def test_every_row_names_functions_that_exist(standard):
    assert rows(standard)
    for number, cell in rows(standard):
        names = re.findall(r"`([^`]+)`", cell)
        assert names, number
        for name in names:
            assert inspect.isfunction(pkgutil.resolve_name(name)), (number, name)
