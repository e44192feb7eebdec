"""One record: the verdict, what it rests on, and its protocol."""

from functools import partial

from PyQt6.QtWidgets import QLayout, QTabWidget, QWidget

from reports.work import AnyWork
from station.documents import protocol_bytes, protocol_name
from station.i18n import _, say
from station.journal import Record
from station.recompute import differences
from station.words import VERDICTS
from ui.desk import Desk
from ui.kit.pdf import PdfPreview
from ui.kit.theme import Tone
from ui.kit.widgets import (
    GAP,
    VERDICT_TONES,
    Badge,
    button,
    clear,
    column,
    fill,
    label,
    panel,
    row,
    scrolled,
)
from ui.kit.working import Working
from ui.records.errors import Errors
from ui.records.history import History
from ui.records.outcome import outcome
from ui.records.particulars import particulars
from ui.records.trail import Trail
from ui.records.wording import name_of, subject_of
from ui.screen import Screen

TABS = ("outcome", "working", "protocol", "history", "trail")


def _page(content: QWidget | QLayout) -> QWidget:
    layout = column((content, 1))
    layout.setContentsMargins(0, GAP, 0, 0)
    return panel(layout)


class ResultScreen(Screen):
    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.record: Record | None = None
        self.errors: Errors | None = None
        self._wanted: int | None = None
        #: The tabs that show this record. The slow ones are filled when first opened.
        self._filled: set[str] = set()
        self._verdict, self._simulated = Badge(), Badge(_("Simulated readings"), Tone.WARNING)
        self._verdict.setStyleSheet("font-size: 17pt; padding: 6px 18px")
        self._subject = label(role="heading", wrap=True)
        self._outcome = column()
        self.working, self.preview, self.history = Working(), PdfPreview(), History()
        self.trail = Trail(desk.lab, self.notice.refuse)
        self.tabs = QTabWidget()
        self.tabs.setAccessibleName(_("Result"))
        for title, content in (
            (_("Conclusion"), scrolled(self._outcome)),
            (_("Calculation"), self.working),
            (_("Protocol"), self.preview),
            (_("Error history"), scrolled(self.history)),
            (_("Run log"), self.trail),
        ):
            self.tabs.addTab(_page(content), title)
        self._to_run = button(_("Back to the run"), lambda: desk.go("run"), primary=True)
        to_journal = button(_("To the journal"), lambda: desk.go("journal"), key="Esc")
        self._summary = panel(row(self._verdict, (self._subject, 1), self._simulated, gap=14))
        body = column(self._summary, (self.tabs, 1))
        self.lay_out(_("Result"), (body, 1), tools=(self._to_run, to_journal))
        self.focus_on(self.tabs)
        self.tabs.currentChanged.connect(self._fill_tab)
        self.history.table.opened.connect(lambda record: desk.go("result", record_id=record.id))
        desk.run.started.connect(self._offer_run)
        desk.run.ended.connect(self._offer_run)
        self._blank()

    def enter(self, record_id: int | None = None, tab: str = "outcome", **arguments: object) -> None:
        """`tab` is one of `TABS`."""
        if record_id is not None and record_id != self._wanted:
            self._wanted = record_id
            self._blank()
        if self._wanted is None:
            self.notice.tell(_("Open a record from the journal."))
        self.tabs.setCurrentIndex(TABS.index(tab))

    def refresh(self) -> None:
        """A record never changes, but its instrument's history may grow."""
        self._offer_run()
        lab, wanted = self.desk.lab, self._wanted

        def read(record_id: int) -> tuple[Record, AnyWork]:
            record = lab.records.get(record_id)
            return record, record.work()

        if self.record:
            self._filled.discard("history")
            self._fill_tab()
        elif wanted is not None:
            self.load(partial(read, wanted), lambda found: self._show(*found))

    def _offer_run(self) -> None:
        self._to_run.setVisible(self.desk.run.active)

    def _blank(self) -> None:
        """One instrument's verdict must never stand there while another's is being read."""
        self.record = None
        self.heading.setText(_("Result"))
        self.notice.tell()
        self._summary.hide()
        self.tabs.hide()

    def _show(self, record: Record, work: AnyWork) -> None:
        result = work.result
        self.record, self._filled = record, set()
        self.heading.setText(_("Record {number} of {date}", number=record.number, date=record.date))
        self._verdict.tell(say(VERDICTS[record.verdict]).upper(), VERDICT_TONES[record.verdict])
        self._subject.setText(name_of(record))
        self._simulated.setVisible(record.simulated)
        if differences(record, result):
            warning = _(
                "The stored readings now give a result other than the recorded one. "
                "Do not issue this protocol until the cause is found."
            )
            self.notice.tell(warning, Tone.BAD)
        clear(self._outcome)
        cards = outcome(work)
        self.errors = next((each for each in cards if isinstance(each, Errors)), None)
        fill(self._outcome, *cards, particulars(work), None)
        self.working.show_steps(result.working, partial(subject_of, result))
        for tab, has in (("working", result.working), ("trail", record.run_id)):
            self.tabs.setTabVisible(TABS.index(tab), bool(has))
        self._summary.show()
        self.tabs.show()
        if self.isVisible():
            self.tabs.setFocus()
        self._fill_tab()

    def _fill_tab(self) -> None:
        lab, record, tab = self.desk.lab, self.record, TABS[self.tabs.currentIndex()]
        if record is None or tab in self._filled:
            return
        self._filled.add(tab)
        if tab == "protocol":
            suggested = lab.folder / "protocols" / protocol_name(record)
            self.preview.show_document(partial(protocol_bytes, record), suggested)
        elif tab == "history":
            show = partial(self.history.show_records, current_id=record.id)
            self.load(lambda: lab.records.history(record), show, "history")
        elif tab == "trail" and record.run_id:
            self.trail.show_run(record.run_id)
