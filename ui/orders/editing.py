"""The dialogs that change an order: its details with their files, jobs from the queue, and a hand-back."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PyQt6.QtWidgets import QLineEdit, QWidget

from methods.attachments import Attachment
from methods.inputs import MAX_TEXT, brief
from methods.messages import Message, refuse
from station.i18n import _
from station.models.attachments import read_attachment
from station.models.jobs import Job
from station.models.orders import Order, OrderDetails, OrderItem
from station.words import local_date
from ui.desk import Desk
from ui.kit.background import background
from ui.kit.dialogs import Dialog, pick_file
from ui.kit.form import Form, edit_in_dialog
from ui.kit.inputs import Chooser
from ui.kit.table import Column, Table
from ui.kit.theme import Tone
from ui.kit.widgets import Notice, button, column, label, row
from ui.screen import Screen


class Files(QWidget):
    """The files of an order that is being edited."""

    def __init__(self, attached: Sequence[Attachment]) -> None:
        super().__init__()
        self.attached = tuple(attached)
        #: The bytes of those that the lab does not hold yet, by digest.
        self.contents: dict[str, bytes] = {}
        self._list, self._notice = Chooser(name=_("Attached files")), Notice()
        self._remove = button(_("Detach"), self._detach)
        attach = button(_("Attach a file…"), lambda: pick_file(self, _("Attach a file…"), "*", self._read))
        line = row(label(_("Attached files")), (self._list, 1), attach, self._remove)
        self.setLayout(column(line, self._notice))
        self._show()

    def _show(self) -> None:
        self._list.offer({one: one.name for one in self.attached} or {None: "—"})
        for part in (self._list, self._remove):
            part.setEnabled(bool(self.attached))

    def _read(self, path: Path) -> None:
        self._notice.tell()
        background(self, lambda: read_attachment(path), lambda read: self._add(*read), self._notice.refuse)

    def _add(self, attachment: Attachment, content: bytes) -> None:
        self.attached = tuple(dict.fromkeys((*self.attached, attachment)))
        self.contents[attachment.sha256] = content
        self._show()
        self._list.set_value(attachment)

    def _detach(self) -> None:
        self.attached = tuple(one for one in self.attached if one != self._list.value())
        self._show()


def edit_order(
    parent: QWidget, desk: Desk, order: Order | None, done: Callable[[Order], object], owner: str = ""
) -> None:
    """With no `order` a new one is made, and `owner` is offered."""
    data = (
        order.details.model_dump(exclude={"files"}) if order else {"owner": owner, "received": local_date()}
    )
    form, files = Form(OrderDetails, data=data), Files(order.details.files if order else ())

    def save(details: OrderDetails) -> Order:
        orders, details = desk.lab.orders, details.model_copy(update={"files": files.attached})
        if order:
            return orders.edit(order.number, details, files.contents)
        return orders.create(details, files.contents)

    def saved(order: Order) -> None:
        done(order)
        desk.changed.emit()

    title = _("Order {number}", number=order.number) if order else _("New order")
    dialog = edit_in_dialog(parent, title, form, save, saved, files)
    is_typed_in, opened_with = dialog.unsaved, files.attached
    dialog.unsaved = lambda: is_typed_in() or files.attached != opened_with
    form.widget_at("reference" if owner else "owner").setFocus()


def ask_adoption(screen: Screen, order: Order) -> None:
    """Offer the owner's queued jobs that were received with no order."""
    orders = screen.desk.lab.orders

    def offer(strays: list[Job]) -> None:
        if not strays:
            screen.notice.tell(_("This owner has nothing in the queue outside an order"), Tone.WARNING)
            return
        table = Table[Job](
            [
                Column(_("Serial No."), lambda job: job.serial),
                Column(_("Model"), lambda job: job.model),
                Column(_("Range"), lambda job: job.span_with_unit, stretch=True),
            ],
            _("Queue"),
            several=True,
        )
        table.show_items(strays)

        def submit(dialog: Dialog) -> None:
            job_ids = [job.id for job in table.selected()]
            dialog.finish_with(
                lambda: orders.adopt(order.number, job_ids), lambda order: screen.desk.changed.emit()
            )

        title = _("Order {number}", number=order.number)
        dialog = Dialog(screen, title, (table, 1), action=_("Add the selected"), submit=submit)
        table.opened.connect(lambda job: dialog.confirm.click())
        dialog.fit(720, 480).open()
        table.selectAll()
        table.setFocus()

    screen.notice.tell()
    screen.load(lambda: orders.strays(order.details.owner), offer, "strays")


def listed(items: Sequence[OrderItem]) -> str:
    serials = brief(", ".join(brief(item.job.serial) for item in items), 400)
    return _("No. {serials} ({count} in all)", serials=serials, count=len(items))


def ask_hand_back(
    parent: QWidget, desk: Desk, order: Order, items: Sequence[OrderItem], done: Callable[[Order], object]
) -> None:
    taker = QLineEdit()
    taker.setMaxLength(MAX_TEXT)
    taker.setAccessibleName(_("Who takes them"))
    taker.setPlaceholderText(_("Name, post, power of attorney"))

    def submit(dialog: Dialog) -> None:
        if not (to := taker.text().strip()):
            raise refuse("", Message("Say who takes them: it goes into the act"))
        job_ids = [item.job.id for item in items]
        dialog.finish_with(lambda: desk.lab.orders.hand_back(order.number, to, job_ids), handed)

    def handed(order: Order) -> None:
        done(order)
        desk.changed.emit()

    staying = sum(not item.hand_back for item in order.items) - len(items)
    parts = [label(listed(items), wrap=True)]
    if staying > 0:
        parts.append(label(_("Staying in the lab: {count}", count=staying), "muted"))
    title, caption = _("Hand back from order {number}", number=order.number), label(taker.accessibleName())
    Dialog(parent, title, *parts, caption, taker, action=_("Hand back"), submit=submit).open()
    taker.setFocus()
