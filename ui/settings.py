"""Settings: the lab's, this computer's, and the way to another lab."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PyQt6.QtWidgets import QTabWidget, QWidget

from methods.messages import InputError
from station.agenda.readiness import check_cipher
from station.files import as_typed, for_the_system
from station.i18n import _
from station.lab.folder import Lab
from station.lab.layout import default_lab_folder
from station.models.settings import Settings
from ui.about import about_card
from ui.kit.background import background
from ui.kit.files import folder_shower, pick_folder
from ui.kit.form import Form
from ui.kit.theme import Tone
from ui.kit.widgets import Badge, button, card, label, row, scrolled, selectable, tab_page
from ui.labs import open_demo, open_existing
from ui.preferences import Preferences, save_preferences
from ui.screen import Screen
from ui.server import server_card

if TYPE_CHECKING:
    from ui.desk import Desk

#: The window's property that remembers which real lab was left for the demo.
_LEFT = "lab-left-for-demo"


class SettingsScreen(Screen):
    def __init__(self, desk: "Desk") -> None:
        super().__init__(desk)
        pages = {
            _("Laboratory"): ("lab", "verifier", "gravity_m_s2"),
            _("Measurement"): (
                "settled_within_g",
                "set_point_offset_c",
                "comparison_in_thermostat",
                "switch_bath_off",
                "surface_tension",
            ),
            _("Uncertainty"): ("uncertainty",),
            _("Arshin's API"): ("arshin_api",),
        }
        self.tabs = QTabWidget()
        self.forms = [Form(Settings, only=keys) for keys in pages.values()]
        for title, form in zip(pages, self.forms, strict=True):
            form.set_data(desk.lab.settings)
            form.edited.connect(self.refresh)
            self._add_page(title, card("", form))
        self._saved = self._typed()
        self.preferences = Form(Preferences)
        self.preferences.set_data(desk.preferences)
        self.preferences.edited.connect(self._prefer)
        self._add_page(_("This computer"), card("", self.preferences), self._folder_card(), server_card(self))
        self._add_page(_("About"), about_card(desk))
        self._unsaved = Badge(_("not saved"), Tone.WARNING)
        self._save_button = button(_("Save"), self._save, primary=True, key="Ctrl+S")
        self.lay_out(_("Settings"), (self.tabs, 1), tools=(self._unsaved, self._save_button))
        self.focus_on(self.tabs)

    def _add_page(self, title: str, *cards: QWidget) -> None:
        self.tabs.addTab(scrolled(tab_page(*cards, None)), title)

    def _folder_card(self) -> QWidget:
        folder = self.desk.lab.folder.absolute()
        where = selectable(str(folder))
        buttons = row(
            button(*folder_shower(folder)),
            button(_("Open another lab…"), self._pick_lab),
            button(_("Go to the real lab"), self._leave_demo)
            if self.desk.lab.settings.demo
            else button(_("Go to the demo lab"), lambda: self._go_to(open_demo)),
            None,
        )
        hint = label(_("All the records and settings are in it."), "hint", wrap=True)
        hint.setHidden(bool(self.desk.lab.server))
        return card(_("The lab's folder"), where, hint, buttons)

    def enter(self, page: int | None = None, **arguments: object) -> None:
        self.notice.tell()
        if page is not None:
            self.tabs.setCurrentIndex(page)

    def draft(self) -> tuple[int, list[dict[str, Any]]]:
        return self.tabs.currentIndex(), self._typed() if self._typed() != self._saved else []

    def restore(self, draft: tuple[int, list[dict[str, Any]]]) -> None:
        self.tabs.setCurrentIndex(draft[0])
        for form, typed in zip(self.forms, draft[1], strict=False):
            form.set_data(typed)

    def refresh(self) -> None:
        unsaved = self._typed() != self._saved
        self._unsaved.setVisible(unsaved)
        self._save_button.setEnabled(unsaved)

    def _typed(self) -> list[dict[str, Any]]:
        return [form.data() for form in self.forms]

    def _save(self) -> None:
        lab, typed = self.desk.lab, self._typed()
        changes: dict[str, Any] = {}
        for form in self.forms:
            try:
                value = form.value()
                if "lab" in form.editors and value.lab.sign_cipher != lab.settings.lab.sign_cipher:
                    check_cipher(value)
            except InputError as error:
                self.tabs.setCurrentIndex(self.forms.index(form))
                form.refuse(error, self.notice)
                return
            changes |= {key: getattr(value, key) for key in form.editors}

        def saved(_result: None) -> None:
            self._saved = typed
            self.notice.tell(
                _("Saved. Runs already begun keep the settings that they began with."), Tone.GOOD
            )

        self.change(lambda: lab.change_settings(lab.settings.model_copy(update=changes)), saved)

    def _prefer(self) -> None:
        desk = self.desk
        desk.preferences = preferences = self.preferences.value()
        self.change(lambda: save_preferences(preferences), lambda _result: desk.preferences_changed.emit())

    def _pick_lab(self) -> None:
        pick_folder(self, _("The lab's folder"), lambda folder: self._go_to(lambda: open_existing(folder)))

    def _leave_demo(self) -> None:
        left, default = (self.window() or self).property(_LEFT), default_lab_folder()
        if left:
            self._go_to(lambda: open_existing(Path(for_the_system(left))))
        elif default == self.desk.lab.folder:
            self._pick_lab()
        else:
            self._go_to(lambda: Lab(default) if Lab.exists(default) else None)

    def _go_to(self, work: Callable[[], Lab | None]) -> None:
        """With no lab to go to, the window offers to set one up."""
        if self.desk.run.active:
            self.notice.tell(_("A run has the bench. Pause it before you leave this lab."), Tone.BAD)
        elif self._typed() != self._saved:
            self.notice.tell(_("Save the changed settings before you leave this lab."), Tone.BAD)
        else:
            if not self.desk.lab.settings.demo:
                (self.window() or self).setProperty(_LEFT, as_typed(str(self.desk.lab.folder)))
            self.notice.tell(_("Opening the lab…"))
            background(self, work, self.desk.lab_wanted.emit, self.notice.refuse, busy=self.setDisabled)
