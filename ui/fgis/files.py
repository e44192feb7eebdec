"""Every file that was written for the portals or received from them."""

from functools import partial
from typing import TYPE_CHECKING

from PyQt6.QtWidgets import QWidget

from station.fgis import queue
from station.i18n import _
from station.store.batches import Batch, BatchKind
from station.words import local_time
from ui.kit.dialogs import ask_reason
from ui.kit.files import save_as
from ui.kit.table import Column, Table
from ui.kit.widgets import column, row, tab_page
from ui.screen import Screen

if TYPE_CHECKING:
    pass


class Files(QWidget):
    def __init__(self, screen: Screen) -> None:
        super().__init__()
        self._screen, self._lab = screen, screen.desk.lab
        self.table: Table[Batch] = Table(
            [
                Column(_("File"), lambda batch: batch.name),
                Column(_("Date"), lambda batch: local_time(batch.at).date()),
                Column(_("Records"), lambda batch: batch.count, numeric=True),
                Column(_("Made by"), lambda batch: batch.author),
                Column(_("State"), queue.state_of, stretch=True),
            ],
            _("Files"),
            empty=_("Every file that is written or received is kept here."),
        )
        self.table.setMinimumHeight(64)
        save = self.table.button(_("Save again…"), self._save, lambda batch: not batch.withdrawn)
        withdraw = self.table.button(
            _("Withdraw…"), self._withdraw, lambda batch: batch.live and batch.kind is not BatchKind.REPLY
        )
        self.setLayout(column(tab_page((self.table, 1), row(save, None, withdraw))))

    def _save(self, batch: Batch) -> None:
        write = partial(queue.save, self._lab, batch.id)
        save_as(self._screen.notice, _("Save again…"), queue.default_path(self._lab, batch), write)

    def _withdraw(self, batch: Batch) -> None:
        ask_reason(
            self,
            _(
                "Withdraw {name} only if it was never uploaded, or its records will be sent twice.",
                name=batch.name,
            ),
            _("Withdraw"),
            lambda reason: self._screen.change(lambda: queue.withdraw(self._lab, batch.id, reason)),
        )
