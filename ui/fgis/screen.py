"""FGIS: the queue's three steps in their order, and the files that they left."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PyQt6.QtWidgets import QCheckBox, QTabWidget

from methods.messages import Message
from station.fgis import export, fsa, queue, replies
from station.fgis.overview import Overview, overview
from station.fgis.queue import Checked
from station.i18n import _, say
from station.journal import STAGES, Stage
from station.store.batches import Batch, BatchKind
from station.words import local_time
from ui.fgis import dialogs
from ui.fgis.online import Online
from ui.kit.dialogs import ask_reason, confirm, folder_shower, pick_file, pick_target
from ui.kit.inputs import shown
from ui.kit.table import Column, Table
from ui.kit.theme import Tone
from ui.kit.widgets import Notice, Part, brief_lines, button, column, label, panel, row, scrolled
from ui.screen import Screen

if TYPE_CHECKING:
    from ui.desk import Desk

_EXPORT, _REPLY, _FSA, _FILES = range(4)


class FgisScreen(Screen):
    def __init__(self, desk: "Desk") -> None:
        super().__init__(desk)
        self._found: Overview | None = None
        self._busy = False
        self.tabs = QTabWidget()
        self._warning, self._detail = Notice(), Notice()
        self._titles = (_("1. To Arshin"), _("2. Arshin's reply"), _("3. To ФСА"), _("Files"))
        for build in (self._export_page, self._reply_page, self._fsa_page, self._files_page):
            page = column(*build())
            page.setContentsMargins(0, 10, 0, 0)
            self.tabs.addTab(panel(page), self._titles[self.tabs.count()])
        self.online = Online(desk)
        self.tabs.addTab(scrolled(self.online), _("Registry online"))
        self._tables = (self.to_export, self.waiting, self.to_report)
        for table in (*self._tables, self.files):
            table.selection_changed.connect(self._follow)
            table.setMinimumHeight(64)
        self.tabs.currentChanged.connect(self._follow)
        settings = button(_("FGIS settings…"), lambda: dialogs.edit_settings(self, desk.lab, self._changed))
        cabinet = label(say(queue.CABINET), "hint", wrap=True)
        tools = (button(_("Enter the id…"), self._ask_id), settings)
        self.lay_out(_("FGIS"), self._warning, (self.tabs, 1), self._detail, cabinet, tools=tools)
        self.focus_on(self.tabs)
        self._follow()

    def _records(self, name: str, empty: str, *columns: Column[Checked]) -> Table[Checked]:
        table: Table[Checked] = Table(
            [
                Column(_("Number"), lambda line: line.record.number),
                Column(_("Date"), lambda line: line.record.date),
                Column(_("Model"), lambda line: line.record.model),
                Column(_("Serial number"), lambda line: line.record.serial),
                *columns,
            ],
            empty=empty,
            several=True,
        )
        table.setAccessibleName(name)
        table.opened.connect(lambda line: self.desk.go("result", record_id=line.record.id))
        return table

    def _check_column(self) -> Column[Checked]:
        return Column(
            _("Check"),
            lambda line: line.explained().replace("\n", "; ") or _("ready"),
            lambda line: Tone.BAD if line.problems else Tone.GOOD,
            stretch=True,
        )

    def _deadline_column(self) -> Column[Checked]:
        def text(line: Checked) -> str:
            due = self._found and self._found.deadlines.get(line.record.id)
            return ("≈ " if due.doubt else "") + shown(due.day) if due else ""

        def tone(line: Checked) -> Tone | None:
            due = self._found and self._found.deadlines.get(line.record.id)
            return Tone.BAD if due and self._found and due.day <= self._found.today else None

        return Column(_("Send by"), text, tone)

    def _export_page(self) -> Sequence[Part]:
        stage: Column[Checked] = Column(
            _("Stage"),
            lambda line: STAGES[line.record.stage],
            lambda line: Tone.BAD if line.record.stage is Stage.REJECTED else None,
        )
        self.to_export = self._records(
            _("To Arshin"), _("Nothing awaits export."), stage, self._deadline_column(), self._check_column()
        )
        self._protocols = QCheckBox(_("Attach the protocols"))
        self._duplicates = QCheckBox(_("Records that look alike are separate verifications"))
        self._duplicates.toggled.connect(self.refresh)
        self._duplicates.hide()
        self._export_button = button("", self._export, primary=True)
        hint = _("The file takes the selected records, or else all that are ready and were not rejected.")
        actions = row(self._export_button, self._protocols, None)
        return label(hint, wrap=True), (self.to_export, 1), self._duplicates, actions

    def _reply_page(self) -> Sequence[Part]:
        def file_name(line: Checked) -> str:
            return next((batch.name for batch in self.files.items if batch.id == line.record.batch_id), "")

        self.waiting = self._records(
            _("Awaiting the reply"),
            _("No file awaits Arshin's reply"),
            self._deadline_column(),
            Column(_("File"), file_name, stretch=True),
        )
        self._reply_button = button(_("Open the reply…"), self._open_reply, primary=True)
        self._reject_button = button(_("Mark as rejected…"), self._reject)
        hint = _(
            "Upload the file in Arshin's cabinet and sign it. Then download its processing report, the reply."
        )
        actions = row(self._reply_button, None, self._reject_button)
        return label(hint, wrap=True), (self.waiting, 1), actions

    def _fsa_page(self) -> Sequence[Part]:
        self.to_report = self._records(
            _("To ФСА"),
            _("Records come here once Arshin has accepted them."),
            Column(_("Arshin's id"), lambda line: line.record.arshin_id),
            self._check_column(),
        )
        self._fsa_button = button("", self._report, primary=True)
        self._certificates_button = button(_("To the certificates"), self._to_certificates)
        self._staff_button = button(_("To the staff"), lambda: self.desk.go("registers", register="staff"))
        hint = _("Arshin holds these, and their certificates can be issued. Now report them to ФСА.")
        return (
            label(hint, wrap=True),
            (self.to_report, 1),
            row(self._fsa_button, self._certificates_button, None, self._staff_button),
        )

    def _files_page(self) -> Sequence[Part]:
        self.files: Table[Batch] = Table(
            [
                Column(_("File"), lambda batch: batch.name),
                Column(_("Date"), lambda batch: local_time(batch.at).date()),
                Column(_("Records"), lambda batch: batch.count, numeric=True),
                Column(_("Made by"), lambda batch: batch.author),
                Column(_("State"), queue.state_of, stretch=True),
            ],
            empty=_("Every file that is written or received is kept here."),
        )
        self.files.setAccessibleName(_("Files"))
        self._save_button = button(_("Save again…"), self._save)
        self._withdraw_button = button(_("Withdraw…"), self._withdraw)
        return (self.files, 1), row(self._save_button, None, self._withdraw_button)

    def enter(self, **arguments: Any) -> None:
        self.notice.tell()
        self.online.refresh()

    def refresh(self) -> None:
        lab, allowed = self.desk.lab, self._duplicates.isChecked()
        self.load(lambda: overview(lab, allowed), self._show)

    def _show(self, found: Overview) -> None:
        first, self._found = self._found is None, found
        self.files.show_items(found.files, key=lambda batch: batch.id)
        steps = (found.to_export, found.waiting, found.to_report)
        for place, (table, lines) in enumerate(zip(self._tables, steps, strict=True)):
            table.show_items(lines, key=lambda line: line.record.id)
            self.tabs.setTabText(place, self._titles[place] + (f" ({len(lines)})" if lines else ""))
        if first:
            self.tabs.setCurrentIndex(next((place for place, lines in enumerate(steps) if lines), _EXPORT))
        twins = any(
            problem.field == export.DUPLICATE for line in found.to_export for problem in line.problems
        )
        self._duplicates.setVisible(twins or self._duplicates.isChecked())
        self._warning.tell("\n".join(map(say, found.doubts)), Tone.WARNING)
        self._follow()

    def _chosen(self, table: Table[Checked]) -> list[Checked]:
        ready = (
            line for line in table.items if not line.problems and line.record.stage is not Stage.REJECTED
        )
        return table.selected() or list(ready)

    def _selected(self) -> list[Checked]:
        place = self.tabs.currentIndex()
        return [] if place >= _FILES else self._tables[place].selected()

    def _follow(self) -> None:
        exported, reported = self._chosen(self.to_export), self._chosen(self.to_report)
        if any(line.record.stage is Stage.RECORDED for line in exported):
            self._export_button.setText(_("Approve and write the file ({count})…", count=len(exported)))
        else:
            self._export_button.setText(_("Write the file for Arshin ({count})", count=len(exported)))
        self._export_button.setEnabled(bool(exported) and not self._busy)
        self._fsa_button.setText(_("Write the file for ФСА ({count})", count=len(reported)))
        self._fsa_button.setEnabled(bool(reported) and not self._busy)
        self._certificates_button.setEnabled(bool(self.to_report.items))
        self._staff_button.setVisible(any(line.problems for line in self.to_report.items))
        self._reply_button.setEnabled(bool(self.waiting.items))
        self._reject_button.setEnabled(bool(self.waiting.selected()))
        selected, batch = self._selected(), self.files.current()
        self._save_button.setEnabled(bool(batch and not batch.withdrawn))
        self._withdraw_button.setEnabled(bool(batch and batch.live and batch.kind is not BatchKind.REPLY))
        said = []
        if self._found and len(selected) == 1:
            if words := self._found.rejections.get(selected[0].record.id):
                said.append(_("rejected: {words}", words=words[:400]))
            said.append(selected[0].explained())
        self._detail.tell(brief_lines("\n".join(filter(None, said)), 3), Tone.WARNING)

    def _changed(self, outcome: Message | None = None) -> None:
        self.notice.tell(say(outcome) if outcome else "", Tone.GOOD)
        self.desk.changed.emit()

    def _write(self, make: Callable[[], list[int]], then: int) -> None:
        """Make the batches, save their files, and turn to the page that comes next."""
        lab = self.desk.lab

        def saved(paths: list[Path]) -> None:
            self._busy = False
            self._duplicates.setChecked(False)
            self.tabs.setCurrentIndex(then)
            names = ", ".join(path.name for path in paths)
            text = _("Ready to upload: {names}, in {folder}", names=names, folder=paths[0].parent.absolute())
            self.notice.tell(text, Tone.GOOD, folder_shower(paths[0].parent))

        def refused(error: Any) -> None:
            self._busy = False
            self.notice.refuse(error)
            self.refresh()

        self._busy = True
        self._follow()
        self.change(lambda: queue.save_new(lab, make()), saved, refused)
        self.notice.tell(_("Writing the file…"))

    def _export(self) -> None:
        lab, chosen = self.desk.lab, [line.record for line in self._chosen(self.to_export)]
        unapproved = [record.number for record in chosen if record.stage is Stage.RECORDED]
        options = export.Options(bool(unapproved), self._protocols.isChecked(), self._duplicates.isChecked())

        def write() -> None:
            self._write(lambda: export.export(lab, [record.id for record in chosen], options), _REPLY)

        if unapproved:
            numbers = ", ".join(unapproved[:40]) + ("…" if unapproved[40:] else "")
            title = _("Approve these records in your name, and write the file?")
            confirm(self, title, numbers, _("Approve and write"), write)
        else:
            write()

    def _report(self) -> None:
        lab, chosen = self.desk.lab, [line.record.id for line in self._chosen(self.to_report)]
        self._write(lambda: fsa.report(lab, chosen), _FILES)

    def _to_certificates(self) -> None:
        lines = self.to_report.selected() or self.to_report.items
        self.desk.go("journal", records=[line.record.id for line in lines])

    def _open_reply(self) -> None:
        """A selected record says which file the reply is for."""
        lab, line = self.desk.lab, self.waiting.current()
        batch_id = line.record.batch_id if line else None

        def settled(proposal: replies.Proposal, tally: Message) -> None:
            self.tabs.setCurrentIndex(_FSA)
            self._changed(tally)
            if any(match.pending and not match.answer.given for match in proposal.matches):
                text = _("The rejected are back at the first step. Select one there to see why.")
                back = _("To the rejected"), partial(self.tabs.setCurrentIndex, _EXPORT)
                self.notice.tell(f"{say(tally)} {text}", Tone.WARNING, back)

        def read(path: Path) -> None:
            self.notice.tell()
            self.load(
                lambda: replies.propose(lab, path, batch_id),
                lambda proposal: dialogs.confirm_matches(self, lab, proposal, partial(settled, proposal)),
                "reply",
            )

        pick_file(self, _("Arshin's reply"), "*.xml", read)

    def _ask_id(self) -> None:
        record = next((line.record for line in self._selected()), None)
        dialogs.ask_id(self, self.desk.lab, record, self._changed)

    def _reject(self) -> None:
        lab, chosen = self.desk.lab, [line.record.id for line in self.waiting.selected()]
        ask_reason(
            self,
            _(
                "Did the cabinet refuse these records ({count})? They return to the first step.",
                count=len(chosen),
            ),
            _("Mark as rejected"),
            lambda reason: self.change(lambda: queue.reject(lab, chosen, reason)),
        )

    def _save(self) -> None:
        lab, batch = self.desk.lab, self.files.selected()[0]

        def save(path: Path) -> None:
            self.change(
                lambda: queue.save(lab, batch.id, path),
                lambda saved: self.notice.tell(_("Saved as {path}", path=saved), Tone.GOOD),
            )

        pick_target(self, _("Save again…"), queue.default_path(lab, batch), save)

    def _withdraw(self) -> None:
        lab, batch = self.desk.lab, self.files.selected()[0]
        ask_reason(
            self,
            _(
                "Withdraw {name} only if it was never uploaded, or its records will be sent twice.",
                name=batch.name,
            ),
            _("Withdraw"),
            lambda reason: self.change(lambda: queue.withdraw(lab, batch.id, reason)),
        )
