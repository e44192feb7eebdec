"""The first start: set a lab up, try the demo, or open a lab that exists."""

from collections.abc import Callable
from pathlib import Path

from PyQt6.QtWidgets import QLineEdit, QStackedWidget, QWidget

from instruments.roles import Role
from methods.messages import InputError, Message, Problem
from station.agenda.readiness import check_cipher
from station.i18n import _, language
from station.lab.folder import Lab
from station.lab.layout import default_lab_folder, demo_lab_folder
from station.lab.probe import Probe, probe
from station.models.settings import Settings
from ui.bench.connection import BenchEditor
from ui.bench.status import tested_status
from ui.kit.background import Refusal, background
from ui.kit.files import pick_folder
from ui.kit.form import Form
from ui.kit.signals import signal
from ui.kit.theme import Tone
from ui.kit.widgets import Notice, button, card, column, label, panel, row, scrolled, whole_window
from ui.labs import open_demo, open_existing


class Welcome(QWidget):
    opened = signal(object)
    restore_wanted = signal(object)
    language_wanted = signal(str)

    def __init__(self, folder: Path, refusal: Refusal | None = None) -> None:
        """With a `refusal` the lab in `folder` could not be opened, and none is made in its place."""
        super().__init__()
        self._folder = default_lab_folder() if folder == demo_lab_folder() and not refusal else folder
        self._probes: dict[Role, Probe] = {}
        self._testing: Role | None = None
        self.notice = Notice()
        self._pages = QStackedWidget()
        self._pages.addWidget(self._start_page(refusal is not None))
        if refusal:
            self.notice.refuse(refusal)
        else:
            self._pages.addWidget(self._lab_page())
            self._pages.addWidget(self._bench_page())
            self._show_bench()
        title = _("The lab could not be opened") if refusal else _("Welcome to Areolab")
        self.setLayout(whole_window(title, self.notice, (self._pages, 1)))
        self._turn_to(0)

    def _start_page(self, refused: bool) -> QWidget:
        def offer(title: str, text: str, action: QWidget) -> QWidget:
            action.setMinimumWidth(250)
            return card(
                "", row((column(label(title, "heading"), label(text, "muted", wrap=True), gap=4), 1), action)
            )

        if refused:
            first = button(
                _("Try again"), lambda: self._open(lambda: open_existing(self._folder)), primary=True
            )
            text = _("Nothing in its folder has been changed. Put right what is named above, and try again.")
        else:
            first = button(_("Set up the lab"), lambda: self._turn_to(1), primary=True)
            text = _("Two short steps: the lab and its verifier, then the instruments.")
        code, name = ("en", "English") if language() == "ru" else ("ru", "Русский")
        offers = column(
            offer(_("Your lab"), text, first),
            offer(
                _("Demo lab"),
                _("A separate lab with simulated instruments. Nothing in it counts as a verification."),
                button(_("Try the virtual bench"), lambda: self._open(open_demo)),
            ),
            offer(
                _("An existing lab"),
                _("From another computer, or from a backup."),
                button(_("Open a lab's folder…"), self._pick_lab),
            ),
            row(
                button(_("Restore from a backup…"), lambda: self.restore_wanted.emit(self._folder)),
                None,
                button(name, lambda: self.language_wanted.emit(code)),
            ),
            None,
        )
        page = panel(column(scrolled(offers)))
        page.setFocusProxy(first)
        return page

    def _lab_page(self) -> QWidget:
        self.form = Form(Settings, only=("lab", "verifier", "gravity_m_s2"))
        self._where = label(str(self._folder), "muted", wrap=True)
        choose = button(_("Change…"), lambda: pick_folder(self, _("The lab's folder"), self._move_to))
        where = row(label(_("The lab's folder")), (self._where, 1), choose)
        page = self._step(1, card("", self.form, where), button(_("Next"), self._next, primary=True))
        for line in self.form.findChildren(QLineEdit):
            line.returnPressed.connect(self.focusNextChild)
        page.setFocusProxy(self.form.widget_at("lab.name"))
        return page

    def _bench_page(self) -> QWidget:
        self.bench = BenchEditor()
        self.bench.edited.connect(self._show_bench)
        self.bench.test_wanted.connect(self._test)
        hint = label(
            _("What is not connected is typed by hand. You can change this later."), "muted", wrap=True
        )
        finish = button(_("Create the lab"), self._create, primary=True)
        page = self._step(2, card(_("Instruments"), hint, self.bench), finish)
        page.setFocusProxy(self.bench.editors[Role.BALANCE])
        return page

    def _step(self, number: int, content: QWidget, forward: QWidget) -> QWidget:
        back = button(_("Back"), lambda: self._turn_to(number - 1))
        count = label(_("Step {number} of 2", number=number), "muted")
        # Forward buttons differ in place, so that a double click on one cannot press the next.
        buttons = row(back, forward, None, count) if number == 1 else row(back, None, count, forward)
        return panel(column((scrolled(column(content, None)), 1), buttons))

    def _turn_to(self, number: int) -> None:
        if number != self._pages.currentIndex():
            self.notice.tell()
        self._pages.setCurrentIndex(number)
        if page := self._pages.currentWidget():
            page.setFocus()

    def _move_to(self, folder: Path) -> None:
        self._folder = folder
        self._where.setText(str(folder))

    def _next(self) -> None:
        try:
            settings = self.form.value()
            needed = {"lab.name": settings.lab.name, "verifier": settings.verifier}
            if empty := [key for key, value in needed.items() if not value]:
                raise InputError(*(Problem(key, Message("must not be empty")) for key in empty))
            check_cipher(settings)
        except InputError as error:
            self.form.refuse(error, self.notice)
        else:
            self._turn_to(2)

    def _show_bench(self) -> None:
        for role, connection in self.bench.drafts().items():
            editor = self.bench.editors[role]
            editor.tell(tested_status(role, connection, self._probes.get(role), role is self._testing))
            editor.test_button.setEnabled(editor.wired and self._testing is None)

    def _test(self, role: Role) -> None:
        def take(probes: dict[Role, Probe]) -> None:
            self._probes.update(probes)
            self._show_bench()

        def busy(testing: bool) -> None:
            self._testing = role if testing else None
            self._show_bench()

        def refused(error: Refusal) -> None:
            self.notice.tell(self.bench.show_error(error), Tone.BAD)

        self.notice.tell()
        try:
            connections = self.bench.value([role])
        except InputError as error:
            refused(error)
        else:
            background(self, lambda: probe(connections), take, refused, busy=busy)

    def _create(self) -> None:
        try:
            settings = self.form.value().model_copy(update={"bench": self.bench.value()})
        except InputError as error:
            self.notice.tell(self.bench.show_error(error), Tone.BAD)
        else:
            self._open(lambda: Lab.create(self._folder, settings))

    def _pick_lab(self) -> None:
        pick_folder(self, _("The lab's folder"), lambda folder: self._open(lambda: open_existing(folder)))

    def _open(self, work: Callable[[], Lab]) -> None:
        self.notice.tell(_("Opening the lab…"))
        background(self, work, self.opened.emit, self.notice.refuse, busy=self._pages.setDisabled)
