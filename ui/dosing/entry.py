"""Entering doses one by one. A dose is listed only once it is stored."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

from PyQt6.QtWidgets import QLineEdit, QPushButton, QSizePolicy, QWidget

from methods.fields import FieldSpec, describe
from methods.messages import Message
from methods.tank_calibration.calibration import is_full
from methods.tank_calibration.doses import SAMPLE_EVERY_MM, queries
from methods.tank_calibration.sheet import DOSE_KEYS, CalibrationSheet, Dose, Dosing
from station.i18n import _, say
from station.worksheets.dosing import DoseRun, Keys, sheet_of
from ui.desk import Desk
from ui.dosing.chart import ShapeChart
from ui.importing import import_file
from ui.kit.background import background
from ui.kit.dialogs import Dialog, confirm
from ui.kit.form import Form
from ui.kit.inputs import shown, words
from ui.kit.table import Column, Table
from ui.kit.theme import Tone
from ui.kit.widgets import GAP, Notice, Part, button, column, label, row

T = TypeVar("T")
#: A dose's number, the dose, and whether it is queried.
Line = tuple[int, Dose, bool]


def _head(spec: FieldSpec) -> str:
    return ", ".join(filter(None, (say(spec.label.text), words(spec.unit))))


def _cell(key: str, line: Line) -> str:
    value = getattr(line[1], key)
    return "; ".join(map(shown, value)) if isinstance(value, tuple) else shown(value)


def _tone(line: Line) -> Tone | None:
    return Tone.BAD if line[2] else None


class DoseEntry(QWidget):
    """For one way of measuring doses."""

    def __init__(self, desk: Desk, dosing: Dosing, notice: Notice) -> None:
        super().__init__()
        self.desk, self.dosing, self.notice, self.run = desk, dosing, notice, DoseRun(desk.lab.folder)
        keys = ["level_mm", *DOSE_KEYS[dosing], "tank_temperature_c"] + ["pulses_per_dm3"] * (
            dosing is Dosing.PULSES
        )
        specs = {spec.key: spec for spec in describe(Dose)}
        self.form, self.chart, self.status = Form(Dose, keys), ShapeChart(), label("", "heading", wrap=True)
        columns = [Column[Line](_head(specs[key]), partial(_cell, key), _tone, numeric=True) for key in keys]
        self.table = Table(
            [
                Column[Line](_("Dose"), lambda line: line[0], _tone, numeric=True),
                *columns,
                Column[Line]("", lambda line: _("Queried") * line[2], _tone),
            ],
            _("Doses"),
            empty=_("No doses yet. Type the first one above, or import a file."),
        )
        self.table.setMinimumHeight(120)
        self.chart.setMinimumWidth(220)
        for stretchy in (self.chart, self.table):
            stretchy.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._store = button(_("Store the dose"), self._submit, primary=True)
        self._withdraw = button(_("Take back the last"), self._ask_to_withdraw)
        self._import = button(_("Import doses…"), self._take_file)
        self._lines = [self.form.widget_at(key) for key in keys]
        for line, following in zip(self._lines, [*self._lines[1:], None], strict=True):
            if isinstance(line, QLineEdit):
                line.returnPressed.connect(following.setFocus if following else self._submit)
        self.setLayout(
            column(
                row((self.status, 1), self._import),
                (row(column(self.form, row(self._store, self._withdraw), None), (self.chart, 1)), 3),
                (self.table, 2),
                margin=GAP,
            )
        )

    def show_run(self, sheet: CalibrationSheet) -> None:
        odd, doses = queries(sheet), sheet.doses
        self.table.show_items([(number, dose, number in odd) for number, dose in enumerate(doses, 1)][::-1])
        self.chart.show_run(sheet)
        self._withdraw.setEnabled(bool(doses))
        self._import.setEnabled(not doses)
        sampled = max((dose.level_mm for dose in doses if dose.tank_temperature_c is not None), default=0)
        limit = sheet.tank.limit_level_mm
        status = Message(
            "Dose {number}. Fill to {limit:g} mm; take the tank’s temperature by {sample:g} mm",
            number=len(doses) + 1,
            limit=limit,
            sample=min(limit, sampled + SAMPLE_EVERY_MM),
        )
        self.status.setText(_("The limit level is reached.") if is_full(sheet) else say(status))

    def _change(self, change: Callable[[], Keys], then: Callable[[], object] = lambda: None) -> None:
        def done(sheet: CalibrationSheet) -> None:
            self.notice.tell()
            self.show_run(sheet)
            then()
            self._lines[0].setFocus()

        self._write(lambda: sheet_of(change()), done)

    def _write(self, work: Callable[[], T], done: Callable[[T], object]) -> None:
        refused = partial(self.form.refuse, notice=self.notice)
        background(self, work, done, refused, busy=self._store.setDisabled, on=self.desk.writer)

    def _submit(self) -> None:
        dose: dict[str, Any] = self.form.data()
        store = partial(self._change, partial(self.run.add, dose), partial(self.form.set_data, {}))

        def judged(found: tuple[CalibrationSheet, Sequence[Message]]) -> None:
            if found[1]:
                self._query(*found, store)
            else:
                store()

        if self._store.isEnabled():
            self._write(partial(self.run.doubts, dose), judged)

    def _query(self, sheet: CalibrationSheet, doubts: Sequence[Message], store: Callable[[], None]) -> None:
        self.chart.show_run(sheet)
        text = label("\n".join(map(say, doubts)), wrap=True)
        dialog = Dialog(self, _("Check this dose"), text, action=_("Store it as typed"))
        dialog.accepted.connect(store)
        dialog.rejected.connect(
            partial(self.chart.show_run, sheet.model_copy(update={"doses": sheet.doses[:-1]}))
        )
        dialog.open()
        # One Enter too many must not store a doubtful dose.
        next(one for one in dialog.findChildren(QPushButton) if one is not dialog.confirm).setFocus()

    def _ask_to_withdraw(self) -> None:
        retype = partial(self.form.set_data, self.table.items[0][1])
        confirm(
            self,
            _("Take back the last dose?"),
            _("It returns to the form to be corrected. The protocol lists it as withdrawn."),
            _("Take it back"),
            partial(self._change, self.run.withdraw_last, retype),
        )

    def _take_file(self) -> None:
        def take(sheet: CalibrationSheet) -> None:
            self._change(partial(self.run.take_doses, sheet))

        import_file(self, _("Doses"), self.run.read_file, _preview, take)


def _preview(sheet: CalibrationSheet) -> list[Part]:
    chart = ShapeChart()
    chart.show_run(sheet)
    summary = _(
        "Doses: {count}, up to {level:g} mm. Queried: {queried}.",
        count=len(sheet.doses),
        level=sheet.doses[-1].level_mm,
        queried=len(queries(sheet)),
    )
    return [label(summary, wrap=True), (chart, 1)]
