"""The steps of a calibration in their order. The finished run goes to the method's worksheet."""

import re
from collections.abc import Callable
from functools import partial

from PyQt6.QtWidgets import QTabWidget, QWidget

from methods.fields import describe
from methods.inputs import parse
from methods.messages import InputError, Message, Problem
from methods.tank_calibration.conditions import defects, hindrances, violations
from methods.tank_calibration.sheet import CalibrationSheet
from station.i18n import _, say, say_finding
from station.worksheets.dosing import METHOD, DoseRun, Keys, sheet_of
from ui.desk import Desk
from ui.dosing.entry import DoseEntry
from ui.kit.background import background
from ui.kit.dialogs import confirm
from ui.kit.form import Form
from ui.kit.text import brief_lines
from ui.kit.theme import Tone
from ui.kit.widgets import GAP, Notice, button, clear, column, row, scrolled

_OWN_STEP = ("tank", "verification", "inspection", "doses")
_STEPS = (
    (Message("1. Inspection"), ("inspection", "verification")),
    (
        Message("2. Conditions"),
        tuple(spec.key for spec in describe(CalibrationSheet) if spec.key not in _OWN_STEP),
    ),
    (Message("3. Tank and heights"), ("tank",)),
)
DOSES = len(_STEPS)


class GuidedCalibration(QWidget):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self.desk, self.run, self.notice, self.tabs = desk, DoseRun(desk.lab.folder), Notice(), QTabWidget()
        self.entry: DoseEntry | None = None
        self.forms = [Form(CalibrationSheet, keys) for _title, keys in _STEPS]
        self._loaded, self._room = False, column()
        self.tabs.setAccessibleName(_("Steps"))
        for (title, _keys), form in zip(_STEPS, self.forms, strict=True):
            self.tabs.addTab(scrolled(column(form, None, margin=GAP)), say(title))
            form.edited.connect(self._keep)
        self.tabs.addTab(scrolled(self._room), _("4. Doses"))
        self.tabs.currentChanged.connect(self._open)
        self._next = button(_("Next step"), lambda: self.tabs.setCurrentIndex(self.tabs.currentIndex() + 1))
        finish = button(_("Finish the run"), self._finish, key="F9")
        self.setLayout(
            column(
                self.notice,
                (self.tabs, 1),
                row(self._next, finish, None, button(_("Another run…"), self._ask_anew)),
            )
        )
        self._write(self.run.keys, self._take)

    def _write(self, work: Callable[[], Keys], done: Callable[[Keys], object] = lambda _keys: None) -> None:
        background(self, work, done, self.notice.refuse, on=self.desk.writer)

    def _take(self, keys: Keys) -> None:
        self._loaded = False
        for form in self.forms:
            form.set_data({key: keys[key] for key in form.specs if key in keys})
        self._loaded = True
        self.notice.tell()
        self.tabs.setCurrentIndex(DOSES if keys.get("doses") else 0)

    def _keep(self) -> None:
        if self._loaded:
            setup = {key: value for form in self.forms for key, value in form.data().items()}
            self._write(partial(self.run.set_up, setup))

    def _open(self, step: int) -> None:
        self._next.setEnabled(step != DOSES)
        if step == DOSES:
            if self.entry:
                self.entry.hide()
            self._write(self.run.keys, self._open_doses)

    def _checked(self, keys: Keys, read: Callable[[Keys], CalibrationSheet]) -> CalibrationSheet | None:
        for form in self.forms:
            form.clear_errors()
        try:
            sheet = read(keys)
            unanswered = [key for key, answer in sheet.inspection if answer is None]
            if unanswered and not any((*defects(sheet), *hindrances(sheet))):
                raise InputError(*(Problem(f"inspection.{key}", Message("is missing")) for key in unanswered))
        except InputError as error:
            self._refuse(error)
            return None
        return sheet

    def _refuse(self, error: InputError) -> None:
        """Go to the first step that has a fault."""
        for step, form in enumerate(self.forms):
            if own := [one for one in error.problems if re.split(r"[.\[]", one.field)[0] in form.specs]:
                self.tabs.setCurrentIndex(step)
                form.refuse(InputError(*own), self.notice)
                return
        self.notice.refuse(error)

    def _open_doses(self, keys: Keys) -> None:
        if (sheet := self._checked(keys, sheet_of)) is None:
            return
        if self.entry is None or self.entry.dosing is not sheet.dosing:
            clear(self._room)
            self.entry = DoseEntry(self.desk, sheet.dosing, self.notice)
            self._room.addWidget(self.entry)
        self.entry.show_run(sheet)
        self.entry.show()
        self.entry.form.widget_at("level_mm").setFocus()
        faults = [say_finding(finding) for finding in (*defects(sheet), *violations(sheet))]
        lines = [_("As it stands, this run will give no table:"), *faults] if faults else []
        self.notice.tell(brief_lines("\n".join(lines), 4), Tone.WARNING)

    def _finish(self) -> None:
        def hand_over(keys: Keys) -> None:
            if self._checked(keys, lambda given: parse(CalibrationSheet, given | {"method": METHOD})):
                # Whatever an earlier worksheet left in the form must go.
                blank: Keys = {spec.key: spec.default for spec in describe(CalibrationSheet)} | {
                    "withdrawn": []
                }
                self.desk.go("tanks", page=METHOD, keys=blank | keys)

        self._write(self.run.keys, hand_over)

    def _ask_anew(self) -> None:
        def start() -> None:
            self._write(self.run.start_anew, self._take)

        text = _("The present run leaves this page. Enter it in the journal first, if it is finished.")
        confirm(self, _("Start another run?"), text, _("Start anew"), start)
