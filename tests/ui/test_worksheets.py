"""What holds for the form of every method, present and future."""

import json

import pytest
from PyQt6.QtWidgets import QScrollArea

from station.catalog import METHODS
from station.demo.lab import TYPE_NUMBER
from station.models.journal import Search
from station.models.work import result_json
from station.validation.selftest import CASES
from station.worksheets.files import example_path, load_draft, read_worksheet
from station.worksheets.recording import in_lab
from tests.ui.hands import english_in
from ui.worksheets.editor import DOCUMENT, INPUTS, RESULT, WORKING

SMALL = (960, 510)


def with_example(hands, method, menu="Worksheet", item="Fill in an example"):
    editor = hands.go(METHODS[method].family, page=method).page
    hands.choose(menu, item)
    return editor


@pytest.mark.parametrize("method", METHODS)
def test_the_example_gives_the_files_result_in_a_small_russian_window_and_is_recorded(launch, lab, method):
    hands = launch(lab.folder, language="ru", size=SMALL)
    editor = with_example(hands, method, "Рабочий лист", "Заполнить")
    if "type_number" in editor.heading.specs:
        editor.merge({}, {"type_number": TYPE_NUMBER})
    hands.click("Рассчитать" if METHODS[method].computes else "Проверить запись")
    assert editor.work, hands.text
    assert load_draft(lab.folder, method)["keys"] == json.loads(json.dumps(editor.keys()))
    expected = result_json(in_lab(lab, *read_worksheet(example_path(method))).result)
    assert result_json(editor.work.result) == expected
    for tab in filter(editor.tabs.isTabEnabled, (INPUTS, WORKING, RESULT)):
        editor.tabs.setCurrentIndex(tab)
        hands.settle()
        assert (hands.window.width(), hands.window.height()) == SMALL
        areas = [area for area in editor.findChildren(QScrollArea) if area.isVisible()]
        assert not [area for area in areas if area.horizontalScrollBar().isVisible()]
    english = english_in(editor)
    hands.click("Внести в журнал")
    record = lab.records.get(1)
    assert (record.method, record.simulated) == (method, True)
    assert result_json(record.as_sealed().result) == expected
    assert hands.window.workspace.key == "result", hands.text
    editor.heading.widget_at("owner").setText("ООО «Пример»")
    hands.settle()
    assert editor.work is None
    assert english == []


def test_a_draft_survives_closing_the_window_at_once(launch, hands, lab):
    editor = with_example(hands, "mixture-plan")
    editor.form.widget_at("volume_ml").setText("12,")
    typed = editor.keys()
    hands.close()
    assert launch(lab.folder).go("liquids", page="mixture-plan").page.keys() == typed


def test_an_edit_withdraws_the_result_and_a_refusal_names_the_field(hands):
    editor = with_example(hands, "mixture")
    hands.click("Calculate")
    hands.tab("Inputs")
    hands.fill("Target density", "700")
    assert not hands.find("Enter in the journal").isEnabled()
    assert not any(map(editor.tabs.isTabEnabled, (RESULT, DOCUMENT)))
    hands.click("Calculate")
    assert "Target density: 700 cannot be reached" in hands.text


def test_a_tanks_table_does_not_pass_to_a_retyped_number(hands):
    editor = with_example(hands, "tank-mass")
    number, tank = editor.form.widget_at("tank.number"), editor.keys()["tank"]
    number.setText(tank["number"] + "0")
    assert tank["table_cm_dm3"] and "table_cm_dm3" not in editor.keys()["tank"]
    number.setText(tank["number"])
    assert editor.keys()["tank"] == tank

    editor.merge({"tank": tank | {"number": ""}})
    hands.qtbot.keyClicks(number, "123\r")
    assert editor.keys()["tank"] == tank | {"number": "123"}
    hands.qtbot.keyClicks(number, "4")
    assert "table_cm_dm3" not in editor.keys()["tank"]


def test_a_record_with_a_choice_of_numbers_can_be_corrected(hands):
    with_example(hands, "rail-tank-dose-plan")
    for text in ("Calculate", "Enter in the journal", "Correct…"):
        hands.click(text)
    hands.fill("Reason", "описка")
    hands.fill("Owner", "Завод")
    hands.click("Show the changes")
    assert hands.find("What changed").items == [("Owner", "—", "Завод")]


def test_a_saved_worksheet_is_one_that_the_command_line_takes(hands, tmp_path, areolab):
    editor = with_example(hands, "mixture-plan")
    hands.click("Calculate")
    hands.choose("Worksheet", "Save")
    hands.pick(tmp_path / "plan.toml")
    assert areolab("calc", tmp_path / "plan.toml", "--json").json["spirit_ml"] == editor.work.result.spirit_ml


def test_the_whole_rail_is_in_sight_in_a_low_window(launch, lab):
    entries = launch(lab.folder, size=SMALL).window.workspace._rail._list
    assert entries.visualItemRect(entries.item(entries.count() - 1)).bottom() < entries.viewport().height()


def test_a_file_of_any_method_is_entered_from_the_journal_and_twice_only_on_purpose(hands, lab, tmp_path):
    sheet = tmp_path / "лист.toml"
    keys = (CASES / "hydrostatic-fit.toml").read_text(encoding="utf-8")
    sheet.write_text(f'{keys}\n[protocol]\ntype_number = "{TYPE_NUMBER}"\n', encoding="utf-8")

    def enter():
        hands.go("journal")
        hands.choose("Enter a worksheet", "From a file")
        hands.pick(sheet)
        assert "Hydrostatic weighing" in hands.text
        hands.click("Instruments used")
        hands.click("Лупа")
        hands.click("Save")
        hands.click("Enter in the journal")

    enter()
    assert hands.window.workspace.key == "result", hands.text
    assert [one.title for one in lab.records.get(1).paper.means] == ["Лупа (виртуальная)"]
    enter()
    assert f"Record {lab.records.get(1).number} holds the same readings" in hands.text
    assert lab.records.count(Search()) == 1
    hands.click("Enter again")
    assert lab.records.count(Search()) == 2
