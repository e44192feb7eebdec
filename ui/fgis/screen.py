"""FGIS: the queue's three steps in their order, and the files that they left."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Any

from PyQt6.QtWidgets import QTabWidget, QWidget

from methods.fields import Label
from methods.inputs import Model, Name, Text, brief
from methods.messages import Message
from station.fgis import export, queue
from station.fgis.overview import Overview, overview
from station.i18n import _, say
from station.lab.folder import Lab
from station.models.journal import Summary
from station.models.settings import FgisSettings
from station.store.batches import Batch, BatchKind
from station.words import local_time
from ui.desk import Desk
from ui.fgis.online import Online
from ui.fgis.steps import EXPORT, Reply, ToArshin, ToFsa
from ui.kit.dialogs import ask_reason, save_as
from ui.kit.form import Form, edit_in_dialog
from ui.kit.table import Column, Table
from ui.kit.theme import Tone
from ui.kit.widgets import Notice, brief_lines, button, column, label, row, scrolled, tab_page
from ui.records.wording import portal_words
from ui.screen import Screen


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


class FgisScreen(Screen):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._found: Overview | None = None
        self.tabs = QTabWidget()
        self._warning, self._unsaved, self._detail = Notice(), Notice(), Notice()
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
        settings = button(_("FGIS settings…"), lambda: edit_settings(self, desk.lab, self._changed))
        cabinet = label(say(queue.CABINET), "hint", wrap=True)
        tools = (button(_("Enter the id…"), self._ask_id), settings)
        self.lay_out(
            _("FGIS"), self._warning, self._unsaved, (self.tabs, 1), self._detail, cabinet, tools=tools
        )
        self.focus_on(self.tabs)

    def enter(self, **arguments: Any) -> None:
        self.notice.tell()
        self.online.refresh()

    def refresh(self) -> None:
        lab, allowed = self.desk.lab, self.to_export.duplicates.isChecked()
        self.load(lambda: overview(lab, allowed), self._show)
        self.load(lambda: queue.unsaved(lab), self._show_unsaved, "unsaved")

    def _show_unsaved(self, unsaved: list[Batch]) -> None:
        text = _(
            "{names}: not in the lab's folder. If the export was cut short, use Files → “Save again…”",
            names=brief(", ".join(batch.name for batch in unsaved)),
        )
        self._unsaved.tell(text if unsaved else "", Tone.WARNING)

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

    def _selected(self) -> list[queue.Checked]:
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
        ask_id(self, self.desk.lab, next((line.record for line in self._selected()), None), self._changed)


class _TypedId(Model):
    number: Annotated[Name, Label("Number in the journal")]
    arshin_id: Annotated[Name, Label("Arshin's id, or the certificate's number")]
    reason: Annotated[Text, Label("Reason", hint=Message("Needed only to replace a confirmed id"))] = ""


def ask_id(parent: QWidget, lab: Lab, record: Summary | None, done: Callable[[None], object]) -> None:
    def save(typed: _TypedId) -> None:
        queue.accept(lab, lab.records.by_number(typed.number).id, typed.arshin_id, typed.reason)

    form = Form(_TypedId, data={"number": record.number, "arshin_id": record.arshin_id} if record else {})
    edit_in_dialog(parent, _("Give a record the id that the cabinet shows."), form, save, done)
    form.widget_at("arshin_id" if record else "number").setFocus()


def edit_settings(parent: QWidget, lab: Lab, done: Callable[[None], object]) -> None:
    def save(settings: FgisSettings) -> None:
        export.load_schema(lab, settings.schema_file)
        lab.change_settings(lab.settings.model_copy(update={"fgis": settings}))

    form = Form(FgisSettings, data=lab.settings.fgis)
    dialog = edit_in_dialog(parent, _("FGIS settings"), form, save, done)
    dialog.fit(900, dialog.height())
