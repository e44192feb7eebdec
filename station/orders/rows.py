"""An order and its items as flat rows, for scripts: the command line's JSON and the API's tables."""

from datetime import date
from typing import Any

from station.models.orders import Order, OrderItem

_OF_DETAILS = ("owner", "payer", "reference", "contact", "received", "promised", "kind", "notes")
_OF_JOB = ("serial", "model", "span", "work", "condition")
ORDER_COLUMNS = ("number", *_OF_DETAILS, "item_count", "finished_count", "late", "closed", "withdrawn_for")
ITEM_COLUMNS = (
    *("order", "job_id", *_OF_JOB, "state", "record", "verdict", "valid_until", "arshin_id"),
    *("returned_for", "part", "handed_to", "handed_at", "recalled"),
)


def order_row(order: Order, today: date) -> dict[str, Any]:
    return {
        "number": order.number,
        **{key: getattr(order.details, key) for key in _OF_DETAILS},
        "kind": str(order.details.kind),
        "item_count": len(order.items),
        "finished_count": sum(item.finished for item in order.items),
        "late": order.is_late(today),
        "closed": order.closed,
        "withdrawn_for": order.withdrawn_for,
    }


def item_row(order: Order, item: OrderItem) -> dict[str, Any]:
    record, left = item.record, item.hand_back
    return {
        "order": order.number,
        "job_id": item.job.id,
        **{key: getattr(item.job, key) for key in _OF_JOB},
        "state": str(item.state),
        "record": record and record.number,
        "verdict": record and str(record.verdict),
        "valid_until": record and record.valid_until,
        "arshin_id": record and record.arshin_id,
        "returned_for": item.returned_for,
        "part": left and left.part,
        "handed_to": left and left.to,
        "handed_at": left and left.at,
        "recalled": item.recalled and item.recalled.number,
    }
