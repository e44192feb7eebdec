"""Signing in, passwords, and the button that says who is working."""

from collections.abc import Callable

from PyQt6.QtWidgets import QLineEdit, QPushButton, QWidget

from methods.messages import InputError, Message, refuse
from station.i18n import _, say
from station.registers.entries import ACCESS_LEVELS
from station.registers.staff import Person
from ui.desk import Desk
from ui.kit.background import Refusal, background
from ui.kit.dialogs import Dialog
from ui.kit.inputs import Chooser
from ui.kit.widgets import button, label, literal, row


def _secret(name: str) -> tuple[QWidget, QLineEdit]:
    field = QLineEdit()
    field.setEchoMode(QLineEdit.EchoMode.Password)
    field.setAccessibleName(name)
    return label(name), field


def ask_to_sign_in(parent: QWidget, desk: Desk, people: list[Person]) -> None:
    names = {person.name: person.name for person in people}
    who = Chooser(names if len(names) == 1 else {"": "—", **names}, _("Full name"))
    caption, password = _secret(_("Password"))

    def submit(dialog: Dialog) -> None:
        name, typed = who.value(), password.text()
        if not name:
            raise refuse("", Message("Choose your name"))
        password.clear()
        password.setFocus()
        dialog.finish_with(
            lambda: desk.lab.access.sign_in(name, typed),
            lambda _person: desk.changed.emit(),
            lambda error: dialog.notice.refuse(_in_words(error)),
        )

    hint = label(_("Without signing in you can read, but not record or change anything."), "hint", wrap=True)
    parts = (label(_("Full name")), who, caption, password, hint)
    Dialog(parent, _("Who is working?"), *parts, action=_("Sign in"), submit=submit).open()
    (password if len(names) == 1 else who).setFocus()


def _in_words(error: Refusal) -> Refusal:
    if isinstance(error, InputError) and error.problems[0].field == "password":
        return refuse(
            "", Message("{label}: {cause}", label=Message("Password"), cause=error.problems[0].cause)
        )
    return error


def ask_new_password(parent: QWidget, desk: Desk, person: Person, done: Callable[[], object]) -> None:
    """One's own is changed only by giving the present one, since a window may be left unattended."""
    lab = desk.lab
    own = lab.access.user is not None and lab.access.user.key == person.key
    present = _secret(_("Present password")) if own else None
    new, again = _secret(_("New password")), _secret(_("New password again"))

    def submit(dialog: Dialog) -> None:
        old, typed = present[1].text() if present else None, new[1].text()
        if typed != again[1].text():
            raise refuse("", Message("The two passwords differ"))

        def save() -> None:
            if old is not None:
                lab.access.sign_in(person.name, old)
            lab.registers.set_password(person.name, typed)

        def saved(_result: None) -> None:
            done()
            desk.changed.emit()

        dialog.finish_with(save, saved, lambda error: dialog.notice.refuse(_in_words(error)))

    hint = _("Once anyone has a password, everyone must sign in. Only an administrator can reset a lost one.")
    parts = (*(present or ()), *new, *again, label(hint, "hint", wrap=True))
    Dialog(parent, _("Password of {name}", name=person.name), *parts, action=_("Save"), submit=submit).open()
    (present or new)[1].setFocus()


class UserButton(QPushButton):
    """Hidden in a lab with no passwords."""

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self._people: list[Person] = []
        self._narrow = False
        self.setAccessibleName(_("Who is working?"))
        self.setStyleSheet("margin: 6px; padding: 7px 0; min-width: 0")
        self.hide()
        self.clicked.connect(lambda: self._open())
        desk.changed.connect(self.refresh)

    @property
    def _user(self) -> Person | None:
        user = self._desk.lab.access.user if self._people else None
        return next((person for person in self._people if user and person.key == user.key), None)

    def refresh(self, ask: bool = False) -> None:
        """With `ask`, has a lab with passwords ask for one."""

        def take(people: list[Person]) -> None:
            self._people = people
            self.set_narrow(self._narrow)
            self.setVisible(bool(people))
            if ask and people and not self._user:
                ask_to_sign_in(self.window() or self, self._desk, people)

        # A lab that cannot be opened is reported by the window itself.
        background(self, lambda: self._desk.lab.access.people(), take, lambda _error: None)

    def set_narrow(self, narrow: bool) -> None:
        self._narrow = narrow
        if (user := self._user) is None:
            text = "?" if narrow else _("Sign in…")
        elif narrow:
            text = user.last_name[0] + user.first_name[0]
        else:
            text = f"{user.last_name[:14]} {user.first_name[0]}."
        self.setText(literal(text))

    def _open(self) -> None:
        desk, user, parent = self._desk, self._user, self.window() or self
        if user is None:
            ask_to_sign_in(parent, desk, self._people)
            return

        def change_password() -> None:
            dialog.accept()
            ask_new_password(parent, desk, user, lambda: None)

        def leave(ask: bool) -> None:
            if desk.run.active:
                dialog.notice.refuse(refuse("", Message("A run is at the bench; pause it first")))
                return
            dialog.accept()
            # Queued after the pending writes, so that those are still made in this person's name.
            background(self, desk.lab.access.sign_out, lambda _result: left(ask), on=desk.writer)

        def left(ask: bool) -> None:
            desk.changed.emit()
            if ask:
                ask_to_sign_in(parent, desk, self._people)

        actions = row(
            button(_("Switch user…"), lambda: leave(True)),
            button(_("Change password…"), change_password),
            button(_("Sign out"), lambda: leave(False)),
        )
        rights = label(_("{label}: {cause}", label=_("Rights"), cause=say(ACCESS_LEVELS[user.rank])))
        dialog = Dialog(parent, user.name, rights, actions)
        dialog.open()
