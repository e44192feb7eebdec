"""The way from an empty lab to its first run: what is left to set up, and what stands in a run's way."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

from PyQt6.QtWidgets import QWidget

from methods.messages import Message, Problem
from station.i18n import _, say
from ui.kit.background import background
from ui.kit.text import brief_lines
from ui.kit.theme import Tone
from ui.kit.widgets import Action, Notice, button, card, clear, column, label, row

if TYPE_CHECKING:
    from station.agenda.readiness import Step
    from ui.desk import Desk


def by_method(found: Mapping[Message, Sequence[Message]]) -> str:
    """A line for each method, or one line for both where they agree."""
    lines = {method: "; ".join(map(say, items)) for method, items in found.items()}
    if len(lines) > 1 and len(same := set(lines.values())) == 1:
        return same.pop()
    return "\n".join(_("{label}: {cause}", label=method, cause=line) for method, line in lines.items())


def _way_to(desk: Desk, place: str) -> Action:
    if place == "settings":
        return _("To the settings"), partial(desk.go, "settings", page=0)
    if place == "backups":
        return _("To the backups"), partial(desk.go, "integrity", backups=True)
    return _("To the registers"), partial(desk.go, "registers", register=place)


def worded(desk: Desk, problems: Sequence[Problem]) -> tuple[str, list[Action]]:
    """What keeps a run from starting, with captions in place of the settings' keys; and the way to those."""
    from methods.fields import describe
    from station.models.settings import Settings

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


class Wanting(Notice):
    """Beside the registers: why the last run did not start, or else what a new lab has yet to register."""

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk

    def refresh(self) -> None:
        from station.agenda.readiness import absent_means, obstacles
        from station.lab.folder import lab_time
        from station.models.journal import Search
        from station.registers import Standard

        lab, refused = self._desk.lab, self._desk.refused_run

        def read() -> Sequence[Problem] | Mapping[Message, Sequence[Message]]:
            if refused and (jobs := [job for job in lab.jobs.queued() if job.id in refused[1]]):
                return obstacles(lab, refused[0], jobs, lab_time(lab))
            return {} if lab.records.count(Search()) else absent_means(lab.registers.all(Standard))

        background(self, read, self._show, self.refuse, newest="wanting")

    def _show(self, found: Sequence[Problem] | Mapping[Message, Sequence[Message]]) -> None:
        if isinstance(found, Mapping):
            self.tell(_("Table 2 of РТ-МП-387 also asks for:") + "\n" + by_method(found) if found else "")
        elif found:
            text, ways = worded(self._desk, found)
            self.tell(_("The run cannot start yet:") + "\n" + brief_lines(text, 7), Tone.WARNING, *ways)
        else:
            back = _("To the queue"), partial(self._desk.go, "today")
            self.tell(_("Nothing more is in the run's way."), Tone.GOOD, back)
