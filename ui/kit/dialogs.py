"""Dialogs. None waits in a loop of its own: each takes what to do with the answer."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from PyQt6.QtCore import QSize, Qt, QUrl
from PyQt6.QtGui import QDesktopServices
from PyQt6.QtWidgets import QDialog, QFileDialog, QLineEdit, QWidget

from instruments.errors import InstrumentError
from methods.inputs import MAX_TEXT
from methods.messages import InputError
from station.i18n import _
from ui.kit.background import Refused, background
from ui.kit.theme import Tone
from ui.kit.widgets import Action, Notice, Part, brief_lines, button, column, elided, label, row

T = TypeVar("T")
_LEAST_ROOM = QSize(960, 510)


class Dialog(QDialog):
    """A heading, the parts, a strip for refusals, and buttons. With no `action` it only informs."""

    def __init__(
        self,
        parent: QWidget | None,
        title: str,
        *parts: Part,
        action: str = "",
        submit: Callable[["Dialog"], object] = QDialog.accept,
    ) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Areolab")
        self.setMinimumWidth(460)
        self.notice = Notice()
        self.title = title
        self._submit = submit
        #: Whether closing would lose something typed.
        self.unsaved: Callable[[], bool] = lambda: False
        self.confirm = button(action or _("Close"), self.submit, primary=True)
        self.confirm.setDefault(True)
        cancel = [button(_("Cancel"), self._discard)] if action else []
        heading = label(elided(title, 200), "heading", wrap=True)
        self.setLayout(column(heading, *parts, self.notice, row(None, self.confirm, *cancel), margin=18))
        # Qt measures wrapped text at less than the least width, which would make the dialog too tall.
        room = (parent.window() or parent).size() if parent else _LEAST_ROOM
        width = max(self.minimumWidth(), min(self.sizeHint().width(), room.width() - 60))
        height = self.heightForWidth(width) if self.hasHeightForWidth() else self.sizeHint().height()
        self.resize(width, min(height, room.height()))

    def _discard(self) -> None:
        super().reject()

    def reject(self) -> None:
        """Esc is also how a cell's editing is left, and one too many must not cost a whole form."""
        if self.unsaved():
            title, text = _("Close without saving?"), _("What you have typed here will be lost.")
            confirm(self, title, text, _("Close without saving"), self._discard)
        else:
            self._discard()

    def submit(self) -> None:
        self.notice.tell()
        try:
            self._submit(self)
        except InputError as error:
            self.notice.refuse(error)

    def finish_with(
        self, work: Callable[[], T], done: Callable[[T], object], refused: Refused | None = None
    ) -> None:
        """Do `work` in the background and close. If it is refused, stay open with what was typed."""

        def succeed(result: T) -> None:
            self.accept()
            done(result)

        def fail(error: InputError | InstrumentError) -> None:
            self.confirm.setEnabled(True)
            (refused or self.notice.refuse)(error)

        self.confirm.setEnabled(False)
        background(self, work, succeed, fail)


def inform(parent: QWidget | None, title: str, text: str) -> None:
    body = label(brief_lines(text, 20), wrap=True)
    body.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    Dialog(parent, title, body).open()


def confirm(parent: QWidget, title: str, text: str, action: str, then: Callable[[], object]) -> None:
    dialog = Dialog(parent, title, label(text, wrap=True), action=action)
    dialog.accepted.connect(then)
    dialog.open()


def ask_reason(
    parent: QWidget, title: str, action: str, then: Callable[[str], object], note: str = ""
) -> None:
    """For a change that goes into the record with its reason."""
    field = QLineEdit()
    field.setMaxLength(MAX_TEXT)
    field.setAccessibleName(_("Reason"))

    def submit(dialog: Dialog) -> None:
        if reason := field.text().strip():
            then(reason)
            dialog.accept()
        else:
            dialog.notice.tell(_("Give a reason: it goes into the record"), Tone.BAD)

    notes = [label(note, wrap=True)] if note else []
    Dialog(parent, title, *notes, label(_("Reason")), field, action=action, submit=submit).open()
    field.setFocus()


def _pick(dialog: QFileDialog, then: Callable[[Path], object]) -> None:
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.fileSelected.connect(lambda name: then(Path(name)))
    dialog.open()


def pick_file(parent: QWidget, title: str, patterns: str, then: Callable[[Path], object]) -> None:
    """`patterns` is like `*.csv *.xlsx`."""
    dialog = QFileDialog(parent, title, "", f"{patterns};;*")
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    _pick(dialog, then)


def pick_target(parent: QWidget, title: str, suggested: Path, then: Callable[[Path], object]) -> None:
    dialog = QFileDialog(parent, title, str(suggested.parent), f"*{suggested.suffix}")
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suggested.suffix.lstrip("."))
    dialog.selectFile(suggested.name)
    _pick(dialog, then)


def folder_shower(folder: Path) -> Action:
    """Opens the folder in the system's file manager."""
    return _("Show the folder"), lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(str(folder.absolute())))


def pick_folder(
    parent: QWidget, title: str, then: Callable[[Path], object], start: Path | None = None
) -> None:
    dialog = QFileDialog(parent, title, str(start or Path.home()))
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    _pick(dialog, then)
