"""An order's papers in the window: to look at, save and print."""

from collections.abc import Callable, Sequence
from datetime import date, timedelta
from functools import partial
from pathlib import Path

from methods.attachments import Attachment
from methods.inputs import brief
from methods.messages import Message, refuse
from station.files import safe_name, write_atomically
from station.i18n import _
from station.lab.folder import Lab
from station.models.attachments import file_name
from station.models.orders import HandBack, Order
from station.orders import bundle, papers
from station.words import local_date
from ui.kit.dialogs import Dialog, save_as
from ui.kit.inputs import DateField, shown
from ui.kit.pdf import PdfPreview
from ui.kit.widgets import label, row
from ui.records.bundle import send_papers
from ui.screen import Screen

#: The period that is offered for reminders.
_AHEAD = timedelta(days=60)


def of_order(screen: Screen, order: Order) -> dict[str, Callable[[], object]]:
    """The ways to its single papers and attached files, by their captions."""
    ways: dict[str, Callable[[], object]] = {
        _("Receipt…"): partial(show_receipt, screen, order.number),
        _("Tags…"): partial(show_tags, screen, order.number),
        _("The act…"): partial(show_act, screen, order),
    }
    for part in order.hand_backs:
        caption = _("The act of hand-back {part}, to {name}…", part=part.part, name=brief(part.to))
        ways[caption] = partial(show_act, screen, order, part)
    ways[_("Work done, for the accountant…")] = partial(
        _save_work_done, screen, order.number, lambda: [order]
    )
    for place, one in enumerate(order.details.files, 1):
        caption = _("Save file {place}: {name}…", place=place, name=brief(one.name, 60))
        ways[caption] = partial(_save_attached, screen, one)
    return ways


def _show(screen: Screen, title: str, make: Callable[[], bytes]) -> None:
    preview = PdfPreview()
    Dialog(screen, title, (preview, 1)).fit(900, 1300).open()
    preview.show_document(make, screen.desk.lab.folder / f"{safe_name(title)}.pdf")


def _show_paper(screen: Screen, title: str, number: str, make: Callable[[Lab, Order], bytes]) -> None:
    """Of the order as it stands now: another bench may have changed it."""
    lab = screen.desk.lab
    _show(screen, title, lambda: make(lab, lab.orders.get(number)))


def show_receipt(screen: Screen, number: str) -> None:
    _show_paper(screen, _("Receipt of order {number}", number=number), number, papers.receipt)


def show_tags(screen: Screen, number: str) -> None:
    _show_paper(screen, _("Tags of order {number}", number=number), number, papers.tags)


def show_act(screen: Screen, order: Order, hand_back: HandBack | None = None) -> None:
    title = _("Act of order {number}", number=order.number)
    _show_paper(screen, title, order.number, partial(papers.act, hand_back=hand_back))


def send_all(screen: Screen, order: Order, job_ids: Sequence[int] | None) -> None:
    lab, title = screen.desk.lab, _("Order {number}", number=order.number)
    send_papers(
        screen, screen.desk, title, lambda: bundle.of_order(lab, lab.orders.get(order.number), job_ids)
    )


def _save_attached(screen: Screen, attachment: Attachment) -> None:
    lab = screen.desk.lab

    def write(path: Path) -> None:
        write_atomically(path, lab.attachments.content(attachment))

    save_as(screen.notice, _("Save the file…"), lab.folder / file_name(attachment), write)


def _save_work_done(screen: Screen, name: str, orders: Callable[[], Sequence[Order]]) -> None:
    lab = screen.desk.lab

    def write(path: Path) -> None:
        write_atomically(path, papers.work_done(lab, orders()))

    save_as(screen.notice, _("Save XLSX…"), lab.folder / f"{safe_name(f'work-done {name}')}.xlsx", write)


def _ask_period(
    screen: Screen, title: str, since: date, until: date, then: Callable[[date, date], object]
) -> None:
    first, last = DateField(), DateField()
    for field, name, day in ((first, _("From date"), since), (last, _("To date"), until)):
        field.setAccessibleName(name)
        field.setText(shown(day))

    def submit(dialog: Dialog) -> None:
        since, until = first.value(), last.value()
        if since is None or until is None:
            raise refuse("", Message("Give both dates"))
        if since > until:
            raise refuse("", Message("The period ends before it begins"))
        dialog.accept()
        then(since, until)

    Dialog(screen, title, row(first, label("–"), last), action=_("Prepare"), submit=submit).open()
    first.setFocus()


def ask_work_done(screen: Screen) -> None:
    lab, today = screen.desk.lab, local_date()

    def save(since: date, until: date) -> None:
        _save_work_done(screen, f"{since} {until}", lambda: lab.orders.received(since, until))

    _ask_period(
        screen, _("Work done on the orders received in this period"), today.replace(day=1), today, save
    )


def ask_reminders(screen: Screen) -> None:
    lab, today = screen.desk.lab, local_date()

    def show(since: date, until: date) -> None:
        _show(screen, _("Reminder letters"), partial(papers.reminders, lab, since, until))

    _ask_period(
        screen, _("Letters to owners whose verifications end in this period"), today, today + _AHEAD, show
    )
