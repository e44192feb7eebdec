"""Enquiries to Arshin's public API, with the answers as they come."""

from collections.abc import Sequence
from datetime import date, timedelta

from PyQt6.QtWidgets import QWidget

from methods.messages import InputError, Message
from station.fgis.api_answers import STATES, Answer, Enquiry, Question, State, enquire
from station.i18n import _, say
from station.lab.folder import Lab
from station.words import local_date
from ui.desk import Desk
from ui.kit.background import background, from_any_thread, stop_signal
from ui.kit.inputs import Chooser, DateField, shown
from ui.kit.table import Column, Table
from ui.kit.theme import Tone
from ui.kit.widgets import Notice, button, column, label, row, tab_page

_RECHECKED = timedelta(days=90)
_ABOUT = {
    "ids": Message("Ids of exported records"),
    "recheck": Message("Changes to accepted records"),
    "types": Message("Instrument types and intervals"),
    "standards": Message("Validity of the standards"),
}
_DATED = {"recheck": Message("From date"), "standards": Message("As of date")}


def _tone(answer: Answer) -> Tone:
    if answer.state in (State.AGREES, State.GIVEN):
        return Tone.GOOD
    return Tone.BAD if answer.state.is_trouble else Tone.WARNING


def _questions(lab: Lab, about: str, day: date | None) -> Sequence[Question]:
    from station.fgis import api_ids, api_registers

    match about:
        case "ids":
            return api_ids.awaited(lab)
        case "recheck":
            return api_ids.held(lab, day)
        case "types":
            return api_registers.types(lab)
    return api_registers.standards(lab, day)


class Online(QWidget):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk, self._busy = desk, False
        self._cancel = stop_signal(self)
        self._about = Chooser(_ABOUT, _("What to ask about"), 30)
        self._date, self._date_title = DateField(), label(role="muted")
        self._about.currentIndexChanged.connect(self._choose)
        self._date.setFixedWidth(108)
        self._ask_button = button(_("Ask Arshin"), self._ask, primary=True)
        self._stop_button = button(_("Stop asking"), self._cancel.set)
        self._obstacle, self._notice = Notice(), Notice()
        self.answers: Table[Answer] = Table(
            [
                Column(_("What was checked"), lambda answer: answer.subject),
                Column(_("Outcome"), lambda answer: STATES[answer.state], _tone),
                Column(_("Details"), lambda answer: say(answer.detail), stretch=True),
            ],
            _("Arshin's answers"),
            empty=_("Arshin's answers will appear here."),
        )
        self._detail = label(role="muted", wrap=True)
        self.answers.selection_changed.connect(self._show_detail)
        tools = row(self._about, self._date_title, self._date, self._ask_button, self._stop_button, None)
        self.setLayout(column(tab_page(tools, self._obstacle, self._notice, (self.answers, 1), self._detail)))
        desk.changed.connect(self.refresh)
        self._choose()
        self._show_detail()
        self.refresh()

    def refresh(self) -> None:
        settings = self._desk.lab.settings
        obstacle = settings.arshin_api.obstacle(settings.demo)
        self._obstacle.tell(say(obstacle) if obstacle else "")
        self._ask_button.setEnabled(not (obstacle or self._busy))
        self._stop_button.setVisible(self._busy)
        for control in (self._about, self._date):
            control.setEnabled(not self._busy)

    def _choose(self) -> None:
        about, today = self._about.value(), local_date()
        title = say(_DATED.get(about, _DATED["standards"]))
        self._date_title.setText(title)
        self._date.setAccessibleName(title)
        self._date.setText(shown(today - _RECHECKED if about == "recheck" else today))
        for widget in (self._date_title, self._date):
            widget.setVisible(about in _DATED)

    def _show_detail(self) -> None:
        answer = self.answers.current()
        self._detail.setText(say(answer.detail) if answer else "")
        self._detail.setVisible(answer is not None)

    def _ask(self) -> None:
        lab, about, cancel = self._desk.lab, self._about.value(), self._cancel
        try:
            day = self._date.value() if about in _DATED else None
        except InputError as error:
            self._notice.refuse(error)
            return

        tell = from_any_thread(self, self._add)

        def work() -> Enquiry:
            from station.fgis.api import open_portal

            with open_portal(lab, cancel) as portal:
                questions = _questions(lab, about, day)
                return enquire(portal, questions, lambda answer: tell(answer, len(questions)))

        cancel.clear()
        self.answers.show_items([])
        self._notice.tell(_("Asking Arshin…"))
        background(self, work, self._finish, self._notice.refuse, busy=self._set_busy)
        self._stop_button.setFocus()

    def _set_busy(self, busy: bool) -> None:
        self._busy = busy
        self.refresh()
        if not busy:
            self._desk.changed.emit()

    def _add(self, answer: Answer, total: int) -> None:
        self.answers.add_items([answer])
        self._notice.tell(_("Asking Arshin: {done} of {total}", done=len(self.answers.items), total=total))

    def _finish(self, enquiry: Enquiry) -> None:
        self.answers.show_items(sorted(enquiry.answers, key=lambda answer: not answer.state.is_trouble))
        if enquiry.broken_off:
            self._notice.tell(say(enquiry.broken_off), Tone.WARNING)
        elif not enquiry.answers:
            self._notice.tell(_("There is nothing to ask about."))
        else:
            troubles = sum(_tone(answer) is not Tone.GOOD for answer in enquiry.answers)
            counts = _("Asked about: {total}. Still open: {open}.", total=len(enquiry.answers), open=troubles)
            self._notice.tell(counts, Tone.WARNING if troubles else Tone.GOOD)
