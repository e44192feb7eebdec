import pytest
from PyQt6.QtWidgets import QApplication, QPushButton

from ui.kit.background import background, is_idle
from ui.kit.widgets import folded, label, selectable
from ui.records.wording import portal_words


def lines_of(text, width):
    made = label(text, wrap=True)
    return round(made.heightForWidth(width) / made.fontMetrics().lineSpacing())


def test_a_very_long_word_wraps_and_is_copied_as_it_was(qtbot):
    word = "Щ" * 200
    qtbot.addWidget(made := selectable(word))
    assert lines_of(word, made.fontMetrics().horizontalAdvance(word) // 4) >= 4
    made.setSelection(0, 100)
    qtbot.keySequence(made, "Ctrl+C")
    assert set(QApplication.clipboard().text()) == {"Щ"} and made.text() == word


def test_a_unit_stays_on_one_line(qapp):
    assert lines_of("кг/м³", 5) == 1 and lines_of("проба/навеска", 5) == 2
    assert folded("Плотность при 15 °C, кг/м³", 16) == "Плотность при\n15 °C, кг/м³"


@pytest.mark.qt_no_exception_capture
def test_a_button_is_free_again_after_an_unexpected_error(qtbot, monkeypatch):
    errors = []
    monkeypatch.setattr("sys.excepthook", lambda kind, *rest: errors.append(kind))
    qtbot.addWidget(button := QPushButton())
    background(button, lambda: 1 / 0, busy=button.setDisabled)
    assert not button.isEnabled()
    qtbot.waitUntil(is_idle)
    assert button.isEnabled() and errors == [ZeroDivisionError]


def test_arshins_answer_loses_the_names_of_its_xml():
    assert portal_words("Тип СИ не найден (code=17)") == "Тип СИ не найден (code 17)"
    assert portal_words("certNum: С-АБ/01-02-2026/5") == "number in Arshin: С-АБ/01-02-2026/5"
