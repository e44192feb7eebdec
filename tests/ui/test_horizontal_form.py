from station.worksheets.files import example_path, read_worksheet


def test_one_gauging_gives_the_mass_held_with_the_second_left_empty(hands):
    keys, _ = read_worksheet(example_path("horizontal-tank-mass"))
    editor = hands.go("petroleum", page="horizontal-tank-mass").page
    editor.form.set_data({key: value for key, value in keys.items() if key not in ("after", "operation")})
    hands.click("Calculate")
    assert editor.work and editor.work.result.after is None, hands.text
    assert "Mass held in the tank" in hands.text
