"""About: the program's identity, and its validation."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PyQt6.QtWidgets import QWidget

from reports.validation import Case
from station import __version__
from station.files import write_atomically
from station.i18n import _
from station.software import checksum
from station.validation import selftest
from ui.desk import Desk
from ui.kit.background import background
from ui.kit.files import folder_shower, pick_target
from ui.kit.text import brief_lines
from ui.kit.theme import Tone
from ui.kit.widgets import Action, Notice, button, card, column, label, panel, row, selectable


def about_card(desk: Desk) -> QWidget:
    notice, identity = Notice(), selectable("…")

    def tell(actions: Sequence[Action], cases: Sequence[Case]) -> None:
        tone = Tone.GOOD if all(case.passed for case in cases) else Tone.BAD
        text = selftest.in_words(cases) if cases else _("There are no records to recompute.")
        notice.tell(brief_lines(text), tone if cases else Tone.INFO, *actions)

    def run(work: Callable[[], Sequence[Case]], *actions: Action) -> None:
        notice.tell(_("Computing…"))
        background(made, work, partial(tell, actions), notice.refuse, busy=buttons.setDisabled)

    def report(path: Path) -> Sequence[Case]:
        cases = selftest.run_cases()
        write_atomically(path, selftest.report_pdf(cases))
        return cases

    def ask() -> None:
        suggested = desk.lab.folder / "selftest.pdf"
        pick_target(
            made,
            _("Self-test with a report…"),
            suggested,
            lambda path: run(lambda: report(path), folder_shower(path.parent)),
        )

    again = button(_("Recompute every record"), lambda: run(lambda: list(selftest.recomputed(desk.lab))))
    buttons = panel(row(button(_("Self-test with a report…"), ask), again, None))
    program = card(
        f"Areolab {__version__}",
        label(_("Checksum of the calculating code, SHA-256"), "muted", wrap=True),
        identity,
        label(_("Documents carry its first 16 digits. The licence is GPL-3.0."), "hint", wrap=True),
    )
    about = _(
        "The self-test computes the standards' examples and the reference cases, and writes a report for an "
        "assessor. Recomputing compares each stored result with what this version gives. "
        "Neither changes a record."
    )
    made = panel(column(program, card(_("Software validation"), label(about, wrap=True), buttons, notice)))
    background(made, checksum, identity.setText)
    return made
