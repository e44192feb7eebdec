"""FGIS: the queue's three steps in their order, and the files that they left."""

from typing import TYPE_CHECKING, Any

from PyQt6.QtWidgets import QTabWidget

from station.fgis import queue
from station.fgis.overview import Overview, overview
from station.fgis.queue import Checked
from station.i18n import _, say
from ui.fgis import dialogs
from ui.fgis.files import Files
from ui.fgis.online import Online
from ui.fgis.steps import EXPORT, Reply, ToArshin, ToFsa
from ui.kit.text import brief_lines
from ui.kit.theme import Tone
from ui.kit.widgets import Notice, button, label, scrolled
from ui.records.wording import portal_words
from ui.screen import Screen

if TYPE_CHECKING:
    from ui.desk import Desk


class FgisScreen(Screen):
    def __init__(self, desk: "Desk") -> None:
        super().__init__(desk)
        self._found: Overview | None = None
        self.tabs = QTabWidget()
        self._warning, self._detail = Notice(), Notice()
        self.to_export, self.waiting, self.to_report = self._steps = ToArshin(self), Reply(self), ToFsa(self)
        self._titles = (_("1. To Arshin"), _("2. Arshin's reply"), _("3. To ФСА"))
        for step, title in zip(self._steps, self._titles, strict=True):
            self.tabs.addTab(step, title)
            step.page_wanted.connect(self.tabs.setCurrentIndex)
            step.table.selection_changed.connect(self._explain)
        self.files, self.online = Files(self), Online(desk)
        self.tabs.addTab(self.files, _("Files"))
        self.tabs.addTab(scrolled(self.online), _("Registry online"))
        self.tabs.currentChanged.connect(self._explain)
        settings = button(_("FGIS settings…"), lambda: dialogs.edit_settings(self, desk.lab, self._changed))
        cabinet = label(say(queue.CABINET), "hint", wrap=True)
        tools = (button(_("Enter the id…"), self._ask_id), settings)
        self.lay_out(_("FGIS"), self._warning, (self.tabs, 1), self._detail, cabinet, tools=tools)
        self.focus_on(self.tabs)

    def enter(self, **arguments: Any) -> None:
        self.notice.tell()
        self.online.refresh()

    def refresh(self) -> None:
        lab, allowed = self.desk.lab, self.to_export.duplicates.isChecked()
        self.load(lambda: overview(lab, allowed), self._show)

    def _show(self, found: Overview) -> None:
        first, self._found = self._found is None, found
        self.files.table.show_items(found.files, key=lambda batch: batch.id)
        standing = (found.to_export, found.waiting, found.to_report)
        for place, (step, lines) in enumerate(zip(self._steps, standing, strict=True)):
            step.show_lines(lines, found)
            self.tabs.setTabText(place, self._titles[place] + (f" ({len(lines)})" if lines else ""))
        if first:
            self.tabs.setCurrentIndex(next((place for place, lines in enumerate(standing) if lines), EXPORT))
        self._warning.tell("\n".join(map(say, found.doubts)), Tone.WARNING)

    def _selected(self) -> list[Checked]:
        place = self.tabs.currentIndex()
        return self._steps[place].table.selected() if place < len(self._steps) else []

    def _explain(self) -> None:
        selected, said = self._selected(), []
        if self._found and len(selected) == 1:
            if words := self._found.rejections.get(selected[0].record.id):
                said.append(_("rejected: {words}", words=portal_words(words)[:400]))
            said.append(selected[0].explained())
        self._detail.tell(brief_lines("\n".join(filter(None, said)), 3), Tone.WARNING)

    def _changed(self, _result: None) -> None:
        self.notice.tell()
        self.desk.changed.emit()

    def _ask_id(self) -> None:
        record = next((line.record for line in self._selected()), None)
        dialogs.ask_id(self, self.desk.lab, record, self._changed)
