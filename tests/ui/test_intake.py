import pytest
from PyQt6.QtCore import Qt


@pytest.fixture
def intake(hands):
    screen = hands.go("intake")
    for name, text in (("Owner", "ООО «Нефть»"), ("Model", "АНТ-1"), ("Range, kg/m³", "830")):
        hands.fill(name, text)
    return screen


def test_a_box_is_queued_once_with_its_leading_zeros_and_selected_on_today(hands, intake, lab):
    hands.fill("Serial numbers", "007, 12-34\n0099..0101")
    assert "Numbers: 5" in hands.text
    hands.find("Add to the queue").click()
    intake._receive_button.click()
    hands.settle()
    hands.settle()
    jobs = lab.jobs.queued()
    assert [job.serial for job in jobs] == ["007", "12-34", "0099", "0100", "0101"]
    assert {(job.owner, job.range_kg_m3, job.type_number) for job in jobs} == {
        ("ООО «Нефть»", (830, 890), "00000-00")
    }
    assert hands.screen.queue.selected() == jobs
    hands.go("intake")
    assert hands.find("Owner").itemText(0) == "ООО «Нефть»"


def test_a_scanners_enter_does_not_submit(hands, intake, lab, qtbot):
    field = hands.find("Serial numbers")
    for code in ("0041", "0042"):
        qtbot.keyClicks(field, code)
        qtbot.keyClick(field, Qt.Key.Key_Return)
    hands.settle()
    assert intake.serials.preview.items == [(1, "0041"), (2, "0042")] and lab.jobs.queued() == []


@pytest.mark.parametrize(
    ("name", "text", "refusal"),
    [
        ("Serial numbers", "5 5", "Serial numbers: given twice: 5"),
        ("Serial numbers", "1..999999999", "more than 1000"),
        ("Owner", " ", "Owner: must not be empty"),
        ("Model", "АНТ-2", "Range, kg/m³: must not be empty"),
        ("Year of manufacture", "19", "Year of manufacture: "),
    ],
)
def test_a_refusal_names_the_field_and_keeps_what_was_typed(hands, intake, lab, name, text, refusal):
    hands.fill("Serial numbers", "5")
    hands.fill(name, text)
    hands.click("Add to the queue")
    assert refusal in intake.notice.text()
    assert hands.find("Serial numbers").toPlainText() and lab.jobs.queued() == []


def test_a_missing_type_is_added_on_the_way(hands, intake, lab):
    hands.fill("Serial numbers", "01")
    hands.click("Add a type")
    hands.fill("Type number", "00000-01")
    hands.click("Save")
    hands.click("Add to the queue")
    assert [(job.serial, job.type_number) for job in lab.jobs.queued()] == [("01", "00000-01")]


def test_a_half_typed_box_survives_changes_of_theme_and_language(hands, intake, lab):
    hands.fill("Serial numbers", "007")
    hands.fill("Year of manufacture", "2019")
    hands.go("settings")
    hands.tab("This computer")
    hands.fill("Theme", "Dark")
    hands.settle()
    hands.fill("Language", "Русский")
    hands.settle()
    hands.go("intake")
    hands.click("Поставить в очередь")
    [job] = lab.jobs.queued()
    assert (job.serial, job.owner, job.range_kg_m3) == ("007", "ООО «Нефть»", (830, 890))
    assert job.manufacture_year == 2019 and "Очередь" in hands.text


def test_a_box_with_inventory_numbers_does_not_pass_that_on_to_the_next(hands, intake, lab):
    hands.fill("Serial numbers", "И-7")
    hands.find("Inventory number in place of a serial").click()
    hands.click("Add to the queue")
    assert [job.serial_is_inventory for job in lab.jobs.queued()] == [True]
    hands.go("intake")
    assert not hands.find("Inventory number in place of a serial").isChecked()
