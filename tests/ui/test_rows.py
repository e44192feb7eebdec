from typing import Annotated, Literal

import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QComboBox, QDialog, QPushButton

from methods.fields import Label
from methods.inputs import Model, Number, Text
from methods.messages import InputError, Message
from ui.kit.form import Form
from ui.kit.grid import Grid

Side = Annotated[Literal["l", "r"], Label("Side", choices={"l": "Left", "r": "Right"})]


class Vessel(Model):
    number: Annotated[Text, Label("Number")]
    side: Side
    table: Annotated[
        tuple[tuple[Number, Number], ...], Label("Table", columns=(Message("Mass"), Message("Volume")))
    ] = ()
    sealed: Annotated[bool, Label("Sealed")] = True
    alerts: tuple[Text, ...] = ()


class Yard(Model):
    vessels: Annotated[tuple[Vessel, ...], Label("Vessels")]
    side: Side = "l"


FIRST = Vessel(number="1", side="r", table=((1, 10), (2, 25)), sealed=False, alerts=("overdue",))


@pytest.fixture
def form(qtbot):
    qtbot.addWidget(form := Form(Yard))
    form.set_data(Yard(vessels=(FIRST,)))
    form.show()
    return form


def test_a_row_offers_its_choices_and_keeps_its_table_and_unlabelled_keys(form, qtbot):
    grid = form.widget_at("vessels")
    assert grid.rows() == [["1", "Right", "rows: 2", "no"]]
    grid.setCurrentCell(0, 1)
    qtbot.keyClick(grid, Qt.Key.Key_Space)
    chooser = grid.findChild(QComboBox)
    qtbot.keyClick(chooser, Qt.Key.Key_Up)
    assert form.value().vessels == (FIRST.model_copy(update={"side": "l"}),)


def test_an_emptied_row_hands_nothing_to_the_next_one_typed_there(form, qtbot):
    grid = form.widget_at("vessels")
    grid.selectRow(0)
    qtbot.keyClick(grid, Qt.Key.Key_Delete)
    grid.set_text(0, 0, "2")
    grid.set_text(0, 1, "left")
    assert form.value().vessels == (Vessel(number="2", side="l"),)


def test_a_rows_table_is_edited_in_a_dialog(form, qtbot):
    grid = form.widget_at("vessels")
    grid.setCurrentCell(0, 2)
    qtbot.keyClick(grid, Qt.Key.Key_Space)
    dialog = form.findChild(QDialog)
    dialog.findChild(Grid).set_text(1, 1, "26")
    next(one for one in dialog.findChildren(QPushButton) if one.text() == "Save").click()
    assert form.value().vessels[0].table == ((1, 10), (2, 26))


def test_a_files_unknown_choice_is_refused_and_not_replaced(form):
    form.set_data({"vessels": [FIRST], "side": "middle"})
    with pytest.raises(InputError) as refused:
        form.value()
    assert refused.value.problems[0].field == "side"
