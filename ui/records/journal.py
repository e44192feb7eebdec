"""The journal: every record, to search, open and export."""

import dataclasses
from collections.abc import Callable
from pathlib import Path

from PyQt6.QtGui import QKeySequence, QShortcut

from methods.messages import InputError, Message, refuse
from methods.results import Verdict
from station.documents import protocol_name, write_arshin, write_protocol
from station.i18n import _
from station.journal import Search, Summary
from ui.desk import Desk
from ui.kit.background import background
from ui.kit.dialogs import pick_folder
from ui.kit.pdfium import PDF_THREAD
from ui.kit.theme import Tone
from ui.kit.widgets import button, label, row
from ui.records.filters import Filters
from ui.records.listing import Listing
from ui.screen import Screen

PAGE = 200
MAX_EXPORT = 2000


class JournalScreen(Screen):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        #: The search that the table shows, and how many records it finds.
        self._search, self._found = Search(), 0
        self._loading = self._exporting = self._filter_refused = False
        self.filters, self.table = Filters(), Listing()
        self._count = label(role="muted")
        self._for_one = (
            button(_("Open"), lambda: self._open("outcome"), primary=True),
            button(_("Error history"), lambda: self._open("history")),
        )
        self._exports = (
            button(_("Save protocols…"), self._save_protocols),
            button(_("Write the Arshin file"), self._write_arshin),
        )
        hint = label(
            _("Ctrl+A selects all that is found. F6 sorts by the current column."), "hint", wrap=True
        )
        self.lay_out(
            _("Journal"),
            self.filters,
            (self.table, 1),
            row((hint, 1), self._count),
            row(*self._for_one, None, *self._exports),
            tools=((self.filters.text, 3),),
        )
        self.focus_on(self.filters.text)
        self.filters.changed.connect(self.refresh)
        self.filters.text.returnPressed.connect(self.table.setFocus)
        self.table.order_changed.connect(self.refresh)
        self.table.more_wanted.connect(self._load_more)
        self.table.selection_changed.connect(self._enable)
        self.table.opened.connect(lambda record: desk.go("result", record_id=record.id))
        QShortcut(QKeySequence("Ctrl+F"), self, self.filters.text.setFocus)
        QShortcut(QKeySequence("F6"), self, self.table.sort_by_current_column)
        self._enable()

    def refresh(self) -> None:
        try:
            sort, descending = self.table.order
            search = dataclasses.replace(self.filters.search(), sort=sort, descending=descending)
        except InputError as error:
            self._filter_refused = True
            self.notice.refuse(error)
            return
        if self._filter_refused:
            self._filter_refused = False
            self.notice.tell()
        lab = self.desk.lab
        limit = max(PAGE, len(self.table.items)) if search == self._search else PAGE
        self._loading = True
        self.load(
            lambda: (lab.records.search(search, limit), lab.records.count(search)),
            lambda found: self._show(search, *found),
        )

    def _show(self, search: Search, rows: list[Summary], found: int) -> None:
        same = search == self._search
        self._search, self._found, self._loading = search, found, False
        self.table.set_empty_text(
            _("No records yet. Each finished verification appears here.")
            if search == Search(sort=search.sort, descending=search.descending)
            else _("Nothing is found. Change the search, or clear the filters.")
        )
        if not (same and rows and rows == self.table.items):
            self.table.show_found(rows)
        if not same:
            self.table.scrollToTop()
        self._enable()

    def _load_more(self) -> None:
        lab, search, offset = self.desk.lab, self._search, len(self.table.items)

        def add(page: list[Summary]) -> None:
            self._loading = False
            self.table.add_page(page)

        if not self._loading and 0 < offset < self._found:
            self._loading = True
            self.load(lambda: lab.records.search(search, PAGE, offset), add)

    def _enable(self) -> None:
        chosen = self._found if self.table.everything else len(self.table.selected())
        self._count.setText(_("Found: {found}, selected: {chosen}", found=self._found, chosen=chosen))
        for each in self._for_one:
            each.setEnabled(chosen == 1)
        for each in self._exports:
            each.setEnabled(chosen > 0 and not self._exporting)

    def _open(self, tab: str) -> None:
        if record := self.table.current():
            self.desk.go("result", record_id=record.id, tab=tab)

    def _export(self, write: Callable[[list[Summary]], str]) -> None:
        """`write` takes the selection in the order of recording, off this thread, and says what it did."""
        lab, search, everything = self.desk.lab, self._search, self.table.everything
        selected = [] if everything else self.table.selected()

        def work() -> str | Exception:
            try:
                chosen = lab.records.search(search, MAX_EXPORT + 1) if everything else selected
                if len(chosen) > MAX_EXPORT:
                    raise refuse("", Message("Select at most {limit} records at a time", limit=MAX_EXPORT))
                return write(sorted(chosen, key=lambda record: record.id))
            except InputError:
                raise
            except Exception as error:  # Raised again below, once the buttons are free.
                return error

        def end(outcome: str | Exception) -> None:
            self._exporting = False
            self._enable()
            if isinstance(outcome, str):
                self.notice.tell(outcome, Tone.GOOD)
            elif isinstance(outcome, InputError):
                self.notice.refuse(outcome)
            else:
                self.notice.tell()
                raise outcome

        self._exporting = True
        self._enable()
        self.notice.tell(_("Writing the files…"))
        background(self, work, end, end)

    def _save_protocols(self) -> None:
        lab = self.desk.lab

        def write(folder: Path, chosen: list[Summary]) -> str:
            for record in chosen:
                path = folder / protocol_name(record)
                PDF_THREAD.submit(write_protocol, lab, lab.records.get(record.id), path).result()
            return _("Protocols saved: {count}, in {folder}", count=len(chosen), folder=str(folder))

        pick_folder(
            self, _("Save protocols…"), lambda folder: self._export(lambda chosen: write(folder, chosen))
        )

    def _write_arshin(self) -> None:
        lab = self.desk.lab

        def write(chosen: list[Summary]) -> str:
            records = [lab.records.get(one.id) for one in chosen if one.verdict is not Verdict.VOID]
            if not records:
                raise refuse("", Message("Void verifications are not reported to Arshin"))
            path = write_arshin(lab, records)
            lines = [_("Records written: {count}, to {path}", count=len(records), path=str(path))]
            if void := len(chosen) - len(records):
                lines.append(_("Void ones left out: {count}", count=void))
            return "\n".join(lines)

        self._export(write)
