"""What a record is, and the stages that it passes."""

import contextlib
import datetime
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import partial
from typing import Any

from methods.inputs import to_text
from methods.messages import InputError, Message, refuse
from methods.paperwork import AnyWork, Paperwork, Work
from methods.results import Verdict
from methods.stored import MALFORMED, restore
from station.i18n import say
from station.models.sealed import unsealed
from station.models.work import work_of


class Stage(StrEnum):
    RECORDED = "recorded"
    APPROVED = "approved"
    EXPORTED = "exported"
    ACCEPTED = "accepted"
    REJECTED = "rejected"
    REPORTED = "reported"
    #: A later revision stands in its place.
    REPLACED = "replaced"
    ANNULLED = "annulled"


STAGES: Mapping[Stage, Message] = {
    Stage.RECORDED: Message("awaits approval"),
    Stage.APPROVED: Message("approved"),
    Stage.EXPORTED: Message("exported"),
    Stage.ACCEPTED: Message("accepted by Arshin"),
    Stage.REJECTED: Message("rejected by Arshin"),
    Stage.REPORTED: Message("reported to ФСА"),
    Stage.REPLACED: Message("replaced"),
    Stage.ANNULLED: Message("annulled"),
}

#: Records that the lab stands behind.
IN_FORCE = (Stage.APPROVED, Stage.EXPORTED, Stage.ACCEPTED, Stage.REJECTED, Stage.REPORTED)
#: Records that the portal shows as they are.
PUBLISHED = (Stage.ACCEPTED, Stage.REPORTED)
#: Records that no longer count, and stay only as history.
WITHDRAWN = (Stage.REPLACED, Stage.ANNULLED)
_SETTLED = (Stage.RECORDED, Stage.APPROVED, Stage.ACCEPTED, Stage.REJECTED, Stage.REPORTED)

#: The stages from which each one can be reached. While Arshin has not answered, a record cannot change.
REACHED_FROM: Mapping[Stage, tuple[Stage, ...]] = {
    Stage.APPROVED: (Stage.RECORDED, Stage.EXPORTED),
    Stage.EXPORTED: (Stage.APPROVED, Stage.REJECTED),
    Stage.ACCEPTED: IN_FORCE,
    Stage.REJECTED: (Stage.EXPORTED,),
    Stage.REPORTED: (Stage.ACCEPTED,),
    Stage.REPLACED: _SETTLED,
    Stage.ANNULLED: _SETTLED,
}


UNREADABLE = Message("has a value that cannot be read. Run `areolab audit`")


@contextlib.contextmanager
def readable(name: str) -> Iterator[None]:
    """Turn stored data that has been spoilt into a refusal that names it."""
    try:
        yield
    except InputError:
        raise
    except (*MALFORMED, ImportError):
        raise refuse(name, UNREADABLE) from None


def record_number(year: int, sequence: int, revision: int = 1) -> str:
    return f"{year}-{sequence:05}" + (f"/{revision}" if revision > 1 else "")


@dataclass(frozen=True)
class Summary:
    """A line of the journal."""

    id: int
    year: int
    sequence: int
    revision: int
    #: None for work that was typed in, and not guided at the bench.
    run_id: int | None
    job_id: int | None
    #: When it was recorded, and by whom.
    at: float
    author: str
    date: datetime.date
    valid_until: datetime.date | None
    method: str
    verdict: Verdict
    model: str
    span: str
    serial: str
    owner: str
    simulated: bool
    #: A fit or unfit verification, which is owed to ФГИС «Аршин».
    for_fgis: bool
    #: The instrument is verified as a standard.
    as_standard: bool
    stage: Stage
    approver: str
    arshin_id: str
    #: The file that carried it to its present stage.
    batch_id: int | None

    @property
    def number(self) -> str:
        return record_number(self.year, self.sequence, self.revision)


@dataclass(frozen=True)
class Record(Summary):
    worksheet: Mapping[str, Any]
    #: With the keys of `areolab calc --json`, in Russian.
    result: Mapping[str, Any]
    paperwork: Mapping[str, Any]
    #: The result as it was stored: see `station.models.sealed`.
    sealed_result: Mapping[str, Any] = field(default_factory=dict, repr=False, compare=False)

    @property
    def paper(self) -> Paperwork:
        """The paperwork as recorded, with what has happened to the record since."""
        with readable(self.number):
            return restore(
                Paperwork, {**self.paperwork, "approver": self.approver, "arshin_id": self.arshin_id}
            )

    def as_sealed(self) -> AnyWork:
        """What its documents and screens are drawn from. Nothing is computed."""
        with readable(self.number):
            sheet, result = unsealed(self.worksheet, self.sealed_result or self.result)
        return Work(self.paper, sheet, result, partial(say, code="ru"))

    def recomputed(self) -> AnyWork:
        """What this release makes of the stored worksheet, or an `InputError` if it would refuse it."""
        return work_of(self.worksheet, self.paper)


@dataclass(frozen=True)
class Event:
    """A record's arrival at a stage."""

    at: float
    author: str
    stage: Stage
    batch_id: int | None
    arshin_id: str
    #: A reason, or the portal's own words.
    note: str


@dataclass(frozen=True)
class Search:
    """Every word of `text` must occur in the number, model, serial or owner."""

    text: str = ""
    verdict: Verdict | None = None
    method: str | None = None
    since: datetime.date | None = None
    until: datetime.date | None = None
    stages: tuple[Stage, ...] = ()
    for_fgis: bool | None = None
    #: A field of `Summary`; ties, and `number`, go by the order of recording.
    sort: str = "number"
    descending: bool = True


def stated(text: str) -> str:
    """A reason as it is stored; an empty one is refused, and so is one that would have to be cut."""
    if reason := to_text(text):
        return reason
    raise refuse("", Message("Give a reason: it goes into the record"))
