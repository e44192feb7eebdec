from dataclasses import replace

from methods.hydrometers.uncertainty import ESTIMATES
from station.worksheets.files import calculate_file, example_path
from tests.reports.samples import sample
from tests.ui.hands import english_in


def opened(launch, lab, **options):
    work = calculate_file(example_path("hydrostatic-weighing"))
    lab.record_writer.add(replace(work, paperwork=sample().paperwork))
    hands = launch(lab.folder, **options)
    hands.go("result", record_id=1)
    return hands


def test_a_budget_is_chosen_and_checked_by_monte_carlo(launch, lab):
    hands = opened(launch, lab)
    assert "Setting the mark, mm *" in hands.text and "An estimate by the program" in hands.text
    hands.click("Check by Monte Carlo")
    assert "it confirms the budget" in hands.text
    before = hands.find("Source of uncertainty").items
    hands.fill("Uncertainty budget", "Mark 830")
    assert hands.find("Source of uncertainty").items != before and "it confirms" not in hands.text


def test_a_budget_sealed_under_other_formulas_is_not_disowned(launch, lab, monkeypatch):
    hands = opened(launch, lab)
    monkeypatch.setitem(ESTIMATES, "mark_setting_mm", 0.5)
    hands.click("Check by Monte Carlo")
    assert "cannot check it" in hands.text and "differs from" not in hands.text


def test_the_budget_and_its_correction_are_in_russian(launch, lab):
    hands = opened(launch, lab, language="ru")
    hands.click("Проверить методом Монте-Карло")
    assert "бюджет подтверждён" in hands.text and not english_in(hands.screen)
    hands.click("Исправить")
    assert not english_in(hands.front)
    hands.click("Отмена")
