"""The journal's search box and filters."""

from datetime import date

from PyQt6.QtCore import QTimer
from PyQt6.QtWidgets import QLineEdit, QWidget

from methods.messages import InputError, Message, refuse
from station.catalog import METHODS
from station.i18n import _
from station.models.journal import STAGES, Search
from station.words import VERDICTS
from ui.kit.background import signal
from ui.kit.inputs import Chooser, DateField
from ui.kit.theme import restyle
from ui.kit.widgets import button, label, row

_TYPING_PAUSE_MS = 150
_LONGEST_SEARCH = 200


def _date(field: DateField) -> date | None:
    try:
        value = field.value()
    except InputError:
        restyle(field, invalid=True)
        raise
    restyle(field, invalid=False)
    return value


class Filters(QWidget):
    changed = signal()

    def __init__(self) -> None:
        super().__init__()
        self.text = QLineEdit()
        self.text.setPlaceholderText(_("Record number, model, serial number or owner"))
        self.text.setMaxLength(_LONGEST_SEARCH)
        self.text.setAccessibleName(_("Search"))
        self._verdict = Chooser({None: Message("Any verdict"), **VERDICTS})
        methods = {name: method.title for name, method in METHODS.items()}
        self._method = Chooser({None: Message("Any method"), **methods})
        self.stage = Chooser({None: Message("Any stage"), **STAGES})
        for chooser in (self._verdict, self.stage, self._method):
            chooser.setMinimumContentsLength(9)
        self._since, self._until = DateField(), DateField()
        self._pause = QTimer(self)
        self._pause.setSingleShot(True)
        self._pause.setInterval(_TYPING_PAUSE_MS)
        self._pause.timeout.connect(self.changed)
        self.text.textChanged.connect(lambda: self._pause.start())
        for chooser, name in (
            (self._verdict, _("Verdict")),
            (self.stage, _("Stage")),
            (self._method, _("Method")),
        ):
            chooser.setAccessibleName(name)
            chooser.currentIndexChanged.connect(self.changed)
        for field, name in ((self._since, _("From date")), (self._until, _("To date"))):
            field.setAccessibleName(name)
            field.setFixedWidth(108)
            field.editingFinished.connect(self.changed)
        dates = row(label(_("Dates"), "muted"), self._since, label("–"), self._until, gap=6)
        #: The search box is left for the screen to place.
        self.setLayout(
            row(
                (self._verdict, 4),
                (self.stage, 4),
                (self._method, 4),
                dates,
                button(_("Clear filters"), self.clear),
            )
        )

    def search(self) -> Search:
        """Raises an `InputError` for a date that cannot be read."""
        since, until = _date(self._since), _date(self._until)
        if since and until and since > until:
            raise refuse("", Message("The period ends before it begins"))
        stages = (stage,) if (stage := self.stage.value()) else ()
        return Search(self.text.text(), self._verdict.value(), self._method.value(), since, until, stages)

    def clear(self) -> None:
        self.blockSignals(True)
        for field in (self.text, self._since, self._until):
            field.clear()
        for chooser in (self._verdict, self.stage, self._method):
            chooser.setCurrentIndex(0)
        self._pause.stop()
        self.blockSignals(False)
        self.changed.emit()
