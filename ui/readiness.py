"""The way from an empty lab to its first run: what is left to set up, and what stands in a run's way."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from PyQt6.QtWidgets import QWidget

from methods.fields import describe
from methods.messages import Message, Problem
from station.i18n import _, say
from station.models.settings import Settings
from ui.desk import Desk
from ui.kit.background import background
from ui.kit.widgets import Action, brief_lines, button, card, clear, column, label, row

if TYPE_CHECKING:
    from station.agenda.readiness import Step


def _way_to(desk: Desk, place: str) -> Action:
    if place == "settings":
        return _("To the settings"), partial(desk.go, "settings", page=0)
    if place == "backups":
        return _("To the backups"), partial(desk.go, "integrity", backups=True)
    return _("To the registers"), partial(desk.go, "registers", register=place)


def explain_obstacles(desk: Desk, problems: Sequence[Problem]) -> tuple[str, list[Action]]:
    """What keeps a run from starting, with captions in place of the settings' keys; and the way to those."""

    def caption(path: str) -> Message | None:
        specs, found = describe(Settings), None
        for key in path.split("."):
            if (found := next((spec for spec in specs if spec.key == key), None)) is None:
                return None
            specs = found.fields
        return found.label.text if found else None

    named = [(caption(one.field), one) for one in problems]
    lines = (": ".join(filter(None, (say(own) if own else one.field, say(one.cause)))) for own, one in named)
    ways = [_way_to(desk, "settings")] if any(own for own, _one in named) else []
    return brief_lines("\n".join(lines)), ways


class FirstSteps(QWidget):
    """Takes no room once the lab is set up."""

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk, self._lines = desk, column(gap=4)
        self.setLayout(column(card(_("Left to set up"), self._lines)))
        self.hide()

    def refresh(self) -> None:
        def read() -> list[Step]:
            from station.agenda.readiness import first_steps

            return first_steps(self._desk.lab)

        if not self._desk.lab.settings.demo:
            background(self, read, self._show, lambda _error: self.hide(), newest="steps")

    def _show(self, steps: list[Step]) -> None:
        clear(self._lines)
        for step in steps:
            way = button(*_way_to(self._desk, step.place))
            way.setAccessibleName(say(step.text))
            way.setMinimumWidth(170)
            self._lines.addLayout(row((label(say(step.text), wrap=True), 1), way))
        self.setVisible(bool(steps))
