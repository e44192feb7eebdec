"""The documents of a method that has no form of its own. They follow from its declared fields."""

from dataclasses import dataclass

from methods.messages import Message
from methods.paperwork import AnyWork, Subject
from reports import listing
from reports.pdf import record, working
from reports.spreadsheet import work_xlsx


@dataclass(frozen=True)
class PlainReport:
    title: Message

    def subject(self, work: AnyWork) -> Subject:
        title = work.say(self.title)
        return Subject(name=title, model=title, procedure=work.result.standard)

    def protocol_pdf(self, work: AnyWork) -> bytes:
        sections = working.calculation(work, listing.inputs(work))
        return record.document(work, work.say(self.title), sections, record.remarks(work))

    def journal_xlsx(self, work: AnyWork) -> bytes:
        return work_xlsx(work, work.say(self.title), listing.results_and_inputs(work))
