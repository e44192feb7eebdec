"""The parts of a mass form that may be left empty."""

from pytest import approx

from station.catalog import evaluate
from station.worksheets.files import example_path, read_worksheet


def test_a_tank_with_one_gauging_and_no_ballast_gives_the_mass_in_it(hands):
    keys, _ = read_worksheet(example_path("tank-mass"))
    in_tank = evaluate(keys)[1].measurements[0].gross_t
    editor = hands.go("petroleum", page="tank-mass").page
    editor.set_keys({key: value for key, value in keys.items() if key not in ("after", "quality")})
    hands.click("Calculate")
    assert editor.work, hands.text
    assert (editor.work.result.gross_t, editor.work.result.net_t) == (approx(in_tank), None)
