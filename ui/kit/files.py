"""Picking files and folders, and saving a file."""

from collections.abc import Callable
from pathlib import Path

from PyQt6.QtCore import Qt, QUrl
from PyQt6.QtGui import QDesktopServices
from PyQt6.QtWidgets import QFileDialog, QWidget

from station.files import for_the_system
from station.i18n import _
from ui.kit.background import background
from ui.kit.theme import Tone
from ui.kit.widgets import Action, Notice


def _pick(dialog: QFileDialog, then: Callable[[Path], object]) -> None:
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.fileSelected.connect(lambda name: then(Path(for_the_system(name))))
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


def save_as(notice: Notice, title: str, suggested: Path, write: Callable[[Path], object]) -> None:
    """Ask where, `write` in the background, and tell in `notice` how that went."""

    def saved(path: Path) -> None:
        notice.tell(_("Saved: {path}", path=str(path)), Tone.GOOD, folder_shower(path.parent))

    def save(path: Path) -> None:
        background(notice, lambda: write(path), lambda _result: saved(path), notice.refuse)

    pick_target(notice.parentWidget() or notice, title, suggested, save)
