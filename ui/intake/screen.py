"""Intake: an owner and a whole box of instruments at once."""

from typing import TYPE_CHECKING, Any

from methods.messages import InputError, Problem
from station.agenda.intake import box_of
from station.i18n import _, explain
from station.models.jobs import Job
from ui.intake.box import Box
from ui.intake.listed import receive_list
from ui.intake.serials import Serials
from ui.kit.background import Refusal
from ui.kit.text import brief_lines
from ui.kit.theme import Tone
from ui.kit.widgets import button, column, row, scrolled
from ui.screen import Screen

if TYPE_CHECKING:
    from ui.desk import Desk


class IntakeScreen(Screen):
    def __init__(self, desk: "Desk") -> None:
        super().__init__(desk)
        self._box, self.serials = box, serials = Box(self), Serials()
        listed = button(
            _("From a list…"),
            lambda: receive_list(self, box.owner.currentText(), box.work.value(), self._received),
        )
        self._receive_button = button(_("Add to the queue"), self._receive, primary=True, key="Ctrl+Return")
        cards = column((row((box, 1), (serials, 1)), 1), box.standard_card)
        self.lay_out(_("Intake"), (scrolled(cards), 1), row(listed, None, self._receive_button))
        self.focus_on(box.owner)

    def enter(self, **arguments: object) -> None:
        self.notice.tell()

    def refresh(self) -> None:
        self._box.refresh()

    def draft(self) -> tuple[Any, str]:
        return self._box.draft(), self.serials.field.toPlainText()

    def restore(self, draft: tuple[Any, str]) -> None:
        self._box.restore(draft[0])
        self.serials.field.setPlainText(draft[1])

    def _receive(self) -> None:
        jobs, text = self.desk.lab.jobs, self.serials.field.toPlainText()
        try:
            shared = self._box.shared()
        except InputError as error:
            self._refused(error)
        else:
            self.change(
                lambda: jobs.receive(box_of(shared, text)),
                self._received,
                self._refused,
                self._receive_button.setDisabled,
            )

    def _received(self, jobs: list[Job]) -> None:
        self.serials.field.clear()
        self._box.begin_next()
        self.desk.go("today", jobs=[job.id for job in jobs])

    def _refused(self, error: Refusal) -> None:
        fields = self._box.fields | dict.fromkeys(("serial", "serials"), self.serials.field)
        problems, inner = error.problems if isinstance(error, InputError) else (), "as_standard."
        if problems and problems[0].field.startswith(inner):
            own = [
                Problem(one.field.removeprefix(inner), one.cause)
                for one in problems
                if one.field.startswith(inner)
            ]
            self._box.standard.refuse(InputError(*own), self.notice)
        elif problems and all(one.field in fields for one in problems):
            named = (Problem(fields[one.field].accessibleName(), one.cause) for one in problems)
            self.notice.tell(brief_lines(explain(InputError(*named)), 4), Tone.BAD)
            fields[problems[0].field].setFocus()
        else:
            self.notice.refuse(error)
