"""Registers. Adding one is an `Entry` with labelled fields and a line in `REGISTERS`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PyQt6.QtWidgets import QCheckBox, QTabWidget, QWidget

from methods.fields import describe
from methods.inputs import brief
from methods.messages import Message, refuse
from station.due import NOTICE
from station.entries import Entry
from station.entry_text import LINES
from station.i18n import _, say
from station.readiness import asked_of
from station.registers import HydrometerDesign, InstrumentType, Owner, Standard
from station.staff import Person
from station.tank_entries import Dipstick, Tank
from station.words import local_date
from ui.kit.dialogs import confirm, pick_file
from ui.kit.form import Form, edit_in_dialog
from ui.kit.table import Column, Table
from ui.kit.theme import Tone
from ui.kit.widgets import Notice, button, column, row
from ui.readiness import Wanting, by_method
from ui.screen import Screen
from ui.signin import ask_new_password
from ui.tracing import columns_of, show_history, show_relying

if TYPE_CHECKING:
    from ui.desk import Desk


def _state(standard: Standard) -> tuple[Message, Tone]:
    today = local_date()
    if not standard.in_use:
        return Message("not in use"), Tone.PLAIN
    if standard.lacks_expiry:
        return Message("no date of expiry"), Tone.BAD
    if standard.valid_until and standard.valid_until < today:
        return Message("expired"), Tone.BAD
    if standard.valid_until and standard.valid_until <= today + NOTICE:
        return Message("expires soon"), Tone.WARNING
    return Message("in use"), Tone.GOOD


@dataclass(frozen=True)
class RegisterSpec:
    title: Message
    #: The title of one entry's form.
    entry: Message
    empty: Message
    #: The fields that go first in the form.
    first: tuple[str, ...] = ()


REGISTERS: Mapping[type[Entry], RegisterSpec] = {
    Standard: RegisterSpec(
        Message("Standards and equipment"),
        Message("A standard or a piece of equipment"),
        Message("Add the standards and the equipment that protocols cite, from their certificates."),
        first=("purpose",),
    ),
    InstrumentType: RegisterSpec(
        Message("Instrument types"),
        Message("Instrument type"),
        Message("Add the types that the lab verifies, from their type approvals."),
    ),
    HydrometerDesign: RegisterSpec(
        Message("For calibration"),
        Message("Kind of hydrometer"),
        Message("Describe the hydrometers that the lab calibrates: any range, marks and temperature."),
    ),
    Owner: RegisterSpec(
        Message("Owners"),
        Message("Owner"),
        Message("Add the lab's customers, so that Intake offers their names."),
    ),
    Tank: RegisterSpec(
        Message("Tanks"),
        Message("A tank and its table"),
        Message("Add the lab's tanks with their tables, and its dipsticks."),
    ),
    Dipstick: RegisterSpec(
        Message("Dipsticks"),
        Message("Dipstick"),
        Message("Add the lab's tanks with their tables, and its dipsticks."),
    ),
    Person: RegisterSpec(
        Message("Staff"),
        Message("A member of staff"),
        Message("Add those who verify and approve. Until someone has a password, nobody signs in."),
    ),
}


def edit_entry(
    parent: QWidget,
    desk: "Desk",
    kind: type[Entry],
    old: Entry | None,
    done: Callable[[Entry], object],
    given: Mapping[str, Any] | None = None,
    *,
    without: str = "",
    needed: str = "",
) -> None:
    """The dialog that changes `old`, or with none adds an entry.

    `given` is typed in beforehand. The field `without` is not shown, and `needed` must not stay empty.
    """
    spec, registers = REGISTERS[kind], desk.lab.registers
    keys = dict.fromkeys([*spec.first, *(field.key for field in describe(kind))])
    form = Form(kind, only=[key for key in keys if key != without])
    form.set_data({**(old.model_dump() if old else {}), **(given or {})})

    def save(entry: Entry) -> Entry:
        if needed and not getattr(entry, needed):
            raise refuse(needed, Message("must not be empty"))
        registers.edit(old, entry)
        return entry

    def saved(entry: Entry) -> None:
        done(entry)
        desk.changed.emit()

    edit_in_dialog(
        parent, say(spec.entry), form, save, saved, *([_demands(form)] if kind is Standard else [])
    )


def _demands(form: Form[Any]) -> Notice:
    """What table 2 asks of the purpose that is chosen, while the certificate is still at hand."""
    notice, purpose = Notice(), form.widget_at("purpose")

    def show() -> None:
        asked = by_method(asked_of(purpose.value()))
        notice.tell(asked and _("Table 2 of РТ-МП-387 asks for:") + "\n" + asked)

    purpose.currentIndexChanged.connect(show)
    notice.setParent(form)  # type: ignore[call-overload]  # Shown with no parent, it would be a window.
    show()
    return notice


class _Page(QWidget):
    def __init__(self, screen: "RegistersScreen", kind: type[Entry]) -> None:
        super().__init__()
        self._screen, self._kind = screen, kind
        self._wanted = ""
        spec = REGISTERS[kind]
        #: The keys of the entries in force, and of the people who have a password.
        self._standing: set[str] = set()
        self._signing: set[str] = set()
        columns = [*columns_of(LINES[kind]), Column(_("State"), self._state, tone=self._tone)]
        self.table = Table[Entry](columns, empty=say(spec.empty))
        self.table.setAccessibleName(say(spec.title))
        add = button(_("Add…"), lambda: self._edit(None), primary=True)
        edit, retire = self._button(_("Edit…"), self._edit), self._button(_("Retire…"), self._retire)
        history = self._button(_("History…"), lambda entry: show_history(self, screen.desk, entry))
        self._for_standing, self._for_any = [edit, retire], [history]
        own = []
        if kind is Standard:
            own = [self._button(_("Where used…"), lambda entry: show_relying(self, screen.desk, entry))]
            self._for_any += own
        elif kind is Person:
            own = [self._button(_("Set a password…"), self._set_password)]
            self._for_standing += own
        layout = column((self.table, 1), row(add, edit, history, *own, None, retire))
        layout.setContentsMargins(0, 10, 0, 0)
        self.setLayout(layout)
        self.table.opened.connect(self._edit)
        self.table.selection_changed.connect(self._enable)
        self._enable()

    def _button(self, text: str, action: Callable[[Any], object]) -> QWidget:
        return button(text, lambda: action(entry) if (entry := self.table.current()) else None)

    def _state(self, entry: Entry) -> Message:
        if entry.key not in self._standing:
            return Message("retired")
        if isinstance(entry, Person):
            return Message("has a password") if entry.key in self._signing else Message("no password")
        return _state(entry)[0] if isinstance(entry, Standard) else Message("on the register")

    def _tone(self, entry: Entry) -> Tone | None:
        return _state(entry)[1] if isinstance(entry, Standard) and entry.key in self._standing else None

    def refresh(self) -> None:
        lab, kind, retired = self._screen.desk.lab, self._kind, self._screen.retired.isChecked()

        def read() -> tuple[list[Entry], list[Entry], list[Person]]:
            people = lab.access.people() if kind is Person else []
            return lab.registers.all(kind), lab.registers.retired(kind) if retired else [], people

        self._screen.load(read, lambda found: self._show(*found), kind.register)

    def _show(self, standing: list[Entry], retired: list[Entry], people: list[Person]) -> None:
        self._standing, self._signing = {one.key for one in standing}, {one.key for one in people}
        entries = standing + retired
        self.table.show_items(entries, key=lambda entry: entry.key)
        wanted, self._wanted = self._wanted, ""
        if wanted:
            self.table.select(lambda entry: entry.key == wanted)

    def _enable(self) -> None:
        entry = self.table.current()
        for each in self._for_any:
            each.setEnabled(entry is not None)
        for each in self._for_standing:
            each.setEnabled(entry is not None and entry.key in self._standing)

    def _set_password(self, person: Person) -> None:
        said = _("The password of {name} is set", name=person.name)
        ask_new_password(self, self._screen.desk, person, lambda: self._screen.notice.tell(said, Tone.GOOD))

    def _edit(self, old: Entry | None) -> None:
        def saved(entry: Entry) -> None:
            self._wanted = entry.key

        self._screen.notice.tell()
        edit_entry(self, self._screen.desk, self._kind, old, saved)

    def _retire(self, entry: Entry) -> None:
        screen, cells = self._screen, [cell.value(entry) for cell in LINES[self._kind]]
        confirm(
            self,
            _("Take this off the register? The records that cite it stay as they are."),
            " · ".join(brief(cell) for cell in cells if cell and isinstance(cell, str)),
            _("Retire"),
            lambda: screen.change(lambda: screen.desk.lab.registers.save([], retiring=[entry])),
        )


class RegistersScreen(Screen):
    def __init__(self, desk: "Desk") -> None:
        super().__init__(desk)
        self.retired = QCheckBox(_("Show retired"))
        self.retired.toggled.connect(lambda: self.refresh())
        self.tabs = QTabWidget()
        self.pages = {kind: _Page(self, kind) for kind in REGISTERS}
        for kind, page in self.pages.items():
            self.tabs.addTab(page, say(REGISTERS[kind].title))
        load = button(_("Import a file…"), lambda: pick_file(self, _("Registers"), "*.toml", self._import))
        self._wanting = Wanting(desk)
        self.lay_out(_("Registers"), self._wanting, (self.tabs, 1), tools=(self.retired, load))
        self.focus_on(self.tabs)

    def enter(self, register: str = "", **arguments: object) -> None:
        self.notice.tell()
        for kind, page in self.pages.items():
            if kind.register == register:
                self.tabs.setCurrentWidget(page)

    def refresh(self) -> None:
        self._wanting.refresh()
        for page in self.pages.values():
            page.refresh()

    def _import(self, path: Path) -> None:
        lab = self.desk.lab

        def report(entries: Sequence[Entry]) -> None:
            tone = Tone.GOOD if entries else Tone.WARNING
            self.notice.tell(_("Entries saved: {count}", count=len(entries)), tone)

        self.change(lambda: lab.import_registers(path), report)
