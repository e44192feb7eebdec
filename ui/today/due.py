"""What falls due, with the way to each."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PyQt6.QtWidgets import QWidget

from methods.messages import Message
from station.i18n import _
from station.words import local_date
from ui.kit.table import Column, Table
from ui.kit.theme import Tone
from ui.kit.widgets import button, card, column, row
from ui.screen import Screen

if TYPE_CHECKING:
    from station.agenda.due import Due


class DueCard(QWidget):
    def __init__(self, screen: Screen) -> None:
        super().__init__()
        self._screen, self._today = screen, local_date()
        self.table: Table[Due] = Table(
            [
                Column(_("Date"), lambda due: due.date, tone=self._urgency),
                Column(_("State"), self._time_left, tone=self._urgency),
                Column(_("Falling due"), lambda due: due.text, stretch=True),
            ],
            _("Falling due"),
        )
        self.table.opened.connect(self._attend)
        self.setLayout(
            column(card("", row((self.table, 1), column(button(_("Go to it"), self._attend), None))))
        )
        self.hide()

    def refresh(self) -> None:
        def read() -> list[Due]:
            from station.agenda.due import falling_due

            return falling_due(self._screen.desk.lab, self._today)

        self._today = local_date()
        self._screen.load(read, self._show, "due")

    def _show(self, found: list[Due]) -> None:
        self.table.show_items(found)
        self.table.fit_rows(4)
        self.setVisible(bool(found))

    def _attend(self, due: Due | None = None) -> None:
        if due := due or self.table.current() or next(iter(self.table.items), None):
            self._screen.desk.go(due.screen)

    def _time_left(self, due: Due) -> Message:
        days = (due.date - self._today).days
        if days > 0:
            return Message("days left: {count}", count=days)
        return Message("overdue") if days else Message("today")

    def _urgency(self, due: Due) -> Tone | None:
        return Tone.BAD if due.date < self._today else Tone.WARNING if due.date == self._today else None
