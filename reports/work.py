"""One finished piece of work, as every document receives it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Generic, Protocol, TypeVar

from methods.messages import Message
from methods.results import Result
from methods.sheets import Sheet
from reports.paperwork import Paperwork, Subject

S_co = TypeVar("S_co", bound=Sheet, covariant=True)
R_co = TypeVar("R_co", bound=Result, covariant=True)


@dataclass(frozen=True)
class Work(Generic[S_co, R_co]):
    paperwork: Paperwork
    sheet: S_co
    result: R_co
    #: Puts a message or a label into Russian. The station, which has the catalogues, supplies it.
    say: Callable[[Message], str] = field(default=str, compare=False, repr=False)


AnyWork = Work[Sheet, Result]


class Report(Protocol):
    """What a method's module of documents has.

    It may also have `journal_xlsx(work) -> bytes`, which the front ends then offer.
    """

    def subject(self, work: Work[Any, Any], /) -> Subject:
        """What the journal, the certificate and Arshin say that the work was done on."""

    def protocol_pdf(self, work: Work[Any, Any], /) -> bytes:
        """The method's main document. The same work gives the same bytes."""
