"""The serial numbers of a box, beside the list that they stand for."""

from typing import TYPE_CHECKING

from PyQt6.QtWidgets import QPlainTextEdit, QWidget

from methods.messages import InputError
from station.agenda.intake import split_serials
from station.i18n import _, say
from ui.kit.table import Column, Table
from ui.kit.theme import Tone
from ui.kit.widgets import Badge, card, column, label, row

if TYPE_CHECKING:
    pass


class Serials(QWidget):
    def __init__(self) -> None:
        super().__init__()
        # Enter only begins a new line here, so a scanner cannot send off half a box.
        self.field = QPlainTextEdit()
        self.field.setAccessibleName(_("Serial numbers"))
        self.field.setTabChangesFocus(True)
        self.preview = Table[tuple[int, str]](
            [
                Column("№", lambda line: line[0]),
                Column(_("Serial number"), lambda line: line[1], stretch=True),
            ],
            _("To be received"),
            empty=_("The numbers appear here as they will be recorded."),
        )
        self._count, self._fault = Badge(), label("", "error", wrap=True)
        hint = _("Type, paste or scan them. 0098..0102 stands for five; a hyphen is part of a number.")
        serials = card(
            _("Serial numbers"),
            label(hint, "hint", wrap=True),
            (row((self.field, 1), (self.preview, 1)), 1),
            row(self._count, (self._fault, 1)),
        )
        self.setLayout(column(serials))
        self.field.textChanged.connect(self._show_preview)
        self._show_preview()

    def _show_preview(self) -> None:
        text, fault = self.field.toPlainText(), ""
        serials: list[str] = []
        try:
            serials = split_serials(text) if text.strip() else []
        except InputError as error:
            fault = say(error.problems[0].cause)
        self.preview.show_items(list(enumerate(serials, 1)))
        self.preview.scrollToBottom()
        self._fault.setText(fault)
        if fault:
            self._count.tell(_("check the numbers"), Tone.BAD)
        else:
            self._count.tell(_("Numbers: {count}", count=len(serials)), Tone.INFO if serials else Tone.PLAIN)
