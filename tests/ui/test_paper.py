"""Work that was done on paper, typed into a real lab's window."""

import pytest
from PyQt6.QtWidgets import QApplication

from station.demo.lab import TYPE_NUMBER
from station.lab.folder import Lab
from station.registers import InstrumentType, Purpose, Standard
from station.validation.selftest import CASES
from station.worksheets.files import example_path, read_worksheet
from tests.reports.samples import FIT, worksheet
from tests.station.test_meters import replan
from tests.station.test_real_lab import change

WEIGHING = "hydrostatic-weighing"


@pytest.fixture
def real(lab, tmp_path):
    replan(lab, temperature_error_c=None)
    change(lab, Purpose.DENSITY_STANDARD, **worksheet()["density_standard"])
    settings = {"demo": False, "gravity_m_s2": worksheet()["gravity_m_s2"]}
    with Lab.create(tmp_path / "real", lab.settings.model_copy(update=settings)) as real:
        real.registers.save([*lab.registers.all(Standard), *lab.registers.all(InstrumentType)])
        yield real


def form_of(hands, method, keys):
    hands.go("journal")
    hands.choose("Enter a worksheet", "Type in")
    editor = hands.go(hands.window.workspace.key, page=method, keys=keys).page
    hands.fill("Owner", "Завод")
    hands.fill("Date of the work", "01.06.2024")
    return editor


def take(hands, item):
    hands.choose("Take from the lab", item)
    hands.click("Take")


def cite_all_but_references(editor, lab):
    used = [one.key for one in lab.registers.all(Standard) if one.purpose is not Purpose.REFERENCE_HYDROMETER]
    editor.merge({}, {"standards": used})


def calculate(hands):
    hands.click("Calculate")
    if "unusually long ago" in hands.text:
        hands.click("It is right")


def enter(hands):
    calculate(hands)
    hands.click("Enter in the journal")


def test_a_weighing_takes_its_standard_from_the_lab_and_is_held_to_its_means(launch, real):
    hands, keys = launch(real.folder), worksheet(FIT)
    del keys["density_standard"], keys["gravity_m_s2"]
    editor = form_of(hands, WEIGHING, keys)
    take(hands, "Density standard")
    enter(hands)
    assert "Type number: is missing" in hands.text
    hands.fill("Type number", TYPE_NUMBER)
    hands.fill("Year of manufacture", "2019")
    enter(hands)
    assert "Table 2, row 7" in hands.text
    cite_all_but_references(editor, real)
    hands.settle()
    assert "Лупа (виртуальная)" in hands.text
    enter(hands)
    record = real.records.get(1)
    assert record.worksheet["density_standard"].items() >= worksheet()["density_standard"].items()
    assert (record.verdict, record.simulated, record.paper.manufacture_year) == ("fit", False, 2019)
    assert str(record.valid_until) == "2025-05-31"
    left = editor.keys()
    assert (left["hydrometer"].keys(), left["in_air"], "marks" in left) == (
        {"model", "range", "scale", "read_at_top"},
        {"air": {}},
        False,
    )
    assert float(left["liquid"]["reading_g"]) == keys["liquid"]["reading_g"]


def test_the_added_weight_follows_the_range_unless_it_is_chosen(hands):
    editor = form_of(
        hands, "hydrometer-calibration", read_worksheet(example_path("hydrometer-calibration"))[0]
    )
    assert editor.keys().get("added_weight") is None
    hands.fill("With the added weight", "no")
    assert editor.keys()["added_weight"] is False


def test_a_failed_inspection_needs_only_the_air_that_arshin_asks_for(launch, real):
    hands, air = launch(real.folder), {"temperature_c": 21, "pressure_hpa": 1000, "humidity_pct": 45}
    editor = form_of(hands, WEIGHING, {"hydrometer": worksheet()["hydrometer"], "in_air": {"air": air}})
    hands.click("Clustered seeds")
    hands.fill("Type number", TYPE_NUMBER)
    cite_all_but_references(editor, real)
    enter(hands)
    record = real.records.get(1)
    assert (record.verdict, record.worksheet["air"]) == ("unfit", air)


def test_a_reference_hydrometer_comes_with_its_corrections_and_is_cited(launch, real):
    hands = launch(real.folder)
    editor = form_of(hands, "hydrometer-comparison", {})
    take(hands, "Reference hydrometer")
    [cited] = [one for one in real.registers.all(Standard) if one.key in editor.cited]
    reference = editor.keys()["reference"]
    assert reference["serial"] == cited.serial
    assert [tuple(map(float, row)) for row in reference["corrections_kg_m3"]] == list(cited.corrections_kg_m3)


def test_a_meter_takes_its_types_requirements_and_must_have_all_its_points(launch, real):
    hands, method = launch(real.folder), "density-meter-verification"
    keys = read_worksheet(example_path(method))[0]
    editor = form_of(hands, method, keys | {"points": keys["points"][:1]})
    take(hands, "The type's requirements")
    [kind] = [one for one in real.registers.all(InstrumentType) if one.meter]
    assert editor.heading.data()["type_number"] == kind.number
    enter(hands)
    assert "must include every point" in hands.text and "differs from the type's" not in hands.text


def test_a_reference_taken_for_the_next_hydrometer_is_cited_in_place_of_the_last(launch, real):
    hands = launch(real.folder)
    editor = form_of(hands, "hydrometer-comparison", {})
    cite_all_but_references(editor, real)
    others = list(editor.cited)
    take(hands, "Reference hydrometer")
    hands.choose("Take from the lab", "Reference hydrometer")
    hands.fill("From the register", "Ареометр — рабочий эталон (виртуальный) no. ДЕМО-820")
    hands.click("Take")
    assert editor.cited == [*others, "reference-hydrometer/ДЕМО-820"]


def test_the_result_tab_shows_what_the_record_will_say_and_a_standards_number_is_used_once(launch, real):
    hands = launch(real.folder)
    editor = form_of(hands, WEIGHING, worksheet(FIT))
    cite_all_but_references(editor, real)
    own = {"manufacture_year": 2019, "as_standard": {"registry_number": "00000.00.1Р.001"}}
    editor.merge({}, own | {"type_number": TYPE_NUMBER, "kind": "primary", "simulated": True})
    hands.click("Calculate")
    for said in ("Завод", "2024", "2019", "00000.00.1Р.001", "primary", "Лупа", "Simulated readings"):
        assert said in hands.text
    hands.click("Enter in the journal")
    assert real.records.get(1).paper.as_standard and "00000.00.1Р.001" in hands.text

    hands.go("instruments", page=WEIGHING, keys=worksheet(FIT))
    hands.fill("Serial number", "2")
    enter(hands)
    paper = real.records.get(2).paper
    assert (paper.owner, paper.manufacture_year, paper.as_standard) == ("Завод", None, None)


def test_a_shortcut_takes_the_cell_that_is_still_being_typed(hands):
    editor = form_of(hands, WEIGHING, worksheet(FIT))
    grid = editor.form.widget_at("marks")
    grid.setFocus()
    grid.setCurrentCell(0, 1)
    for character in "3,05":
        hands.qtbot.keyClicks(QApplication.focusWidget(), character)
    hands.press("F9")
    hands.until(lambda: editor.work, 5)
    assert editor.work.sheet.marks[0].reading_g == 3.05


def test_a_file_replaces_what_is_typed_only_on_purpose_and_names_only_its_own_keys_as_left_out(hands):
    editor = form_of(hands, WEIGHING, {"hydrometer": {"serial": "typed"}})
    hands.choose("Worksheet", "Open")
    hands.pick(CASES / "hydrostatic-fit.toml")
    assert editor.keys()["hydrometer"]["serial"] == "typed"
    hands.click("Replace")
    assert (editor.keys()["hydrometer"]["serial"], editor.notice.text()) == ("07212", "")
