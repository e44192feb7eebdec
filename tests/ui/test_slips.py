"""The window's query about a value that looks mistyped."""

from station.registers import Purpose, Standard
from station.validation.selftest import CASES
from station.worksheets.files import read_worksheet
from ui.kit.form import Form
from ui.registers.editing import edit_entry

COMPARISON = "hydrometer-comparison"


def test_a_pressure_in_mm_hg_is_queried_and_enter_goes_back_to_its_field(launch, lab):
    hands, keys = launch(lab.folder), read_worksheet(CASES / "comparison-unfit.toml")[0]
    keys["air"]["pressure_hpa"] = 745
    editor = hands.go("instruments", page=COMPARISON, keys=keys).page
    hands.click("Calculate")
    assert "mm Hg, that is 993.25 hPa" in hands.text and not editor.work
    hands.press("Return")
    assert editor.form.widget_at("air.pressure_hpa").property("invalid") and not editor.work
    hands.click("Calculate")
    hands.click("It is right")
    assert "745 is unusual" in str(editor.work.result.warnings[0].message)


def test_a_reading_off_the_scale_is_pointed_at_in_the_form(launch, lab):
    hands, keys = launch(lab.folder), read_worksheet(CASES / "comparison-unfit.toml")[0]
    keys["marks"][0]["reading_kg_m3"] = 998.7
    editor = hands.go("instruments", page=COMPARISON, keys=keys).page
    hands.click("Calculate")
    assert "998.7 is off the hydrometer's scale" in hands.text
    assert editor.form.widget_at("marks").property("invalid") and not editor.work


def test_a_certificates_table_is_saved_only_once_its_slip_is_confirmed(launch, lab):
    def reference():
        return next(one for one in lab.registers.all(Standard) if one.purpose is Purpose.REFERENCE_HYDROMETER)

    hands, old = launch(lab.folder), reference()
    rows = ((old.corrections_kg_m3[0][0], 1.3), *old.corrections_kg_m3[1:])
    edit_entry(hands.screen, hands.desk, Standard, old)
    hands.settle()
    hands.front.findChild(Form).editors["corrections_kg_m3"].set_data(rows)
    hands.click("Save")
    assert "was 0.13 meant" in hands.text
    hands.click("Go back")
    assert reference() == old
    hands.click("Save")
    hands.click("It is right")
    assert rows in [one.corrections_kg_m3 for one in lab.registers.all(Standard)]


def test_a_new_or_cleared_paper_form_has_the_labs_thermostat_setting(launch, lab):
    assert lab.settings.comparison_in_thermostat
    hands = launch(lab.folder)
    editor = hands.go("instruments", page=COMPARISON).page
    assert editor.keys()["thermostat"] is True
    editor.merge({"thermostat": False})
    assert editor.keys()["thermostat"] is False
    hands.choose("Worksheet", "Clear")
    assert editor.keys()["thermostat"] is True
