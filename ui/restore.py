"""Restoring a backup. It takes the whole window, because the lab must be closed meanwhile."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from PyQt6.QtWidgets import QCheckBox, QLineEdit, QPlainTextEdit, QWidget

from methods.messages import InputError
from station.files import as_typed, for_the_system
from station.i18n import _, explain, say
from station.lab.folder import Lab
from ui.kit.background import Refusal, background
from ui.kit.files import pick_file
from ui.kit.signals import signal
from ui.kit.theme import Tone
from ui.kit.widgets import Notice, button, card, column, label, panel, row, scrolled, whole_window

if TYPE_CHECKING:
    from station.store.access import Access


class RestorePage(QWidget):
    #: The lab as it is now, or None if the folder has none.
    opened = signal(object)
    refused = signal(object)

    def __init__(self, folder: Path, backup: Path | None, close_lab: Callable[[], object]) -> None:
        super().__init__()
        self._folder = folder
        self.notice = Notice()
        self._file, self._numbers, self._name, self._password = (QLineEdit() for _unused in range(4))
        self._file.setText(str(backup or ""))
        self._password.setEchoMode(QLineEdit.EchoMode.Password)
        self._numbers.setPlaceholderText(_("Such as 2026-00017; needed only if the lab's folder is lost"))
        self._seal_only = QCheckBox(_("Take only the seal, and keep the lab's records"))
        self._faulty = QCheckBox(_("Restore it even if it fails its audit"))
        self._sign_in = panel(
            column(self._field(_("Administrator"), self._name), self._field(_("Password"), self._password))
        )
        self._sign_in.hide()
        choose = button(_("Choose…"), lambda: pick_file(self, _("Backup"), "*.zip", self._take))
        self._form = card(
            "",
            label(_("Into {folder}. What is there now is set aside, not deleted.", folder=folder), wrap=True),
            self._field(_("Backup"), self._file, choose),
            self._field(_("The last number issued"), self._numbers),
            self._seal_only,
            self._faulty,
            self._sign_in,
        )
        self._report = QPlainTextEdit()
        self._report.setReadOnly(True)
        self._report.setTabChangesFocus(True)
        self._report.setAccessibleName(_("Result"))
        self._report.hide()
        self._start = button(_("Restore"), self._restore, primary=True)
        self._leave = button(_("Back"), self._open)
        self._body = panel(column(self._form, (self._report, 100), row(self._start, self._leave, None), None))
        self.setLayout(whole_window(_("Restore from a backup"), self.notice, (scrolled(self._body), 1)))
        background(
            self, close_lab, lambda _result: self._file.setFocus(), self._fail, busy=self._body.setDisabled
        )

    @staticmethod
    def _field(title: str, field: QLineEdit, *more: QWidget) -> QWidget:
        field.setAccessibleName(title)
        caption = label(title, wrap=True)
        caption.setFixedWidth(230)
        return panel(row(caption, (field, 1), *more))

    def _take(self, path: Path) -> None:
        self._file.setText(as_typed(str(path)))

    def _restore(self) -> None:
        if not (typed := for_the_system(self._file.text().strip().strip('"'))):
            self.notice.tell(_("Choose a backup"), Tone.BAD)
            return
        folder, name, password = self._folder, self._name.text(), self._password.text()
        numbers = self._numbers.text().replace(",", " ").split()
        seal_only, faulty = self._seal_only.isChecked(), self._faulty.isChecked()

        def sign_in(access: "Access") -> None:
            if name:
                access.sign_in(name, password)

        def work() -> str:
            from station.lab.restoring import restore, restore_seal

            if seal_only:
                restore_seal(Path(typed), folder, sign_in)
                return _("The seal is restored, and the lab passes its audit")
            done = restore(Path(typed), folder, sign_in, last_numbers=numbers, accept_faults=faulty)
            return "\n".join((*map(say, done.lines()), explain(InputError(*done.faults))))

        self.notice.tell(_("Checking the backup…"))
        background(self, work, self._finish, self._fail, busy=self._body.setDisabled)

    def _fail(self, error: Refusal) -> None:
        from station.store.access import SignInNeeded

        self.notice.refuse(error)
        if isinstance(error, SignInNeeded):
            self._sign_in.show()
        (self._name if isinstance(error, SignInNeeded) else self._start).setFocus()

    def _finish(self, report: str) -> None:
        self.notice.tell(_("Restored"), Tone.GOOD)
        self._form.hide()
        self._start.hide()
        self._report.setPlainText(report)
        self._report.show()
        self._leave.setText(_("Open the lab"))
        self._leave.setFocus()

    def _open(self) -> None:
        folder = self._folder
        background(
            self,
            lambda: Lab(folder) if Lab.exists(folder) else None,
            self.opened.emit,
            self.refused.emit,
            busy=self._body.setDisabled,
        )
