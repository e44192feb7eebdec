"""What ISO/IEC 17025 7.8.2.1 asks of a report, besides its results: customer, receipt, place, issue, end."""

from collections.abc import Collection

from reportlab.platypus import Flowable

from methods.paperwork import Paperwork
from reports import numbers, wording
from reports.pdf import text

END = "— Конец документа —"
#: Fields of `Paperwork` that a report owes: to any customer, of work on site, and of an item that came in.
CUSTOMER = ("owner_address", "owner_contact")
ON_SITE = (*CUSTOMER, "work_place")
RECEIVED = (*ON_SITE, "date_received", "item_condition")


def particulars(paper: Paperwork, owed: Collection[str]) -> list[tuple[str, str]]:
    """What nobody gave says «не зафиксировано» if it is owed, and is otherwise left out."""
    lines = (
        ("owner", "Владелец", ""),
        ("owner_address", "Адрес владельца", paper.owner_address),
        ("owner_contact", "Контакт владельца", paper.owner_contact),
        ("order_number", "Номер заказа", paper.order_number),
        ("date_received", "Дата поступления", numbers.day(paper.date_received)),
        ("item_condition", "Состояние при приёме", paper.item_condition),
        ("work_place", "Место выполнения работ", paper.work_place),
        ("times", "Даты измерений", _days(paper)),
    )
    return [(name, value or wording.NOT_RECORDED) for key, name, value in lines if value or key in owed]


def _days(paper: Paperwork) -> str:
    """Empty for the work of one day, which stands under the title."""
    days = sorted({at.date() for _place, at in paper.times})
    return f"с {numbers.day(days[0])} по {numbers.day(days[-1])}" if days[1:] else ""


def ending(paper: Paperwork, scope: str) -> list[Flowable]:
    """What the results relate to, the date of issue, and the mark of the end."""
    issued = "Документ не выдан." if paper.draft else ""
    if paper.issued and not paper.draft:
        issued = f"Дата выдачи: {numbers.day(paper.issued)}."
    said = " ".join(filter(None, (scope, issued)))
    return [text.paragraph(said, text.NOTE), text.paragraph(END, text.CELL_CENTRED)]
