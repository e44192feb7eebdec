"""What the paperwork of a typed or corrected record must meet: its dates and its verifier."""

import dataclasses

from methods.inputs import brief
from methods.messages import MISSING, Message, refuse
from methods.paperwork import AnyWork, Paperwork, VerificationKind
from methods.results import Verdict
from station.catalog import METHODS
from station.lab.folder import Lab
from station.registers import InstrumentType
from station.registers.staff import Person, find_verifier
from station.words import local_date


def check_interval(lab: Lab, paper: Paperwork) -> None:
    """A typed valid-until date may shorten its type's interval, and never lengthen it."""
    for kind in lab.registers.all(InstrumentType):
        if kind.key == paper.type_number and paper.date and paper.valid_until and not paper.simulated:
            last = kind.valid_until(paper.date)
            if last and paper.valid_until > last:
                raise refuse(
                    "valid_until", Message("is past the type's interval, which ends on {date}", date=last)
                )


def check_verifier(lab: Lab, paper: Paperwork) -> None:
    """In a lab with passwords, work is credited only to one of its staff, past or present."""
    if lab.access.people():
        find_verifier(lab.registers.ever(Person), paper.verifier)


def with_valid_until(lab: Lab, work: AnyWork) -> AnyWork:
    """A fit verification with no valid-until date gets its type's; an unfit or void one has none."""
    paper, until = work.paperwork, work.paperwork.valid_until
    if work.result.verdict in (Verdict.UNFIT, Verdict.VOID):
        until = None
    elif until is None and paper.date and METHODS[work.result.method].for_fgis:
        known = next((one for one in lab.registers.all(InstrumentType) if one.key == paper.type_number), None)
        if known:
            until = known.valid_until(paper.date)
        elif paper.kind is VerificationKind.PERIODIC:
            cause = Message(
                "“{value}” is not in the register of types, so the valid-until date is unknown",
                value=brief(paper.type_number),
            )
            raise refuse("type_number", cause if paper.type_number else MISSING)
    return dataclasses.replace(work, paperwork=paper.model_copy(update={"valid_until": until}))


def check_dates(paper: Paperwork) -> None:
    if paper.date is None:
        raise refuse("date", Message("is missing"))
    # A demo lab's clock runs ahead of the real one.
    if paper.date > local_date() and not paper.simulated:
        raise refuse("date", Message("is in the future"))
    if paper.valid_until and paper.valid_until <= paper.date:
        raise refuse("valid_until", Message("must be later than the date of the work"))
    for row, means in enumerate(paper.means, 1):
        if means.valid_until and means.valid_until < paper.date:
            cause = Message(
                "the certificate of {title} ran out on {until}, before the work",
                title=brief(means.title),
                until=means.valid_until,
            )
            raise refuse(f"means[{row}].valid_until", cause)
