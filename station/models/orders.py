"""An order: a customer's box, from their letter to the day that it is handed back."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import Annotated, Self

from pydantic import model_validator

from methods.attachments import Attachment
from methods.fields import Label
from methods.inputs import Keyword, Model, Name, Text
from methods.messages import Message, refuse
from methods.paperwork import Day, RecentDay
from methods.results import Verdict
from station.models.jobs import Job, JobState
from station.models.journal import IN_FORCE, WITHDRAWN, Summary
from station.models.matching import serial_key


class OrderKind(StrEnum):
    VERIFICATION = "verification"
    CALIBRATION = "calibration"
    TESTING = "testing"


ORDER_KINDS: Mapping[OrderKind, Message] = {
    OrderKind.VERIFICATION: Message("Verification"),
    OrderKind.CALIBRATION: Message("Calibration"),
    OrderKind.TESTING: Message("Testing of samples"),
}


class OrderDetails(Model):
    """What people say of an order. A change is a new, sealed version."""

    owner: Annotated[Name, Label("Owner")]
    payer: Annotated[Text, Label("Payer", hint=Message("If it is not the owner"))] = ""
    reference: Annotated[Text, Label("Customer's reference", hint=Message("Their letter or contract"))] = ""
    contact: Annotated[Text, Label("Contact")] = ""
    #: None only on the way in, for today.
    received: Annotated[RecentDay | None, Label("Date received")] = None
    promised: Annotated[Day | None, Label("Date promised")] = None
    kind: Annotated[OrderKind, Keyword, Label("Kind of work", choices=ORDER_KINDS)] = OrderKind.VERIFICATION
    notes: Annotated[Text, Label("Notes")] = ""
    files: tuple[Attachment, ...] = ()

    @model_validator(mode="after")
    def _is_promised_after_receipt(self) -> Self:
        if self.received and self.promised and self.promised < self.received:
            raise refuse("promised", Message("is before the date received"))
        return self


class ItemState(StrEnum):
    QUEUED = "queued"
    IN_WORK = "in-work"
    DONE = "done"
    APPROVED = "approved"
    HANDED_BACK = "handed-back"
    #: With no verification, for a stated reason.
    RETURNED = "returned"


#: Impersonal in Russian, since an item is an instrument or a sample. A record's “approved” is feminine.
ITEM_STATES: Mapping[ItemState, Message] = {
    ItemState.QUEUED: Message("in the queue"),
    ItemState.IN_WORK: Message("in work"),
    ItemState.DONE: Message("awaits approval"),
    ItemState.APPROVED: Message("work approved"),
    ItemState.HANDED_BACK: Message("handed back"),
    ItemState.RETURNED: Message("returned unverified"),
}


@dataclass(frozen=True)
class HandBack:
    """Items that left the lab together."""

    #: Counts from 1 within its order.
    part: int
    at: float
    author: str
    #: Who took them.
    to: str
    job_ids: tuple[int, ...]


@dataclass(frozen=True)
class OrderItem:
    job: Job
    #: The newest that stands. Void work, and a record that was annulled, leave none.
    record: Summary | None = None
    #: Why it goes back unverified, if it does.
    returned_for: str = ""
    hand_back: HandBack | None = None
    #: The record that it left the lab with, if that has since been corrected or annulled.
    recalled: Summary | None = None

    @property
    def state(self) -> ItemState:
        """It follows from the work, and nobody sets it."""
        if self.job.state is JobState.CANCELLED:
            return ItemState.RETURNED
        if self.hand_back:
            return ItemState.HANDED_BACK
        if self.job.state is JobState.RUNNING:
            return ItemState.IN_WORK
        if self.record:
            return ItemState.APPROVED if self.record.stage in IN_FORCE else ItemState.DONE
        return ItemState.QUEUED

    def __post_init__(self) -> None:
        """A serial number that was mistyped at Intake reads as its record has corrected it."""
        if self.record and serial_key(self.record.serial) not in ("", serial_key(self.job.serial)):
            object.__setattr__(self, "job", self.job.model_copy(update={"serial": self.record.serial}))

    @property
    def finished(self) -> bool:
        """Whether it may leave the lab."""
        return self.state in (ItemState.APPROVED, ItemState.RETURNED, ItemState.HANDED_BACK)

    @property
    def warning(self) -> Message | None:
        """What must be done about papers that the owner holds and the lab no longer stands behind."""
        if not self.recalled:
            return None
        if self.record:
            return Message(
                "Record {number} was corrected after hand-back. The owner needs the papers of {new}",
                number=self.recalled.number,
                new=self.record.number,
            )
        return Message(
            "Record {number} was withdrawn after hand-back. Recall its papers from the owner",
            number=self.recalled.number,
        )


def stands(record: Summary) -> bool:
    return record.stage not in WITHDRAWN and record.verdict is not Verdict.VOID


@dataclass(frozen=True)
class Order:
    id: int
    number: str
    details: OrderDetails
    items: tuple[OrderItem, ...] = ()
    hand_backs: tuple[HandBack, ...] = ()
    #: Why it was withdrawn, if it was. Only an order with no items can be.
    withdrawn_for: str = ""

    @property
    def next_to_leave(self) -> list[OrderItem]:
        """The finished items that are still here. With none, all that are here, for a refusal to name."""
        here = [item for item in self.items if not item.hand_back]
        return [item for item in here if item.finished] or here

    @property
    def closed(self) -> bool:
        return all(item.hand_back for item in self.items) if self.items else bool(self.withdrawn_for)

    @property
    def has_work(self) -> bool:
        return not all(item.finished for item in self.items)

    def is_late(self, today: date) -> bool:
        """Past its promised date, with work still to do."""
        promised = self.details.promised
        return promised is not None and promised < today and self.has_work


class Step(StrEnum):
    OPENED = "opened"
    EDITED = "edited"
    RECEIVED = "received"
    REMOVED = "removed"
    RETURNED = "returned"
    HANDED_BACK = "handed-back"
    WITHDRAWN = "withdrawn"


STEPS: Mapping[Step, Message] = {
    Step.OPENED: Message("Order opened"),
    Step.EDITED: Message("Order edited"),
    Step.RECEIVED: Message("Items received"),
    Step.REMOVED: Message("Items struck out"),
    Step.RETURNED: Message("Items set to return unverified"),
    Step.HANDED_BACK: Message("Items handed back"),
    Step.WITHDRAWN: Message("Order withdrawn"),
}


@dataclass(frozen=True)
class OrderEvent:
    at: float
    author: str
    kind: Step
    serials: tuple[str, ...]
    #: Who took the items, or the reason given.
    note: str
