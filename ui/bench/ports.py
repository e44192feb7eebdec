"""Choosing a port, and finding what is connected to it."""

import contextlib
from collections.abc import Callable, Collection

from PyQt6.QtWidgets import QWidget

from instruments import finder
from station.i18n import _, say
from station.lab.folder import Lab
from station.lab.probe import found_in_words, not_found
from ui.kit.background import background, from_any_thread, stop_signal
from ui.kit.dialogs import Dialog
from ui.kit.inputs import Suggester
from ui.kit.theme import Tone
from ui.kit.widgets import brief_lines, button, column, label, row


class PortPicker(QWidget):
    """Any port can be typed; the computer's own are on offer."""

    def __init__(self, resource: str = "") -> None:
        super().__init__()
        self.field = Suggester()
        self.field.setAccessibleName(_("Port"))
        self.field.setEditText(resource)
        self._list = label("", "hint", wrap=True)
        line = row(label(_("Port")), (self.field, 1), button(_("Refresh the list"), self._load))
        self.setLayout(column(line, self._list, gap=4))
        self._load()

    def value(self) -> str:
        return self.field.currentText().strip()

    def _load(self) -> None:
        background(self, finder.serial_ports, self._show, newest="ports")

    def _show(self, ports: dict[str, str]) -> None:
        self.field.suggest(ports)
        lines = "\n".join(f"{name} — {words}" for name, words in ports.items() if words)
        self._list.setText(brief_lines(lines, 6) if ports else _("This computer has no serial port."))


class FindDialog(Dialog):
    """`then` gets the chosen port, and what was found on it if that is among `drivers`."""

    def __init__(
        self,
        parent: QWidget,
        title: str,
        resource: str,
        drivers: Collection[str],
        lab: Lab | None,
        then: Callable[[str, finder.Found | None], object],
    ) -> None:
        port = PortPicker(resource)
        search = button(_("Find the instrument"), lambda: self._search())
        hint = _(
            "Only this port is asked, with requests that change nothing in any supported instrument. "
            "Do not search a port that leads to other equipment. It may take three minutes."
        )
        parts = port, label(hint, "muted", wrap=True), row(search, None), None
        super().__init__(parent, title, *parts, action=_("Use this port"))
        self.setMinimumSize(640, 440)
        self._port, self._button, self._drivers, self._lab = port, search, drivers, lab
        self._found: dict[str, finder.Found] = {}
        self._stop, self._searching = stop_signal(self), False
        self.finished.connect(lambda: self._stop.set())
        self.accepted.connect(lambda: then(port.value(), self._found.get(port.value())))

    def _search(self) -> None:
        resource, lab, stop = self._port.value(), self._lab, self._stop
        if self._searching:
            stop.set()
            return
        if not resource:
            self.notice.tell(_("Choose a port"), Tone.BAD)
            return

        def trying(settings: object, done: int, total: int) -> None:
            text = _(
                "Trying {settings} ({number} of {total})…", settings=settings, number=done + 1, total=total
            )
            self.notice.tell(text)

        progress = from_any_thread(self, trying)

        def work() -> finder.Found | None:
            with lab.bench_lock() if lab else contextlib.nullcontext():
                return finder.find(resource, stop, progress)

        def done(found: finder.Found | None) -> None:
            if found and found.drivers[0] in self._drivers:
                self._found[resource] = found
                self.notice.tell(say(found_in_words(found)), Tone.GOOD)
            elif found:
                self.notice.tell(
                    f"{say(found_in_words(found))}. {_('It does not fit this role.')}", Tone.WARNING
                )
            elif stop.is_set():
                self.notice.tell(_("The search was stopped"))
            else:
                self.notice.refuse(not_found(resource))

        self._found.pop(resource, None)
        stop.clear()
        background(self, work, done, self.notice.refuse, busy=self._busy)

    def _busy(self, searching: bool) -> None:
        self._searching = searching
        self._button.setText(_("Stop the search") if searching else _("Find the instrument"))
        self._port.setDisabled(searching)
        self.confirm.setDisabled(searching)
