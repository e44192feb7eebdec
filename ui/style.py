"""The page of Settings for the logo, the signatories and the number series, beside a live sample."""

from pathlib import Path
from typing import Any

from PyQt6.QtGui import QShowEvent
from PyQt6.QtWidgets import QTabBar, QWidget

from methods.attachments import Attachment
from methods.messages import InputError
from station.i18n import _
from station.models.style import Style, read_logo
from station.records.sample import sample_pdf
from ui.desk import Desk
from ui.kit.background import background, signal, timer
from ui.kit.dialogs import pick_file
from ui.kit.form import Form
from ui.kit.pdf import PdfPreview
from ui.kit.widgets import GAP, button, card, column, label, row, scrolled

_TYPING_PAUSE_MS = 400
#: A logo that was chosen and is not saved yet, with its bytes.
Logo = tuple[Attachment | None, bytes | None]
Typed = tuple[dict[str, Any], Logo]


class StylePage(QWidget):
    edited = signal()

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self._logo: Logo = (None, None)
        self.form = Form(Style, ("signatories", "orders", "protocols", "certificates"))
        self._saved = self.typed()
        self._logo_name = label(_("No logo"), wrap=True)
        self._remove = button(_("Remove the logo"), lambda: self._take_logo((None, None)))
        self.sample = QTabBar()
        self.sample.addTab(_("Sample protocol"))
        self.sample.addTab(_("Sample certificate"))
        self.preview = PdfPreview(saves_by_key=False)
        self._pause = timer(self, self._draw, once=True)
        self.form.edited.connect(self.edited)
        self.edited.connect(lambda: self._pause.start(_TYPING_PAUSE_MS))
        self.sample.currentChanged.connect(self._draw)
        hint = _(
            "A pattern such as {example} has the year and the counter, with a letter for each digit. "
            "Left empty, the program's own number is printed.",
            example="П-{ГГГГ}-{НННН}",
        )
        logo = column(
            row(button(_("Choose a logo…"), self._pick), None), row((self._logo_name, 1), self._remove)
        )
        fields = scrolled(column(card("", logo, self.form, label(hint, "hint", wrap=True)), None))
        sample = column(self.sample, (self.preview, 1))
        self.setLayout(column(row((fields, 1), (sample, 1)), margin=(0, GAP, 0, 0)))

    @property
    def unsaved(self) -> bool:
        return self.typed() != self._saved

    def typed(self) -> Typed:
        return self.form.data(), self._logo

    def restore(self, typed: Typed) -> None:
        self.form.set_data(typed[0])
        self._take_logo(typed[1])

    def value(self) -> tuple[Style, bytes | None]:
        """What `lab.style.change` takes."""
        return self.form.value().model_copy(update={"logo": self._logo[0]}), self._logo[1]

    def mark_saved(self, typed: Typed) -> None:
        self._saved = typed

    def showEvent(self, event: QShowEvent | None) -> None:
        """Another bench may have changed the style since it was last seen."""
        background(self, self._desk.lab.style.get, self._load, self.preview.notice.refuse, newest="style")

    def _load(self, style: Style) -> None:
        if not self.unsaved:
            self.restore((style.model_dump(mode="json", exclude={"logo"}), (style.logo, None)))
            self._saved = self.typed()
            self.edited.emit()
        self._draw()

    def _pick(self) -> None:
        pick_file(self, _("Choose a logo…"), "*.png *.jpg *.jpeg", self.read_logo)

    def read_logo(self, path: Path) -> None:
        background(self, lambda: read_logo(path), self._take_logo, self.preview.notice.refuse)

    def _take_logo(self, logo: Logo) -> None:
        self._logo = logo
        self._logo_name.setText(logo[0].name if logo[0] else _("No logo"))
        self._remove.setEnabled(bool(logo[0]))
        self.edited.emit()

    def _draw(self) -> None:
        self._pause.stop()
        try:
            style, logo = self.value()
        except InputError as error:
            self.preview.notice.refuse(error)  # Beside the last good sample, and the typing goes on.
            return
        lab, certificate = self._desk.lab, self.sample.currentIndex() == 1
        self.preview.show_document(
            lambda: sample_pdf(lab, style, certificate=certificate, logo=logo), lab.folder / "sample.pdf"
        )
