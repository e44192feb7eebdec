"""Today's strip about a computer's clock that disagrees with the lab's entries."""

from __future__ import annotations

from typing import TYPE_CHECKING

from station.i18n import _, say
from ui.kit.dialogs import ask_reason
from ui.kit.theme import Tone
from ui.kit.widgets import Notice
from ui.screen import Screen

if TYPE_CHECKING:
    from station.store.chronology import Doubt


class ClockNotice(Notice):
    def __init__(self, screen: Screen) -> None:
        super().__init__()
        self._screen = screen

    def refresh(self) -> None:
        def read() -> Doubt | None:
            from station.lab.clock import doubt

            return doubt(self._screen.desk.lab)

        self._screen.load(read, self._show, "clock")

    def _show(self, doubt: Doubt | None) -> None:
        if doubt is None:
            self.tell()
            return
        advice = _("If the clock is wrong, set it right before any work.")
        self.tell(
            f"{say(doubt.text)}. {advice}",
            Tone.BAD if doubt.stops_work else Tone.WARNING,
            (_("Check again"), self.refresh),
            (_("The clock is right…"), self._confirm),
        )

    def _confirm(self) -> None:
        from station.lab.clock import confirm

        lab = self._screen.desk.lab
        ask_reason(
            self,
            _("Confirm that the computer's date and time are right?"),
            _("Confirm"),
            lambda reason: self._screen.change(lambda: confirm(lab, reason)),
            _("Your name and the reason go into the lab's log."),
        )
