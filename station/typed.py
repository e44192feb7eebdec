"""Recording work that was typed in, and the checks that its paperwork shares with a correction's."""

import dataclasses
import time
from collections.abc import Sequence
from datetime import timedelta

from methods.inputs import brief
from methods.messages import Message, refuse
from methods.results import Verdict
from reports.paperwork import Laboratory, Paperwork, VerificationKind
from reports.work import AnyWork
from station import __version__
from station.catalog import METHODS
from station.entries import Rank
from station.journal import Record
from station.lab import Lab
from station.registers import InstrumentType, Standard
from station.words import local_time

#: Only the journal gives these.
_NOT_TYPED = ("number", "replaces", "correction", "approver", "arshin_id", "draft")


def record_typed(lab: Lab, work: AnyWork, standards: Sequence[Standard] = ()) -> Record:
    """Seal `work` as a record that also cites `standards`. The lab fills in what its paperwork leaves out."""
    paper, now, author = work.paperwork, local_time(time.time()), lab.access.require(Rank.OPERATOR)
    offset = (now.utcoffset() or timedelta()) // timedelta(minutes=1)
    filled = {
        "lab": lab.settings.lab if lab.settings.lab != Laboratory() else paper.lab,
        "verifier": paper.verifier or author,
        "date": paper.date or now.date(),
        "utc_offset_min": offset if paper.utc_offset_min is None else paper.utc_offset_min,
        "means": tuple(dict.fromkeys([*paper.means, *(standard.as_means() for standard in standards)])),
        "simulated": paper.simulated or lab.settings.demo,
        "software": f"Areolab {__version__}",
    }
    paper = paper.model_copy(update={name: getattr(Paperwork(), name) for name in _NOT_TYPED} | filled)
    check_dates(paper)
    return lab.keeper.add(with_valid_until(lab, dataclasses.replace(work, paperwork=paper)))


def find_standard(lab: Lab, name: str) -> Standard:
    """The one entry of the register that has this serial number or title."""
    wanted, known = name.strip().casefold(), lab.registers.all(Standard)
    found = [one for one in known if wanted in (one.serial.casefold(), one.title.casefold())]
    if len(found) != 1:
        names = ", ".join([one.title for one in found] or [one.serial or one.title for one in known]) or "—"
        cause = Message("“{value}” is not one of: {choices}", value=brief(name), choices=names)
        raise refuse("standard", cause)
    return found[0]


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
            raise refuse("type_number", cause)
    return dataclasses.replace(work, paperwork=paper.model_copy(update={"valid_until": until}))


def check_dates(paper: Paperwork) -> None:
    if paper.date is None:
        raise refuse("date", Message("is missing"))
    # A demo lab's clock runs ahead of the real one.
    if paper.date > local_time(time.time()).date() and not paper.simulated:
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
