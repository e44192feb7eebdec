from datetime import date
from typing import Annotated

import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QApplication

from methods.fields import Label
from methods.inputs import Model, Name
from methods.messages import InputError
from methods.paperwork import Day
from methods.quantities import Density, Temperature
from station import i18n
from ui.kit.form import Form
from ui.kit.widgets import clear, column, label, panel, row


class Row(Model):
    density_kg_m3: Annotated[Density, Label("Density")]
    temperatures_c: Annotated[tuple[Temperature, ...], Label("Temperatures")] = ()


class Person(Model):
    name: Annotated[Name, Label("Name")]


class Sheet(Model):
    kind: Annotated[str, Label("Kind", choices={"a": "A", "b": "B"})] = "a"
    density_kg_m3: Annotated[Density | None, Label("Density", when=("kind", "a"))] = None
    day: Annotated[Day | None, Label("Date")] = None
    witness: Annotated[Person | None, Label("Witness")] = None
    rows: Annotated[tuple[Row, ...], Label("Rows")] = ()
    unlabelled: int = 0


@pytest.fixture
def form(qtbot):
    made = Form(Sheet)
    qtbot.addWidget(made)
    return made


@pytest.mark.parametrize("language", ["ru", "en"])
def test_a_model_comes_back_from_its_form_unchanged(form, language):
    i18n.set_language(language)
    sheet = Sheet(
        density_kg_m3=830.123456789,
        day=date(2027, 1, 2),
        witness=Person(name="007 <b>"),
        rows=(Row(density_kg_m3=1000, temperatures_c=(0.00001, -2.5)),),
        unlabelled=7,
    )
    form.set_data(sheet)
    assert form.value() == sheet


def test_a_blank_optional_group_and_a_field_that_does_not_apply_are_left_out(form):
    form.widget_at("density_kg_m3").setText("830,5")
    assert form.value() == Sheet(density_kg_m3=830.5)
    assert form.widget_at("density_kg_m3").unit == "kg/m³"
    form.widget_at("kind").set_value("b")
    assert form.value() == Sheet(kind="b")


def test_pasted_rows_are_checked_by_row_and_column(form, qtbot):
    grid = form.widget_at("rows")
    QApplication.clipboard().setText("830,5\t20,1; 20,2\r\n\t\r\n0,83\t\r\n")
    qtbot.keyClick(grid, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    with pytest.raises(InputError) as caught:
        form.value()
    assert form.show_error(caught.value).startswith("Rows: row 2: Density, kg/m³: 0.83 is impossible")
    assert grid.currentRow() == 2


def test_clearing_goes_past_an_empty_row(qtbot):
    old = label("old")
    qtbot.addWidget(holder := panel(layout := column(row(), old)))
    holder.show()
    clear(layout)
    assert layout.count() == 0 and not old.isVisible()
