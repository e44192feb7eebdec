"""The editor of a role's connection, and all roles together."""

from collections.abc import Iterable, Mapping

from PyQt6.QtWidgets import QLineEdit, QSizePolicy, QWidget

from instruments.catalog import DRIVERS
from instruments.errors import InstrumentError
from instruments.roles import Role
from methods.inputs import MAX_TEXT, parse
from methods.messages import InputError, Problem
from station.i18n import _, explain, say
from station.probe import check_bench
from station.settings import KEYBOARD, Connection
from station.words import ROLE_TITLES
from ui.bench.status import Status
from ui.kit.form import Form
from ui.kit.inputs import Chooser
from ui.kit.signals import signal
from ui.kit.theme import restyle
from ui.kit.widgets import GAP, Badge, button, column, label, row

_TITLE_PX = 130


class ConnectionEditor(QWidget):
    edited = signal()
    test_wanted = signal(object)

    def __init__(self, role: Role) -> None:
        super().__init__()
        self.role = role
        self._title = say(ROLE_TITLES[role])
        drivers = {name: spec.title for name, spec in DRIVERS.items() if spec.role is role}
        self._driver = Chooser({KEYBOARD: _("Typed from the keyboard"), **drivers})
        self._driver.setAccessibleName(_("{role}: instrument", role=self._title))
        self._resource = QLineEdit()
        self._resource.setMaxLength(MAX_TEXT + 1)
        self._resource.setPlaceholderText(_("Port, such as COM3"))
        self._resource.setAccessibleName(_("{role}: port", role=self._title))
        self._details = Form(Connection, only=("port", "serial", "timeout_s"))
        self._details.hide()
        self._more = button(_("More"), lambda: self._details.setVisible(self._details.isHidden()))
        self._more.setAccessibleName(_("{role}: more settings", role=self._title))
        self.test_button = button(_("Test connection"), lambda: self.test_wanted.emit(role))
        self.test_button.setAccessibleName(_("{role}: test connection", role=self._title))
        self._badge, self._detail = Badge(), label("", "muted", wrap=True)
        self._locked = self._virtual = False

        self._badge.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        caption = label(self._title, wrap=True)
        caption.setFixedWidth(_TITLE_PX)
        #: The first line; a screen may add its own buttons.
        self.line = row(caption, (self._driver, 1), (self._resource, 1), self._more, self.test_button)
        below = column(row(self._badge, (self._detail, 1)), self._details, gap=6)
        below.setContentsMargins(_TITLE_PX + GAP, 0, 0, 0)
        self.setLayout(column(self.line, below, gap=4))
        QWidget.setFocusProxy(self, self._driver)
        self.edited.connect(self._enable)
        self._driver.currentIndexChanged.connect(self.edited)
        self._resource.textChanged.connect(self.edited)
        self._details.edited.connect(self.edited)
        self._enable()

    @property
    def wired(self) -> bool:
        return bool(self._driver.value() != KEYBOARD)

    def value(self) -> Connection:
        """Raises an `InputError` whose fields are like `bench.balance.port`."""
        if not self.wired:
            return Connection()
        typed = {"driver": self._driver.value(), "resource": self._resource.text()}
        try:
            return parse(Connection, self._details.data() | typed)
        except InputError as error:
            placed = (Problem(f"bench.{self.role}.{each.field}", each.cause) for each in error.problems)
            raise InputError(*placed) from None

    def set_value(self, connection: Connection) -> None:
        self._driver.set_value(connection.driver)
        self._resource.setText(connection.resource)
        self._details.set_data(connection)

    def show_virtual(self) -> None:
        """For a demo lab, whose instruments cannot be changed."""
        self._virtual = True
        self._driver.setCurrentIndex(1)
        self._resource.setText(_("virtual bench"))
        self._more.hide()

    def lock(self, locked: bool) -> None:
        if locked != self._locked:
            self._locked = locked
            self._enable()

    def tell(self, status: Status) -> None:
        self._badge.tell(status.word, status.tone)
        self._detail.setText(status.detail)

    def point_at(self, field: str, cause: str) -> str:
        """Mark a field, and return the cause after its name."""
        if field in self._details.editors:
            self._details.show()
            return f"{self._title}: {self._details.point_at(field, cause, focus=True)}"
        restyle(self._resource, invalid=True)
        self._resource.setFocus()
        return _("{label}: {cause}", label=self._resource.accessibleName(), cause=cause)

    def _enable(self) -> None:
        free = not (self._locked or self._virtual)
        self._driver.setEnabled(free)
        for each in (self._resource, self._more, self._details):
            each.setEnabled(free and self.wired)
        restyle(self._resource, invalid=False)
        self._details.clear_errors()


class BenchEditor(QWidget):
    edited = signal()
    #: A role whose button was pressed.
    test_wanted = signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.editors = {role: ConnectionEditor(role) for role in Role}
        self.setLayout(column(*self.editors.values(), gap=12))
        for editor in self.editors.values():
            editor.edited.connect(self.edited)
            editor.test_wanted.connect(self.test_wanted)

    def value(self, roles: Iterable[Role] = Role) -> dict[Role, Connection]:
        """Raises an `InputError`; pass it to `show_error`."""
        connections = {role: self.editors[role].value() for role in roles}
        check_bench(connections)
        return connections

    def drafts(self) -> dict[Role, Connection]:
        """What is typed so far, with a connection that leads nowhere in place of each refused one."""
        drafts = {}
        for role, editor in self.editors.items():
            try:
                drafts[role] = editor.value()
            except InputError:
                drafts[role] = Connection(driver="unfinished")
        return drafts

    def set_value(self, connections: Mapping[Role, Connection]) -> None:
        for role, connection in connections.items():
            self.editors[role].set_value(connection)

    def show_error(self, error: InputError | InstrumentError) -> str:
        """Mark the field at fault, if there is one, and return the refusal in words."""
        if isinstance(error, InputError):
            match error.problems[0].field.split("."):
                case ["bench", role, field]:
                    return self.editors[Role(role)].point_at(field, say(error.problems[0].cause))
        return explain(error)
