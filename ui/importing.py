"""Taking a table from a file: a question where a unit is not stated, then a preview to accept."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TypeVar

from PyQt6.QtWidgets import QWidget

from methods.messages import InputError
from station.i18n import _, explain, say
from station.tables.columns import UNITS, UnitQuestion
from station.tables.rows import PATTERNS
from ui.kit.background import Refusal, background
from ui.kit.dialogs import Dialog, inform, pick_file
from ui.kit.inputs import Chooser
from ui.kit.theme import Tone
from ui.kit.widgets import Part, label, row

T = TypeVar("T")


def import_file(
    parent: QWidget,
    title: str,
    read: Callable[[Path, Mapping[str, str]], T],
    preview: Callable[[T], Sequence[Part]],
    then: Callable[[T], object],
) -> None:
    """`read` runs in the background, with the units that the operator has named."""

    def start(path: Path, units: Mapping[str, str]) -> None:
        background(parent, partial(read, path, units), partial(show, path), partial(refused, path, units))

    def refused(path: Path, units: Mapping[str, str], error: Refusal) -> None:
        if isinstance(error, UnitQuestion):
            _ask_units(parent, error, lambda named: start(path, {**units, **named}))
        else:
            if isinstance(error, InputError):
                error = InputError(*error.problems)
            inform(parent, _("Nothing was taken from {name}", name=path.name), explain(error))

    def show(path: Path, found: T) -> None:
        dialog = Dialog(parent, title, label(path.name, "hint", wrap=True), *preview(found), action=_("Take"))
        dialog.accepted.connect(lambda: then(found))
        dialog.fit(860, 560).open()

    pick_file(parent, title, PATTERNS, lambda path: start(path, {}))


def _ask_units(parent: QWidget, question: UnitQuestion, then: Callable[[dict[str, str]], object]) -> None:
    choosers, lines = {}, []
    for column in question.columns:
        chooser = choosers[column.key] = Chooser(
            {"": "—", **{key: UNITS[key].title for key in column.units}}, say(column.title)
        )
        lines.append(row((label(say(column.title)), 1), (chooser, 1)))

    def submit(dialog: Dialog) -> None:
        named = {key: chooser.value() for key, chooser in choosers.items()}
        if all(named.values()):
            dialog.accept()
            then(named)
        else:
            dialog.notice.tell(_("Choose each unit"), Tone.BAD)

    Dialog(parent, _("In what units is this file?"), *lines, action=_("Continue"), submit=submit).open()
