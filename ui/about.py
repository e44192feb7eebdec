"""About: the program's identity, and its validation."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QWidget

from reports.validation import Case
from station import __version__, selftest
from station.files import write_atomically
from station.i18n import _
from station.software import checksum
from ui.desk import Desk
from ui.kit.background import background
from ui.kit.dialogs import pick_target
from ui.kit.theme import Tone
from ui.kit.widgets import Notice, brief_lines, button, card, label, row


def about_card(desk: Desk) -> QWidget:
    notice, identity = Notice(), label(f"Areolab {__version__}", wrap=True)
    identity.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)

    def tell(cases: Sequence[Case]) -> None:
        tone = Tone.GOOD if all(case.passed for case in cases) else Tone.BAD
        notice.tell(brief_lines(selftest.in_words(cases)), tone)

    def run(work: Callable[[], Sequence[Case]]) -> None:
        notice.tell(_("Computing…"))
        background(made, work, tell, notice.refuse)

    def report(path: Path) -> Sequence[Case]:
        cases = selftest.run_cases()
        write_atomically(path, selftest.report_pdf(cases))
        return cases

    def ask() -> None:
        suggested = desk.lab.folder / "selftest.pdf"
        pick_target(made, _("Self-test with a report…"), suggested, lambda path: run(lambda: report(path)))

    again = button(_("Recompute every record"), lambda: run(lambda: list(selftest.recomputed(desk.lab))))
    made = card(_("About"), identity, row(button(_("Self-test with a report…"), ask), again, None), notice)
    background(made, checksum, lambda found: identity.setText(f"{identity.text()}\nSHA-256:{found}"))
    return made
